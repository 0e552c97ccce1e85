"""The bust on a whole humanoid skeleton, as VRM apps and TalkingHead take it.

Shoulders are scanned with the arms down, so they follow the chest alone. No vertex follows an arm,
and an app may lower the arms from the T-pose with no change to the bust.
"""

from dataclasses import replace

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.export.model.humanoid_skeleton import (
    CHEST,
    SIDES,
    body_scale,
    humanoid_skeleton,
    standing_offset,
)
from mien.export.model.model import Body, Model, Morph, jointed_model
from mien.export.model.plain_bust import plain_bust
from mien.geometry.mesh.operators import boundary_edges, component_labels, vertex_areas
from mien.geometry.smoothstep import smoothstep
from mien.head import (
    BODY,
    Head,
    JointWeights,
    Material,
    Mesh,
    Skeleton,
    skeleton_of,
    with_extent,
)

ROOT, SOLES = "Armature", "soles"
EYEBALLS = ("eyes", "cornea")
# A shoulder has so many square metres over so many metres from the neck. Whole ones have 0.04.
SHOULDER_AREA, SHOULDER_REACH = 0.012, 0.1
COLLAR_REACH = (0.015, 0.06)  # Metres from the neck's rim, over which a shirt ceases to follow it.
STILL = Morph(np.zeros(0, np.intp), np.zeros((0, 3)), np.zeros((0, 3)))


def humanoid_model(head: Head, level: int | None = None) -> Model:
    """The bust at its height above y = 0, facing +Z, on a skeleton in a T-pose.

    A head with no scanned shoulders gets a plain bust as its `body`. The mesh `soles` is unseen.
    """
    skeleton, offset = humanoid_skeleton(head), standing_offset(head)
    scanned = has_shoulders(head)
    face = jointed_model(head if scanned else with_extent(head, "head"), level).face
    bones = _bones(skeleton_of(head), skeleton)
    joints = {name: _rebound(weights, bones) for name, weights in face.joints.items()}
    meshes = {name: replace(it, vertices=it.vertices + offset) for name, it in face.meshes.items()}
    for name in meshes.keys() & EYEBALLS:
        joints[name] = _on_nearest(meshes[name].vertices, skeleton, "Eye")
    face = replace(face, meshes=meshes, joints=joints)
    if not scanned and "neck" in head.skin.loops:
        face = _with_plain_bust(face, head, skeleton)
    return Model(_with_soles(face, skeleton), skeleton, root=ROOT)


def has_shoulders(head: Head) -> bool:
    """Whether the scan gave a body with a shoulder on each side."""
    if BODY not in head.parts:
        return False
    body, scale = head.parts[BODY], body_scale(head)
    across = (body.vertices[:, 0] + standing_offset(head)[0]) / scale
    areas = vertex_areas(body.vertices, body.triangles) / scale**2
    return all(areas[side * across > SHOULDER_REACH].sum() > SHOULDER_AREA for side in (1, -1))


def _bones(own: Skeleton, humanoid: Skeleton) -> Ints:
    """(J,) the bone that stands for each of a head's joints. Any other goes with its parent."""
    named, bones = {own.NECK: humanoid.NECK, own.HEAD: humanoid.HEAD}, list[str]()
    for name, parent in zip(own.names, own.parents, strict=True):
        bones.append(named.get(name, bones[parent] if bones else CHEST))
    return np.array([humanoid.names.index(bone) for bone in bones])


def _rebound(weights: JointWeights, bones: Ints) -> JointWeights:
    """The weights on other bones, summed where two joints have become one."""
    used, columns = np.unique(bones, return_inverse=True)
    merged = JointWeights.from_dense(
        JointWeights(columns[weights.joints], weights.weights).dense(len(used))
    )
    return JointWeights(used[merged.joints], merged.weights)


def _on_nearest(vertices: Floats, skeleton: Skeleton, bone: str) -> JointWeights:
    """Each vertex on the nearer of a left and a right bone."""
    pair = np.array([skeleton.names.index(side + bone) for side in SIDES])
    nearer = np.linalg.norm(vertices[:, None] - skeleton.places[pair], axis=2).argmin(axis=1)
    return JointWeights(pair[nearer, None], np.ones((len(vertices), 1)))


def _with_plain_bust(face: Body, head: Head, skeleton: Skeleton) -> Body:
    """With a shirt whose collar takes the weights and morphs of the nearest point of the neck."""
    skin = face.meshes["skin"]
    edges = boundary_edges(skin.triangles)
    loops = component_labels(edges, len(skin.vertices))
    rim = np.flatnonzero(loops == loops[head.skin.loops["neck"][0]])
    bust = plain_bust(skin.vertices[rim], body_scale(head))
    distances = np.linalg.norm(bust.vertices[:, None] - skin.vertices[rim], axis=2)
    nearest = rim[distances.argmin(axis=1)]
    loose = smoothstep(distances.min(axis=1), *COLLAR_REACH)
    own = face.joints["skin"].padded(nearest).dense(len(skeleton.names)) * (1 - loose[:, None])
    own[:, skeleton.names.index(CHEST)] += loose

    def followed(morph: Morph) -> Morph:
        rows = np.flatnonzero(np.isin(nearest, morph.rows) & (loose < 1))
        travel = morph.travel[np.searchsorted(morph.rows, nearest[rows])] * (1 - loose[rows, None])
        return Morph(rows, travel, np.zeros_like(travel))

    morphs = {shape: followed(moves["skin"]) for shape, moves in face.morphs.items()}
    return _with_mesh(face, BODY, bust, JointWeights.from_dense(own), morphs)


def _with_soles(face: Body, skeleton: Skeleton) -> Body:
    """With a clear speck under each foot, for programs that put the lowest vertex on the floor."""
    toes = skeleton.places[[skeleton.names.index(f"{side}ToeBase") for side in SIDES]]
    speck = 1e-4 * np.array([[0, 0, 0], [0, 0, 1], [1, 0, 0]])
    vertices = (toes[:, None] * (1, 0, 1) + speck).reshape(-1, 3)
    normals, clear = np.tile([0.0, 1, 0], (6, 1)), Material((0, 0, 0, 0), alpha_cutoff=0.5)
    soles = Mesh(vertices, normals, np.arange(6).reshape(2, 3), np.zeros((2, 3, 2)), clear)
    weights = _on_nearest(vertices, skeleton, "ToeBase")
    return _with_mesh(face, SOLES, soles, weights, dict.fromkeys(face.morphs, STILL))


def _with_mesh(
    face: Body, name: str, mesh: Mesh, weights: JointWeights, morphs: dict[str, Morph]
) -> Body:
    return replace(
        face,
        meshes={**face.meshes, name: mesh},
        joints={**face.joints, name: weights},
        morphs={shape: {**moves, name: morphs[shape]} for shape, moves in face.morphs.items()},
    )
