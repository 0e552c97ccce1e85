"""Whether a fit is of a face at all.

A small residual alone proves nothing, since a free enough mesh fits a table. So the verdict is on
the shape fit, which can only be a head: it must lie close to the scan, cover the middle of the
face, and not have gone far from an ordinary person to do so.
"""

import numpy as np

from mien.fitting.likeness import Likeness
from mien.fitting.measures import region_errors

SURE_PRESENCE = 10.0  # The network's log odds that excuse a rough scan; clay faces score over 15.
LEAST_COVERAGE = {"face": 0.45, "nose": 0.5}
# Real faces lie 0.4 to 0.9 mm from their shape fit on average, beyond their noise.
LARGEST_ERROR = {True: 0.0016, False: 0.0009}  # With the network's support, and without.
STRANGEST = {True: 2.3, False: 1.6}  # RMS deviations of identity; people reach 1.5.
NOISIEST = 0.0025  # Depth cameras reach 2 mm.


def objection(likeness: Likeness, *, vouched: bool) -> str | None:
    """Why this is no head, or None if it is one. A user's landmarks vouch for a rough scan."""
    mould, seen = likeness.shape.mould, vouched or likeness.presence > SURE_PRESENCE
    figures = region_errors(mould, likeness.cloud)
    for name, least in LEAST_COVERAGE.items():
        if (covered := figures[name][0]) < least * (0.5 if vouched else 1):
            return f"the scan covers only {covered:.0%} of its {name}"
    if (noise := float(np.median(likeness.cloud.noise))) > NOISIEST:
        return f"its points scatter by {1000 * noise:.1f} mm, which is no surface"
    error = max(figures[name][1] for name in LEAST_COVERAGE)
    if error > LARGEST_ERROR[seen] + 0.5 * noise:
        return f"the nearest human face lies {1000 * error:.1f} mm from it on average"
    if (strangeness := np.sqrt(np.mean(likeness.shape.identity**2))) > STRANGEST[seen]:
        return f"its shape is {strangeness:.1f} standard deviations from an ordinary face"
    return None
