"""The CSV of OpenFace: action units, head pose and gaze."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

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
from mien.performance.readers.named_columns import Sheet

INTENSITY = re.compile(r"au\d\d_r")
FULL_INTENSITY = 5.0
LEAST_CONFIDENCE = 0.5  # Below this the landmarks have slid off the face.
BOOKKEEPING = ("frame", "timestamp", "face_id", "success", "confidence")
POSE = ("pose_rx", "pose_ry", "pose_rz")
GAZE = tuple(f"gaze_{eye}_{axis}" for eye in "01" for axis in "xyz")
CAMERA_TO_HEAD = np.array([1.0, -1.0, -1.0])  # The camera has Y down and Z away.


def is_openface(names: Sequence[str]) -> bool:
    """Whether a header is OpenFace's, in whose `AU12_r` the r is for regression, not right."""
    has_sides = any(name.endswith("_l") for name in names)
    signs = not {"success", "confidence", "timestamp", "au01_r"}.isdisjoint(names)
    return POSE[0] in names or (any(map(INTENSITY.fullmatch, names)) and signs and not has_sides)


def read_openface(sheet: Sheet, rate: float | None) -> Performance:
    """The face that was tracked longest, with its failed frames bridged."""
    units = {name: lookup(name[:-2]) for name in sheet.names if INTENSITY.fullmatch(name)}
    others = [name for name in (*BOOKKEEPING, *POSE, *GAZE) if name in sheet.names]
    columns = sheet.numbers([*units, *others])
    rows, found, warnings = _main_face(columns, len(sheet.lines))
    columns = {name: column[rows] for name, column in columns.items()}
    curves = {unit: columns[name] / FULL_INTENSITY for name, unit in units.items() if unit}
    curves = {
        name: np.where(found, curve, np.nan) for name, curve in (curves | _angles(columns)).items()
    }
    frames = columns.get("frame", np.arange(float(len(rows))))
    times, doubts = frame_times(columns.get("timestamp"), frames, rate)
    warnings += doubts + lost_frames(int((~found).sum()), len(rows))
    return tracked(times, curves, lambda row: sheet.place(rows[row]), warnings)


def _main_face(
    columns: Mapping[str, Curve], count: int
) -> tuple[list[int], NDArray[np.bool_], list[str]]:
    """Its rows, which of them can be trusted, and a warning if there are other faces."""
    ones = np.ones(count)
    found = (columns.get("success", ones) != 0) & ~(
        columns.get("confidence", ones) < LEAST_CONFIDENCE
    )
    if not found.any():
        raise InputError("OpenFace found no face in any frame. Track a clearer video.")
    ids = np.nan_to_num(columns.get("face_id", ones))
    faces, frames = np.unique(ids[found], return_counts=True)
    main = faces[frames.argmax()]
    warning = f"it has {len(faces)} faces. Face {main:g}, tracked longest, is used."
    own = ids == main
    return np.flatnonzero(own).tolist(), found[own], [warning] if len(faces) > 1 else []


def _angles(columns: Mapping[str, Curve]) -> dict[str, Curve]:
    """OpenFace gives gaze in the camera's frame, and the channels want it in the head's."""
    from scipy.spatial.transform import Rotation

    if not all(name in columns for name in POSE):
        return {}
    euler = np.column_stack([columns[name] for name in POSE]) * CAMERA_TO_HEAD
    known = np.isfinite(euler).all(axis=1)
    rotations = Rotation.from_euler("XYZ", np.where(known[:, None], euler, 0)).as_matrix()
    rotations[~known] = np.nan
    angles = head_angles(rotations)
    if all(name in columns for name in GAZE):
        both_eyes = np.column_stack([columns[name] for name in GAZE]).reshape(-1, 2, 3).sum(axis=1)
        both_eyes[~both_eyes.any(axis=1)] = np.nan
        in_head = np.einsum("kji,kj->ki", rotations, both_eyes * CAMERA_TO_HEAD)
        angles |= direction_angles(in_head, "gaze")
    return angles
