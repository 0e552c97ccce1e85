"""Join a Body's meshes into an opaque and a translucent one, so that it takes two draw calls."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from mien.compute.arrays import Ints
from mien.export.model.model import Body, Morph
from mien.export.model.normal_map import FLAT
from mien.export.model.texture_atlas import Atlas
from mien.head import JointWeights, Material, Mesh

OPAQUE, TRANSLUCENT = "opaque", "translucent"
SKIN_SIDE, PART_SIDE = 2048, 1024  # The most texels across a tile.


def joined_by_opacity(body: Body, sharing: Collection[str]) -> Body:
    """With no unused vertex. The meshes in `sharing` have the same vertices, and stay joined."""
    meshes, normal_maps, joints = {}, {}, {}
    morphs: dict[str, dict[str, Morph]] = {shape: {} for shape in body.morphs}
    ordered = sorted(body.meshes.items(), key=lambda item: item[1].material.draw_order)
    for group, clear in ((OPAQUE, False), (TRANSLUCENT, True)):
        parts = {name: mesh for name, mesh in ordered if mesh.material.translucent == clear}
        if not parts:
            continue
        atlas = Atlas.of({name: _side(name, mesh.material) for name, mesh in parts.items()})
        rows, triangles = _renumbered(parts, sharing)
        meshes[group] = Mesh(
            np.vstack([parts[name].vertices[own] for name, own in rows.items()]),
            np.vstack([parts[name].normals[own] for name, own in rows.items()]),
            triangles,
            np.concatenate([atlas.placed(name, mesh.corner_uv) for name, mesh in parts.items()]),
            atlas.material({name: mesh.material for name, mesh in parts.items()}),
        )
        if maps := {name: it for name, it in body.normal_maps.items() if name in parts}:
            normal_maps[group] = np.ascontiguousarray(atlas.image(maps, FLAT)[::2, ::2])
        if body.joints:
            bound = [body.joints[name].padded(own) for name, own in rows.items()]
            joints[group] = JointWeights(
                np.vstack([it.joints for it in bound]), np.vstack([it.weights for it in bound])
            )
        for shape, by_mesh in body.morphs.items():
            morphs[shape][group] = _joined_morph(by_mesh, rows)
    return replace(body, meshes=meshes, morphs=morphs, normal_maps=normal_maps, joints=joints)


def _side(name: str, material: Material) -> int:
    side = 0 if material.texture is None else max(material.texture.shape[:2])
    return min(side, SKIN_SIDE if name == "skin" else PART_SIDE)


def _renumbered(
    parts: Mapping[str, Mesh], sharing: Collection[str]
) -> tuple[dict[str, Ints], Ints]:
    """The used rows of each mesh with vertices of its own, and (T, 3) all triangles over those."""
    shared = [name for name in parts if name in sharing]
    rows: dict[str, Ints] = {}
    firsts, triangles = {}, []
    for name, mesh in parts.items():
        users = shared if name in shared else [name]
        if (owner := users[0]) == name:
            firsts[name] = sum(map(len, rows.values()))
            rows[name] = np.unique(np.vstack([parts[user].triangles for user in users]))
        triangles.append(firsts[owner] + np.searchsorted(rows[owner], mesh.triangles))
    return rows, np.vstack(triangles)


def _joined_morph(morphs: Mapping[str, Morph], rows: Mapping[str, Ints]) -> Morph:
    moved = np.concatenate([np.isin(own, morphs[name].rows) for name, own in rows.items()])
    kept = [(morphs[name], np.isin(morphs[name].rows, own)) for name, own in rows.items()]
    return Morph(
        np.flatnonzero(moved),
        np.vstack([morph.travel[used] for morph, used in kept]),
        np.vstack([morph.turn[used] for morph, used in kept]),
    )
