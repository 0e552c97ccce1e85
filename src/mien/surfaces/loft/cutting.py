"""Cut a scan into a Stack: along a scanner's own rows, or across the axis of what it holds."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from mien.errors import InputError, NoHeadError
from mien.fitting.likeness import Likeness
from mien.fitting.locating import locate_head
from mien.fitting.sampling import sample_scan
from mien.fitting.size import METRES, choose_size
from mien.fitting.stages import Stages
from mien.geometry.arrays import Bools, Floats, Ints
from mien.geometry.cloud import Cloud
from mien.geometry.similarity import facing, rotation_of, scale_of, similarity, transform
from mien.scan import Scan
from mien.surfaces.loft.axes import own_axis
from mien.surfaces.loft.ranging import cloud_radii, colors_at, directions, mesh_radii, points_at
from mien.surfaces.loft.stack import Stack
from mien.surfaces.loft.voids import mended
from mien.template import load_template

# In head space.
ROW_STEP = 0.0008  # As in a Cyberware scan, so that one contour in ten means the same for any head.
NECK = -0.135  # Lower down, shoulders would hide the neck from the rays.
HEAD_REACH = 0.2
FACE_REACH = 0.012  # From the nearest vertex of the modelled face.

OBJECT_ROWS = 321
OBJECT_SAMPLES = 300_000
FEWEST_SAMPLES = 100
CHECKED_SAMPLES = 5_000
# Shares of an object's surface that its contours hold: too little to use, and little enough to say.
USELESS, PARTIAL = 0.1, 0.7


def cut_scan(scan: Scan, axis: str | None, stage: Stages) -> Stack:
    """Contours of a head or any other thing. With an `axis` of x, y or z, no head is looked for.

    Raises:
        InputError: The scan has too little surface about its axis.
    """
    head = None if axis else _head_in(scan, stage)
    stack = None if axis or scan.grid is None else _scanner_rows(scan, scan.grid)
    stack = stack or (_cut_head(scan, head) if head else _cut_object(scan, axis))
    stack = mended(replace(stack, warnings=(*scan.warnings, *stack.warnings)))
    if head is None:
        return stack
    unit = choose_size(scale_of(head.scan_to_head), None).unit
    millimetres = stack.millimetres or (None if unit is None else 1000 * METRES[unit])
    return replace(stack, face=_on_face(stack, head), millimetres=millimetres)


def _head_in(scan: Scan, stage: Stages) -> Likeness | None:
    try:
        return locate_head(scan, {}, None, stage)[0]
    except NoHeadError:
        return None


def _scanner_rows(scan: Scan, grid: Ints) -> Stack | None:
    """None unless the rows rise one above another, which those of a two-sided grid do not."""
    used = np.flatnonzero((grid >= 0).any(axis=1))
    if len(used) < 2:
        return None
    grid = grid[used[0] : used[-1] + 1]
    levels = scan.points[grid[used - used[0]].max(axis=1), 1]
    if (np.diff(levels) <= 0).any():
        return None
    heights = np.interp(np.arange(len(grid)), used - used[0], levels)
    centres = heights[:, None] * np.array([0, 1, 0])
    offsets = np.where(grid[..., None] >= 0, scan.points[grid] - centres[:, None], np.nan)
    colors = None if scan.colors is None else scan.colors[grid]
    closed = _wraps(scan, grid)
    return Stack(heights, centres, offsets, grid >= 0, closed, "scanner", colors, millimetres=1000)


def _wraps(scan: Scan, grid: Ints) -> bool:
    """Whether the reader joined the last column to the first."""
    if scan.triangles is None:
        return False
    first, last = (np.isin(scan.triangles, grid[:, side]).any(axis=1) for side in (0, -1))
    return bool((first & last).any())


def _cut_head(scan: Scan, head: Likeness) -> Stack:
    heights = np.arange(NECK, head.cloud.points[:, 1].max(), ROW_STEP)
    radii = _radii(scan, head.scan_to_head, head.cloud, heights, HEAD_REACH)
    return _stacked(radii, heights, head.scan_to_head, head.cloud, "head")


def _cut_object(scan: Scan, axis: str | None) -> Stack:
    cloud = sample_scan(scan, OBJECT_SAMPLES)
    if len(cloud) < FEWEST_SAMPLES:
        raise InputError(
            "it has too few points for a scan. If they are contours, save them as a CSV with the "
            "columns contour, x, y and z."
        )
    centre, direction = own_axis(cloud.thinned(CHECKED_SAMPLES))
    if axis:
        direction = np.eye(3)["xyz".index(axis)]
    size = np.linalg.norm(cloud.points - centre, axis=1).max()
    matrix = similarity(np.roll(facing(direction), -1, axis=0), 1 / size, centre)
    cloud = cloud.moved(matrix)
    low, high = cloud.points[:, 1].min(), cloud.points[:, 1].max()
    heights = low + (high - low) * (np.arange(OBJECT_ROWS) + 0.5) / OBJECT_ROWS
    radii = _radii(scan, matrix, cloud, heights, 1.1)
    held = _share_held(cloud.thinned(CHECKED_SAMPLES), points_at(radii, heights))
    if held < USELESS or high - low < 1e-6:
        raise InputError(
            "almost none of it lies round an axis, so it has no contours to loft. Crop it to one "
            "object, or choose the axis with --axis."
        )
    notes = [] if axis else ["No head was found, so the scan was cut across its own axis."]
    if held < PARTIAL:
        notes.append(
            f"The contours hold {held:.0%} of the scan's surface: they keep only what is outermost "
            "about the axis. Another --axis may hold more."
        )
    return replace(_stacked(radii, heights, matrix, cloud, axis or "object"), warnings=tuple(notes))


def _radii(scan: Scan, matrix: Floats, cloud: Cloud, heights: Floats, reach: float) -> Floats:
    if scan.triangles is None or not len(scan.triangles):
        return cloud_radii(cloud, heights, reach)
    vertices = transform(scan.points, matrix)
    near = np.abs(vertices[:, 1] - heights.mean()) < np.ptp(heights)
    return mesh_radii(vertices, scan.triangles[near[scan.triangles].any(axis=1)], heights, reach)


def _stacked(radii: Floats, heights: Floats, matrix: Floats, cloud: Cloud, axis: str) -> Stack:
    """The stack of radii that were measured after the similarity `matrix`."""
    back, scale = np.linalg.inv(matrix), scale_of(matrix)
    centres = transform(heights[:, None] * np.array([0, 1, 0]), back)
    offsets = radii[..., None] / scale * (directions() @ rotation_of(matrix))
    colors = colors_at(cloud, points_at(radii, heights))
    return Stack(heights / scale, centres, offsets, np.isfinite(radii), True, axis, colors)


def _share_held(cloud: Cloud, points: Floats) -> float:
    """The share of a cloud that has one of the (..., 3) points within its discs' radius."""
    distances = KDTree(points[np.isfinite(points[..., 0])]).query(cloud.points)[0]
    return float((distances < cloud.radii).mean())


def _on_face(stack: Stack, head: Likeness) -> Bools:
    control = head.shape.mould.control
    # The last stands for no vertex within reach.
    in_face = np.append(load_template().regions["face"] > 0.5, False)
    points = transform(stack.points[stack.measured], head.scan_to_head)
    face = np.zeros_like(stack.measured)
    face[stack.measured] = in_face[
        KDTree(control).query(points, distance_upper_bound=FACE_REACH)[1]
    ]
    return face
