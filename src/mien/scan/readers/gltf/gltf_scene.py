"""Where a glTF scene puts its meshes: nodes, instances, skins and morph weights."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from mien.compute.arrays import Floats
from mien.errors import InputError
from mien.geometry.transforms import quaternion_matrix, similarity
from mien.scan.io.detail_levels import LEVEL
from mien.scan.io.limits import damaged
from mien.scan.io.triangulation import checked_indices
from mien.scan.readers.gltf.gltf_document import Document, Json

MOST_PARTS = 100_000  # A few nodes and meshes can multiply to any number.
IDLE = 1e-4  # Joints in their bind pose miss the identity by rounding alone.


@dataclass(frozen=True, eq=False)
class Placement:
    """One showing of a mesh.

    Attributes:
        mesh: Its index.
        name: The mesh's, or that of a node above it which tells a level of detail.
        matrix: (4, 4) from the mesh to the scene.
        weights: Of its morph targets.
        joints: (J, 4, 4) from the mesh to the scene by each joint, in place of `matrix`.
    """

    mesh: int
    name: str
    matrix: Floats
    weights: list[float]
    joints: Floats | None = None


def too_many_parts() -> InputError:
    """The error for a scene past MOST_PARTS."""
    return InputError(f"it has over {MOST_PARTS:,} parts. Export the head alone.")


def placements(document: Document) -> tuple[list[Placement], list[str]]:
    """The meshes of the default scene, or else of the first that has any, and warnings."""
    tree = document.tree
    if not tree.get("nodes"):
        meshes = enumerate(tree.get("meshes", ()))
        return [Placement(at, "", np.eye(4), mesh.get("weights", [])) for at, mesh in meshes], []
    children = {child for node in tree["nodes"] for child in node.get("children", ())}
    roots = [index for index in range(len(tree["nodes"])) if index not in children]
    world = {index: matrix for index, matrix, _ in _walk(document, roots, hidden=True)}
    scenes = [roots]
    if tree.get("scenes"):
        default = document.item("scenes", tree.get("scene", 0))
        others = (scene for scene in tree["scenes"] if scene is not default)
        scenes = [scene.get("nodes", []) for scene in (default, *others)]

    @cache
    def joints(index: int) -> Floats:
        skin = document.item("skins", index)
        matrices = np.array([world[joint] for joint in skin["joints"]])
        if "inverseBindMatrices" in skin:
            inverses = document.floats(skin["inverseBindMatrices"]).reshape(-1, 4, 4)
            matrices = matrices @ inverses[: len(matrices)].swapaxes(1, 2)
        return matrices

    found: list[Placement] = []
    for number, scene in enumerate(scenes):
        for index, matrix, name in _walk(document, scene, hidden=False):
            if "mesh" not in (node := document.item("nodes", index)):
                continue
            mesh = document.item("meshes", node["mesh"])
            weights = list(node.get("weights") or mesh.get("weights", ()))
            skin = joints(node["skin"]) if "skin" in node else None
            name = name or str(mesh.get("name", ""))
            for instance in _instances(document, node, MOST_PARTS - len(found)):
                found.append(Placement(node["mesh"], name, matrix @ instance, weights, skin))
        if found:
            unread = any(set(other) - set(scene) for other in scenes[number + 1 :])
            warning = f"The scan has {len(scenes):,} scenes, of which only one was read."
            return _without_idle_skins(found), [warning] if unread else []
    return found, []


def skinned(arrays: dict[str, Floats], joints: Floats) -> Floats:
    """(N, 3) a primitive's positions by linear blend skinning, over all its sets of joints."""
    points = arrays["POSITION"]
    blended, total = np.zeros(points.shape), np.zeros((len(points), 1))
    for name in (name for name in arrays if name.startswith("JOINTS")):
        weights = arrays[name.replace("JOINTS", "WEIGHTS")]
        for numbers, shares in zip(arrays[name].T, weights.T, strict=True):
            moved = np.flatnonzero(shares)
            matrices = joints[checked_indices(numbers[moved], len(joints), "joints"), :3]
            places = np.einsum("nij,nj->ni", matrices[..., :3], points[moved]) + matrices[..., 3]
            blended[moved] += shares[moved, None] * places
            total[moved] += shares[moved, None]
    return np.asarray(np.divide(blended, total, out=points.astype(float), where=total > 0))


def _without_idle_skins(places: list[Placement]) -> list[Placement]:
    """Keep the node's matrix, which a skin overrules, if that only moves the whole scene.

    Such a scan then has the same coordinates, for landmarks and fitted meshes, as in programs
    that read no skins.
    """
    idle = all(
        place.joints is not None
        and np.abs(place.joints - np.eye(4)).max() < IDLE
        and np.allclose(place.matrix, places[0].matrix)
        for place in places
    )
    return [replace(place, joints=None) for place in places] if idle else places


def _walk(document: Document, roots: list[int], hidden: bool) -> Iterator[tuple[int, Floats, str]]:
    """Each node with its matrix, and the nearest name at or above it that tells a level."""
    pending: list[tuple[int, Floats, str]] = [(root, np.eye(4), "") for root in reversed(roots)]
    seen = set()
    while pending:
        index, parent, level = pending.pop()
        if index in seen:
            raise damaged("its nodes do not form a tree")
        seen.add(index)
        node = document.item("nodes", index)
        if hidden or node.get("extensions", {}).get("KHR_node_visibility", {}).get("visible", True):
            matrix, name = parent @ _local_matrix(node), str(node.get("name", ""))
            level = name if LEVEL.search(name) else level
            yield index, matrix, level
            pending += [(child, matrix, level) for child in reversed(node.get("children", ()))]


def _instances(document: Document, node: Json, most: int) -> list[Floats]:
    """The (4, 4) matrices of EXT_mesh_gpu_instancing, or just the identity."""
    attributes = node.get("extensions", {}).get("EXT_mesh_gpu_instancing", {}).get("attributes", {})
    names = [name for name in ("TRANSLATION", "ROTATION", "SCALE") if name in attributes]
    count = document.item("accessors", attributes[names[0]])["count"] if names else 1
    if count > most:
        raise too_many_parts()
    columns = {name.lower(): document.floats(attributes[name]) for name in names}
    return [_local_matrix({key: each[at] for key, each in columns.items()}) for at in range(count)]


def _local_matrix(node: Json) -> Floats:
    if "matrix" in node:
        return np.array(node["matrix"], float).reshape(4, 4).T
    quaternion = np.array(node.get("rotation", (0, 0, 0, 1)), float)
    matrix = similarity(quaternion_matrix(quaternion / np.linalg.norm(quaternion)))
    matrix[:3, :3] *= node.get("scale", 1)
    matrix[:3, 3] = node.get("translation", 0)
    return matrix
