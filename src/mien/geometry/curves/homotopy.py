"""Homotopy between two values or contours (Moubaraki, Tanaka and Kitamura 1993).

A *blend* carries the weight from one end to the other, and a *scaling function*, which is zero at
both ends, bends the path between them. `fraction` runs from 0 to 1, and arrays broadcast.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from mien.compute.arrays import Floats

Scaling: TypeAlias = Callable[[Floats], Floats]
"""Zero at 0 and at 1, with slope 1 at 0. A multiple of it has any other slope there."""


def rational_blend(fraction: Floats, bias: float | Floats = 0.0) -> Floats:
    """The first blend: straight at a `bias` of 0, and nearer the far end above that."""
    _check_bias(bias)
    blend: Floats = (1 + bias) * fraction / (1 + bias * fraction)
    return blend


def smooth_blend(fraction: Floats, bias: float | Floats = 0.0) -> Floats:
    """The second blend, which is level at both ends and so leaves their slopes to the scaling."""
    _check_bias(bias)
    far = (1 + bias) * fraction**2
    blend: Floats = far / (far + (1 - fraction) ** 2)
    return blend


def parabolic_scaling(fraction: Floats) -> Floats:
    """The first family of scaling functions, a quarter high in the middle."""
    return fraction * (1 - fraction)


def cubic_scaling(place: float, height: float) -> Scaling:
    """The second family: at `place` it has `height` times the parabola's greatest value."""
    if not 0 < place < 1:
        raise ValueError(f"place is {place:g}, but must lie between 0 and 1.")
    lean = (height / (4 * place * (1 - place)) - 1) / place
    return lambda fraction: parabolic_scaling(fraction) * (1 + lean * fraction)


def sloped_scaling(slopes: Floats, fraction: Floats) -> Floats:
    """The paper's P(v): the cubic that is zero at both ends and has these (2, ...) slopes there."""
    leaving = cubic_scaling(0.5, 0.5)  # The member of its family that arrives level.
    scaling: Floats = slopes[0] * leaving(fraction) - slopes[1] * leaving(1 - fraction)
    return scaling


@dataclass(frozen=True)
class Homotopy:
    """One component's path between two keys.

    Attributes:
        bias: The paper's n, m or p, above -1.
        leaving: The scaling function of the first key.
        arriving: That of the second, run backwards from it.
    """

    bias: float | Floats = 0.0
    leaving: Scaling = parabolic_scaling
    arriving: Scaling = parabolic_scaling

    def between(self, values: Floats, slopes: Floats, fraction: Floats) -> Floats:
        """Values that meet both keys' (2, ...) `values` and `slopes`, which are per unit fraction.

        The paper multiplies a key's value by a scaling whose slope is divided by that value.
        Here the two are cancelled, so a value of zero is as good as any.
        """
        first, second = self.scaled(values, slopes, fraction)
        blend = smooth_blend(fraction, self.bias)
        blended: Floats = (1 - blend) * first + blend * second
        return blended

    def scaled(self, values: Floats, slopes: Floats, fraction: Floats) -> tuple[Floats, Floats]:
        """The two keys under their scaling functions, before they are blended."""
        return (
            values[0] + slopes[0] * self.leaving(fraction),
            values[1] - slopes[1] * self.arriving(1 - fraction),
        )


@dataclass(frozen=True)
class Sweep:
    """A point's path between two keys, in components about a reference point.

    Attributes:
        radial: For r, along the line in XY from the reference point to the first key.
        tangential: For w, across that line.
        axial: For z, which points in a plane lack.
    """

    radial: Homotopy = Homotopy()
    tangential: Homotopy = Homotopy()
    axial: Homotopy = Homotopy()

    def between(
        self, points: Floats, velocities: Floats, fraction: Floats, reference: Floats
    ) -> Floats:
        """(..., D) places between (2, ..., D) points, with velocities per unit fraction."""
        offsets = points - reference
        angles = np.arctan2(offsets[0, ..., 1], offsets[0, ..., 0])
        places, speeds = _turned(offsets, -angles), _turned(velocities, -angles)
        ways = (self.radial, self.tangential, self.axial)[: points.shape[-1]]
        components = [
            way.between(places[..., axis], speeds[..., axis], fraction)
            for axis, way in enumerate(ways)
        ]
        return reference + _turned(np.stack(components, axis=-1), angles)


def _turned(vectors: Floats, angles: Floats) -> Floats:
    """(..., D) vectors turned about Z."""
    turned = vectors.astype(float)
    x, y, cosines, sines = vectors[..., 0], vectors[..., 1], np.cos(angles), np.sin(angles)
    turned[..., 0], turned[..., 1] = cosines * x - sines * y, sines * x + cosines * y
    return turned


def _check_bias(bias: float | Floats) -> None:
    if not np.greater(bias, -1).all():
        raise ValueError(f"bias is {np.min(bias):g}, but must be above -1.")
