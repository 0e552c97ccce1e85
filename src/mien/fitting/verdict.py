"""Whether a fit is of a face at all, and which parts of it are doubtful.

A small residual alone proves nothing, since a free enough mesh fits a table. So the verdict is on
the shape fit, which can only be a head: it must lie close to the scan, cover the middle of the
face, and not have gone far from an ordinary person to do so.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from mien.fitting.likeness import Likeness
from mien.fitting.measures import region_errors
from mien.fitting.size import Size

SURE_PRESENCE = 10.0  # The network's log odds that excuse a rough scan; clay faces score over 15.
LEAST_COVERAGE = {"face": 0.45, "nose": 0.5}
# Real faces lie 0.4 to 0.9 mm from their shape fit on average, beyond their noise.
LARGEST_ERROR = {True: 0.0016, False: 0.0009}  # With the network's support, and without.
STRANGEST = {True: 2.3, False: 1.6}  # RMS deviations of identity; people reach 1.5.
NOISIEST = 0.0025  # Depth cameras reach 2 mm.
THIN_COVERAGE = 0.6
DOUBTFUL_ERROR = 0.0008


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


def doubts(
    figures: Mapping[str, tuple[float, float]], unseen_ears: list[str], noise: float, size: Size
) -> Iterator[str]:
    """Warnings about a finished fit, from each region's coverage and mean error."""
    for name, (covered, error) in figures.items():
        if name in unseen_ears:
            yield f"The {name} is hidden or unclear in the scan, so it has a generic shape."
        elif covered < THIN_COVERAGE:
            yield f"The scan gives only {covered:.0%} of the {name}; the rest is modelled."
        elif error > DOUBTFUL_ERROR + noise and name not in ("scalp", "neck"):
            yield f"The {name} lies {1000 * error:.1f} mm from the scan on average. Check it."
    if not size.human:
        yield (
            f"In {size.unit}, the head is {size.over_template:.3g} times an average adult's size. "
            "Check --units."
        )
