"""The proxy mesh for registration: the control mesh's visible skin, with the eyes capped.

It is what a scanner would see, so it has no sockets and no mouth cavity.

Each eye is a cap stretched between its lids. Points on a scanned eyeball then hold the lids'
margins in their creases, where they would otherwise drag the lids shut.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy import sparse

from mien.compute.arrays import Bools, Floats, Ints, Pixels
from mien.fitting.core.settings import IRIS_RADIUS
from mien.geometry.mesh.grid_mesh import lattice_triangles
from mien.geometry.mesh.operators import area_vectors, unit, vertex_areas, vertex_normals
from mien.geometry.points.surfels import Surfels, sample_triangles
from mien.geometry.smoothstep import smoothstep
from mien.geometry.spatial.knn import PointTree
from mien.geometry.spatial.mesh_queries import ambient_visibility, blend_operator, closest_points
from mien.template import load_template
from mien.template.ibug import landmarks_on

SIDES = ("left", "right")
CAP_ROWS = 5  # Between the lids.
CAP_RADIUS = 0.009  # Between the eyeball's radius and the cornea's.
SKIN, LIPS, DARK, WHITE = np.array(
    [(204, 158, 133), (180, 108, 100), (60, 42, 32), (215, 205, 198)]
)
BROW_ENDS = [18, 19, 20, 21, 23, 24, 25, 26]  # The iBUG landmark at the end of each piece of brow.


@dataclass(frozen=True, eq=False)
class _Layout:
    """What every ProxyMesh shares.

    Attributes:
        spread: (V, N) from the control vertices to themselves and then the flat caps' vertices.
        spans: (V, N) each cap vertex's way from lid to lid, scaled by how far it is from both.
        triangles: (T, 3) the visible skin's, and then the caps'.
        on_eye: (T,) which are the caps'.
    """

    spread: sparse.csr_array
    spans: sparse.csr_array
    triangles: Ints
    on_eye: Bools


@dataclass(frozen=True, eq=False)
class ProxyMesh:
    """The visible surface of (N, 3) control vertices."""

    control: Floats

    @property
    def triangles(self) -> Ints:
        return _layout().triangles

    @property
    def on_eye(self) -> Bools:
        return _layout().on_eye

    @property
    def spread(self) -> sparse.csr_array:
        """(V, N) how the proxy's vertices move with the control vertices."""
        return _layout().spread

    @cached_property
    def vertices(self) -> Floats:
        """(V, 3) the control vertices, and then those of the caps."""
        vertices: Floats = self.spread @ self.control
        vertices[:, 2] += ((_layout().spans @ self.control) ** 2).sum(axis=1) / (2 * CAP_RADIUS)
        return vertices

    @cached_property
    def normals(self) -> Floats:
        """(V, 3), zero for the vertices in the sockets and the mouth."""
        return vertex_normals(self.vertices, self.triangles)

    @cached_property
    def face_normals(self) -> Floats:
        return unit(area_vectors(self.vertices, self.triangles))

    @cached_property
    def areas(self) -> Floats:
        return vertex_areas(self.vertices, self.triangles)

    @cached_property
    def visibility(self) -> Floats:
        """(V,) how much of the sky each vertex sees, and so how likely a scanner saw it."""
        return ambient_visibility(self.vertices, self.normals, self.vertices, self.triangles)

    def nearest(self, points: Floats) -> tuple[Ints, sparse.csr_array]:
        """The triangle nearest each of (M, 3) points, and the (M, V) blend that gives the place."""
        owners, weights = closest_points(points, self.vertices, self.triangles)
        return owners, blend_operator(self.triangles[owners], weights, len(self.vertices))

    def cloud(self, count: int, *, colored: bool = False) -> Surfels:
        """Smoothly shaded samples of the front half, to be drawn as a scan is."""
        front = np.flatnonzero((self.vertices[self.triangles, 2] > 0).any(axis=1))
        flat, owners, weights = sample_triangles(self.vertices, self.triangles[front], count)
        blend = blend_operator(self.triangles[front[owners]], weights, len(self.vertices))
        colors = self._plain_colors(blend, self.on_eye[front[owners]]) if colored else None
        normals = unit(blend @ self.normals + 0.3 * flat.normals)
        return Surfels(flat.points, normals, flat.radii, flat.noise, colors)

    def _plain_colors(self, blend: sparse.csr_array, on_eye: Bools) -> Pixels:
        """(S, 3) skin with lips, brows and eyes, at (S, V) blends of the vertices."""
        points, dense_landmarks = blend @ self.vertices, landmarks_on(self.control)
        brows = np.linspace(
            dense_landmarks[[17, 18, 19, 20, 22, 23, 24, 25]], dense_landmarks[BROW_ENDS], 6
        )
        from_brow = PointTree(brows.reshape(-1, 3)).nearest(points, reach=0.01)[0]
        pupils = dense_landmarks[36:48].reshape(2, 6, 3).mean(axis=1)
        from_pupil = np.linalg.norm(points[:, None, :2] - pupils[:, :2], axis=2).min(axis=1)
        lines = region("nostrils")
        for name in ("lid.upper.left", "lid.upper.right", "lip.upper", "lip.lower"):
            lines[load_template().loops[name]] = 1
        lips, lines = (blend @ (self.spread @ np.column_stack([region("lips"), lines]))).T
        dark = np.maximum(0.7 * lines * ~on_eye, 0.8 * smoothstep(from_brow, 0.004, 0.001))
        colors = SKIN + lips[:, None] * (LIPS - SKIN)
        colors[on_eye] = np.where(from_pupil[on_eye, None] < IRIS_RADIUS, DARK, WHITE)
        painted: Pixels = (colors + dark[:, None] * (DARK - colors)).astype(np.uint8)
        return painted


def region(*names: str) -> Floats:
    """(N,) the greatest of the template's named regions. `ear` means both ears, and so on."""
    regions = load_template().regions
    chosen = [regions[name] for name in regions if {name, name.split(".")[0]} & set(names)]
    return np.asarray(np.max(chosen, axis=0))


@cache
def _layout() -> _Layout:
    template = load_template()
    count = len(template.vertices)
    skin = template.triangles[(region("socket", "mouth_cavity")[template.triangles] < 0.5).all(1)]
    rows = np.linspace(0, 1, CAP_ROWS + 2)[1:-1]
    ends, caps = np.empty((0, 2), int), []
    for side in SIDES:
        upper, lower = (template.loops[f"lid.{lid}.{side}"] for lid in ("upper", "lower"))
        inner = count + len(ends) + np.arange((len(upper) - 2) * CAP_ROWS).reshape(-1, CAP_ROWS)
        columns = np.vstack([np.full(CAP_ROWS, upper[0]), inner, np.full(CAP_ROWS, upper[-1])])
        cap = lattice_triangles(np.column_stack([upper, columns, lower]), closed=False)
        caps.append(cap if side == "left" else cap[:, ::-1])
        ends = np.vstack([ends, np.repeat(np.column_stack([upper, lower])[1:-1], CAP_ROWS, axis=0)])
    down = np.resize(rows, len(ends))[:, None]
    blends = blend_operator(ends, np.hstack([1 - down, down]), count)
    spans = blend_operator(ends, np.sqrt(down * (1 - down)) * (1, -1), count)
    triangles = np.vstack([skin, *caps])
    return _Layout(
        sparse.vstack([sparse.eye_array(count), blends], format="csr"),
        sparse.vstack([sparse.csr_array((count, count)), spans], format="csr"),
        triangles,
        np.arange(len(triangles)) >= len(skin),
    )
