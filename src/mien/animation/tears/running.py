"""A tear that runs: a bead, and the film that it leaves (Lin and Cheng 2013, section 4.2)."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from mien.animation.tears.base_surfaces import BaseSurface, sampled
from mien.animation.tears.emission import ARRIVAL, DRYING, HANGING, RUNNING, SWELLING
from mien.animation.tears.flow_paths import STEP, Cheeks, resampled
from mien.compute.arrays import Floats
from mien.geometry.mesh.operators import unit
from mien.geometry.smoothstep import smoothstep
from mien.geometry.solvers.moving_least_squares import moving_least_squares
from mien.head import Mesh

# Lengths are in millimetres of an average face. A radius is half a width.
SPACING = 0.5  # Of the base surface's points, both ways.
BASE_RADIUS = 3.5
LIFT = 0.07  # Of the water's edge, so that no triangle of it cuts a ridge of the skin.
RIM_LIFT = 0.15  # And more over the lid, where the ridges are sharpest.
FILM_RADIUS, FILM_HEIGHT = 1.9, 0.04
BEAD_RADIUS, BEAD_HEIGHT = 1.75, 1.2
NOSE, TAIL = 1.8, 2.3  # The bead's lengths before and behind its top.
SPREADING = 14.0  # How far behind the front the film has its full width.
FIRST_FRONT = 5.0  # How far a tear reaches over the lid before it lets go.
POOL, POOL_LENGTH = 1.6, 5.0  # The film is wider by this where it leaves the lid, for this long.
ROUGHNESS, GRAIN = 0.26, 1.1  # The most that skin heaps the film up, and the heaps' spacing.
PORES = 0.35  # And the most that single points add, which breaks its highlights into glints.
STREAK = 2.2  # The flow draws both out to so many times their width.
CORE = 0.3  # Of a film's radius. Beyond this it fades into the skin, so it has no outline.
TOUCHING, CLEAR = 1.5, 3.0  # Gaps to hair or glasses: water is gone at one, whole at the other.
HESITATION = 0.55  # A tear sticks and slips: the deviation of the logarithm of its pace.
ACROSS = np.sin(np.linspace(-1, 1, 9) * 1.35) / np.sin(1.35)  # Closer where the water is steep.


@dataclass(frozen=True, eq=False)
class Track:
    """One flow path down a cheek, with R rows SPACING apart.

    Attributes:
        base: The skin beneath.
        radii: (R,) of the fresh film.
        heaps: (R, C) heights added to the film, none negative.
        reached: (R,) the age at which a tear's front comes to each row.
        bare: (R,) from 0, where hair or glasses lie on the skin, to 1.
        millimetre: In metres.
    """

    base: BaseSurface
    radii: Floats
    heaps: Floats
    reached: Floats
    bare: Floats
    millimetre: float

    @classmethod
    def down(
        cls, path: Floats, cheeks: Cheeks, millimetre: float, random: np.random.Generator
    ) -> "Track":
        count = round((len(path) - 1) * STEP / SPACING) + 1
        along = SPACING * np.arange(count)
        across = np.arange(-BASE_RADIUS, BASE_RADIUS + SPACING / 2, SPACING)
        line = BaseSurface.under(path[:, None], cheeks).of(cheeks.vertices)[:, 0]
        middle = resampled(line, along / along[-1])
        normals = BaseSurface.under(middle[:, None], cheeks).of(cheeks.normals)[:, 0]
        # From beneath a ridge, such as the lid's rim, the nearest point would jump across it.
        middle += millimetre * SPACING * unit(_smoothed(normals))
        right = unit(_smoothed(np.cross(normals, np.gradient(middle, axis=0))))
        base = BaseSurface.under(
            middle[:, None] + millimetre * across[:, None] * right[:, None], cheeks
        )
        radii = FILM_RADIUS * np.exp(0.3 * _wavering(along, 5, random).clip(-2, 1.5))
        radii *= np.interp(along, along[[0, -1]], (1, 0.7))  # The tear spends itself.
        radii = np.minimum(radii + POOL * smoothstep(along, 2 * POOL_LENGTH, 0), BASE_RADIUS)
        gaps = cheeks.clearance(base.of(cheeks.vertices).reshape(-1, 3), CLEAR * millimetre)
        bare = smoothstep(gaps.reshape(count, -1).min(axis=1) / millimetre, TOUCHING, CLEAR)
        heaps, reached = _heaps(along, across, random), _reached(along, random)
        return cls(base, radii, heaps, reached, bare, millimetre)

    @property
    def along(self) -> Floats:
        """(R,) each row's distance from the lid."""
        return SPACING * np.arange(len(self.radii), dtype=float)

    def wet_rows(self, age: float) -> Floats:
        """Rising distances from the lid that draw a tear well: closest at the bead's nose."""
        front = self.front(age)
        nose = front - NOSE * (1 - np.sin(np.linspace(0, np.pi / 2, 7)))
        behind = self.along[self.along < nose[0] - SPACING / 4]
        rows: Floats = np.concatenate([behind, nose])
        return rows[rows >= 0]

    def front(self, age: float) -> float:
        return float(np.interp(age, self.reached, self.along))

    def shell(self, skin: Mesh, age: float, rows: Floats) -> tuple[Floats, Floats]:
        """(A, B, 3) the water's top at (A,) distances from the lid, and its (A, B) wetness.

        Where it is dry or covered, a row shrinks to a point.
        """
        film_radii, wetness = self._film(age, rows)
        bead, size = self._bead(age, rows)
        bare = np.interp(rows, self.along, self.bare)
        bead, wetness, share = bare * bead, bare * wetness, size * bare * bead
        radii = np.maximum(bare * film_radii, BEAD_RADIUS * share)
        columns = (BASE_RADIUS + np.minimum(radii, BASE_RADIUS)[:, None] * ACROSS) / SPACING
        ground = np.dstack([self.base.of(skin.vertices), self.base.of(skin.normals), self.heaps])
        ground = sampled(ground, rows / SPACING, columns)
        film = (FILM_HEIGHT + ground[..., 6]) * (wetness * (1 - share))[:, None]
        arch = 1 - ACROSS**2
        lift = LIFT + RIM_LIFT * smoothstep(rows, 2 * POOL_LENGTH, POOL_LENGTH)[:, None]
        heights = lift + film * arch + (BEAD_HEIGHT * size * bead**1.6)[:, None] * arch**0.75
        top = ground[..., :3] + (self.millimetre * heights)[..., None] * ground[..., 3:6]
        soaked = smoothstep(np.abs(ACROSS), 1, CORE) * np.minimum(0.7 + ground[..., 6], 1)
        return top, np.maximum(wetness[:, None] * soaked, share[:, None] * arch**0.25)

    def _film(self, age: float, rows: Floats) -> tuple[Floats, Floats]:
        """(A,) radii and wetness. The film narrows as it dries, its thinnest stretches first."""
        radii = np.interp(rows, self.along, self.radii)
        lasting = DRYING * np.minimum(0.45 + 0.45 * radii / FILM_RADIUS, 1)
        # The tear goes on feeding its trail, which so dries later than the front passed.
        since = age - (np.interp(rows, self.along, self.reached) + 2 * ARRIVAL) / 3
        wetness = smoothstep(since / lasting, 1, 0.1)
        rounded = np.sqrt(1 - np.clip((rows - self.front(age)) / NOSE + 1, 0, 1) ** 2)
        spread = np.interp(self.front(age) - rows, (NOSE, SPREADING), (0.5, 1))
        return radii * spread * wetness**0.2 * rounded, wetness * rounded

    def _bead(self, age: float, rows: Floats) -> tuple[Floats, float]:
        """(A,) the bead's outline from 0 to 1, round ahead and drawn out behind, and its size."""
        ahead = rows - self.front(age) + NOSE
        nose = np.sqrt(1 - np.clip(ahead / NOSE, 0, 1) ** 2)
        outline = np.where(ahead > 0, nose, (1 + (ahead / TAIL) ** 2) ** -1.2)
        size = np.interp(age, (0, SWELLING, ARRIVAL, ARRIVAL + HANGING), (0.3, 1, 0.9, 0))
        return outline * smoothstep(rows, -1, 2.5), float(size)


def _smoothed(vectors: Floats) -> Floats:
    """(R, 3) each summed with its neighbours, so that the rows of a base surface do not cross."""
    window = np.hanning(15)
    return np.column_stack([np.convolve(axis, window, "same") for axis in vectors.T])


def _wavering(along: Floats, length: float, random: np.random.Generator) -> Floats:
    """(R,) smooth noise with a deviation near 1, that changes over this length."""
    sites = np.arange(-length, along[-1] + 2 * length, length)[:, None]
    values = random.normal(0, 1.4, len(sites))
    return moving_least_squares(sites, values, along[:, None], degree=1, softness=length, power=4)


def _heaps(along: Floats, across: Floats, random: np.random.Generator) -> Floats:
    """(R, C) the paper's step four: random places rise, and the top is fitted through them."""
    count = round(along[-1] * np.ptp(across) / GRAIN**2 / STREAK)
    sites = random.uniform((0, across[0]), (along[-1] / STREAK, across[-1]), (count, 2))
    rises = ROUGHNESS * random.random(count) ** 1.5

    def fitted(rows: Floats) -> Floats:
        near = np.abs(sites[:, 0] - rows.mean()) < np.ptp(rows) / 2 + 4 * GRAIN
        points = np.dstack(np.meshgrid(rows, across, indexing="ij")).reshape(-1, 2)
        return moving_least_squares(
            sites[near], rises[near], points, degree=1, softness=GRAIN * 0.7, power=4
        )

    stretches = np.array_split(along / STREAK, len(along) // 40 + 1)  # Far sites have no weight.
    fit = np.concatenate(list(map(fitted, stretches))).clip(0, ROUGHNESS).reshape(len(along), -1)
    pores = gaussian_filter1d(random.random(fit.shape) ** 3, STREAK / 3, axis=0)
    heaps: Floats = fit + PORES * pores
    return heaps


def _reached(along: Floats, random: np.random.Generator) -> Floats:
    """(R,) rising ages: the front creeps over the lid, then gathers speed by fits and starts."""
    slowness = np.exp(HESITATION * _wavering(along, 9, random)) * (1 + 2 * np.exp(-along / 15))
    run = np.cumsum(slowness * (along > FIRST_FRONT))
    ages: Floats = SWELLING * np.minimum(along / FIRST_FRONT, 1) + RUNNING * run / run[-1]
    return ages
