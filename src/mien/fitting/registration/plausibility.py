"""A plausibility test that rejects a fit of what is no head.

A small residual alone proves nothing, since a free enough mesh fits a table. So the test is of the
morphable model's fit, which can only be a head: it must lie close to the scan, cover the middle of
the face, and not have gone far from an ordinary person to do so. A face that the network sees, on
clay or in colour, excuses a rough surface. It does not excuse one without a nose and eye sockets,
since a portrait can be printed on anything.
"""

from collections.abc import Sequence

import numpy as np

from mien.fitting.core.metrics import region_errors
from mien.fitting.core.proxy import ProxyMesh, region
from mien.fitting.core.settings import VOUCHING_PRESENCE
from mien.fitting.landmarks.constraints import DenseLandmarks
from mien.fitting.landmarks.scan_quality import ScanQuality
from mien.fitting.registration.morphable_model import ModelParams
from mien.geometry.points.surfels import Surfels
from mien.template import load_template

LEAST_COVERAGE = {"face": 0.45, "nose": 0.5}
ROUGH_COVERAGE = 0.7  # The share of that which a rough fit must already have.
# Real faces lie 0.4 to 0.9 mm from their shape fit on average, beyond their noise.
LARGEST_ERROR = {True: 0.0016, False: 0.0009}  # With the network's support, and without.
STRANGEST = {True: 2.3, False: 1.6}  # RMS deviations of identity; people reach 1.5.
NOISIEST = 0.0025  # Depth cameras reach 2 mm.
LEAST_RELIEF = 0.4  # Of an average face's. Blurred faces keep 0.6, and printed ones under 0.2.
MIDDLE = (0.045, -0.06, 0.05)  # The half width, bottom and top of the face that has that relief.


def early_rejection_reason(proxy: ProxyMesh, cloud: Surfels, *, vouched: bool) -> str | None:
    """Why a rough fit is not worth finishing, or None if it is."""
    return _lack(region_errors(proxy, cloud), ROUGH_COVERAGE, vouched) or _flatness(proxy, cloud)


def rejection_reason(
    shape: ModelParams,
    cloud: Surfels,
    quality: ScanQuality,
    dense_landmarks: Sequence[DenseLandmarks | None],
    *,
    vouched: bool,
) -> str | None:
    """Why this is no head, or None if it is one. A user's landmarks vouch for a rough scan."""
    seen = vouched or any(m and m.presence > VOUCHING_PRESENCE for m in dense_landmarks)
    figures = region_errors(shape.proxy, cloud)
    if reason := _lack(figures, 1.0, vouched):
        return reason
    if (noise := float(np.median(cloud.noise))) > NOISIEST:
        return f"its points scatter by {1000 * noise:.1f} mm, which is too much for a surface"
    error = max(figures[name][1] for name in LEAST_COVERAGE)
    strangeness = np.sqrt(np.mean(shape.identity**2))
    if error > LARGEST_ERROR[seen] + 0.5 * (noise + seen * quality.lumps):
        return "no human face has its shape"
    return "its proportions are not human" if strangeness > STRANGEST[seen] else None


def _lack(figures: dict[str, tuple[float, float]], share: float, vouched: bool) -> str | None:
    for name, least in LEAST_COVERAGE.items():
        if (covered := figures[name][0]) < least * share * (0.5 if vouched else 1):
            return f"the scan has a surface for only {covered:.0%} of a {name} there"
    return None


def _flatness(proxy: ProxyMesh, cloud: Surfels) -> str | None:
    """Regress the scan's depth on the template's, beyond what any quadric explains of either."""
    template = load_template().vertices
    x, y, _ = template.T
    middle = (np.abs(x) < MIDDLE[0]) & (y > MIDDLE[1]) & (y < MIDDLE[2]) & (region("face") > 0.9)
    chosen = np.flatnonzero(middle & (proxy.visibility[: len(x)] > 0.3))
    x, y, depth = cloud.points[cloud.nearest(proxy.control[chosen])[1]].T
    terms = np.column_stack([template[chosen, 2], x * x, x * y, y * y, x, y, np.ones(len(x))])
    weights = np.sqrt(proxy.areas[chosen])
    relief = np.linalg.lstsq(weights[:, None] * terms, weights * depth)[0][0]
    if relief < LEAST_RELIEF:
        return "its surface has no nose or eye sockets"
    return None
