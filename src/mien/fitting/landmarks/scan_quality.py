"""Estimate a scan's resolution and noise by region, and from them how far to trust its surface.

Three faults are told apart. Scatter is noise from one point to the next. Blur hides the creases of
lids and lips. Lumps are smooth errors a few centimetres wide, as photogrammetry leaves on skin:
they show as relief that the other side of the face lacks.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.spatial.distance import cdist

from mien.compute.arrays import Floats, Ints
from mien.fitting.core.correspondences import ramp
from mien.fitting.core.metrics import EXPOSED, REACH, REGIONS
from mien.fitting.core.proxy import ProxyMesh, region
from mien.fitting.landmarks.depth_map import SHARP_CREASE, SMOOTHING, DepthMap
from mien.geometry.points.mls_projection import project_along_normals
from mien.geometry.points.surfels import COVER, Surfels
from mien.template import load_template
from mien.template.ibug import landmarks_on

NEIGHBOURS = 24
BAND = (0.003, 0.012)  # Deviations of the two Gaussians between which relief may be lumps.
QUANTILE = 0.35  # Of the asymmetry. A low one passes over a fringe, a hand or a crooked smile.
# Clean scans of faces reach the first. Where creases are sharp the scanner is a good one, and
# as much as the second is taken for the person's own.
OWN_ASYMMETRY = (0.00016, 0.00033)
LUMPS_PER_ASYMMETRY = 4.5  # From simulated lumps 20 mm wide.
LUMPY = (0.00045, 0.001)  # Lumps at which the surface is followed fully, and only broadly.

# For each feature, its iBUG landmarks, and the half width and height searched for its crease.
CREASES = {
    "eyelids.right": (slice(36, 42), 0.011, 0.009),
    "eyelids.left": (slice(42, 48), 0.011, 0.009),
    "mouth": (slice(60, 68), 0.018, 0.006),
}
CREASE_TURN = 1.2  # Radians. A crease's curvature is about this over the width of the blur.
MOST_BLUR = 0.012
SHARP = (0.003, 0.0018)  # Blurs at which a scan is soft, and sharp.
FACET_BLUR = 0.6  # Curved triangles blur by this share of an edge's length.
FWHM = 2.355  # A Gaussian's full width at half its height, in deviations.
HARMLESS_LOSS = 0.0003  # Relief lost to blur at which the scan counts half.


@dataclass(frozen=True, eq=False)
class ScanQuality:
    """Lengths at the template's size. The arrays are (N,), and NaN where there is no scan.

    Attributes:
        spacing: Between the measured points.
        scatter: Of the points about the surface.
        blur: The width of the finest relief that the scan shows.
        lumps: Their deviation.
    """

    spacing: Floats
    scatter: Floats
    blur: Floats
    lumps: float

    @property
    def evenness(self) -> float:
        """One for a scan without lumps, and zero for one whose relief is mostly lumps."""
        return float(ramp(self.lumps, LUMPY[::-1]))

    @cached_property
    def reliability(self) -> Floats:
        """(N,) from 0 to 1: how well the scan's fine relief stands for the skin's."""
        excess = np.maximum(np.nan_to_num(self.blur) ** 2 - SHARP[1] ** 2, 0)
        lost = _fine_relief() * excess / (FWHM * BAND[0]) ** 2
        return np.asarray(self.evenness / (1 + (lost / HARMLESS_LOSS) ** 2))

    @property
    def grade(self) -> str:
        """`sharp`, `soft` or `lumpy`."""
        if self.evenness < 0.5:
            return "lumpy"
        return "sharp" if self.by_region()["face"]["resolution"] < SHARP[0] else "soft"

    def by_region(self) -> dict[str, dict[str, float]]:
        """The median spacing, resolution and noise of each of REGIONS that the scan shows."""
        noise = np.hypot(self.scatter, self.lumps)
        fields = {"spacing": self.spacing, "resolution": self.blur, "noise": noise}
        seen = {title: (region(n) > 0.5) & np.isfinite(noise) for title, n in REGIONS.items()}
        return {
            title: {name: float(np.median(values[chosen])) for name, values in fields.items()}
            for title, chosen in seen.items()
            if chosen.any()
        }


def measure_quality(proxy: ProxyMesh, cloud: Surfels) -> ScanQuality:
    """The quality of a cloud that the morphable model has been fitted to."""
    distances, nearest = cloud.nearest(proxy.control, reach=2 * REACH)
    found = cloud[np.minimum(nearest, len(cloud) - 1)]
    seen = np.where(np.isfinite(distances), 1, np.nan)
    spacing = found.radii / COVER if found.spacing is None else found.spacing
    blurs = {name: _crease_blur(proxy, cloud, *where) for name, where in CREASES.items()}
    right, left, mouth = blurs.values()
    eyes = (right + left) / 2
    blur = np.full(len(seen), min(eyes, mouth))
    for name, own in blurs.items():
        blur = np.maximum(blur, own * region(name))
    own_asymmetry = np.interp(ramp(max(eyes, mouth), SHARP), (0, 1), OWN_ASYMMETRY)
    excess = np.sqrt(max(_asymmetry(proxy, cloud) ** 2 - float(own_asymmetry) ** 2, 0.0))
    blur = np.maximum(blur, FACET_BLUR * spacing)
    lumps = float(LUMPS_PER_ASYMMETRY * excess)
    return ScanQuality(seen * spacing, seen * found.noise, seen * blur, lumps)


def _crease_blur(
    proxy: ProxyMesh, cloud: Surfels, dense_landmarks: slice, across: float, up: float
) -> float:
    """The width of the blur, from the sharpest crease that runs across a feature."""
    centre = landmarks_on(proxy.control)[dense_landmarks].mean(axis=0)
    grid = np.stack(np.meshgrid(np.linspace(-across, across, 25), np.linspace(-up, up, 60)), -1)
    near = cloud[(np.abs(cloud.points[:, :2] - centre[:2]) < 2 * across).all(axis=1)]
    creases = DepthMap.of(near, centre, 1.3 * across).creases_at(centre[:2] + grid)
    curvature = SHARP_CREASE * np.arctanh(np.clip(np.median(creases.max(axis=0)), 0.01, 0.999))
    width = np.sqrt(max((CREASE_TURN / curvature) ** 2 - (FWHM * SMOOTHING[0]) ** 2, 0))
    return float(min(width, MOST_BLUR))


def _asymmetry(proxy: ProxyMesh, cloud: Surfels) -> float:
    """The usual difference between the two sides in the band-passed heights over the model."""
    face, twins = _face()
    heights = project_along_normals(
        cloud, proxy.control[face], proxy.normals[face], NEIGHBOURS, 0.008
    )
    known = heights.support * (proxy.visibility[face] > EXPOSED) * (np.abs(heights.offsets) < REACH)
    fine, broad = (_gaussian(heights.offsets[:, None], known, width)[:, 0] for width in BAND)
    differences, weights = fine - broad - (fine - broad)[twins], known * known[twins]
    if not weights.any():
        return 0.0
    weights *= proxy.areas[face]
    return float(np.quantile(np.abs(differences), QUANTILE, weights=weights, method="inverted_cdf"))


def _gaussian(values: Floats, known: Floats, deviation: float) -> Floats:
    """(F, K) values at the face's vertices, blurred from those that are (F,) known."""
    sums = _kernel(deviation) @ np.column_stack([known[:, None] * values, known]).astype("f4")
    return np.asarray(sums[:, :-1] / (sums[:, -1:] + 1e-20), float)


@cache
def _face() -> tuple[Ints, Ints]:
    """(F,) the face's outer vertices, and each one's twin among them."""
    mirror = load_template().mirror
    chosen = (region("face") > 0.9) & (region("socket", "mouth_cavity") < 0.5)
    face = np.flatnonzero(chosen & chosen[mirror])
    return face, np.searchsorted(face, mirror[face])


@cache
def _kernel(deviation: float) -> Floats:
    face, proxy = _face()[0], ProxyMesh(load_template().vertices)
    squares = cdist(proxy.control[face], proxy.control[face], "sqeuclidean").astype("f4")
    weights = np.exp(np.maximum(squares * np.float32(-0.5 / deviation**2), -20))
    return np.asarray(weights * proxy.areas[face].astype("f4"))


@cache
def _fine_relief() -> Floats:
    """(N,) how far the finer of the two Gaussians moves the template's face about each vertex."""
    face, proxy = _face()[0], ProxyMesh(load_template().vertices)
    points, everywhere = proxy.control[face], np.ones(len(face))
    moves = np.einsum(
        "fd,fd->f", _gaussian(points, everywhere, BAND[0]) - points, proxy.normals[face]
    )
    relief = np.zeros(len(proxy.control))
    relief[face] = np.sqrt(_gaussian(moves[:, None] ** 2, everywhere, BAND[0] / 2)[:, 0])
    return relief
