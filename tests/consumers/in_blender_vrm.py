"""Run by Blender's Python: import a folder's VRMs with the add-on, and pickle what it holds."""

import pickle
import sys
from pathlib import Path

import bpy
from in_blender import corners


def imported(path):
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.ops.preferences.addon_enable(module="io_scene_vrm")
    assert bpy.ops.import_scene.vrm(filepath=str(path)) == {"FINISHED"}
    (face,) = (thing for thing in bpy.data.objects if "skin" in thing.material_slots)
    (armature,) = bpy.data.armatures
    vrm = armature.vrm_addon_extension
    if vrm.spec_version == "1.0":
        bones = vrm.vrm1.humanoid.human_bones.human_bone_name_to_human_bone().values()
        happy, custom = vrm.vrm1.expressions.preset.happy, vrm.vrm1.expressions.custom
        names, thumbnail = [it.custom_name for it in custom], vrm.vrm1.meta.thumbnail_image
        binds = happy.morph_target_binds
    else:
        bones, groups = (
            vrm.vrm0.humanoid.human_bones,
            vrm.vrm0.blend_shape_master.blend_shape_groups,
        )
        (happy,) = (group for group in groups if group.preset_name == "joy")
        names, thumbnail, binds = [it.name for it in groups], vrm.vrm0.meta.texture, happy.binds
    for bind in binds:
        face.data.shape_keys.key_blocks[bind.index].value = bind.weight
    return {
        "version": vrm.spec_version,
        "bones": sum(bool(bone.node.bone_name) for bone in bones),
        "expressions": names,
        "thumbnail": tuple(thumbnail.size),
        "happy": corners(face),
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    found = {path.stem: imported(path) for path in folder.glob("*.vrm")}
    (folder / "found.pickle").write_bytes(pickle.dumps(found))
