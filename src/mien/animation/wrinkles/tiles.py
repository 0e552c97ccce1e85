"""Make a height map from a pattern's formula.

Its troughs become furrows that wander, break, branch and taper, with a rounded fold beside each.
A person's own lines take their place, and say how sharp and deep they all are.
"""

from functools import lru_cache

import numpy as np

from mien.animation.wrinkles.following import along_furrows, drawn, warped
from mien.animation.wrinkles.regions import REGIONS, Family, Pair, Region
from mien.animation.wrinkles.scan_lines import STEP as LINE_STEP
from mien.animation.wrinkles.scan_lines import ScanLines
from mien.compute.arrays import Bools, Floats
from mien.errors import InputError
from mien.geometry.smoothstep import smoothstep
from mien.head.height_tiles import Tile
from mien.performance.patterns import SIDES, Pattern

STEP = 0.2  # Millimetres between samples: half the width of the finest line.
MARGIN = 2.0  # Of flat skin about a region, into which filters can spread.
# Pairs are for smooth skin and for lined skin.
ROUNDING = (0.8, 0.5)  # The radius of a furrow's floor. It is twice that where it is shallow.
BRANCHES = (0.15, 1.0)  # The share of their depth that the finer families have.
LINED = (10.0, 80.0)  # Millimetres of line in the `TELLING` regions.
TELLING = ("wrinkles.forehead", "wrinkles.eye_corner")  # Young faces have lines in the others.
LINE_DEPTH = 1.25  # Of a person's own line, as a share of the formula's.
LINE_WIDTH = 0.42  # Of a person's own line, as a share of the width of the fold beside it.
UNEVEN = 0.3  # The standard deviation of the logarithm of a furrow's depth along its length.
SHARED = 14.0  # The two sides of a region on the midline blend this far to either side of it.
WOBBLE = 0.2  # Beside its wandering, a line strays by this share at a quarter of the length.
TREMBLE_STEP = 0.5  # Of the paper's time, between the instants of a trembling pattern.
HIGHEST = 30.0  # No wrinkle is so many millimetres deep: the parameters or the unit are wrong.


@lru_cache(maxsize=32)
def pattern_tile(
    region: Region, pattern: Pattern, side: str, instant: int, lines: ScanLines
) -> Tile:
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
        seen = lines if shared or side == "left" else lines.mirrored()
        heights = _skin(region, x, y, time, random, seen, linedness(lines))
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


@lru_cache(maxsize=8)
def linedness(lines: ScanLines) -> float:
    """From 0 for a face with no lines on its forehead or by its eyes, to 1 for one with many."""
    length = 0.0
    for region in (REGIONS[name] for name in TELLING):
        columns, rows = _samples(region, 1)
        x, y = columns[::2], rows[::2, None]
        furrows = _furrows(region, Family(1, 1, 0), x, y, region.time, np.random.default_rng(0))
        for seen in (lines, lines.mirrored()) if region.centre[0] else (lines,):
            own = along_furrows(seen, x, y, furrows)
            length += LINE_STEP * float(own.strengths @ region.damping(*own.places.T))
    return float(np.interp(length, LINED, (0, 1)))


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


def _skin(
    region: Region,
    x: Floats,
    y: Floats,
    time: float,
    random: np.random.Generator,
    lines: ScanLines,
    lined: float,
) -> Floats:
    """(H, W) furrows, and the folds into which they push the skin."""
    from scipy.ndimage import shift

    def by_skin(pair: Pair) -> float:
        return pair[0] + lined * (pair[1] - pair[0])

    furrows = [_furrows(region, family, x, y, time, random) for family in region.families]
    active = [_activity(region, region.active * f.active, x, y, random) for f in region.families]
    main, *finer = np.multiply(furrows, active)
    # Where lines meet they merge, and are little deeper than the deeper one.
    depths = np.sqrt(main**2 + by_skin(BRANCHES) ** 2 * sum(each**2 for each in finer))
    scale = by_skin((region.smooth, 1))
    depths *= scale * np.exp(UNEVEN * np.tanh(_strays(region, x, y, random)))
    spread = float(np.hypot(*region.fold))
    if region.follows != "none" and len((own := along_furrows(lines, x, y, furrows[0])).places):
        depths = warped(own, x, y, depths)
        if region.follows == "lines":
            deepened, room = drawn(own, x, y, LINE_WIDTH * spread)
            depths = np.maximum(room * depths, LINE_DEPTH * scale * main.max() * deepened)
    rounding = by_skin(ROUNDING)
    crisp, soft = _blurred(depths, rounding), _blurred(depths, 2 * rounding)
    grooves = soft + (crisp - soft) * smoothstep(crisp / (crisp.max() + 1e-9), 0, 0.8)
    towards = np.array(region.fold[::-1]) / (STEP, x[1] - x[0])
    folds = shift(_blurred(depths, spread), towards, order=1, mode="nearest")
    heights: Floats = region.swell + folds - grooves
    return heights


def _blurred(values: Floats, millimetres: float) -> Floats:
    from scipy.ndimage import gaussian_filter

    blurred: Floats = gaussian_filter(values, millimetres / STEP)
    return blurred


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
    return float(family.depth * span) * section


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
