"""Sparse coding of each frame by facial actions, and the person's rest that the frames share.

An action is one shape, both sides of one, or a grin. Many shapes look
alike to the landmark network, and the price of each action makes the simplest account win.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from mien.compute.arrays import Floats
from mien.compute.jit import kernel
from mien.fitting.capture.measures import LIPS, SHAPES, load_model

# A smile that bares the teeth. Without it, the simplest account of one is a dropped jaw.
GRIN = {
    "mouthSmile": 1,
    "mouthUpperUp": 0.4,
    "mouthLowerDown": 0.55,
    "cheekSquint": 0.6,
    "eyeSquint": 0.5,
}
OPPOSITES = ("jawLeft", "mouthLeft", "lookLeft")  # Their twins undo them, so they make no pair.
COMMON = ("jawOpen", "mouthSmile", "mouthPucker", "brow", "eyeBlink", "look")
# An action must show by this many deviations of its error. One side alone must show by more.
COMMON_PRICE, RARE_PRICE, ONE_SIDE_PRICE = 0.8, 1.5, 0.7
COMMON_SPREAD, RARE_SPREAD = 1.5, 0.4  # Deviations of the Gaussian prior on an action.
MOST_GAIN = 1.6  # What price and prior take from a whole action is given back, up to this factor.
REST_PRIOR = 0.15  # How much the prior on a person's rest counts, against the take's frames.
# A frame tells half as much of the rest if its expression shows by so many deviations, or if its
# lips are so many millimetres apart.
RESTFUL, RESTFUL_GAP = 3.0, 4.0
# Faces at rest differ by whole weights in the brows, but have no more of a smile or grin than this.
RESTING_SMILE = 0.15
SWEEPS = 60


@dataclass(frozen=True, eq=False)
class Actions:
    """The quadratic programme of A actions.

    Attributes:
        shapes: (A, K) each action's weights.
        hessian: (A, A) of the error and the Gaussian prior together.
        prices: (A,) the linear costs.
        gains: (A,) undo the shrinkage.
        rest_gain: (K, K) from the frames' mean residual to the likeliest rest.
        smiles: (2, K) the weights of a smile and of a grin.
    """

    shapes: Floats
    hessian: Floats
    prices: Floats
    gains: Floats
    rest_gain: Floats
    smiles: Floats


@cache
def load_actions() -> Actions:
    model = load_model()
    pairs = [n[:-4] for n in model.names if n.endswith("Left") and n not in OPPOSITES]
    recipes = [*({name: 1.0} for name in (*model.names, *pairs)), GRIN]
    stems = [name.removesuffix("Left").removesuffix("Right") for name in model.names]
    shapes = np.array(
        [[r.get(n, r.get(s, 0)) for n, s in zip(model.names, stems, strict=True)] for r in recipes]
    )
    leads = [next(iter(recipe)) for recipe in recipes]
    common = [lead.startswith(COMMON) for lead in leads]
    one_side = np.array([lead.removesuffix("Left").removesuffix("Right") != lead for lead in leads])
    products = shapes @ model.precision @ shapes.T
    clarity = np.sqrt(np.diag(products))
    prices = clarity * (np.where(common, COMMON_PRICE, RARE_PRICE) + ONE_SIDE_PRICE * one_side)
    hessian = products + np.diag(np.where(common, COMMON_SPREAD, RARE_SPREAD) ** -2)
    gains = 1 / np.maximum((clarity**2 - prices) / np.diag(hessian), 1 / MOST_GAIN)
    errors = np.linalg.inv(model.precision)
    people = model.identity + errors  # Real people differ more than the invented ones do.
    rest_gain = people @ np.linalg.inv(people + REST_PRIOR * errors)
    smiles = shapes[[lead == "mouthSmile" for lead in leads]]
    return Actions(shapes, hessian, prices, gains, rest_gain, smiles)


def solve_weights(offsets: Floats, doubt: Floats) -> Floats:
    """(F, K) weights from 0 to 1 for (F, K) unbounded ones, measured from the person's rest.

    Each frame's (F, 1) `doubt` multiplies its prices.
    """
    actions, amounts = load_actions(), no_actions(len(offsets))
    _improve(amounts, offsets, SWEEPS, doubt)
    return np.asarray(np.minimum(amounts * actions.gains @ actions.shapes, 1))


def no_actions(frames: int) -> Floats:
    return np.zeros((frames, len(load_actions().shapes)))


def refine_rest(samples: Floats, amounts: Floats, rest: Floats, steps: int) -> Floats:
    """(K,) a better rest for F rows of measures, by alternation. It updates (F, A) `amounts`.

    Actions cannot be negative and have a price, so the rest settles where each is weakest.
    It goes only as far as people's faces differ, so a smile that never ends is still a smile.
    """
    actions, precision = load_actions(), load_model().precision
    unbounded, shut = samples[:, SHAPES], 1 / (1 + (samples[:, LIPS] / RESTFUL_GAP) ** 2)
    for _ in range(steps):
        _improve(amounts, unbounded - rest, 2)
        weights = amounts @ actions.shapes
        trust = shut / (RESTFUL**2 + (weights @ precision * weights).sum(axis=1))
        rest = actions.rest_gain @ (trust @ (unbounded - weights) / trust.sum())
        for smile in actions.smiles:
            held = smile @ precision @ rest / (smile @ precision @ smile)
            rest -= max(held - RESTING_SMILE, 0) * smile
    return rest


def _improve(amounts: Floats, offsets: Floats, sweeps: int, doubt: Floats | float = 1) -> None:
    actions = load_actions()
    pulls = offsets @ load_model().precision @ actions.shapes.T - doubt * actions.prices
    _descend(actions.hessian, pulls - amounts @ actions.hessian, amounts, sweeps)


@kernel
def _descend(hessian: Floats, slopes: Floats, amounts: Floats, sweeps: int) -> None:
    """Coordinate descent with no amount negative. It keeps the downhill `slopes` up to date."""
    for frame in range(len(amounts)):
        amount, slope = amounts[frame], slopes[frame]
        for _ in range(sweeps):
            for k in range(len(amount)):
                step = max(slope[k] / hessian[k, k], -amount[k])
                if step != 0:
                    amount[k] += step
                    for other in range(len(amount)):
                        slope[other] -= hessian[k, other] * step
