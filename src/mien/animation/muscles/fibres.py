"""Linear, sheet and sphincter muscle models, after Waters 1987: how each displaces the skin.

All is in the template's millimetres, on its left side. A muscle's `draw` takes (N, 3) points and
their normals, and gives the (N, 3) way that each would go at full contraction if no other held it.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from mien.compute.arrays import Floats
from mien.geometry.mesh.operators import unit
from mien.geometry.smoothstep import smoothstep

Point = tuple[float, float, float]


@dataclass(frozen=True)
class Linear:
    """A band from bone to skin, whose pull converges on its origin.

    Attributes:
        origin: The skin over its fixed end.
        insertion: Its moving end.
        reach: How far about it the skin follows.
        travel: How far it draws the insertion.
        bulge: How far the flesh swells over its belly.
        lip: The only lip that it moves, if it passes close to both.
    """

    origin: Point
    insertion: Point
    reach: float
    travel: float
    bulge: float = 0.0
    lip: Literal["upper", "lower"] | None = None

    def draw(self, points: Floats, normals: Floats) -> Floats:
        return self._drawn(points - self.origin, unit(self.origin - points), normals)

    def _drawn(self, places: Floats, directions: Floats, normals: Floats) -> Floats:
        """For (N, 3) places measured from the origin of each one's nearest fibre."""
        fibre = np.subtract(self.insertion, self.origin)
        along = np.clip(places @ fibre / (fibre @ fibre), 0, 1)
        near = smoothstep(np.linalg.norm(places - np.outer(along, fibre), axis=1), self.reach, 0)
        pull = self.travel * near * np.sin(along * np.pi / 2) ** 2
        swell = self.bulge * near * np.sin(along * np.pi) ** 2
        drawn: Floats = pull[:, None] * directions + swell[:, None] * normals
        return drawn


@dataclass(frozen=True)
class Sheet(Linear):
    """Parallel fibres side by side. `spread` runs from the middle one to the outermost."""

    spread: Point = (1.0, 0.0, 0.0)

    def draw(self, points: Floats, normals: Floats) -> Floats:
        spread = np.array(self.spread)
        across = np.clip((points - self.insertion) @ spread / (spread @ spread), -1, 1)
        direction = unit(np.subtract(self.origin, self.insertion, dtype=float))
        return self._drawn(points - self.origin - np.outer(across, spread), direction, normals)


@dataclass(frozen=True)
class Sphincter:
    """A ring that draws the skin in towards its centre.

    Attributes:
        centre: Of the opening.
        reach: Half axes of the ellipsoid within which the skin follows.
        squeeze: The share by which it narrows the opening, across and up.
        bulge: How far the middle comes forwards.
    """

    centre: Point
    reach: Point
    squeeze: tuple[float, float]
    bulge: float

    def draw(self, points: Floats, normals: Floats) -> Floats:
        spokes = points - self.centre
        out = np.linalg.norm(spokes / self.reach, axis=1)
        # The middle is squeezed less than the ring about it, or it would be pinched to a ridge.
        inwards = -spokes * (*self.squeeze, 0) * smoothstep(out, -0.3, 0.5)[:, None]
        drawn: Floats = smoothstep(out, 1, 0.25)[:, None] * (inwards + np.array([0, 0, self.bulge]))
        return drawn
