"""The finely subdivided skin, on which colours are computed by the vertex and by the texel."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from mien.compute.arrays import Bools, Floats, Ints, Pixels
from mien.compute.jit import kernel
from mien.geometry.image.raster import interpolate
from mien.geometry.image.texels import Texels
from mien.geometry.mesh.displaced_subdivision import Level, refine_corners, surface_normals
from mien.geometry.mesh.operators import vertex_areas
from mien.geometry.spatial.knn import PointTree
from mien.template.template import Template

MM = 0.001
LARGEST_KEPT = 2048  # The texels of a texture of this size take 70 MB.


def mix(under: Floats, over: Floats, opacity: Floats) -> Floats:
    """Alpha-blend (S, 3) colours with others laid over them at an (S,) opacity."""
    return under + (over - under) * opacity[:, None]


def lay(colors: Floats, chosen: Ints, over: Floats, opacity: Floats) -> None:
    """Alpha-blend as `mix`, in place on (K,) float32 rows, with (K, 3) or (3,) `over`."""
    if over.ndim == 1:
        over = np.tile(over, (len(chosen), 1))
    _lay(colors, chosen, *(np.require(v, np.float32, ["C", "W"]) for v in (over, opacity)))


@dataclass(frozen=True, eq=False)
class Spots:
    """Places on the canvas: (S, 3) vertices about each, and their (S, 3) weights."""

    corners: Ints
    weights: Floats

    def __len__(self) -> int:
        return len(self.corners)

    def __getitem__(self, chosen: Ints) -> "Spots":
        return Spots(self.corners.take(chosen, axis=0), self.weights.take(chosen, axis=0))

    def read(self, values: Floats) -> Floats:
        """(S,) or (S, K) blends of the vertices' (V,) or (V, K) values; quickest for float32."""
        blends = interpolate(values.reshape(len(values), -1), self.corners, self.weights)
        return blends.reshape(len(self), *values.shape[1:])


@dataclass(frozen=True, eq=False)
class Canvas:
    """A fitted skin of V vertices, in head space and the scan's expression.

    Attributes:
        template: Its topology, regions and loops.
        control: (N, 3) control vertices.
        levels: Of subdivision, from those to `vertices`.
        vertices: (V, 3).
    """

    template: Template
    control: Floats
    levels: Sequence[Level]
    vertices: Floats

    @property
    def triangles(self) -> Ints:
        return self.levels[-1].triangles if self.levels else self.template.triangles

    @cached_property
    def normals(self) -> Floats:
        """(V, 3) of the surface without its detail, whose bumps would warp what is projected."""
        return surface_normals(self.refined(self.control), self.triangles)

    @cached_property
    def areas(self) -> Floats:
        """(V,) each vertex's share of the surface."""
        return vertex_areas(self.vertices, self.triangles)

    @cached_property
    def generic(self) -> Floats:
        """(V, 3) each vertex's place on the template."""
        return self.refined(self.template.vertices)

    @cached_property
    def mirror(self) -> Ints:
        """(V,) each vertex's twin on the other side."""
        _, twins = PointTree(self.generic).nearest(self.generic * (-1, 1, 1))
        return np.asarray(twins, np.int32)

    @cached_property
    def vertex_spots(self) -> Spots:
        corners = np.arange(len(self.vertices), dtype=np.int32).repeat(3).reshape(-1, 3)
        return Spots(corners, np.full(corners.shape, 1 / 3, np.float32))

    @cached_property
    def graph(self) -> sparse.csr_array:
        """(V, V) lengths of the edges."""
        starts, ends = self.triangles.ravel(), np.roll(self.triangles, -1, axis=1).ravel()
        steps = self.vertices.take(starts, axis=0) - self.vertices.take(ends, axis=0)
        lengths = np.sqrt(np.einsum("ij,ij->i", steps, steps))
        return sparse.csr_array((lengths, (starts, ends)), shape=(len(self.vertices),) * 2)

    def refined(self, values: Floats) -> Floats:
        """Values at the control vertices, carried smoothly to all."""
        values = values.astype(float)
        for level in self.levels:
            values = level.refine @ values
        return values

    def spread(self, values: Floats) -> Floats:
        """Values at the control vertices, carried linearly to all."""
        for level in self.levels:
            values = level.spread(values)
        return values

    def region(self, name: str) -> Floats:
        """(V,) weights of a region of the template; of both sides, if it has two."""
        regions = self.template.regions
        weights = regions.get(name)
        if weights is None:
            weights = regions[f"{name}.left"] + regions[f"{name}.right"]
        return self.spread(weights.astype(float))

    def distance_from(self, chosen: Bools, limit: float) -> Floats:
        """(V,) lengths of the paths along edges to the nearest chosen vertex, up to a limit."""
        if not chosen.any():
            return np.full(len(chosen), limit)
        lengths = dijkstra(self.graph, indices=np.flatnonzero(chosen), limit=limit, min_only=True)
        return np.asarray(np.minimum(lengths, limit))

    def distance_from_loops(self, prefix: str, limit: float) -> Floats:
        """(V,) as `distance_from`, to the template's loops whose names start so."""
        on_loop = np.zeros(len(self.control))
        for name, loop in self.template.loops.items():
            if name.startswith(prefix):
                on_loop[loop] = 1
        return self.distance_from(self.spread(on_loop) == 1, limit)

    def paint(self, brush: Callable[[Spots], Floats], size: int) -> Pixels:
        """The (size, size, 3) padded texture of a brush that gives sRGB colours from 0 to 255."""
        triangles = self.triangles.astype(np.int32)

        def colors(owners: Ints, weights: Floats) -> Floats:
            return brush(Spots(triangles.take(owners, axis=0), weights))

        return texels_of(self.template, len(self.levels), size).image(colors, blank=(0, 0, 0))


def texels_of(template: Template, depth: int, size: int) -> Texels:
    """Those of the template subdivided `depth` times. The last are kept, unless they are large."""
    return (_kept_texels if size <= LARGEST_KEPT else _texels)(template, depth, size)


def _texels(template: Template, depth: int, size: int) -> Texels:
    return Texels.of(refine_corners(template.corner_uv, depth), size)


_kept_texels = lru_cache(maxsize=1)(_texels)


@kernel
def _lay(colors: Floats, chosen: Ints, over: Floats, opacity: Floats) -> None:
    for i in range(len(chosen)):
        row = np.uint64(chosen[i])
        for k in range(3):
            colors[row, k] += (over[i, k] - colors[row, k]) * opacity[i]
