"""Write a head as a VRM avatar.

Both versions keep sparse accessors, which UniVRM reads with no buffer view.
"""

from dataclasses import replace

import numpy as np

from mien.export.model.humanoid import humanoid_model
from mien.export.model.level_of_detail import rig_model
from mien.export.model.model import Model, Morph
from mien.export.model.texture_encoding import color_image
from mien.export.output import Output
from mien.export.writers.glb import ModelDocument
from mien.export.writers.vrm.expressions import perfect_sync_binds, preset_binds
from mien.export.writers.vrm.extensions import Avatar, vrm0_extension, vrm1_extension
from mien.head import Head

HALF_TURN = np.array([-1, 1, -1], np.float32)  # About the upright axis.


def write_rig(head: Head, output: Output) -> None:
    packing, old = output.packing, output.vrm_version == 0
    level = packing.level(output.level)
    model = rig_model(humanoid_model, packing.head(head), level, output.triangles)
    model = _normalised(model) if old else model
    document, skeleton, targets = ModelDocument(model, packing), model.skeleton, model.face.morphs
    assert skeleton is not None and output.thumbnail is not None
    face = document.index("nodes", model.face.name)
    eyes = skeleton.rest[[skeleton.names.index(f"{side}Eye") for side in ("Left", "Right")], :, 3]
    avatar = Avatar(
        name=output.path.stem.encode(errors="replace").decode(),
        nodes={name: document.index("nodes", name) for name in skeleton.names},
        face_node=face,
        face_mesh=document.entries("nodes")[face]["mesh"],
        materials=[material["name"] for material in document.entries("materials")],
        thumbnail=document.texture("thumbnail", color_image(output.thumbnail, lossless=False)),
        viewpoint=np.linalg.solve(skeleton.rest[skeleton.skull], eyes.mean(axis=0))[:3],
        presets=preset_binds(head, list(targets)),
        custom=perfect_sync_binds(list(targets)),
    )
    if old:
        document.extend("VRM", vrm0_extension(avatar))
    else:
        document.extend("VRMC_vrm", vrm1_extension(avatar))
    output.write(document.finished())


def _normalised(model: Model) -> Model:
    """The model as 0.x demands it: facing -Z, and with no joint turned at rest."""
    face, skeleton = model.face, model.skeleton
    assert skeleton is not None
    rest = np.tile(np.eye(4), (len(skeleton.names), 1, 1))
    rest[:, :3, 3] = skeleton.places * HALF_TURN
    meshes = {
        name: replace(mesh, vertices=mesh.vertices * HALF_TURN, normals=mesh.normals * HALF_TURN)
        for name, mesh in face.meshes.items()
    }
    morphs = {
        shape: {n: Morph(m.rows, m.travel * HALF_TURN, m.turn * HALF_TURN) for n, m in by.items()}
        for shape, by in face.morphs.items()
    }
    face = replace(face, meshes=meshes, morphs=morphs)
    return replace(model, face=face, skeleton=replace(skeleton, rest=rest))
