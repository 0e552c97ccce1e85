"""Turn captured frames into a Performance, bridging gaps and mending doubtful timestamps."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from mien.compute.arrays import Bools, Floats
from mien.errors import InputError
from mien.performance.performance import MAX_HOURS, MAX_SECONDS, Performance, check_value
from mien.text import naming

Curve: TypeAlias = NDArray[np.float64]
Place: TypeAlias = Callable[[int], str]

USUAL_RATE = 30.0  # Frames a second of most webcams.
SHORTEST_STEP = 1 / 500  # Seconds; no face is filmed faster, so such a clock counts frames.


def frame_times(stamps: Curve | None, frames: Curve, rate: float | None) -> tuple[Curve, list[str]]:
    """Seconds from the first frame, and warnings. A given rate overrules the stamps."""
    if rate is None and stamps is not None and np.isfinite(stamps).any():
        steps = np.diff(stamps[np.isfinite(stamps)])
        if not len(steps) or abs(np.median(steps)) >= SHORTEST_STEP:
            return stamps - stamps[0], []
        fault = f"its timestamps step by {np.median(steps):.3g} s, which is no use"
    else:
        fault = "it has no times"
    warning = f"{fault}, so it plays at {USUAL_RATE:g} frames a second. Set another with `rate`."
    return (frames - frames[0]) / (rate or USUAL_RATE), [] if rate or len(frames) < 2 else [warning]


def tracked(
    times: Curve,
    curves: Mapping[str, Curve],
    place: Place,
    warnings: Sequence[str] = (),
    extra_channels: Collection[str] = (),
) -> Performance:
    """Join the samples. NaNs are bridged, and of rows with one time the first counts.

    Args:
        times: (K,) seconds.
        curves: (K,) values by canonical name.
        place: Says where a row is in the file.
        warnings: What the reader has assumed so far.
        extra_channels: A head's own shapes.
    """
    check_times(times, place)
    fresh, repeats = fresh_rows(times, place)
    whole = {}
    for name, curve in curves.items():
        known = fresh & ~np.isnan(curve)
        if known.any():
            farthest = int(np.nanargmax(np.abs(curve)))
            with naming(place(farthest)):
                check_value(name, curve[farthest])
            is_whole = known.all()
            whole[name] = curve if is_whole else np.interp(times[fresh], times[known], curve[known])
    if not whole:
        raise InputError("no frame has a value for any channel. Check that a face was tracked.")
    performance = Performance.from_curves(times[fresh], whole, extra_channels=extra_channels)
    return replace(performance, warnings=(*warnings, *repeats))


def fresh_rows(times: Floats, place: Place) -> tuple[Bools, list[str]]:
    """(K,) which rows are the first with their time, and a warning if any are not."""
    fresh = np.diff(times, prepend=-1.0) > 0
    if fresh.all():
        return fresh, []
    first = place(int(fresh.argmin()))
    return fresh, [f"{np.sum(~fresh)} rows repeat a time and are left out, from {first} on."]


def lost_frames(lost: int, total: int) -> list[str]:
    """A warning, if any frames were lost."""
    return [f"{lost} of {total} frames have no face, and are bridged."] if lost else []


def direction_angles(forward: NDArray[np.float64], part: str) -> dict[str, Curve]:
    """Yaw and pitch channels of `head` or `gaze`, from (K, 3) directions in head space."""
    x, y, z = forward.T
    return {
        f"{part}.yaw": np.degrees(np.arctan2(x, z)),
        f"{part}.pitch": np.degrees(np.arctan2(y, np.hypot(x, z))),
    }


def head_angles(rotations: NDArray[np.float64]) -> dict[str, Curve]:
    """The head's channels for (K, 3, 3) rotations of head space: roll, then pitch, then yaw."""
    roll = -np.degrees(np.arctan2(rotations[:, 1, 0], rotations[:, 1, 1]))
    return direction_angles(rotations[:, :, 2], "head") | {"head.roll": roll}


def check_times(times: Curve, place: Place) -> None:
    """Refuse times that are missing, too late or running backwards, naming the row."""
    faults = (
        (np.isnan(times), "has no time. Fill it in or delete it."),
        (times > MAX_SECONDS, f"lies past the limit of {MAX_HOURS} hours. Give times in seconds."),
        (np.diff(times, prepend=0.0) < 0, "goes back in time. Sort the rows, or split the takes."),
    )
    for wrong, fault in faults:
        if wrong.any():
            raise InputError(f"{place(int(wrong.argmax()))} {fault}")
