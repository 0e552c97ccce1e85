"""Lip contact constraint: lips that meet press on each other, and do not cross."""

import numpy as np

from mien.animation.anatomy import Anatomy, distances
from mien.compute.arrays import Floats
from mien.geometry.smoothstep import smoothstep

LIP_DEPTH = 20.0  # Millimetres from the lip line within which flesh gives way.
POUT = 0.4  # What is pressed out of a lip's height goes forwards by this share.
ROUNDS = 6  # Each leaves under half of the overlap, as neighbouring stations push together.


class Seal:
    """The gap between one head's lips, at a station over each vertex of the lower lip's margin."""

    def __init__(self, face: Anatomy, on_jaw: Floats) -> None:
        skin = face.head.skin
        upper, lower = skin.loops["lip.upper"], skin.loops["lip.lower"][1:-1]
        across = skin.generic[:, 0]
        self._margins = np.concatenate([upper, lower])
        above = _hats(across[lower], across[upper])
        self._gaps = np.hstack([above, -np.eye(len(lower))])
        near = smoothstep(distances(face.points, face.lip_line).min(axis=1), LIP_DEPTH, 2)
        self._flesh = np.flatnonzero(near)
        # Towards the corners both lips follow the jaw alike, so each is told by its difference.
        top, bottom = (np.interp(across, across[lip], on_jaw[lip]) for lip in (upper, lower))
        sides = np.clip((top + bottom - 2 * on_jaw) / np.maximum(bottom - top, 0.05), -1, 1)
        sides[upper], sides[lower], sides[upper[[0, -1]]] = 1, -1, 0
        shares = _hats(across, across[skin.loops["lip.lower"]])[:, 1:-1] * near[:, None] / 2
        self._rises = (shares * sides[:, None])[self._flesh]
        self._pouts = POUT * shares[self._flesh]
        self._opening = self._gaps @ (shares * sides[:, None])[self._margins]

    def pressed(self, rest: Floats, offsets: Floats) -> Floats:
        """(N, 3) the offsets, changed so that the lips overlap no further than they do at rest."""
        slack = np.maximum(self._gaps @ rest[self._margins, 1], 0)
        overlap = -slack - self._gaps @ offsets[self._margins, 1]
        if overlap.max() <= 0:
            return offsets
        pressure = np.zeros(len(overlap))
        for _ in range(ROUNDS):
            pressure += np.maximum(overlap - self._opening @ pressure, 0)
        pressed = offsets.copy()
        pressed[self._flesh, 1] += self._rises @ pressure
        pressed[self._flesh, 2] += self._pouts @ pressure
        return pressed


def _hats(places: Floats, knots: Floats) -> Floats:
    """(P, K) weights that interpolate linearly between rising knots."""
    return np.column_stack([np.interp(places, knots, one) for one in np.eye(len(knots))])
