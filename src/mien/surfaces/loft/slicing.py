"""Slice a scan into a Stack: along a scanner's own rows, or across the axis of what it holds."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from mien.compute.arrays import Bools, Floats, Ints
from mien.errors import InputError, NoHeadError
from mien.fitting.core.sampling import sample_scan
from mien.fitting.core.stages import Stages
from mien.fitting.core.units import METRES, choose_size
from mien.fitting.landmarks.face_search import FaceSearch
from mien.fitting.registration.initial_alignment import locate_head
from mien.fitting.registration.model_fit import ModelFit
from mien.geometry.points.surfels import Surfels
from mien.geometry.transforms import facing, rotation_of, scale_of, similarity, transform
from mien.scan import Scan
from mien.surfaces.loft.axes import own_axis
from mien.surfaces.loft.holes import mended
from mien.surfaces.loft.ranging import cloud_radii, colors_at, directions, mesh_radii, points_at
from mien.surfaces.loft.stack import Stack
from mien.template import load_template

GLANCES = 3  # The whole scan and its two roundest parts. Each takes a second or two.

# In head space.
ROW_STEP = 0.0008  # As in a Cyberware scan, so that one contour in ten means the same for any head.
NECK = (-0.135, -0.11)  # The lowest contour lies between these heights, above any shoulders,
SHOULDER = 0.09  # which are further than this to the side, and which level rays only graze.
HEAD_REACH = 0.2
FACE_REACH = 0.012  # From the nearest vertex of the modelled face.

OBJECT_ROWS = 321
OBJECT_SAMPLES = 300_000
FEWEST_SAMPLES = 100
CHECKED_SAMPLES = 5_000
# Shares of an object's surface that its contours hold: too little to use, and little enough to say.
USELESS, PARTIAL = 0.1, 0.7
WEBBED = 0.1  # The share of the contours' length that may cross thin air without a warning.

NO_HEAD = (
    "No head was found, so the scan was cut across its own axis. Add `axis='own'` to skip the "
    "search, or `axis='head'` to search harder."
)


def cut_scan(scan: Scan, axis: str | None, stage: Stages) -> Stack:
    """Contours of a head or any other thing. `axis` is head, own, x, y or z, or None to choose.

    Raises:
        NoHeadError: The axis is to be a head's, and there is none.
        InputError: The scan has too little surface about its axis.
    """
    head = locate_head(scan, {}, None, stage)[0] if axis == "head" else None
    head = head if axis else _plain_head(scan, stage)
    stack = None if axis or scan.grid is None else _scanner_rows(scan, scan.grid)
    stack = stack or (_cut_head(scan, head) if head else _cut_object(scan, axis))
    stack = mended(replace(stack, warnings=(*scan.warnings, *stack.warnings)))
    if head is None:
        return stack
    unit = choose_size(scale_of(head.scan_to_head), None).unit
    millimetres = stack.millimetres or (None if unit is None else 1000 * METRES[unit])
    return replace(stack, face=_on_face(stack, head), millimetres=millimetres)


def _plain_head(scan: Scan, stage: Stages) -> ModelFit | None:
    """The search soon gives up, as a scan with no head is good input here."""
    if not any(face_pose.sure for face_pose in FaceSearch(scan).face_poses(GLANCES)):
        return None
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


def _cut_head(scan: Scan, head: ModelFit) -> Stack:
    x, y, _ = head.cloud.points.T
    lowest = y[(np.abs(x) > SHOULDER) & (y < NECK[1])].max(initial=NECK[0])
    heights = np.arange(lowest, y.max(), ROW_STEP)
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
    if axis in ("x", "y", "z"):
        direction = np.eye(3)["xyz".index(axis)]
    size = np.linalg.norm(cloud.points - centre, axis=1).max()
    matrix = similarity(np.roll(facing(direction), -1, axis=0), 1 / size, centre)
    cloud = cloud.moved(matrix)
    low, high = cloud.points[:, 1].min(), cloud.points[:, 1].max()
    heights = low + (high - low) * (np.arange(OBJECT_ROWS) + 0.5) / OBJECT_ROWS
    radii = _radii(scan, matrix, cloud, heights, 1.1)
    points = points_at(radii, heights)
    held = _share_held(cloud.thinned(CHECKED_SAMPLES), points)
    if held < USELESS or high - low < 1e-6:
        raise InputError(
            "almost none of it lies round an axis, so it has no contours to loft. Crop it to one "
            "object, or choose the axis with `axis`."
        )
    notes = [] if axis else [NO_HEAD]
    if held < PARTIAL or _share_in_air(cloud, points) > WEBBED:
        notes.append(
            "The loft is unlike parts of the scan: contours keep only what is outermost about the "
            "axis, and bridge the gaps. Crop the scan to one round part, or try another `axis`."
        )
    return replace(_stacked(radii, heights, matrix, cloud, axis or "own"), warnings=tuple(notes))


def _radii(scan: Scan, matrix: Floats, cloud: Surfels, heights: Floats, reach: float) -> Floats:
    if scan.triangles is None or not len(scan.triangles):
        return cloud_radii(cloud, heights, reach)
    vertices = transform(scan.points, matrix)
    near = np.abs(vertices[:, 1] - heights.mean()) < np.ptp(heights)
    return mesh_radii(vertices, scan.triangles[near[scan.triangles].any(axis=1)], heights, reach)


def _stacked(radii: Floats, heights: Floats, matrix: Floats, cloud: Surfels, axis: str) -> Stack:
    """The stack of radii that were measured after the similarity `matrix`."""
    back, scale = np.linalg.inv(matrix), scale_of(matrix)
    centres = transform(heights[:, None] * np.array([0, 1, 0]), back)
    offsets = radii[..., None] / scale * (directions() @ rotation_of(matrix))
    colors = colors_at(cloud, points_at(radii, heights))
    return Stack(heights / scale, centres, offsets, np.isfinite(radii), True, axis, colors)


def _share_held(cloud: Surfels, points: Floats) -> float:
    """The share of a cloud that has one of the (..., 3) points within its discs' radius."""
    distances = KDTree(points[np.isfinite(points[..., 0])]).query(cloud.points)[0]
    return float((distances < cloud.radii).mean())


def _share_in_air(cloud: Surfels, points: Floats) -> float:
    """The share of the length of (R, C, 3) contours that is off the cloud's discs."""
    edges = np.diff(points, axis=1)
    whole = np.isfinite(edges[..., 0])
    lengths = np.linalg.norm(edges[whole], axis=1)
    distances, near = cloud.nearest(points[:, :-1][whole] + edges[whole] / 2)
    return float(lengths[distances > 2 * cloud.radii[near]].sum() / lengths.sum())


def _on_face(stack: Stack, head: ModelFit) -> Bools:
    control = head.shape.proxy.control
    # The last stands for no vertex within reach.
    in_face = np.append(load_template().regions["face"] > 0.5, False)
    points = transform(stack.points[stack.measured], head.scan_to_head)
    face = np.zeros_like(stack.measured)
    face[stack.measured] = in_face[
        KDTree(control).query(points, distance_upper_bound=FACE_REACH)[1]
    ]
    return face
