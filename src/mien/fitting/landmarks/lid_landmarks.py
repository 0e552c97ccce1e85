"""Landmarks of the lids' margins, and whether the eyes are shut.

Nothing in a face needs placing more exactly, and the landmark network cannot tell an open eye
from a shut one on clay. So a coloured eye goes to the iris network, and a bare one is traced
along its creases: an open eye has an arched one under the upper lid, and a shut eye has none.
"""

from dataclasses import dataclass, replace

import numpy as np

from mien.choices import EyeState as EyeState
from mien.compute.arrays import Floats
from mien.compute.threads import each
from mien.fitting.core.correspondences import ramp
from mien.fitting.core.proxy import region
from mien.fitting.landmarks.depth_map import DepthMap
from mien.fitting.landmarks.face_image import face_image
from mien.fitting.landmarks.scan_quality import ScanQuality
from mien.geometry.image.ortho_splat import splat
from mien.geometry.points.surfels import Surfels
from mien.geometry.solvers.cross_entropy import maximise
from mien.geometry.transforms import similarity
from mien.vision.networks import EYE_SIZE, detect_lids

PHOTO_HALF_FIELD = 0.03  # The iris network was trained on crops 2.3 times the eye's width.
SHUT_GAP = 0.0028  # The iris network leaves up to 2 mm between shut lids,
NARROW_GAP = 0.006  # and up to this on pale lashes,
SKIN_CONTRAST = 0.2  # but then all that lies between them is the colour of skin.
PAINTED_WINK = 1.0  # Unless their openness in colour differs by this, eyes are judged together.
LEAST_CONTRAST = 0.03  # Deviation over mean of an eye's brightness, below which it shows nothing.
FEWEST_COLORS = 150

DEPTH_MAP_HALF_FIELD = 0.024
OVERLAP = 0.001  # A shut upper lid overhangs, so the crease lies this far below where they meet.
STATIONS = np.linspace(0, 1, 25)
# An outline in millimetres: the inner and the outer corner's X and Y from the eye's centre, with
# +X outwards; the upper lid's rise and the lower's sag from the line between them; their skews.
USUAL = np.array([-12.0, -1.5, 11.5, 0.0, 5.3, 3.4, 0.0, 0.0])
SPREAD = np.array([1.8, 2.2, 1.8, 2.2, 1.5, 1.2, 0.25, 0.25])
LEAST_RISE, LEAST_SAG = 2.5, 0.0
# In deviations: a usual eye, and narrow ones that lie level, higher and lower.
STARTS = np.array([np.zeros(8), *([0, y, 0, y, -1.2, -1, 0, 0] for y in (0, 1, -1))])
SEARCH = (400, 7, 0.012)  # Trials, generations, and the cost of being unusual.
CERTAIN = (0.4, 0.75)  # Mean strengths at which a crease places a lid not at all, and surely.
OPEN = 0.47  # Open eyes have an openness of 0.5 to 1, and shut ones up to 0.4.
SEEN_GAP = (0.0066, 0.0072)  # The network sees up to 6.5 mm in shut eyes. More tips the balance,
SEEN_OPEN = 0.15  # by this much, for open eyes that a scanner has blurred.
WINK = 0.75  # Unless the two differ by this much, they are judged together.
TALLEST_GAP = 0.0105
LEAST_RESOLVED = 0.35  # A softer scan has no creases on open eyes either, so they are not missed.


@dataclass(frozen=True, eq=False)
class Lids:
    """An eye's outline as seen from the front.

    Attributes:
        upper, lower: (K, 2) X and Y in head space, from the inner corner to the outer.
        certainty: From 0 to 1.
    """

    upper: Floats
    lower: Floats
    certainty: float

    @property
    def gap(self) -> float:
        return float((self.upper - self.lower)[:, 1].max())

    @property
    def shut(self) -> bool:
        return self.gap == 0


def find_lids(
    cloud: Surfels, centres: Floats, seen_gap: float, quality: ScanQuality, state: EyeState
) -> list[Lids]:
    """The outlines of the eyes near (2, 3) centres.

    Args:
        cloud: In head space.
        centres: Of the left and the right eye.
        seen_gap: The height of the eyes that the landmark network sees on the bare shape.
        quality: Of the scan, which says how well its geometry would show a lid's margin.
        state: Unless it is `auto`, this overrules what is seen.
    """
    patches = [cloud[np.linalg.norm(cloud.points - centre, axis=1) < 0.05] for centre in centres]
    traced = each(lambda eye: _trace(patches[eye], centres[eye]), range(len(centres)))
    openness = _together(np.array([trace.openness for trace in traced]), WINK)
    openness += SEEN_OPEN * ramp(seen_gap, SEEN_GAP)
    resolved = float(np.median(quality.reliability[region("eyelids") > 0.9]))
    shut = (openness <= OPEN) & (resolved > LEAST_RESOLVED)
    if state != "auto":
        shut[:] = state == "shut"
    bare = [t.shut if closed else t.opened for t, closed in zip(traced, shut, strict=True)]
    sure = float(ramp(resolved, (0, 2 * LEAST_RESOLVED)))
    bare = [replace(lids, certainty=sure * lids.certainty) for lids in bare]
    creased = all(lids.certainty == 1 and not lids.shut for lids in bare)
    # A sharp scan's creases place open lids more exactly than colour does. A coarse mesh's may
    # have been modelled, and lie elsewhere.
    if creased and quality.grade == "sharp":
        return bare
    seen = each(lambda eye: _from_color(patches[eye], centres[eye]), range(len(centres)))
    found = {eye: reading for eye, reading in enumerate(seen) if reading}
    shown = _together(np.array([openness for _, openness in found.values()]), PAINTED_WINK)
    for (eye, (lids, _)), eye_openness in zip(found.items(), shown, strict=True):
        if creased and eye_openness < 1:  # A statue's eyes are in no colour.
            continue
        if state == "shut" or (state == "auto" and eye_openness < 1):
            seam = (lids.upper + lids.lower) / 2
            bare[eye] = Lids(seam, seam, 1.0)
        else:
            bare[eye] = lids if lids.gap > SHUT_GAP else replace(traced[eye].opened, certainty=0.0)
    return bare


def _together(openness: Floats, wink: float) -> Floats:
    """Each eye's openness, or their mean unless they differ by a `wink`, since those are rare."""
    if len(openness) and np.ptp(openness) < wink:
        return np.full(len(openness), openness.mean())
    return openness


def _from_color(cloud: Surfels, centre: Floats) -> tuple[Lids, float] | None:
    """The outline that the iris network sees, and its openness: under one for a shut eye."""
    if cloud.colors is None:
        return None
    near = cloud.colors[np.linalg.norm(cloud.points[:, :2] - centre[:2], axis=1) < 0.015]
    if len(near) < FEWEST_COLORS or near.mean(axis=1).std() < LEAST_CONTRAST * near.mean():
        return None
    outwards = np.array([np.sign(centre[0]), 1])
    for _ in range(2):  # The second look is centred on what the first one found.
        view = similarity(np.eye(3), 1 / PHOTO_HALF_FIELD, centre)
        large = face_image(splat(cloud, view, 2 * EYE_SIZE), colored=True)
        image = large.reshape(EYE_SIZE, 2, EYE_SIZE, 2, 3).mean(axis=(1, 3))
        found = detect_lids(image[:, :: -int(outwards[0])])
        upper, lower = (centre[:2] + lid * outwards * (-1, 1) * PHOTO_HALF_FIELD for lid in found)
        centre = np.append((upper[0] + upper[-1]) / 2, centre[2])
    lids = Lids(upper, lower, 1.0)
    contrast = DepthMap.of(cloud, centre, DEPTH_MAP_HALF_FIELD).contrast(upper, lower)
    return lids, min(lids.gap / SHUT_GAP, max(lids.gap / NARROW_GAP, contrast / SKIN_CONTRAST))


@dataclass(frozen=True, eq=False)
class _Trace:
    """The best open and the best shut outline, and the open one's weaker lid over the shut one."""

    opened: Lids
    shut: Lids
    openness: float


def _trace(cloud: Surfels, centre: Floats) -> _Trace:
    depth_map = DepthMap.of(cloud, centre, DEPTH_MAP_HALF_FIELD)

    def placed(outlines: Floats) -> Floats:
        arcs: Floats = centre[:2] + _arcs(outlines) * (np.sign(centre[0]), 1) / 1000
        return arcs

    def strengths(outlines: Floats) -> Floats:
        """(M, 2) the mean crease along each lid. Length counts, or a short piece would do."""
        lengths = np.linalg.norm(outlines[:, 2:4] - outlines[:, :2], axis=1, keepdims=True)
        along: Floats = depth_map.creases_at(placed(outlines)).mean(axis=2)
        along *= np.sqrt(lengths / (USUAL[2] - USUAL[0]))
        return along

    def best(shares: tuple[float, float]) -> Floats:
        found = maximise(
            lambda d: strengths(USUAL + SPREAD * d) @ shares, len(USUAL), *SEARCH, STARTS
        )
        return np.asarray(USUAL + SPREAD * found)

    outlines = np.array([best((0.5, 0.5)), best((0, 1))])
    (upper, lower), (_, crease) = placed(outlines)
    both, (_, single) = strengths(outlines)
    opened = Lids(upper, lower, float(ramp(both.min(), CERTAIN)))
    # Too tall an outline has taken the fold above a shut lid for the margin of an open one.
    openness = both.min() / max(single, 0.1) - max(opened.gap - TALLEST_GAP, 0) / TALLEST_GAP
    seam = crease + np.array([0, OVERLAP])
    return _Trace(opened, Lids(seam, seam, float(ramp(single, CERTAIN))), openness)


def _arcs(outlines: Floats) -> Floats:
    """(M, 2, K, 2) the upper and lower lid of (M, 8) outlines, in millimetres."""
    inner, outer, t = outlines[:, None, None, :2], outlines[:, None, None, 2:4], STATIONS
    arcs = np.repeat(inner + t[:, None] * (outer - inner), 2, axis=1)
    heights = np.maximum(outlines[:, 4:6], (LEAST_RISE, LEAST_SAG)) * (1, -1)
    arcs[..., 1] += heights[..., None] * 4 * t * (1 - t) * (1 + outlines[:, 6:, None] * (2 * t - 1))
    return arcs
