"""Bounded, sparse least squares for each frame's weights, and for the rest that frames share."""

from functools import cache

import numpy as np

from mien.compute.arrays import Floats
from mien.compute.jit import kernel
from mien.fitting.capture.measures import load_model

# A weight's price, in units of one over its error: a shape must show by about so many deviations.
# Those that the network sees poorly, or that could stand in for a commoner one, come dear.
COMMON = ("jawOpen", "mouthSmile", "mouthPucker", "brow", "eyeBlink", "look")
COMMON_PRICE, RARE_PRICE = 0.5, 1.5
# Deviations of a Gaussian prior on each weight, and on the difference between a shape's two sides.
COMMON_SPREAD, RARE_SPREAD, LOPSIDEDNESS = 1.0, 0.3, 0.3
# The prior on a person's rest counts for this much, against the mean of the take's frames.
REST_PRIOR = 0.1
UNPAIRED = ("jawLeft", "mouthLeft", "lookLeft", "eyeBlinkLeft")
STRANGENESS = 1.0
SWEEPS = 60


def solve_weights(offsets: Floats) -> Floats:
    """(F, K) weights from 0 to 1 for (F, K) unbounded ones, measured from the person's rest."""
    weights = np.zeros(offsets.shape)
    _improve(weights, offsets, SWEEPS)
    return weights


def refine_rest(unbounded: Floats, weights: Floats, rest: Floats, steps: int) -> Floats:
    """(K,) a better rest for (F, K) frames, by alternating least squares. It updates `weights`.

    Weights cannot be negative and have a price, so the rest settles where each shape is weakest.
    It goes only as far as people's faces differ, so a smile that never ends is still a smile.
    """
    for _ in range(steps):
        _improve(weights, unbounded - rest, 2)
        rest = _rest_gain() @ (unbounded - weights).mean(axis=0)
    return rest


def _improve(weights: Floats, offsets: Floats, sweeps: int) -> None:
    precision, (prices, prior) = load_model().precision, _prior()
    slopes = (offsets - weights) @ precision - weights @ prior - prices
    _descend(precision + prior, slopes, weights, sweeps)


@cache
def _prior() -> tuple[Floats, Floats]:
    """The (K,) linear and the (K, K) quadratic cost of the weights."""
    model = load_model()
    names, each = model.names, np.eye(len(model.names))
    common = [name.startswith(COMMON) for name in names]
    paired = [name for name in names if name.endswith("Left") and name not in UNPAIRED]
    sides = [each[names.index(n)] - each[names.index(n.replace("Left", "Right"))] for n in paired]
    terms = np.vstack(
        [each / np.where(common, COMMON_SPREAD, RARE_SPREAD), np.divide(sides, LOPSIDEDNESS)]
    )
    prices = np.where(common, COMMON_PRICE, RARE_PRICE) * np.sqrt(np.diag(model.precision))
    return prices, terms.T @ terms


@cache
def _rest_gain() -> Floats:
    model = load_model()
    errors = np.linalg.inv(model.precision)
    people = model.identity + STRANGENESS * errors
    return np.asarray(people @ np.linalg.inv(people + REST_PRIOR * errors))


@kernel
def _descend(precision: Floats, slopes: Floats, weights: Floats, sweeps: int) -> None:
    """Projected coordinate descent, which keeps the downhill `slopes` up to date."""
    for frame in range(len(weights)):
        weight, slope = weights[frame], slopes[frame]
        for _ in range(sweeps):
            for k in range(len(weight)):
                moved = min(max(weight[k] + slope[k] / precision[k, k], 0.0), 1.0)
                if moved != weight[k]:
                    for other in range(len(weight)):
                        slope[other] -= precision[k, other] * (moved - weight[k])
                    weight[k] = moved
