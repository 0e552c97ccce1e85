"""What hides the skin in a scan, as far as it bears on the skin's colours."""

from dataclasses import dataclass

import numpy as np

from mien.compute.arrays import Bools, Floats
from mien.fitting.registration.segmentation import Segmentation

STAIN = 0.002  # An occluder's colour does not count this near it.
LUMP_REACH = 2.5  # Colour is looked for so many deviations of a scan's lumps further off,
HAIR_REACH, BROWS = 0.02, 0.035  # and this much further under a fringe above this height.
# Above the jaw, skin must meet kept hair in the scan's own colours: this far under it, and beside.
JAW, HAIR_BORDER, BESIDE_HAIR = -0.06, 0.008, 0.025


@dataclass(frozen=True, eq=False)
class Occlusion:
    """Arrays are (V,), for the finest vertices.

    Attributes:
        hidden: Where the scan's colour is that of something in front of the skin.
        covered: Where hair or clothes lie over the skin, so that the scan does not end there.
        further: How much further off than usual the scan is looked for.
        beside_hair: Where the scan's colour is taken whatever it is.
        bare_neck: Likewise, away from the scan's edge. The body goes on in the same colours.
        hair_color: (3,) for a scalp whose hair stands too far off to be seen from it.
    """

    hidden: Bools
    covered: Bools
    further: Floats
    beside_hair: Bools
    bare_neck: Bools
    hair_color: Floats | None


def find_occlusion(labels: Segmentation, surface: Floats, lumps: float, keep: bool) -> Occlusion:
    """For a (V, 3) skin at the template's size. Hair that it is to `keep` does colour it."""
    hair, height = labels.hair_on_face & keep, surface[:, 1]
    hidden = labels.clearance(labels.occluders & ~hair, surface) < STAIN
    under_fringe = (labels.clearance(hair, surface) < STAIN) & (height > BROWS)
    under_fringe[under_fringe] = labels.clearance(~hair, surface[under_fringe]) > HAIR_BORDER / 2
    clearance = labels.clearance(labels.covering, surface)
    beside = np.zeros(len(surface), bool)
    if keep and labels.hair_color is not None:
        beside = (clearance < BESIDE_HAIR) & (height > JAW)
        beside[beside] = labels.clearance(~labels.covering, surface[beside]) < HAIR_BORDER
    bare = keep & (height <= JAW) & (clearance > STAIN)
    further = LUMP_REACH * lumps + HAIR_REACH * under_fringe
    color = labels.hair_color if keep else None
    return Occlusion(hidden, clearance < HAIR_BORDER, further, beside, bare, color)
