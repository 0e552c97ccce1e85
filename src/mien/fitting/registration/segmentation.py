"""Label a scan's samples as skin or not, by a conditional random field with mean-field inference.

A sample's own evidence is its height over the fitted model, against what the model may miss by
there, and its colour. As in GrabCut (Rother et al. 2004), the two colour models are learnt from the
labels in turn, and neighbours agree unless their colours or normals differ.
"""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Self

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import connected_components
from scipy.special import expit

from mien.compute.arrays import Bools, Floats, Ints, Pixels
from mien.fitting.core.proxy import ProxyMesh, region
from mien.fitting.registration.local_affine import around
from mien.geometry.points.surfels import Surfels
from mien.geometry.smoothstep import smoothstep
from mien.geometry.spatial.knn import PointTree
from mien.template import load_template
from mien.template.ibug import landmarks_on

SAMPLES = 40_000
NEIGHBOURS = 8
ROUNDS, SWEEPS = 2, 8  # Of learning colours, and of mean-field updates in each.
AGREEMENT = 3.0  # The log odds that like neighbours add, if all have one label.
COLOR_EDGE, NORMAL_EDGE = 0.25, 0.5  # Differences at which neighbours count for a third.

# The heights at which shape alone gives even odds: how far skin may lie outside the model.
FACE_HEIGHT, RIM_HEIGHT, SCALP_HEIGHT, EAR_HEIGHT, NECK_HEIGHT = 0.004, 0.006, 0.009, 0.012, 0.012
BROW_HEIGHT, BROW_REACH = 0.0025, (0.014, 0.008)
LUMP_HEIGHTS = 1.2  # So many times the lumps' deviation is added.
MOST_MIRRORED = 0.012  # Of a beard's, a nose's or a jowl's height, that its twin excuses.
# The log odds of skin that lies on the model: where hair does not grow, and on the scalp.
FACE_ODDS, SCALP_ODDS = 4.0, 1.5
MOST_COLOR_ODDS = 3.0

DIM = 12.0  # Added before logarithms are taken, or the noise of dark colours would pass for hue.
BINS, BIN_SIZES = 24, np.array([0.16, 0.05, 0.05])  # Of log brightness, and of two log hues.
UNFORESEEN = 0.3  # The share of each label's colours that its histogram has not seen.
SKIN_SPREAD = np.array([2.5, 1.4, 1.4])  # In bins: how the unseen skin differs from the cheeks.
# Within this below and above the cheeks' own, a colour speaks for skin, by up to these log odds.
SKIN_RANGE, SKIN_ODDS = np.array([(0.33, 0.14, 0.14), (0.6, 0.14, 0.14)]), 2.0
LEAST_AREA = 1.2e-4  # A smaller patch is a mole, a spike or the lobe of an ear.
LARGEST_ISLAND = 0.003
SURE_EXCESS = 1.6  # Times the height allowed: above this, shape alone tells.
LEAST_HAIR = 0.015  # Square metres: a quarter of a scalp.
PLAIN_HAIR = (54, 42, 35)
SLOPE = (0.0015, 0.014)  # Scan this high, and this near an occluder, is the slope up to it.
EAR_SLACK = 0.02  # The model's ears are not yet in place, so the scan's may lie this far off.
INSIDE = -0.002
FOREHEAD, ABOVE_EYES, SIDES = 0.05, 0.03, 0.045  # Two heights and a depth on the template.
CHEEKS = 0.07  # Hair hangs behind this depth, and glasses sit before it.
HAIR_SHADES = 0.8  # The logarithm of the ratio within which a colour is still the hair's.
DEEPEST = 0.03  # Skin is not covered by what lies further off.
BLEEDING = (0.012, 0.006)  # Its colour may reach this far onto plain skin, and onto a brow.


@dataclass(frozen=True, eq=False)
class Segmentation:
    """An even sample of S points of a scan.

    Attributes:
        samples: In head space.
        places: (S, N) the blend of control vertices that is nearest to each.
        heights: (S,) their distances from there, negative inside the head.
        color_odds: (S,) the log odds against skin that their colours give.
        worn: (S,) which are not skin.
    """

    samples: Surfels
    places: sparse.csr_array
    heights: Floats
    color_odds: Floats
    worn: Bools

    @cached_property
    def occluders(self) -> Bools:
        """(S,) what lies in front of the face, with the slope up to it and its stain about it."""
        chosen = self.worn & (self.places @ (region("face") * (1 - around("ear", EAR_SLACK))) > 0.5)
        if not chosen.any():
            return np.asarray(chosen)
        apart = PointTree(self.samples.points[chosen]).nearest(self.samples.points, 1, 0.02)[0]
        reach = np.interp(self.places @ _dark_features(), (0, 1), BLEEDING)
        stained = (apart < reach) & (self.color_odds > 1)
        return np.asarray(chosen | stained | (apart < SLOPE[1]) & (self.heights > SLOPE[0]))

    @cached_property
    def covering(self) -> Bools:
        """(S,) all that hides the skin. A cheek that slopes up to the hair is still a cheek."""
        slope = self.occluders & ~self.worn
        cheek = (
            slope & (self.color_odds < 0) & (self.places @ load_template().vertices[:, 2] < CHEEKS)
        )
        if cheek.any():
            cheek[cheek] = self.color_odds[self._nearest_worn(cheek)] > 0
        return np.asarray(self.worn | slope & ~cheek)

    @cached_property
    def misleading(self) -> Bools:
        """(S,) what would draw the model outwards. Hair that lies inside it still draws it in."""
        return self.occluders | self.worn & (self.heights > INSIDE)

    @cached_property
    def hair_on_face(self) -> Bools:
        """(S,) the occluders that are high up or at the sides, or nearly so and like hair."""
        _, y, z = (self.places @ load_template().vertices).T
        hair = (y > FOREHEAD) | (z < SIDES) & (y < 0.015)
        if self.samples.colors is not None and self.hair_color is not None:
            ratios = np.log((self.samples.colors + DIM) / (self.hair_color + DIM))
            hair |= ((y > ABOVE_EYES) | (z < CHEEKS)) & (np.abs(ratios).max(axis=1) < HAIR_SHADES)
        if (hair & self.worn).any():  # The slope up to it goes with it.
            slope = self.occluders & ~self.worn
            hair[slope] |= hair[self._nearest_worn(slope)]
        return np.asarray(self.occluders & hair)

    @cached_property
    def hair_color(self) -> Floats | None:
        """(3,) the usual colour of what covers the scalp, if much does."""
        on_scalp = self.worn & (self.places @ region("scalp") > 0.5)
        if self.samples.areas[on_scalp].sum() < LEAST_HAIR:
            return None
        colors = self.samples.colors
        return (
            np.array(PLAIN_HAIR, float) if colors is None else np.median(colors[on_scalp], axis=0)
        )

    def clearance(self, chosen: Bools, points: Floats) -> Floats:
        """(M,) how much further each point is from the (S,) chosen samples than from any."""
        if not chosen.any():
            return np.full(len(points), np.inf)
        apart = PointTree(self.samples.points[chosen]).nearest(points, 1, DEEPEST)[0]
        near = np.isfinite(apart)
        apart[near] -= self.samples.nearest(points[near])[0]
        return apart

    def without(self, chosen: Bools, cloud: Surfels) -> Surfels:
        """The whole cloud, less the part that the (S,) chosen samples stand for."""
        return cloud[~chosen[self.samples.nearest(cloud.points)[1]]] if chosen.any() else cloud

    def _nearest_worn(self, chosen: Bools) -> Ints:
        """For each of the (S,) chosen samples, the index of the nearest that is not skin."""
        worn, points = np.flatnonzero(self.worn), self.samples.points
        return worn[PointTree(points[worn]).nearest(points[chosen])[1]]

    def moved(self, motion: Floats) -> Self:
        return replace(self, samples=self.samples.moved(motion))


def segment(proxy: ProxyMesh, cloud: Surfels, lumps: float, count: int = SAMPLES) -> Segmentation:
    """Label a cloud that a proxy has been fitted to. `lumps` is the deviation of its errors."""
    samples = cloud.thinned(count)
    owners, blend = proxy.nearest(samples.points)
    gaps, places = samples.points - blend @ proxy.vertices, blend @ proxy.spread
    side = np.sign(np.einsum("sd,sd->s", gaps, blend @ proxy.normals + proxy.face_normals[owners]))
    heights = side * np.linalg.norm(gaps, axis=1)
    allowed = places @ (_allowed_heights() + _mirrored(places, heights)) + LUMP_HEIGHTS * lumps
    on_model = FACE_ODDS + (SCALP_ODDS - FACE_ODDS) * (places @ _under_hair())
    odds = np.minimum(FACE_ODDS * np.maximum(heights, 0) / allowed - on_model, 4 * FACE_ODDS)
    by_shape = np.minimum(odds, FACE_ODDS * (np.maximum(heights, 0) / allowed - 1))
    colors = None if samples.colors is None else log_colors(samples.colors)
    ties = _ties(samples, colors)
    chance = _mean_field(by_shape, ties)
    evidence: Floats = np.zeros(len(samples))
    if colors is not None:
        bare = places @ _bare_face() * (np.abs(heights) < allowed / 2)
        # A histogram alone would learn a bald scalp's own shade as a kind of hair.
        offsets = colors - np.median(colors[bare >= bare.max() / 2], axis=0)
        offsets /= np.where(offsets < 0, *SKIN_RANGE)
        most = SKIN_ODDS * ((offsets**2).sum(axis=1) - 1)
        for _ in range(ROUNDS):
            evidence = np.minimum(color_odds(colors, bare * (1 - chance), chance), most)
            chance = _mean_field(np.where(evidence > 0, odds, by_shape) + evidence, ties)
    raised = (heights > allowed / 2) | (places @ region("scalp") > 0.5)
    telling = (heights > SURE_EXCESS * allowed) | raised & (evidence > 1)
    worn = _sure_patches(chance > 0.5, telling, samples, ties)
    worn |= _islands(~worn, samples, ties, evidence)
    return Segmentation(samples, places, heights, evidence, worn)


def _sure_patches(chosen: Bools, telling: Bools, samples: Surfels, ties: sparse.csr_array) -> Bools:
    """The chosen patches with enough telling samples. Others are tattoos, or the model's misses."""
    patches = connected_components(ties[chosen][:, chosen], directed=False)[1]
    sure = chosen.copy()
    sure[chosen] = np.bincount(patches, (samples.areas * telling)[chosen])[patches] > LEAST_AREA
    return sure


def _islands(skin: Bools, samples: Surfels, ties: sparse.csr_array, odds: Floats) -> Bools:
    """Small patches of skin that are not its colour. There the model only touches the hair."""
    patches = connected_components(ties[skin][:, skin], directed=False)[1]
    areas, coloring = (np.bincount(patches, values[skin]) for values in (samples.areas, odds))
    islands = skin.copy()
    islands[skin] = ((areas < LARGEST_ISLAND) & (coloring > 0))[patches]
    return islands


def _mean_field(odds: Floats, ties: sparse.csr_array) -> Floats:
    """(S,) probabilities under (S,) log odds and a Potts model of (S, S) weights."""
    worn: Floats = expit(odds)
    for _ in range(SWEEPS):
        worn = expit(odds + ties @ (2 * worn - 1))
    return worn


def _ties(samples: Surfels, colors: Floats | None) -> sparse.csr_array:
    near = samples.nearest(samples.points, min(NEIGHBOURS + 1, len(samples)))[1][:, 1:]
    unlike = ((samples.normals[near] - samples.normals[:, None]) ** 2).sum(axis=2) / NORMAL_EDGE**2
    if colors is not None:
        unlike += ((colors[near] - colors[:, None]) ** 2).sum(axis=2) / COLOR_EDGE**2
    starts = np.arange(0, near.size + 1, near.shape[1])
    weights = AGREEMENT / NEIGHBOURS * np.exp(-unlike).ravel()
    return sparse.csr_array((weights, near.ravel(), starts), (len(near), len(near)))


def log_colors(colors: Pixels | Floats) -> Floats:
    """(S, 3) log brightness and two log hues, each less its median."""
    red, green, blue = np.log(colors + DIM).T
    opponent = np.column_stack([(red + green + blue) / 3, red - green, green - blue])
    return np.asarray(opponent - np.median(opponent, axis=0))


def color_odds(colors: Floats, skin: Floats, worn: Floats) -> Floats:
    """(S,) log odds against skin, from histograms of the colours under two sets of (S,) weights."""
    bins = (colors / BIN_SIZES + BINS / 2).clip(0, BINS - 1).astype(int)
    cells = np.ravel_multi_index(tuple(bins.T), (BINS,) * 3)

    def density(weights: Floats, spread: Floats | float) -> Floats:
        counts = np.bincount(cells, weights, BINS**3).reshape((BINS,) * 3) / (weights.sum() + 50)
        return np.asarray(ndimage.gaussian_filter(counts, spread).ravel()[cells])

    of_skin = (1 - UNFORESEEN) * density(skin, 0.8) + UNFORESEEN * density(skin, SKIN_SPREAD)
    of_worn = (1 - UNFORESEEN) * density(worn, 0.8) + UNFORESEEN / BINS**3
    odds = np.log(of_worn / (of_skin + 1e-7))
    return np.asarray(odds.clip(-MOST_COLOR_ODDS, MOST_COLOR_ODDS))


def _mirrored(places: sparse.csr_array, heights: Floats) -> Floats:
    """(N,) the scan's height at each vertex's twin, on the nose and where a beard may grow.

    Those are the same on both sides, and a hand or a microphone is not.
    """
    template = load_template()
    near = (heights < 2 * MOST_MIRRORED) * 1.0
    means = (places.T @ (near * heights)) / (places.T @ near + 1e-9)
    _, y, z = template.vertices.T
    zone = np.maximum(smoothstep(y, 0.0, -0.015) * smoothstep(z, 0.02, 0.04), region("nostrils"))
    return np.asarray(zone * means[template.mirror].clip(0, MOST_MIRRORED))


@cache
def _allowed_heights() -> Floats:
    vertices = load_template().vertices
    heights = RIM_HEIGHT + (FACE_HEIGHT - RIM_HEIGHT) * smoothstep(vertices[:, 2], 0.04, 0.07)
    for name, height in (("scalp", SCALP_HEIGHT), ("neck", NECK_HEIGHT), ("ear", EAR_HEIGHT)):
        heights += (height - heights) * region(name)
    return np.asarray(heights + BROW_HEIGHT * _dark_features())


@cache
def _dark_features() -> Floats:
    """(N,) the brows, eyes and lips, which are neither flat nor the colour of skin."""
    vertices = load_template().vertices
    from_brow = PointTree(landmarks_on(vertices)[17:27]).nearest(vertices)[0]
    return np.maximum(smoothstep(from_brow, *BROW_REACH), region("eyelids", "lips"))


@cache
def _under_hair() -> Floats:
    """(N,) where hair may lie flat on the skin: the scalp, the nape, and above the brows."""
    vertices = load_template().vertices
    above = vertices[:, 1] - landmarks_on(vertices)[17:27, 1].max()
    behind = smoothstep(vertices[:, 2], 0.0, -0.015) * (1 - region("ear") / 2)
    return np.asarray(np.max([region("scalp"), smoothstep(above, 0.0, 0.008), behind], axis=0))


@cache
def _bare_face() -> Floats:
    """(N,) where a scan's colour is most surely that of skin: the face below the eyes."""
    template = load_template()
    below = smoothstep(template.vertices[:, 1] - template.eye_centres[0, 1], -0.005, -0.015)
    chin = smoothstep(template.vertices[:, 1], -0.045, -0.025)
    return region("face") * below * (0.1 + 0.9 * chin) * (template.vertices[:, 2] > 0.03)
