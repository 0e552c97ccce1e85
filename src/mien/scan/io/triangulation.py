"""Triangulate polygons and strips."""

from collections.abc import Iterator

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.geometry.mesh.operators import area_vectors
from mien.scan.io.limits import check_triangles, damaged

MOST_CLIPPED_SIDES = 10_000  # Ear clipping can take quadratic time; a longer outline stays a fan.


def ranks(counts: Ints) -> Ints:
    """0, 1, ... counted afresh within each run of `counts` items."""
    places: Ints = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return places


def groups(labels: Ints) -> Iterator[tuple[int, Ints | slice]]:
    """Each label in rising order, with the places that have it."""
    if len(labels) and labels.min() == labels.max():
        yield int(labels[0]), slice(None)
    elif len(labels):
        order = np.argsort(labels, kind="stable")
        for places in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1):
            yield int(labels[places[0]]), places


def triangulated(points: Floats, indices: Ints, sides: Ints) -> tuple[Ints, Ints]:
    """As `fans`, but by ear clipping for each polygon whose fan would fold over.

    `indices` are the points of all corners. Triangles that clipping leaves over are degenerate.
    """
    corners, polygons = fans(sides)
    if sides.max(initial=0) <= 3:
        return corners, polygons
    areas = area_vectors(points.astype(float), indices[corners])
    normals = np.column_stack([np.bincount(polygons, each, len(sides)) for each in areas.T])
    folded = np.unique(polygons[np.einsum("ij,ij->i", areas, normals[polygons]) < 0])
    folded = folded[
        (sides[folded] <= MOST_CLIPPED_SIDES) & np.isfinite(normals[folded]).all(axis=1)
    ]
    for polygon, first in zip(folded, np.searchsorted(polygons, folded), strict=True):
        start, count = corners[first, 0], sides[polygon]
        ears = _ears(points[indices[start : start + count]], normals[polygon])
        if len(ears) > 1:  # Otherwise the outline crosses itself.
            corners[first : first + count - 2] = start
            corners[first : first + len(ears)] += ears
    return corners, polygons


def _ears(outline: Floats, normal: Floats) -> Ints:
    """(T, 3) corners of an outline that is seen along the axis nearest to its normal."""
    from mapbox_earcut import triangulate_float64

    axis = int(np.abs(normal).argmax())
    flat = np.ascontiguousarray(outline[:, [axis - 2, axis - 1]], float)
    ears = triangulate_float64(flat, np.array([len(flat)], np.uint32)).reshape(-1, 3).astype(int)
    return ears if normal[axis] > 0 else ears[:, ::-1]  # They come anticlockwise.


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
