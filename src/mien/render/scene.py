"""Meshes gathered into shared arrays, in the camera's space."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from mien.compute.array_cache import cached_by_identity
from mien.compute.arrays import Floats, Ints
from mien.geometry.mesh.displaced_subdivision import CHILDREN
from mien.geometry.mesh.operators import area_vectors, unit
from mien.head.extent import BODY
from mien.head.frame import Mesh
from mien.head.head import Material
from mien.render.camera import Camera

MOST_OCCLUDERS = 50_000
CUT = Material(color=(0.16, 0.15, 0.15, 1.0), roughness=0.8)  # The base of a sculptor's bust.


@dataclass(frozen=True, eq=False)
class Scene:
    """What is drawn. Opaque meshes come first, then translucent ones in their draw order.

    Attributes:
        vertices: (N, 3) float32 in the camera's space.
        normals: (N, 3) likewise.
        triangles: (T, 3) of all meshes.
        starts: (M + 1,) each mesh's first triangle, and T.
        meshes: The M meshes, for their materials and texture coordinates.
        colors: (N, 3) linear colours that multiply the materials'.
    """

    vertices: Floats
    normals: Floats
    triangles: Ints
    starts: Ints
    meshes: tuple[Mesh, ...]
    colors: Floats | None = None

    @property
    def opaque_count(self) -> int:
        return sum(not mesh.material.translucent for mesh in self.meshes)

    @property
    def opaque_triangles(self) -> Ints:
        return self.triangles[: self.starts[self.opaque_count]]

    @property
    def one_sided_count(self) -> int:
        """How many opaque meshes show only their fronts. They come before the others."""
        return sum(not mesh.material.double_sided for mesh in self.meshes[: self.opaque_count])

    def mesh_of(self, triangles: Ints) -> Ints:
        """(F,) the mesh that each of these triangles belongs to."""
        meshes = np.zeros(len(triangles), np.int32)
        beyond = np.flatnonzero(triangles >= self.starts[1])
        meshes[beyond] = np.searchsorted(self.starts, triangles[beyond], side="right") - 1
        return meshes

    @property
    def occluders(self) -> Ints:
        """(K, 3) the opaque triangles, with dense subdivision undone: soft shadows cannot tell."""
        opaque = enumerate(self.meshes[: self.opaque_count])
        return np.concatenate([_occluders(m.triangles) + self.first_vertex(k) for k, m in opaque])

    def first_vertex(self, mesh: int) -> int:
        """Where that mesh's own vertices start."""
        return int(self.triangles[self.starts[mesh], 0] - self.meshes[mesh].triangles[0, 0])


@cached_by_identity
def _occluders(triangles: Ints) -> Ints:
    return _coarsened(triangles).astype(np.int32, order="C")


def _coarsened(triangles: Ints) -> Ints:
    """The level from which these triangles were subdivided, if they were and are many."""
    if len(triangles) <= MOST_OCCLUDERS or len(triangles) % len(CHILDREN):
        return triangles
    families = triangles.reshape(-1, CHILDREN.size)
    first, again, _ = np.flatnonzero(CHILDREN.max() == CHILDREN)  # Three children share a midpoint.
    if not np.array_equal(families[:, first], families[:, again]):
        return triangles
    return _coarsened(families[:, [CHILDREN.ravel().tolist().index(k) for k in range(3)]])


def gather(meshes: Mapping[str, Mesh], camera: Camera, colors: Floats | None = None) -> Scene:
    """The scene of these meshes. Those that share their vertices go on sharing them."""
    back = camera.axes[2]

    def order(mesh: Mesh) -> tuple[bool, int, float]:
        if mesh.material.translucent:
            return True, mesh.material.draw_order, float((mesh.vertices @ back).max())
        return False, mesh.material.double_sided, -len(mesh.triangles)

    ordered = tuple(sorted((mesh for mesh in meshes.values() if len(mesh.triangles)), key=order))
    owners = {id(mesh.vertices): mesh for mesh in reversed(ordered)}
    counts = [len(mesh.vertices) for mesh in owners.values()]
    first = dict(zip(owners, np.cumsum([0, *counts]).tolist(), strict=False))
    starts = np.cumsum([0, *(len(mesh.triangles) for mesh in ordered)])
    triangles = np.empty((starts[-1], 3), np.int32)
    for mesh, own in zip(ordered, np.split(triangles, starts[1:-1]), strict=True):
        np.add(mesh.triangles, first[id(mesh.vertices)], out=own, dtype=np.int32)
    return Scene(
        np.concatenate([camera.to_view(mesh.vertices) for mesh in owners.values()]),
        np.concatenate([camera.directions_to_view(mesh.normals) for mesh in owners.values()]),
        triangles,
        starts,
        ordered,
        colors,
    )


def neck_cap(meshes: Mapping[str, Mesh]) -> dict[str, Mesh]:
    """A fan named `cut` that closes the open neck; nothing if it is closed or a body hides it."""
    if "skin" not in meshes or BODY in meshes:
        return {}
    vertices = meshes["skin"].vertices
    shell = [meshes[name].triangles for name in ("skin", "mouth") if name in meshes]
    rim = vertices[_rim_edges(*shell)]
    if not len(rim):
        return {}
    centre = np.broadcast_to(rim.mean(axis=(0, 1)), (len(rim), 3))
    corners = np.stack([rim[:, 1], rim[:, 0], centre], axis=1).reshape(-1, 3)
    fan = np.arange(len(corners)).reshape(-1, 3)
    normals = np.broadcast_to(unit(area_vectors(corners, fan).sum(axis=0)), corners.shape)
    return {"cut": Mesh(corners, normals, fan, np.zeros((len(fan), 3, 2)), CUT)}


@cached_by_identity
def _rim_edges(*patches: Ints) -> Ints:
    """(E, 2) boundary edges of a manifold made of (T, 3) patches, found without a sort.

    About a vertex, every neighbour follows it in one triangle and precedes it in another, except
    the two along a boundary. So the sums of next − previous and of next² − previous² name them.
    """
    triangles = np.concatenate(patches, dtype=np.int64)
    count = int(triangles.max(initial=0)) + 1
    differences, squares = np.zeros((2, count), np.int64)
    for corner in range(3):
        vertex, after, before = (triangles[:, (corner + k) % 3] for k in range(3))
        np.add.at(differences, vertex, after - before)
        np.add.at(squares, vertex, (after - before) * (after + before))
    rim = np.flatnonzero(differences)
    following = (squares[rim] // differences[rim] + differences[rim]) // 2
    return np.stack([rim, following.clip(0, count - 1)], axis=1)
