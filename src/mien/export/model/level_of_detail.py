"""A level of detail for games: the meshes decimated to a budget, and joined by opacity.

Each vertex is one of level 0, with its own shapes and joints. The margins of the lids and the lips
keep all their vertices, so they meet as they did.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from mien.animation import pose, rigged
from mien.animation.posing import Poser
from mien.compute.arrays import Floats, Ints, Pixels
from mien.errors import InputError
from mien.export.model.joined_materials import joined_by_opacity
from mien.export.model.model import Body, Model, Morph, head_model, morphs_to
from mien.export.model.seams import cut_at_seams
from mien.export.model.transfer_maps import retextured, transferred_normals
from mien.geometry.mesh.decimation import decimated
from mien.geometry.mesh.operators import area_vectors
from mien.geometry.mesh.welding import weld
from mien.head import BODY, Frame, Head, Mesh

SKIN = ("skin", "mouth")  # They share their vertices, so they are decimated as one.
SCANNED = ("hair", BODY)
CORNEA = "cornea"  # It is left out, as an exported eye has its own gloss.
# Each mesh's share of the triangles. One that needs less than its share leaves it to the others.
SHARES = {"skin": 160, "hair": 45, "teeth": 55, "eyes": 20, BODY: 30, "gums": 10}
OTHER_SHARE = 7
# Errors count by the inverse square of the distance from the lids and lips, within these metres.
NEAR, FAR = 0.008, 0.06
CAVITY_IMPORTANCE = 0.2
# The poses in which errors are measured, by the starts of their shapes' names.
POSES = (
    ("eyeBlink", "jawOpen"),
    ("eyeBlink", "mouthPucker", "browDown"),
    ("mouthSmile", "cheekSquint", "eyeWide", "browInnerUp", "browOuterUp"),
    ("mouthFunnel", "noseSneer", "eyeLookDown"),
    ("mouthFrown", "cheekPuff", "eyeLookUp", "tongueOut"),
)


def rig_model(
    build: Callable[[Head, int | None], Model], head: Head, level: int | None, most: int | None
) -> Model:
    """The Model that a function builds, at a level, or else in at most so many triangles."""
    return build(head, level) if most is None else reduced_model(build(head, 0), head, most)


def reduced_model(model: Model, head: Head, most: int) -> Model:
    """A head's Model of level 0 in at most so many triangles, and two materials.

    Raises:
        InputError: The head cannot be made of so few.
    """
    face, head = model.face, rigged(head)
    loops = [rows for name, rows in head.skin.loops.items() if name.startswith(("lid.", "lip."))]
    margins = np.concatenate([np.zeros(0, int), *loops])
    counts = {name: len(it.triangles) for name, it in face.meshes.items() if name != CORNEA}
    counts["skin"] += counts.pop("mouth", 0)
    budgets = _budgets(counts, most)
    meshes = {n: _part(face, n, margins, budgets[n]) for n in counts if n != "skin"}
    left = most - sum(len(mesh.triangles) for mesh in meshes.values())
    meshes = _skin(face, margins, left) | meshes
    if (count := sum(len(mesh.triangles) for mesh in meshes.values())) > most:
        raise InputError(f"This head needs {count:,} triangles. Raise `triangles` from {most:,}.")
    normal_map = transferred_normals(Poser(head).frame({}).meshes["skin"], meshes["skin"])
    face = replace(face, meshes=meshes, normal_maps={"skin": normal_map})
    return replace(model, face=joined_by_opacity(face, SKIN))


def reduced_frame(
    head: Head, weights: Mapping[str, float], most: int
) -> tuple[Frame, Mapping[str, Pixels]]:
    """The meshes of `reduced_model` in a pose, with no tears, and their normal maps."""
    face = head_model(head, 0).face
    posed = morphs_to(face.meshes, pose(head, weights, 0, extent="bust"))
    face = reduced_model(Model(replace(face, morphs={**face.morphs, "": posed})), head, most).face
    meshes = {}
    for name, mesh in face.meshes.items():
        morph, normals = face.morphs[""][name], mesh.normals.copy()
        normals[morph.rows] += morph.turn
        meshes[name] = replace(mesh, vertices=_moved(mesh, [morph]), normals=normals)
    return Frame(meshes), face.normal_maps


def _budgets(counts: Mapping[str, int], most: int) -> dict[str, int]:
    shares, budgets = {name: SHARES.get(name, OTHER_SHARE) for name in counts}, {}
    for name in sorted(counts, key=lambda name: counts[name] / shares[name]):
        budgets[name] = min(counts[name], most * shares[name] // sum(shares.values()))
        most -= budgets[name]
        del shares[name]
    return budgets


def _skin(face: Body, margins: Ints, most: int) -> dict[str, Mesh]:
    cuts = {name: cut_at_seams(face.meshes[name]) for name in SKIN if name in face.meshes}
    source = np.concatenate([cut.source for cut in cuts.values()])
    uv = np.vstack([cut.uv for cut in cuts.values()])
    firsts = dict(zip(cuts, (0, len(cuts["skin"].source)), strict=False))
    triangles = np.vstack([cut.triangles + firsts[name] for name, cut in cuts.items()])
    outside = np.isin(source, cuts["skin"].source)
    scale = np.where(outside, 1, CAVITY_IMPORTANCE)
    kept = _decimated(face, "skin", margins, source, triangles, most, scale)
    inner = kept[:, 0] >= len(cuts["skin"].source)
    return {
        name: replace(face.meshes[name], triangles=source[own], corner_uv=uv[own])
        for name, own in zip(cuts, (kept[~inner], kept[inner]), strict=False)
    }


def _part(face: Body, name: str, margins: Ints, most: int) -> Mesh:
    mesh = face.meshes[name]
    if len(mesh.triangles) <= most:
        return mesh
    if name not in SCANNED or mesh.material.texture is None:
        cut = cut_at_seams(mesh)
        kept = _decimated(face, name, margins, cut.source, cut.triangles, most)
        return replace(mesh, triangles=cut.source[kept], corner_uv=cut.uv[kept])
    # Scanned hair and cloth have hundreds of charts, whose seams would take the whole budget.
    _, source, places = np.unique(weld(mesh.vertices)[1], return_index=True, return_inverse=True)
    kept = source[_decimated(face, name, margins, source, places[mesh.triangles], most)]
    areas = np.linalg.norm(area_vectors(mesh.vertices, kept), axis=1)
    return retextured(mesh, kept[np.sort(np.argsort(-areas)[:most])])  # Loose scraps go first.


def _decimated(
    face: Body,
    name: str,
    margins: Ints,
    source: Ints,
    triangles: Ints,
    most: int,
    scale: Floats | float = 1.0,
) -> Ints:
    """(K, 3) fewer triangles over (N,) `source`, which are rows of a mesh, repeated at seams."""
    mesh, poses = face.meshes[name], []
    for starts in POSES:
        morphs = [by[name] for shape, by in face.morphs.items() if shape.startswith(starts)]
        if any(len(morph.rows) for morph in morphs):
            poses.append(_moved(mesh, morphs)[source])
    vertices = mesh.vertices[source]
    distances = KDTree(face.meshes["skin"].vertices[margins]).query(vertices)[0]
    _, first, places = np.unique(source, return_index=True, return_inverse=True)
    return decimated(
        vertices,
        triangles,
        first[places],
        most,
        poses=poses,
        importance=scale / np.clip(distances, NEAR, FAR) ** 2,
        locked=np.isin(source, margins) if name == "skin" else None,
    )


def _moved(mesh: Mesh, morphs: list[Morph]) -> Floats:
    vertices = mesh.vertices.copy()
    for morph in morphs:
        vertices[morph.rows] += morph.travel
    return vertices
