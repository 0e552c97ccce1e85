"""Polygons and strips as triangles."""

import numpy as np

from mien.geometry.arrays import Floats, Ints
from mien.scan.limits import check_triangles, damaged


def ranks(counts: Ints) -> Ints:
    """0, 1, ... counted afresh within each run of `counts` items."""
    places: Ints = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return places


def fans(sides: Ints) -> tuple[Ints, Ints]:
    """(T, 3) indices into the corners of consecutive polygons, and (T,) each one's polygon."""
    counts = np.maximum(sides - 2, 0)
    check_triangles(int(counts.sum()))
    if (counts == 1).all():
        return np.arange(3 * len(sides), dtype=np.int32).reshape(-1, 3), np.arange(len(sides))
    polygons = np.repeat(np.arange(len(sides)), counts)
    first = (np.cumsum(sides) - sides)[polygons]
    second = first + ranks(counts) + 1
    return np.column_stack([first, second, second + 1]), polygons


def strips(lengths: Ints) -> Ints:
    """(T, 3) indices into the corners of consecutive triangle strips, all wound alike."""
    counts = np.maximum(lengths - 2, 0)
    check_triangles(int(counts.sum()))
    steps = ranks(counts)
    first, odd = np.repeat(np.cumsum(lengths) - lengths, counts) + steps, steps % 2
    return np.column_stack([first + odd, first + 1 - odd, first + 2])


def checked_indices(values: Floats | Ints, count: int, things: str = "points") -> Ints:
    """Values as indices from zero, refused unless each names one of `count` things."""
    if values.size and not (values.min() >= 0 and values.max() < count):
        raise damaged(f"a face refers to {things} beyond the {count:,} that the file holds")
    return values.astype(np.int32)
