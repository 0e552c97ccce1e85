"""The CSV of OpenFace: action units, head pose and gaze."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from mien.compute.arrays import Bools
from mien.errors import InputError
from mien.performance.channels import lookup
from mien.performance.performance import Performance
from mien.performance.readers.capture_frames import (
    Curve,
    direction_angles,
    frame_times,
    head_angles,
    lost_frames,
    tracked,
)
from mien.performance.readers.clocks import recorded_times
from mien.performance.readers.named_columns import Sheet

UNIT = re.compile(r"au\d\d_[rc]")  # Its intensity by regression, or its presence by a classifier.
FULL_INTENSITY = 5.0
# Intensities of AU45. Open eyes idle below the first, and real blinks peak at the second or above.
OPEN_LIDS, SHUT_LIDS = 0.5, 2.5
LEAST_CONFIDENCE = 0.5  # Below this the landmarks have slid off the face.
FARTHEST_MM = 150.0  # About a head's width: a face found again farther off is someone else's.
BOOKKEEPING = ("frame", "timestamp", "face", "face_id", "success", "confidence")
PLACE = ("pose_tx", "pose_ty")
POSE = ("pose_rx", "pose_ry", "pose_rz")
GAZE = tuple(f"gaze_{eye}_{axis}" for eye in "01" for axis in "xyz")
GAZE_ANGLES = ("gaze_angle_x", "gaze_angle_y")
CAMERA_TO_HEAD = np.array([1.0, -1.0, -1.0])  # The camera has Y down and Z away.


def is_openface(names: Sequence[str]) -> bool:
    """Whether a header is OpenFace's, in whose `AU12_r` the r is for regression, not right."""
    has_sides = any(name.endswith("_l") for name in names)
    signs = not {"success", "confidence", "timestamp", "au01_r"}.isdisjoint(names)
    has_angles = not {POSE[0], GAZE[0], GAZE_ANGLES[0]}.isdisjoint(names)
    return has_angles or (any(map(UNIT.fullmatch, names)) and signs and not has_sides)


def read_openface(sheet: Sheet, rate: float | None) -> Performance:
    """One person's face, with its failed frames bridged."""
    units = [name for name in sheet.names if UNIT.fullmatch(name)]
    known = (*BOOKKEEPING, *PLACE, *POSE, *GAZE, *GAZE_ANGLES)
    columns = sheet.numbers([*units, *(name for name in known if name in sheet.names)])
    ones = np.ones(len(sheet.lines))
    confidence = columns.get("confidence", ones)
    found = (columns.get("success", ones) != 0) & ~(confidence < LEAST_CONFIDENCE)
    if not found.any():
        raise InputError("OpenFace found no face in any frame. Track a clearer video.")
    rows, warnings = _main_face(columns, found)
    columns, found = {name: column[rows] for name, column in columns.items()}, found[rows]
    curves = _units(columns) | _angles(columns, len(rows))
    curves = {name: np.where(found, curve, np.nan) for name, curve in curves.items()}
    frames = columns.get("frame", np.arange(float(len(rows))))
    if "timestamp" in columns:
        title = sheet.header.cells[sheet.column("timestamp")]
        times, doubts = recorded_times(title, columns["timestamp"], frames, rate)
    else:
        times, doubts = frame_times(None, frames, rate)
    warnings += doubts + lost_frames(int((~found).sum()), len(rows))
    return tracked(times, curves, lambda row: sheet.place(rows[row]), warnings)


def _main_face(columns: Mapping[str, Curve], found: Bools) -> tuple[NDArray[np.intp], list[str]]:
    """One person's rows, and a warning if there are other faces."""
    ids = np.nan_to_num(columns.get("face_id", columns.get("face", np.zeros(len(found)))))
    faces, counts = np.unique(ids[found], return_counts=True)
    moments = columns.get("frame", columns.get("timestamp"))
    if np.ptp(ids) == 0:
        return np.arange(len(ids)), []
    if moments is None and "face" in columns and counts.max() == 1:
        best = int(np.argmax(found * np.nan_to_num(columns.get("confidence", 1.0), nan=1.0)))
        note = f"it is one picture of {len(ids)} faces. Face {ids[best]:g}, the surest, is used."
        return np.array([best]), [note]
    if moments is None:
        moments = np.zeros(len(ids))
    place = np.column_stack([np.nan_to_num(columns.get(name, 0 * ids)) for name in PLACE])
    main = faces[counts.argmax()]
    own = _same_person(main, ids[found], moments[found], place[found])
    rows = np.flatnonzero(np.isin(ids, own))
    if len(own) > 1:  # Of two rows in a frame, one is a tracker that has lost the face.
        rows = rows[np.lexsort((~found[rows], moments[rows]))]
        rows = rows[np.diff(moments[rows], prepend=-np.inf) != 0]
    note = f"it has {len(faces) - len(own) + 1} faces. Face {main:g}, tracked longest, is used."
    return rows, [note] if len(own) < len(faces) else []


def _same_person(main: float, ids: Curve, moments: Curve, place: Curve) -> list[float]:
    """The ids that continue one, since OpenFace gives a new id whenever tracking restarts.

    They are never seen in one frame with it. Among several people, they also take up its place.
    """
    from scipy.spatial import KDTree

    if len(np.unique(moments)) == len(moments):
        return [float(face) for face in np.unique(ids)]
    own, moments = [main], np.nan_to_num(moments)
    while True:
        mine = np.flatnonzero(np.isin(ids, own))
        waits, nearest = map(np.asarray, KDTree(moments[mine, None]).query(moments[:, None]))
        gaps = np.linalg.norm(place - place[mine[nearest]], axis=1)
        free = np.flatnonzero(~np.isin(ids, ids[waits == 0]) & (gaps < FARTHEST_MM))
        if not len(free):
            return own
        own.append(ids[free[np.lexsort((gaps[free], waits[free]))[0]]])


def _units(columns: Mapping[str, Curve]) -> dict[str, Curve]:
    """Weights by intensity, or by presence where there is no intensity, as for AU28."""
    curves = {}
    for name, column in columns.items():
        if not UNIT.fullmatch(name) or not (unit := lookup(name[:-2])):
            continue
        if name == "au45_r":
            shut = np.interp(column, [OPEN_LIDS, SHUT_LIDS], [0, 1])
            curves[unit] = np.where(np.isinf(column), column, shut)  # To be reported.
        elif name.endswith("_r"):
            curves[unit] = column / FULL_INTENSITY
        elif f"{name[:-2]}_r" not in columns:
            curves[unit] = column
    return curves


def _angles(columns: Mapping[str, Curve], count: int) -> dict[str, Curve]:
    """OpenFace gives gaze in the camera's frame, and the channels want it in the head's."""
    from scipy.spatial.transform import Rotation

    angles, rotations = {}, np.broadcast_to(np.eye(3), (count, 3, 3))
    if not columns.keys().isdisjoint(POSE):
        euler = np.column_stack([columns.get(name, np.zeros(count)) for name in POSE])
        known = np.isfinite(euler.sum(axis=1, keepdims=True))
        euler = np.where(known, euler, 0) * CAMERA_TO_HEAD
        rotations = Rotation.from_euler("XYZ", euler).as_matrix()
        rotations = np.where(known[..., None], rotations, np.nan)
        angles = head_angles(rotations)
    if all(name in columns for name in GAZE):
        gaze = np.column_stack([columns[name] for name in GAZE]).reshape(-1, 2, 3).sum(axis=1)
        gaze[~gaze.any(axis=1)] = np.nan
    elif not columns.keys().isdisjoint(GAZE_ANGLES):  # Each is atan2 of its axis and of -z.
        slopes = [np.tan(columns.get(name, np.zeros(count))) for name in GAZE_ANGLES]
        gaze = np.column_stack([*slopes, -np.ones(count)])
    else:
        return angles
    in_head = np.einsum("kji,kj->ki", rotations, gaze * CAMERA_TO_HEAD)
    return angles | direction_angles(in_head, "gaze")
