"""Write a Model's face, joints and clip as an FBX file."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from pathlib import Path

from mien.export.model.level_of_detail import rig_model
from mien.export.model.maps import detail_maps
from mien.export.model.model import Model, frame_model, jointed_model
from mien.export.output import Output
from mien.export.side_names import side_stem
from mien.export.writers.clip import clip_model
from mien.export.writers.fbx.document import SCENE, Document
from mien.export.writers.fbx.geometry import PERCENT, add_geometry, add_shapes
from mien.export.writers.fbx.joints import add_bind_pose, add_joints, add_skin, euler_angles
from mien.export.writers.fbx.materials import add_material
from mien.export.writers.fbx.take import Take
from mien.export.writers.map_files import map_files, skin_map_paths
from mien.head import Frame, Head

NO_TEARS = "The tears were left out, as FBX has no material for water. Write a .glb to keep them."


def write_frame(frame: Frame, output: Output) -> None:
    write_model(frame_model(frame, output.normal_maps or detail_maps(frame, output.finest)), output)


def write_rig(head: Head, output: Output) -> None:
    write_model(rig_model(jointed_model, head, output.level, output.triangles), output)


def write_clip(
    head: Head, poses: Iterable[tuple[float, Mapping[str, float]]], output: Output
) -> None:
    model = clip_model(head, poses, output.path.stem, output.level, output.seed, output.patterns)
    if model.water or model.drops:
        output.warnings.append(NO_TEARS)
    write_model(model, output)


def write_model(model: Model, output: Output) -> None:
    """The .fbx, and its maps beside it."""
    output.write(model_fbx(model, output.fps, quads=output.quads))
    output.write_all(map_files(model.face, output.path, _map_stem(output.path)))


def fbx_outputs(path: Path) -> list[Path]:
    return [path, *skin_map_paths(path, _map_stem(path))]


def model_fbx(model: Model, fps: Fraction = Fraction(30), *, quads: bool = False) -> bytes:
    """All but the water and its drops. A clip's keys come `fps` to the second."""
    document, face, skeleton, clip = Document(), model.face, model.skeleton, model.clip
    mesh = document.connect(document.add_model(face.name, "Mesh"), SCENE)
    geometry = document.connect(add_geometry(document, face, quads=quads), mesh)
    for name, part in face.meshes.items():
        material = add_material(document, name, part.material, face.normal_maps.get(name))
        document.connect(material, mesh)
    channels = add_shapes(document, face, geometry)
    if skeleton:
        joints = add_joints(document, skeleton)
        add_skin(document, face, geometry, skeleton, joints)
        add_bind_pose(document, mesh, skeleton, joints)
        if clip:
            take = Take(document, clip.name, len(clip.times), fps)
            for name, weights in face.curves.items():
                take.key_weight(channels[name], PERCENT * weights)
            angles = euler_angles(skeleton, clip.rotations, len(clip.times))
            for joint in map(skeleton.names.index, clip.rotations):
                take.key_rotation(joints[joint], angles[:, joint])
    return document.fbx()


def _map_stem(path: Path) -> str:
    """It differs from that of an OBJ of the same name, so that both can be in one folder."""
    return f"{side_stem(path)}_fbx"
