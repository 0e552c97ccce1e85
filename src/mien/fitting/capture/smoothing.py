"""A low-pass filter whose cutoff rises with speed, after the 1€ filter (Casiez et al. 2012)."""

import numpy as np

from mien.compute.arrays import Floats

LEAST_CUTOFF = 1.0  # Hertz, for a signal that stands still.
JITTER_CUTOFF = 2.5  # What a change as large as the jitter adds. It grows with the change's square.


def filter_step(last: Floats, new: Floats, seconds: float, jitter: Floats) -> Floats:
    """The next filtered values. The speed is not itself filtered, so one frame's blink passes."""
    cutoff = LEAST_CUTOFF + JITTER_CUTOFF * ((new - last) / jitter) ** 2
    return np.asarray(new + (last - new) * np.exp(-2 * np.pi * cutoff * abs(seconds)))


def smoothed(times: Floats, rows: Floats, jitter: Floats) -> Floats:
    """(F, C) the mean of filtering forwards and backwards, which has no lag."""
    forwards, backwards = rows.copy(), rows[::-1].copy()
    for run, steps in ((forwards, np.diff(times)), (backwards, np.diff(times[::-1]))):
        for index, seconds in enumerate(steps):
            run[index + 1] = filter_step(run[index], run[index + 1], seconds, jitter)
    return (forwards + backwards[::-1]) / 2
