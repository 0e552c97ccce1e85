"""Make a height map from a pattern's formula.

Its troughs become furrows that wander, break, branch and taper.
"""

from functools import lru_cache

import numpy as np

from mien.animation.wrinkles.regions import Family, Pair, Region
from mien.compute.arrays import Bools, Floats
from mien.errors import InputError
from mien.geometry.smoothstep import smoothstep
from mien.head.height_tiles import Tile
from mien.performance.patterns import SIDES, Pattern

STEP = 0.2  # Millimetres between samples: half the width of the finest line.
MARGIN = 2.0  # Of flat skin about a region, into which filters can spread.
ROUNDING = 0.22  # The radius of a furrow's floor.
BULGE = 3.5  # How far to either side goes the skin that a furrow displaces.
SHARED = 14.0  # The two sides of a region on the midline blend this far to either side of it.
WOBBLE = 0.2  # Beside its wandering, a line strays by this share at a quarter of the length.
TREMBLE_STEP = 0.5  # Of the paper's time, between the instants of a trembling pattern.
HIGHEST = 30.0  # No wrinkle is so many millimetres deep: the parameters or the unit are wrong.


@lru_cache(maxsize=32)
def pattern_tile(region: Region, pattern: Pattern, side: str, instant: int) -> Tile:
    """One side's heights, at one of the instants through which a pattern trembles.

    Raises:
        InputError: The heights are not numbers of a reasonable size.
    """
    shared, outwards = region.centre[0] == 0, 1 if side == "left" else -1
    columns, rows = _samples(region, outwards)
    x, y = columns * (1 if shared else outwards), rows[:, None]
    random = np.random.default_rng([pattern.seed, 0 if shared else SIDES.index(side)])
    time = region.time + TREMBLE_STEP * instant
    if pattern.function is None:
        heights = _skin(region, x, y, time, random)
    else:
        across, up = np.meshgrid(np.sign(x) * x if shared else x, rows)
        own = pattern.function(across - region.centre[0], up - region.centre[1], time)
        heights = _checked(own, across.shape) * _activity(region, region.active, x, y, random)
    heights *= region.depth * region.damping(x, y)
    if shared:
        heights *= smoothstep(outwards * x, -SHARED, SHARED)
        kept = outwards * columns > -SHARED - MARGIN
        columns, heights = columns[kept], heights[:, kept]
    return Tile((float(columns[0]), float(rows[0])), STEP, heights.astype(np.float32, "C"))


def active_vertices(shape: tuple[int, int], share: float, random: np.random.Generator) -> Bools:
    """The paper's choice of n among a lattice's N vertices: random, yet covering the region.

    Every row gets its share, so no band of the region is left bare.
    """
    places = np.tile(np.arange(shape[1]), (shape[0], 1))
    chosen: Bools = random.permuted(places, axis=1) < round(share * shape[1])
    return chosen


def _samples(region: Region, outwards: int) -> tuple[Floats, Floats]:
    """The (W,) x and (H,) y on the chart, from a lattice that all tiles share."""
    (x, y), (wide, high) = region.centre, region.reach
    wide += abs(region.lean) * high
    lifts = [lift for _, lift in region.arch] or [0.0]
    spans = (
        (outwards * x - wide, outwards * x + wide),
        (y - high + min(lifts), y + high + max(lifts)),
    )
    columns, rows = (
        STEP * np.arange((low - MARGIN) // STEP, (top + MARGIN) // STEP) for low, top in spans
    )
    return columns, rows


def _skin(region: Region, x: Floats, y: Floats, time: float, random: np.random.Generator) -> Floats:
    """(H, W) furrows, and the bulges into which they push the skin."""
    from scipy.ndimage import gaussian_filter, uniform_filter

    # Where lines meet they merge, and are little deeper than the deeper one.
    depths = np.sqrt(sum(_furrows(region, f, x, y, time, random) ** 2 for f in region.families))
    width = 2 * round(BULGE / STEP) + 1
    bulges = uniform_filter(uniform_filter(depths, width), width)
    heights: Floats = region.swell + bulges - gaussian_filter(depths, ROUNDING / STEP)
    return heights


def _furrows(
    region: Region, family: Family, x: Floats, y: Floats, time: float, random: np.random.Generator
) -> Floats:
    """(H, W) depths of one family's lines."""
    local = [
        (place + family.wander * _strays(region, x, y, random) - origin) * family.fineness / unit
        for place, origin, unit in zip(
            (x, y - region.lift(x)), region.origin, region.unit, strict=True
        )
    ]
    with np.errstate(all="ignore"):
        heights = _checked(region.formula(*local, time, **region.parameters), local[0].shape)
    if not (span := np.ptp(heights)):
        return np.zeros_like(heights)
    cusp, narrowing = region.section
    section: Floats = (1 - ((heights - heights.min()) / span) ** cusp) ** narrowing
    activity = _activity(region, region.active * family.active, x, y, random)
    return float(family.depth * span) * section * activity


def _strays(region: Region, x: Floats, y: Floats, random: np.random.Generator) -> Floats:
    """(H, W) smooth random values of about unit size."""
    length = max(region.grain)
    strays = np.zeros((len(y), len(x)))
    for size, spacing in ((1.6, 0.7 * length), (1.6 * WOBBLE, length / 5)):
        across, up = _splines(x, y, (spacing, spacing))
        strays += size * up @ random.standard_normal((up.shape[1], across.shape[1])) @ across.T
    return strays


def _activity(
    region: Region, share: float, x: Floats, y: Floats, random: np.random.Generator
) -> Floats:
    """(H, W) weights: 1 among active vertices, tapering to 0 among the others."""
    across, up = _splines(x, y, region.grain)
    active = active_vertices((up.shape[1], across.shape[1]), share, random)
    return smoothstep(up @ active @ across.T, 0.25, 1)


def _splines(x: Floats, y: Floats, spacing: Pair) -> tuple[Floats, Floats]:
    """(W, A) and (H, B) uniform cubic B-splines about a lattice's columns and rows."""

    def basis(places: Floats) -> Floats:
        knots = np.arange(np.floor(places.min()) - 1, np.ceil(places.max()) + 2)
        away = np.abs(places.reshape(-1, 1) - knots)
        weights: Floats = ((2 - away).clip(0) ** 3 - 4 * (1 - away).clip(0) ** 3) / 6
        return weights

    return basis(x / spacing[0]), basis(y / spacing[1])


def _checked(given: object, shape: tuple[int, ...]) -> Floats:
    heights = np.asarray(given)
    if heights.dtype.kind not in "biuf" or heights.shape not in (shape, ()):
        raise InputError("its function must return real numbers, in an array shaped like x.")
    if not np.abs(heights).max() <= HIGHEST:
        raise InputError(
            f"its heights are not all numbers within {HIGHEST:g} mm. "
            "Choose milder parameters, or check its function."
        )
    return np.broadcast_to(heights.astype(float), shape)
