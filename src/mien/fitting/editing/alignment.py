"""Undo a sculpting tool's change of axes, unit and offset, by least trimmed squares."""

import numpy as np

from mien.compute.arrays import Bools, Floats, Ints
from mien.geometry.mesh.operators import vertex_areas
from mien.geometry.transforms import fit_similarity, rotation_of, scale_of, transform

SHARES = np.r_[np.linspace(1, 0.25, 8), np.full(12, 0.25)]  # Of the area, kept in each round.
STILL = 5e-5  # Metres. Skin that fits this well did not move.
UNITS = np.array([1, 0.1, 0.01, 0.001, 0.0254, 0.3048, 10, 100, 1000])
# Within these of a unit and of a turn of the axes, the rest is the artist's doing.
SCALE_SLACK, AXIS_SLACK = 0.25, 0.15
OFFSET_SLACK = 10  # Likewise for an offset, in misses of the skin that fits best.


def aligned(points: Floats, rest: Floats, triangles: Ints, count: int) -> tuple[Floats, bool]:
    """(V, 3) points in the space of the skin at `rest`, and whether any skin stayed still.

    The first `count` vertices decide, which are those of the control mesh's (T, 3) triangles.
    """
    source, target = points[:count], rest[:count]
    areas = vertex_areas(target, triangles)
    fits = [(*_trimmed_fit(source * flip, target, areas), flip) for flip in ((1, 1, 1), (-1, 1, 1))]
    matrix, miss, kept, flip = min(fits, key=lambda fit: fit[1])
    if miss > STILL:
        matrix = _nearest_usual(matrix, source[kept] * flip, target[kept], miss)
    return transform(points * flip, matrix), miss <= STILL


def _trimmed_fit(source: Floats, target: Floats, areas: Floats) -> tuple[Floats, float, Bools]:
    """The similarity for the quarter of the area that fits best, its miss, and that quarter."""
    weights = areas
    for share in SHARES:
        matrix = fit_similarity(source, target, weights)
        misses = np.linalg.norm(transform(source, matrix) - target, axis=1)
        most = float(np.quantile(misses, share, weights=areas, method="inverted_cdf"))
        weights = areas * (misses <= most)
    return matrix, most, misses <= most


def _nearest_usual(matrix: Floats, source: Floats, target: Floats, miss: float) -> Floats:
    """The similarity rounded to a usual unit, to the axes and to no offset, where it is near."""
    scale, rotation, usual = scale_of(matrix), rotation_of(matrix), np.eye(4)
    gaps = np.abs(np.log(UNITS / scale))
    if gaps.min() < SCALE_SLACK:
        scale = UNITS[gaps.argmin()]
    if np.abs(rotation - np.rint(rotation)).max() < AXIS_SLACK:
        rotation = np.rint(rotation)
    usual[:3, :3] = scale * rotation
    offset = np.median(target - transform(source, usual), axis=0)
    usual[:3, 3] = offset if np.linalg.norm(offset) > OFFSET_SLACK * miss else 0
    return usual
