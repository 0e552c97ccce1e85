"""Solve ARKit weights from marker displacements, and estimate the depth that a 2D track lacks."""

import numpy as np
from scipy.optimize import lsq_linear, nnls
from scipy.sparse import csr_array

from mien.animation.anatomy import Anatomy
from mien.animation.morph_targets import rigged
from mien.compute.arrays import Floats
from mien.template import ARKIT_NAMES

# No marker on the skin tells of these, or none tells them from a commoner shape.
UNSEEN = ("eyeLook", "tongueOut", "mouthClose", "cheekPuff")
LEAST_SEEN = 1.0  # Millimetres. A shape that moves no marker this far is not solved for.
# Millimetres of miss that a whole weight must cure to be worth using. The jaw comes cheap, as
# nothing else moves the teeth; the lips dear, as their many shapes can cancel at every marker.
PRICE = 1.5
PRICES = {"jawOpen": 0.5, "mouthShrug": 8.0, "mouth": 4.0, "nose": 3.0}
LIP_WEIGHT = 1.5
VOWELS = ("viseme_aa", "viseme_I", "viseme_U", "viseme_O")
LOUDEST = 3.0  # A wide open mouth is this many times a spoken vowel.


class FaceSolver:
    """Bounded least squares for the ARKit weights that best move S places."""

    def __init__(self, face: Anatomy, blend: csr_array, lips: int) -> None:
        shapes = face.head.skin.shapes
        moves = {n: blend @ shapes[n] / face.millimetre for n in ARKIT_NAMES if n in shapes}
        self.names = tuple(
            name
            for name, move in moves.items()
            if not name.startswith(UNSEEN) and np.linalg.norm(move, axis=1).max() > LEAST_SEEN
        )
        self.moves = np.array([moves[name] for name in self.names])
        self._trust = np.where(np.arange(blend.shape[0]) < lips, LIP_WEIGHT, 1.0)[:, None]
        prices = np.array([_price(name) for name in self.names])
        design = (self.moves * self._trust).reshape(len(self.names), -1).T
        basis, self._square = np.linalg.qr(np.vstack([design, np.diag(prices)]))
        self._basis = basis[: len(design)]
        # A weight pays its price squared both for itself and for its square. The first leaves
        # shapes that only fit noise at exactly 0; the second shares a move among like shapes.
        self._toll = np.linalg.solve(self._square.T, prices**2 / 2)

    def weights(self, moves: Floats) -> Floats:
        """(K, len(names)) weights from 0 to 1 for (K, S, 3) millimetres."""
        goals = (moves * self._trust).reshape(len(moves), -1) @ self._basis - self._toll
        return np.clip([self._solved(goal) for goal in goals], 0, 1)

    def _solved(self, goal: Floats) -> Floats:
        """Most frames need no upper bound, and are much quicker to solve without."""
        weights: Floats = nnls(self._square, goal, maxiter=30 * len(goal))[0]
        return weights if weights.max() <= 1 else lsq_linear(self._square, goal, (0, 1), "bvls").x


def _price(name: str) -> float:
    return next((price for stem, price in PRICES.items() if name.startswith(stem)), PRICE)


def vowel_moves(face: Anatomy, blend: csr_array) -> Floats:
    """(4, S, 3) millimetres that the places move for a, i, u and o."""
    shapes = rigged(face.head).skin.shapes
    moves: Floats = np.array([blend @ shapes[vowel] for vowel in VOWELS]) / face.millimetre
    return moves


def vowel_depths(moves: Floats, vowels: Floats) -> Floats:
    """(K, S) depths for (K, S, 2) moves, from the nearest of (V, S, 3) vowels at any strength.

    Near a tie the vowels are blended, so that the lips never jump.
    """
    seen, said = moves.reshape(len(moves), -1), vowels[..., :2].reshape(len(vowels), -1)
    strengths = np.clip(seen @ said.T / (said**2).sum(axis=1), 0, LOUDEST)
    misses = ((seen[:, None] - strengths[..., None] * said) ** 2).sum(axis=2)
    nearness = 1 / (misses + 1e-6) ** 2
    depths: Floats = (strengths * nearness / nearness.sum(axis=1, keepdims=True)) @ vowels[..., 2]
    return depths
