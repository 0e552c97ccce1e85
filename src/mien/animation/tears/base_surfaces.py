"""The paper's base surfaces: strips of points fixed to the skin, on which the water lies."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mien.animation.tears.flow_paths import Cheeks
from mien.compute.arrays import Floats, Ints
from mien.geometry.spatial.mesh_queries import blend_operator, closest_points

NEAR = 0.012  # Metres from a strip beyond which no triangle can be the nearest.


@dataclass(frozen=True, eq=False)
class BaseSurface:
    """A grid whose points have fixed barycentric coordinates on the skin.

    Attributes:
        blend: (R × C, N) matrix from the skin's vertices to the points.
        shape: R and C.
    """

    blend: sparse.csr_array
    shape: tuple[int, int]

    @classmethod
    def under(cls, grid: Floats, cheeks: Cheeks) -> "BaseSurface":
        """The places on the skin nearest to (R, C, 3) points."""
        points, first = grid.reshape(-1, 3), cheeks.vertices[cheeks.triangles[:, 0]]
        near = (first > points.min(axis=0) - NEAR) & (first < points.max(axis=0) + NEAR)
        triangles = cheeks.triangles[near.all(axis=1)]
        owners, weights = closest_points(points, cheeks.vertices, triangles)
        blend = blend_operator(triangles[owners], weights, len(cheeks.vertices))
        return cls(blend, (grid.shape[0], grid.shape[1]))

    def of(self, values: Floats) -> Floats:
        """(R, C, K) from (N, K) values at the skin's vertices; any further rows are ignored."""
        return np.reshape(self.blend @ values[: self.blend.shape[1]], (*self.shape, -1))


def sampled(grid: Floats, rows: Floats, columns: Floats) -> Floats:
    """(A, B, K) bilinear samples of an (R, C, K) grid at (A,) rows and (A, B) columns."""
    above = np.minimum(rows.astype(int), len(grid) - 2)
    down = (rows - above)[:, None, None]
    lines = (grid[above] * (1 - down) + grid[above + 1] * down).reshape(-1, grid.shape[2])
    before = np.minimum(columns.astype(int), grid.shape[1] - 2)
    across = (columns - before)[..., None]
    before += grid.shape[1] * np.arange(len(rows))[:, None]
    samples: Floats = lines.take(before, 0) * (1 - across) + lines.take(before + 1, 0) * across
    return samples


def grid_triangles(rows: int, columns: int) -> Ints:
    """(T, 3) over a grid, facing whoever sees its rows go down and its columns go right."""
    corners = np.arange((rows - 1) * columns).reshape(-1, columns)[:, :-1].reshape(-1, 1)
    return np.reshape(corners + np.array([0, columns, 1, 1, columns, columns + 1]), (-1, 3))
