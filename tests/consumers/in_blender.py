"""Run by Blender's Python: import each file of a folder's jobs, and pickle what Blender holds.

Arrays are stored as bytes, as the two environments have different versions of NumPy.
"""

import json
import pickle
import sys
from pathlib import Path

import bpy
import numpy as np


def values(collection, name, width=1, kind=np.float32):
    flat = np.empty(len(collection) * width, kind)
    collection.foreach_get(name, flat)
    return flat.reshape(-1, width)


def by_material(thing, corner_values):
    slots = values(thing.data.polygons, "material_index", kind=np.int32).repeat(3)
    return {
        slot.name: corner_values[slots == index].astype(np.float32).tobytes()
        for index, slot in enumerate(thing.material_slots)
    }


def corners(thing):
    """In the world, after shape keys and armature."""
    posed = thing.evaluated_get(bpy.context.evaluated_depsgraph_get())
    points, world = values(posed.data.vertices, "co", 3), np.array(posed.matrix_world)
    rows = values(posed.data.loops, "vertex_index", kind=np.int32).ravel()
    return by_material(thing, points[rows] @ world[:3, :3].T + world[:3, 3])


def image_behind(socket):
    """The first image upstream: its colour space, its size and its pixels, bottom row first."""
    for link in socket.links:
        if link.from_node.type == "TEX_IMAGE":
            image = link.from_node.image
            pixels = np.empty(len(image.pixels), np.float32)
            image.pixels.foreach_get(pixels)
            codes = np.rint(255 * pixels).astype(np.uint8).tobytes()
            return image.colorspace_settings.name, tuple(image.size), codes
        if found := next(filter(None, map(image_behind, link.from_node.inputs)), None):
            return found
    return None


def look(material):
    (surface,) = (node for node in material.node_tree.nodes if node.type == "BSDF_PRINCIPLED")
    images = {
        name: image_behind(surface.inputs[name])
        for name in ("Base Color", "Alpha", "Normal", "Roughness")
    }
    return images | {
        "opacity": surface.inputs["Alpha"].default_value,
        "roughness": surface.inputs["Roughness"].default_value,
    }


def name_of(thing):
    """Blender renumbers a glTF node that is both skinned and animated, but not its mesh."""
    return thing.data.name if thing.data.shape_keys else thing.name


def imported(path, shapes, frames):
    bpy.ops.wm.read_factory_settings(use_empty=True)
    if path.suffix == ".glb":
        bpy.ops.import_scene.gltf(filepath=str(path))
    elif path.name.startswith("legacy"):
        bpy.ops.import_scene.fbx(filepath=str(path), anim_offset=0)
    elif path.suffix == ".fbx":
        bpy.ops.wm.fbx_import(filepath=str(path), anim_offset=0)
    else:
        bpy.ops.wm.usd_import(filepath=str(path))
    things = [thing for thing in bpy.data.objects if thing.type == "MESH" and thing.material_slots]
    (face,) = (thing for thing in things if "skin" in thing.material_slots)
    keys = face.data.shape_keys.key_blocks if face.data.shape_keys else {}
    found = {
        "names": list(keys.keys()),
        "bones": [bone.name for armature in bpy.data.armatures for bone in armature.bones],
        "uv": by_material(face, values(face.data.uv_layers[0].uv, "vector", 2)),
        "looks": {slot.name: look(slot.material) for slot in face.material_slots},
        "rest": corners(face),
    }
    for shape in shapes:
        keys[shape].value = 1
        found["shape", shape] = corners(face)
        keys[shape].value = 0
    for frame in frames:
        bpy.context.scene.frame_set(frame)
        found["frame", frame] = corners(face)
        found["water", frame] = {name_of(t): corners(t)["tears"] for t in things if t is not face}
    return found


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    jobs = json.loads((folder / "jobs.json").read_text())
    found = {name: imported(folder / name, **job) for name, job in jobs.items()}
    (folder / "found.pickle").write_bytes(pickle.dumps(found))
