"""Radial height maps of star-shaped solids about +Z, so that a collision test is one look-up.

A radial map is a (SIDE, SIDE) chart of radii over the stereographic projection of the directions.
"""

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.compute.jit import kernel

SIDE = 128  # Cells are about two degrees wide.
EXTENT = 1.2  # The chart reaches 100 degrees from +Z; beyond, its rim goes on.


def radial_map_through(points: Floats, blur: float) -> Floats:
    """Fit a radial map about the origin to (P, 3) points, smoothed over `blur` cells."""
    cells = _cells(points)
    across, up = (_gaussian(cells[:, axis], blur) for axis in (0, 1))
    radii = np.linalg.norm(points, axis=1)
    # Far from every point the weights vanish, and the mean radius takes over.
    least = 1e-12
    radial_map: Floats = ((across * radii) @ up.T + least * radii.mean()) / (across @ up.T + least)
    return radial_map


def radial_map_over(radial_map: Floats, points: Floats, slope: float) -> Floats:
    """Raise a radial map to cover (P, 3) points, falling away from each by `slope` a cell."""
    from scipy.ndimage import grey_dilation

    peaks = np.zeros_like(radial_map)
    np.maximum.at(
        peaks, tuple(np.rint(_cells(points)).astype(int).T), np.linalg.norm(points, axis=1)
    )
    cone = -slope * np.maximum(np.hypot(*np.mgrid[-6:7, -6:7]) - 1, 0)
    raised: Floats = np.maximum(radial_map, grey_dilation(peaks, structure=cone))
    return raised


def heights_over(
    points: Floats, owners: Ints, radial_maps: Floats, placements: Floats
) -> tuple[Floats, Floats]:
    """(P,) heights of (P, 3) points over their radial maps, and (P, 3) unit directions of rising.

    Args:
        points: Where the radial maps are placed.
        owners: (P,) the radial map of each point. A negative one is none, and gives zeros.
        radial_maps: (D, SIDE, SIDE).
        placements: (D, 4, 4) nearly rigid motions from each radial map's own space.
    """
    heights, spokes = np.zeros(len(points)), np.zeros(points.shape)
    centres = np.ascontiguousarray(placements[:, :3, 3])
    turns = np.ascontiguousarray(np.linalg.inv(placements[:, :3, :3]))
    _fill_heights(points, owners, radial_maps, centres, turns, heights, spokes)
    return heights, spokes


def _cells(points: Floats) -> Floats:
    """(P, 2) places on the chart."""
    flat = points[:, :2] / (np.linalg.norm(points, axis=1) + points[:, 2] + 1e-12)[:, None]
    cells: Floats = np.clip((flat / EXTENT + 1) / 2, 0, 1) * (SIDE - 1)
    return cells


def _gaussian(places: Floats, blur: float) -> Floats:
    """(SIDE, P) the weight of each place at each cell."""
    return np.exp(-0.5 * np.minimum(((np.arange(SIDE)[:, None] - places) / blur) ** 2, 200))


@kernel
def _fill_heights(
    points: Floats,
    owners: Ints,
    radial_maps: Floats,
    centres: Floats,
    turns: Floats,
    heights: Floats,
    spokes: Floats,
) -> None:
    for p in range(len(points)):
        d = owners[p]
        if d < 0:
            continue
        x = y = z = squared = 0.0
        for axis in range(3):
            spokes[p, axis] = along = points[p, axis] - centres[d, axis]
            x += turns[d, 0, axis] * along
            y += turns[d, 1, axis] * along
            z += turns[d, 2, axis] * along
            squared += along * along
        shrink = 1 / (np.sqrt(squared) + 1e-30)
        for axis in range(3):
            spokes[p, axis] *= shrink
        radius = np.sqrt(x * x + y * y + z * z)
        scale = 1 / (EXTENT * (radius + z + 1e-12))
        u = min(max((x * scale + 1) / 2, 0.0), 1 - 1e-9) * (SIDE - 1)
        v = min(max((y * scale + 1) / 2, 0.0), 1 - 1e-9) * (SIDE - 1)
        i, j = min(max(int(u), 0), SIDE - 2), min(max(int(v), 0), SIDE - 2)
        near = radial_maps[d, i, j] + (v - j) * (radial_maps[d, i, j + 1] - radial_maps[d, i, j])
        far = radial_maps[d, i + 1, j] + (v - j) * (
            radial_maps[d, i + 1, j + 1] - radial_maps[d, i + 1, j]
        )
        heights[p] = radius - near - (u - i) * (far - near)
