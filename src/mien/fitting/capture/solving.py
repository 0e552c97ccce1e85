"""The solve's steps in order, for a whole take and for a live camera."""

from collections.abc import Iterator

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.capture.channels import CHANNELS, GAZES, WEIGHTS, columns
from mien.fitting.capture.eyes import EyeRange
from mien.fitting.capture.lips import parted, sealed
from mien.fitting.capture.measures import (
    ANGLES,
    LIDS,
    LIPS,
    OPENINGS,
    SHAPES,
    doubt_of,
    load_model,
    measure,
)
from mien.fitting.capture.smoothing import filter_step, smoothed
from mien.fitting.capture.weights import no_actions, refine_rest, solve_weights
from mien.geometry.smoothstep import smoothstep

SAMPLES = 600  # Frames, spread over a take, from which the person's rest is estimated.
LIVE_SAMPLES = 120
REST_STEPS = 300
BLOCK, OVERLAP = 512, 64  # Frames solved at once, and those to each side that settle the filter.
BLINKS = columns("eyeBlink")
WHOLE_BLINK = 0.94  # The filter never quite arrives.
RELAXING = (0.3, 1.0)  # Seconds from the nearest face over which the weights fade to rest.
# Of the weights, of the angles in degrees, and of the lips' gap in millimetres. The network sees
# few shapes well, and those are also the ones that must be quick.
JITTER = np.array([0.15] * WEIGHTS.stop + [0.6] * 3 + [0.4])
JITTER[columns("eyeBlink", "jawOpen", "mouthSmile", "mouthUpperUp", "mouthLowerDown")] = 0.06


def solve_take(times: Floats, landmarks: Floats, size: tuple[int, int]) -> Iterator[Floats]:
    """A (55,) row of the `CHANNELS` for each frame, with frames that have no face bridged.

    Args:
        times: (F,) rising seconds.
        landmarks: (F, 478, 3) pixels, NaN where there is no face. It is read a block at a time.
        size: The picture's width and height.
    """
    times = np.asarray(times, float)
    seen = np.flatnonzero([_in_view(face, size) for face in landmarks])
    if not len(seen):
        yield from (np.zeros(len(CHANNELS)) for _ in times)
        return
    spread = np.linspace(0, len(seen) - 1, min(len(seen), SAMPLES)).astype(int)
    samples = np.array([measure(landmarks[index]) for index in seen[spread]])
    rest = refine_rest(
        samples, no_actions(len(samples)), np.zeros(len(load_model().names)), REST_STEPS
    )
    eyes = EyeRange.of(samples, samples[:, LIDS].min(axis=0))
    for start in range(0, len(times), BLOCK):
        first, last = np.searchsorted(seen, [start, start + BLOCK])
        near = seen[max(first - OVERLAP, 0) : last + OVERLAP]
        measures = np.array([measure(landmarks[index]) for index in near])
        rows = smoothed(times[near], _solved(measures, rest, eyes), JITTER)
        yield from _bridged(times[start : start + BLOCK], times[near], _finished(rows))


class LiveSolver:
    """Solves each frame from those before it, and learns the person's rest as it goes."""

    def __init__(self, size: tuple[int, int]) -> None:
        count = len(load_model().names)
        self._size, self._generator = size, np.random.default_rng(0)
        self._samples = np.zeros((LIVE_SAMPLES, count + 8))
        self._amounts = no_actions(LIVE_SAMPLES)
        self._rest: Floats = np.zeros(count)
        self._least_gaps = np.full(2, np.inf)
        self._faces, self._time = 0, 0.0
        self._row: Floats = np.zeros(len(JITTER))

    def solve(self, time: float, landmarks: Floats | None) -> Floats:
        """The (55,) `CHANNELS` at `time` seconds, from (478, 3) pixels, or None for no face."""
        if landmarks is not None and _in_view(landmarks, self._size):
            measures = measure(landmarks)
            row = _solved(measures[None], *self._learnt(measures))[0]
            if self._faces > 1:
                row = filter_step(self._row, row, time - self._time, JITTER)
            self._time, self._row = time, row
        rows = _bridged(np.array([time]), np.array([self._time]), _finished(self._row[None]))
        return np.asarray(rows[0])

    def _learnt(self, measures: Floats) -> tuple[Floats, EyeRange]:
        """The rest and the eyes' range, from a reservoir sample of the frames so far."""
        self._faces += 1
        filling = self._faces <= LIVE_SAMPLES
        slot = self._faces - 1 if filling else self._generator.integers(self._faces)
        if slot < LIVE_SAMPLES:
            self._samples[slot] = measures
        samples, amounts = self._samples[: self._faces], self._amounts[: self._faces]
        steps = max(REST_STEPS // self._faces**2, 2)
        self._rest = refine_rest(samples, amounts, self._rest, steps)
        self._least_gaps = np.minimum(self._least_gaps, measures[LIDS])
        return self._rest, EyeRange.of(samples, self._least_gaps)


def _in_view(landmarks: Floats, size: tuple[int, int]) -> bool:
    """Whether there is a face with its eyes or mouth in the picture, and not only guessed at."""
    places = landmarks[OPENINGS, :2]
    inside = ((places >= 0) & (places <= size)).all(axis=-1)
    return bool(np.isfinite(landmarks).all() and inside.any() and np.ptp(places[..., 1]) > 0)


def _solved(measures: Floats, rest: Floats, eyes: EyeRange) -> Floats:
    """(F, 56) the channels before filtering, and the lips' gap."""
    weights = solve_weights(measures[:, SHAPES] - rest, doubt_of(measures))
    weights = parted(eyes.solved(measures, weights), measures[:, LIPS])
    rows = np.zeros((len(measures), WEIGHTS.stop))
    for name, curve in zip(load_model().names, weights.T, strict=True):
        rows[:, [CHANNELS.index(shape) for shape in GAZES.get(name, [name])]] = curve[:, None]
    return np.column_stack([rows, measures[:, ANGLES], measures[:, LIPS]])


def _finished(rows: Floats) -> Floats:
    """(F, 55) the filtered rows, with lids and lips wholly shut where they should be."""
    rows = sealed(rows[:, :-1], rows[:, -1])
    rows[:, BLINKS] = np.minimum(rows[:, BLINKS] / WHOLE_BLINK, 1)
    return rows


def _bridged(times: Floats, seen: Floats, rows: Floats) -> Floats:
    """The rows at `times`, interpolated between those at the `seen` times. Long gaps relax."""
    bridged = np.column_stack([np.interp(times, seen, curve) for curve in rows.T])
    after = np.searchsorted(seen, times)
    nearest = np.abs(seen.take([after - 1, after], mode="clip") - times).min(axis=0)
    bridged[:, WEIGHTS] *= 1 - smoothstep(nearest, *RELAXING)[:, None]
    return bridged
