"""Marker tracks in C3D, the binary format of optical motion capture, read by the c3d package."""

import re
import struct
import warnings
from pathlib import Path

import numpy as np

from mien.compute.arrays import Floats
from mien.errors import InputError
from mien.performance.readers.capture_frames import check_times
from mien.performance.readers.marker_files import marker_track
from mien.performance.readers.take_file import TakeFile
from mien.performance.track import FEWEST_MARKERS, Track

HEADER_BYTES = 24
SIGNATURE = re.compile(rb"(?s)[\x02-\x1f]\x50.*\x00")  # The block of the parameters, then 0x50.
# What the package raises for a damaged file.
DAMAGE = (
    ArithmeticError,
    AssertionError,
    AttributeError,
    LookupError,
    OSError,
    TypeError,
    ValueError,
    struct.error,
)
# Lists of the points that a body model has worked out, and that are no markers.
COMPUTED = ("ANGLES", "FORCES", "MOMENTS", "POWERS", "SCALARS", "REACTIONS")


def is_c3d(opening: bytes) -> bool:
    """Whether a file's first bytes are those of C3D."""
    return bool(SIGNATURE.match(opening, 0, HEADER_BYTES))


def is_c3d_file(path: Path) -> bool:
    """Whether a file that can be read is C3D."""
    with path.open("rb") as stream:
        return is_c3d(stream.read(HEADER_BYTES))


def read_c3d(file: TakeFile) -> Track:
    """The markers, with a gap wherever the file flags one as unseen."""
    try:
        names, points, rate, count = _contents(file.path)
    except DAMAGE as error:
        raise InputError("its C3D header is damaged or cut off. Export it again.") from error
    if not names or not len(points) or len(points) < count:
        raise InputError(
            f"it holds {len(points)} of {count} frames, with {len(names)} markers. "
            "If the file is cut off, copy it again; otherwise export it with its markers."
        )
    rate = file.rate or rate
    if not 0 < rate < np.inf:
        raise InputError(f"it has {rate:g} frames a second. Give the true `rate`.")
    times = np.arange(len(points)) / rate
    check_times(times, _place)
    few = f"{len(names)} markers are too few to drive a head, which takes {FEWEST_MARKERS}."
    return marker_track(names, times, points, _place, [few] if len(names) < FEWEST_MARKERS else [])


def _place(row: int) -> str:
    return f"frame {row + 1}"


def _contents(path: Path) -> tuple[list[str], Floats, float, int]:
    """M names, (K, M, 3) points, frames a second, and the count of frames that is declared."""
    import c3d

    with path.open("rb") as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # It warns of every file that has no analogue channels.
        reader = c3d.Reader(stream)

        def listed(*keys: str) -> list[str]:
            found = filter(None, (reader.get(f"POINT:{key}") for key in keys))
            return [str(name).strip(" \0") for each in found for name in each.string_array.ravel()]

        labels, computed = listed("LABELS", "LABELS2"), set(listed(*COMPUTED)) - {""}
        columns: dict[str, int] = {}
        for column in range(reader.point_used):
            name = "".join(labels[column : column + 1]) or f"marker {column + 1}"
            if name not in computed:
                columns[f"{name} {column + 1}" if name in columns else name] = column
        kept = list(columns.values())
        frames = [frame[kept] for _, frame, _ in reader.read_frames()] if kept else []
        values = np.array(frames, float).reshape(len(frames), len(kept), 5)
        points = np.where(values[..., 3:4] < 0, np.nan, values[..., :3])
        return list(columns), points, float(reader.point_rate), int(reader.frame_count)
