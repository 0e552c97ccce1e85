"""Blinks and shut lips, from the gaps between the lids and between the lips.

The network leaves a gap where there is none, so least squares alone would never quite shut either.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.capture.channels import columns
from mien.fitting.capture.measures import load_model
from mien.geometry.smoothstep import smoothstep

# Millimetres between the lids, as the network sees them.
OPEN_LIDS = (5.5, 11.5)  # The narrowest and the widest eyes at rest.
SHUT_LIDS = 2.2
STILL_OPEN = 0.8  # Frames with this share of an eye's usual widest gap show it open.
DEEPEST_BLINK = 0.5  # A take's least gap is a blink if it is under this share of the open one.
BLINK = (0.06, 0.9)  # Shares of the way from open to shut at which a blink starts, and is whole.
WINK = (0.15, 0.4)  # Lids that differ by less move together, and by more are winking.
LIP_GAP = (2.2, 1.0)  # Millimetres at which the lips are surely apart, and surely touch.
NARROWING = ("eyeSquint", "cheekSquint", "look", "browDown")
BLINKS, WIDES = columns("eyeBlink"), columns("eyeWide")
JAW, CLOSE = columns("jawOpen", "mouthClose")
PARTING = columns("mouthUpperUp", "mouthLowerDown", "mouthFunnel")


@dataclass(frozen=True, eq=False)
class LidRange:
    """(2,) gaps of a person's left and right lids, at rest and shut."""

    open: Floats
    shut: Floats

    @classmethod
    def of(cls, gaps: Floats, least: Floats) -> Self:
        """The range that (F, 2) typical gaps and the (2,) least ones show."""
        both = gaps.mean(axis=1)
        usual = gaps[both >= min(STILL_OPEN * np.quantile(both, 0.9), both.max())]
        opened = np.median(usual, axis=0).clip(*OPEN_LIDS)
        blinked = least < DEEPEST_BLINK * opened
        return cls(opened, np.where(blinked, np.maximum(least, SHUT_LIDS), SHUT_LIDS))

    def blinks(self, gaps: Floats, weights: Floats) -> Floats:
        """(F, 2) how far the lids have shut the gap that the other (F, K) weights leave."""
        model = load_model()
        narrowing = [name.startswith(NARROWING) for name in model.names]
        reach = self.open - self.shut
        left = np.maximum(reach + (weights * narrowing) @ model.gaps[:, :2], reach / 2)
        shut = np.clip(1 - (gaps - self.shut) / left, 0, 1)
        apart = smoothstep(np.ptp(shut, axis=1, keepdims=True), *WINK)
        mean = shut.mean(axis=1, keepdims=True)
        return np.interp(mean + apart * (shut - mean), BLINK, (0, 1))


def sealed(rows: Floats, lip_gaps: Floats) -> Floats:
    """(F, 55) channels, with the lips shut where their (F,) gap says that they touch."""
    rows, touching = rows.copy(), smoothstep(lip_gaps, *LIP_GAP)
    rows[:, CLOSE] = touching * rows[:, JAW]
    rows[:, PARTING] *= 1 - touching[:, None]
    return rows
