"""Mesh primitives: parts made from grids of points."""

from collections.abc import Mapping, Sequence

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.geometry.mesh.grid_mesh import lattice_triangles
from mien.head.head import Part

# A shape that moves a part by less than this leaves it alone.
LEAST_TRAVEL = 1e-5


def sheet(points: Floats, uv: Floats, shapes: Mapping[str, Floats] | None = None) -> Part:
    """An (R, C, 3) grid that faces the side from which rows go down and columns go right."""
    numbers = np.arange(points[..., 0].size).reshape(points.shape[:2])
    return _part(points, uv, _facing_out(numbers, closed=False), shapes or {})


def capsule(points: Floats, uv: Floats, closed: bool = True) -> Part:
    """An (R, C, 3) grid whose columns go counter-clockwise about a pole, which is its first row.

    The last row is a pole too if the capsule is closed.
    """
    rows, columns = points.shape[:2]
    numbers = np.arange(rows * columns).reshape(rows, columns)
    numbers[0] = 0
    if closed:
        numbers[-1] = numbers[-1, 0]
    return _part(points, uv, _facing_out(numbers, closed=True), {})


def joined(parts: Sequence[Part]) -> Part:
    """One part that holds them all."""
    starts = np.cumsum([0, *(len(part.vertices) for part in parts)])
    names = dict.fromkeys(name for part in parts for name in part.shapes)
    return Part(
        np.vstack([part.vertices for part in parts]),
        np.vstack([part.triangles + start for part, start in zip(parts, starts, strict=False)]),
        np.vstack([part.uv for part in parts]),
        {
            name: np.vstack([p.shapes.get(name, np.zeros_like(p.vertices)) for p in parts])
            for name in names
        },
    )


def turned_over(part: Part) -> Part:
    """The part facing the other way."""
    return Part(part.vertices, part.triangles[:, ::-1], part.uv, part.shapes)


def _facing_out(numbers: Ints, closed: bool) -> Ints:
    """Rows run down a sheet, where a lattice's rise."""
    return lattice_triangles(numbers, closed)[:, [0, 2, 1]]


def _part(points: Floats, uv: Floats, triangles: Ints, shapes: Mapping[str, Floats]) -> Part:
    used, numbers = np.unique(triangles, return_inverse=True)
    return Part(
        points.reshape(-1, 3)[used],
        numbers.reshape(-1, 3),
        np.broadcast_to(uv, (*points.shape[:2], 2)).reshape(-1, 2)[used],
        {
            name: offsets.reshape(-1, 3)[used]
            for name, offsets in shapes.items()
            if np.abs(offsets).max() > LEAST_TRAVEL
        },
    )
