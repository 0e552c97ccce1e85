"""Where each pattern lies on the template's left side, and how it is laid there.

Lengths are millimetres of the chart. All were chosen by eye.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np

from mien.animation.wrinkles import formulas
from mien.compute.arrays import Floats
from mien.geometry.smoothstep import smoothstep
from mien.performance.patterns import Pattern

Pair = tuple[float, float]


@dataclass(frozen=True)
class Family:
    """One term of the paper's sum of basic patterns: a set of lines.

    Attributes:
        depth: As a share of the formula's.
        fineness: How many times smaller than the local frame's its unit is.
        wander: The usual distance by which its lines stray.
        active: Multiplies the region's share of active vertices.
    """

    depth: float
    fineness: float
    wander: float
    active: float = 1.0


@dataclass(frozen=True, eq=False)
class Region:
    """An ellipse of skin, with a formula's local frame and built-in parameters.

    Attributes:
        formula: Heights from x, y, time and the `parameters`.
        parameters: Those of alpha, beta and gamma that it has.
        time: The paper's t.
        centre: Of the ellipse. One on the midline is shared by the two sides.
        reach: Its half axes.
        origin: Of the local frame.
        unit: The length of the frame's axes.
        grain: Spacing of the region's vertices, longer along the lines than across them.
        families: The main lines first, then those that branch from them or lie between.
        section: The powers `a` and `b` in a furrow's depth (1 - v^a)^b, where v is the formula
            scaled from 0 to 1. They turn a sine's troughs into cusps between round bulges.
        depth: Multiplies the formula's range.
        smooth: The share of that depth on a face with no lines of its own.
        fold: From a furrow to the crest of the skin that it displaces.
        follows: Whether a person's own `lines` replace its furrows, or only set their `place`.
        active: The share of the vertices that take part.
        arch: Pairs of x and how far the region and its lines are lifted there.
        lean: How far the ellipse shifts outwards for each millimetre up.
        plateau: The share of the way to the edge over which nothing is damped.
        swell: The height to which the whole region rises.
        tremble: Cycles a second.
    """

    formula: Callable[..., Floats]
    parameters: Mapping[str, float]
    time: float
    centre: Pair
    reach: Pair
    origin: Pair
    unit: Pair
    grain: Pair
    families: tuple[Family, ...]
    section: Pair = (0.5, 2.0)
    depth: float = 1.0
    smooth: float = 0.5
    fold: Pair = (0.0, 2.2)
    follows: Literal["lines", "place", "none"] = "lines"
    active: float = 0.75
    arch: tuple[Pair, ...] = ()
    lean: float = 0.0
    plateau: float = 0.4
    swell: float = 0.0
    tremble: float = 0.0

    def changed(self, pattern: Pattern) -> Self:
        """The region with a user's changes. Its local frame moves with its centre."""
        given: dict[str, Any] = {k: v for k, v in vars(pattern).items() if v is not None}
        x, y = centre = pattern.centre_mm or self.centre
        return replace(
            self,
            parameters={name: given.get(name, value) for name, value in self.parameters.items()},
            time=given.get("time", self.time),
            centre=centre,
            reach=pattern.reach_mm or self.reach,
            origin=(self.origin[0] + x - self.centre[0], self.origin[1] + y - self.centre[1]),
            depth=pattern.depth * (1 if pattern.function else self.depth),
            active=given.get("active", 1.0 if pattern.function else self.active),
            arch=() if pattern.function else self.arch,
            lean=0.0 if pattern.function else self.lean,
            tremble=given.get("tremble", self.tremble),
        )

    def lift(self, x: Floats) -> Floats:
        """How far the arch raises the region at each x, on either side."""
        if not self.arch:
            return np.zeros_like(x)
        lifts = np.full_like(x, self.arch[0][1])
        for (start, low), (end, high) in zip(self.arch, self.arch[1:], strict=False):
            lifts += (high - low) * smoothstep(np.abs(x), start, end)
        return lifts

    def damping(self, x: Floats, y: Floats) -> Floats:
        """1 about the centre, falling to 0, with no slope, at the edge."""
        up = y - self.lift(x) - self.centre[1]
        across = x - self.centre[0] - self.lean * up
        return smoothstep(np.hypot(across / self.reach[0], up / self.reach[1]), 1, self.plateau)


REGIONS: Mapping[str, Region] = {
    "wrinkles.forehead": Region(
        formulas.forehead,
        {"alpha": 0.78, "beta": 3.0},
        time=1.0,
        centre=(0, 73),
        reach=(62, 26),
        origin=(0, -120),
        unit=(95, 36),
        grain=(17, 5),
        families=(Family(1, 1, 0.9), Family(0.35, 1.13, 1.2, 0.5), Family(0.1, 1.9, 0.5, 0.8)),
        section=(0.55, 2.0),
        depth=1.0,
        smooth=0.55,
        fold=(0, 2.8),
        arch=((0, -1), (30, 1.5), (90, -6)),
        plateau=0.35,
    ),
    "wrinkles.eye_corner": Region(
        formulas.eye_corner,
        {"alpha": -0.95, "beta": -0.42, "gamma": 11.0},
        time=3.0,
        centre=(57, 26),
        reach=(19, 17),
        origin=(37, 28.5),
        unit=(30, 30),
        grain=(9, 4),
        families=(Family(1, 1, 0.5), Family(0.4, 1.5, 0.9, 0.7)),
        section=(1, 1),
        depth=1.6,
        smooth=0.5,
        active=0.85,
        arch=((42, 0), (80, -5)),
    ),
    "wrinkles.cheek": Region(
        formulas.cheek,
        {"alpha": 1.15, "beta": 15.7},
        time=1.56,
        centre=(31, -26),
        reach=(16, 33),
        origin=(-19, -48),
        unit=(55, 62),
        grain=(7, 18),
        families=(Family(1, 1, 0.35), Family(0.04, 2.3, 0.8, 0.5)),
        section=(0.52, 1.6),
        depth=1.15,
        smooth=0.65,
        fold=(4, 2),
        follows="place",
        active=1.0,
        lean=-0.3,
        plateau=0.3,
    ),
    "wrinkles.frown": Region(
        formulas.frown,
        {"alpha": -1.15, "beta": 0.5},
        time=0.4,
        centre=(6, 48),
        reach=(11, 16),
        origin=(3.4, 92),
        unit=(3.3, -42),
        grain=(4, 11),
        families=(Family(1, 1, 0.6), Family(0.22, 1.7, 0.9, 0.7)),
        section=(0.62, 1.5),
        depth=1.25,
        smooth=0.7,
        fold=(3, 0),
        active=0.95,
        plateau=0.25,
    ),
    "wrinkles.nose": Region(
        formulas.eye_corner,
        {"alpha": -0.95, "beta": -0.33, "gamma": 10.0},
        time=3.0,
        centre=(7.5, 22),
        reach=(10, 17),
        origin=(27, 33),
        unit=(30, 30),
        grain=(6, 4),
        families=(Family(1, 1, 0.6), Family(0.3, 1.5, 0.7, 0.7)),
        section=(1, 1),
        depth=1.7,
        smooth=0.7,
        fold=(1, -2),
        follows="none",
        active=0.85,
        arch=((0, -2), (16, 3)),
        plateau=0.25,
    ),
    "wrinkles.chin": Region(
        formulas.eye_pouch,
        {"alpha": 0.5, "beta": 0.4, "gamma": 1.0},
        time=3.0,
        centre=(0, -67),
        reach=(25, 13),
        origin=(0, -69),
        unit=(1.7, 1.4),
        grain=(3, 2.6),
        families=(Family(1, 1, 0.7),),
        section=(2, 1.2),
        depth=1.8,
        smooth=0.46,
        follows="none",
        active=0.7,
    ),
    "dimples": Region(
        formulas.dimple,
        {},
        time=0.2,
        centre=(47, -38),
        reach=(10, 15),
        origin=(47, -38),
        unit=(5, 9),
        grain=(6, 8),
        families=(Family(1, 1, 0.3),),
        section=(1, 1.3),
        depth=0.6,
        smooth=0.8,
        fold=(3, 2),
        follows="none",
        active=1.0,
        plateau=0.1,
    ),
    "eye_pouch": Region(
        formulas.eye_pouch,
        {"alpha": 0.5, "beta": 0.4, "gamma": 1.0},
        time=6.0,
        centre=(35, 15.5),
        reach=(20, 8.5),
        origin=(35, 15.5),
        unit=(9, 1.3),
        grain=(8, 2.5),
        families=(Family(1, 1, 0.35),),
        section=(0.7, 2.0),
        arch=((10, 7), (33, 0), (62, 7)),
        depth=2.0,
        smooth=0.3,
        fold=(0, 2),
        swell=0.6,
        tremble=7.0,
    ),
}
