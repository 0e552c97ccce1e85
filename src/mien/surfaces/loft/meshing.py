"""A Loft as triangles."""

import numpy as np
from scipy.interpolate import CubicSpline

from mien.compute.arrays import Floats, Ints
from mien.geometry.mesh.grid_mesh import lattice_triangles
from mien.geometry.mesh.operators import area_vectors
from mien.scan import Scan
from mien.surfaces.loft.lofting import Loft
from mien.surfaces.loft.spans import spans_at
from mien.surfaces.loft.stack import Stack

SMOOTH_ROWS = 128  # Given contours get rows between them, until there are about this many.
POLE = 0.3  # A scan's last contour is capped if it is narrower than this share of the widest.
TIP = 1e-9  # And one narrower than this share is a single point.


def loft_mesh(loft: Loft) -> Scan:
    """The surface, facing away from its trajectory, with the stack's colours."""
    stack = loft.stack
    heights, wanted = stack.heights, stack.present
    if stack.drawn:
        heights = _subdivided(heights)
        wanted = np.ones((len(heights), wanted.shape[1]), bool)
    offsets = loft.offsets(spans_at(stack, loft.keys, heights, wanted))
    vertices = CubicSpline(stack.heights, stack.centres)(heights)[np.nonzero(wanted)[0]] + offsets
    index = np.full(wanted.shape, -1)
    index[wanted] = np.arange(len(vertices))
    triangles = lattice_triangles(
        _with_poles(index[wanted.any(axis=1)], vertices, stack), stack.closed
    )
    if (area_vectors(vertices, triangles) * offsets[triangles[:, 0]]).sum() < 0:
        triangles = triangles[:, ::-1]
    used, corners = np.unique(triangles, return_inverse=True)
    colors = None if stack.colors is None else stack.colors[wanted][used]
    return Scan(vertices[used], corners.reshape(-1, 3), colors)


def _subdivided(heights: Floats) -> Floats:
    steps = np.ceil(SMOOTH_ROWS * np.diff(heights) / np.ptp(heights)).astype(int)
    parts = map(np.linspace, heights[:-1], heights[1:], steps + 1)
    return np.concatenate([heights[:1], *(part[1:] for part in parts)])


def _with_poles(index: Ints, vertices: Floats, stack: Stack) -> Ints:
    """The rows of indices, with a tip welded into one vertex, and a fan over a scan's crown."""
    size = np.ptp(vertices, axis=0).max()
    rows = list(index)
    for end in (0, -1):
        width = np.ptp(vertices[index[end]], axis=0).max() if index[end].min() >= 0 else size
        tip = np.full_like(index[end], index[end, 0])
        if width < TIP * size:
            rows[end] = tip
        elif width < POLE * size and stack.closed and not stack.drawn:
            rows.insert(len(rows) if end else 0, tip)
    return np.array(rows)
