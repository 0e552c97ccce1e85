"""Rigid head stabilisation: remove the head's motion from a track, by the markers on the skull."""

import numpy as np

from mien.compute.arrays import Floats, Ints

# Millimetres, root mean square: skin over bone wanders this far, and recorders jitter less.
STILL = 0.5
LOOSEST = 1.5  # The last few markers are better than none, up to this.
ENOUGH = 5  # Fewer markers than this, each stiller, would steady the mouth no better.
SAMPLE = 200  # Frames by which markers are chosen.
THINNEST = 3.0  # Millimetres. Markers nearer than this to one line cannot show a turn about it.


def stabilised(frames: Floats, rest: Floats, rigid: Ints, weights: Floats | None = None) -> Floats:
    """Stabilise (K, M, D) frames by Kabsch alignment of their `rigid` markers to the (M, D) rest.

    `weights` (K, M) say how far each position is trusted. With no rigid marker, nothing moves.
    """
    if not len(rigid):
        return frames
    shares = (np.ones(frames.shape[:2]) if weights is None else weights)[:, rigid, None]
    shares = shares / shares.sum(axis=1, keepdims=True)
    starts, ends = (
        (shares * p).sum(axis=1, keepdims=True) for p in (frames[:, rigid], rest[rigid])
    )
    spread = (shares * (frames[:, rigid] - starts)).swapaxes(1, 2) @ (rest[rigid] - ends)
    left, _, right = np.linalg.svd(spread)
    left[..., -1] *= np.sign(np.linalg.det(left @ right))[:, None]
    moved: Floats = (frames - starts) @ left @ right + ends
    return moved


def rigid_markers(frames: Floats, candidates: Ints) -> Ints:
    """The candidates that move as one rigid body in (K, M, D) millimetres, if any."""
    sample, chosen = frames[:: max(len(frames) // SAMPLE, 1)], candidates
    while can_stabilise(sample[0, chosen]):
        misses = (stabilised(sample, sample[0], chosen) - sample[0])[:, chosen]
        wander = np.sqrt((misses**2).sum(axis=2).mean(axis=0))
        if wander.max() < (STILL if len(chosen) > ENOUGH else LOOSEST):
            return chosen
        chosen = np.delete(chosen, wander.argmax())
    return candidates[:0]


def can_stabilise(points: Floats) -> bool:
    """Whether markers at (R, D) millimetres fix a rigid motion."""
    count, dimensions = points.shape
    if count < dimensions:
        return False
    spreads = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return bool(spreads[dimensions - 2] > THINNEST)
