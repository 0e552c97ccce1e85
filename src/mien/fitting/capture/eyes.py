"""Blinks from the gap between the lids, and gaze from the irises, against a person's own range."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.capture.channels import GAZES
from mien.fitting.capture.measures import GAZE, LIDS, distances_of, doubt_of, load_model
from mien.geometry.smoothstep import smoothstep

# Millimetres between the lids, as the network sees them. It leaves a gap where there is none.
OPEN_LIDS = (5.5, 11.5)  # The narrowest and the widest eyes at rest.
SHUT_LIDS = 1.5
STILL_OPEN = 0.75  # Frames with this share of the take's widest gaps show the eyes open.
DEEPEST_BLINK = 0.4  # A take's least gap is a blink if it is under this share of the open one.
BLINK = (0.1, 0.93)  # Shares of the way from open to shut at which a blink starts, and is whole.
WINK = (0.3, 0.6)  # Lids that differ by less move together, and by more are winking.
HIDDEN = (0.2, 0.6)  # Blinks over which the irises are lost from sight.
RESTING_IRIS = (1.0, 1.5)  # Millimetres along X and Y by which people differ from the mean.
# How far the irises go for a whole look. In height, the network sees half of this on rendered eyes,
# but its errors there are too large to amplify.
IRIS_TRAVEL = (3.8, 2.2)
LOOKS = np.array([(1, 0), (-1, 0), (0, 1), (0, -1)])  # The ways of the `GAZES`.
STEADY = 0.12  # A smaller look is the network's error.
NARROWING = ("eyeSquint", "cheekSquint", "lookDown")


@dataclass(frozen=True, eq=False)
class EyeRange:
    """A person's eyes in millimetres.

    Attributes:
        opened, shut: (2,) gaps of the left and right lids, at rest and in a blink.
        ahead: (2,) the irises' X and Y when they look straight ahead.
    """

    opened: Floats
    shut: Floats
    ahead: Floats

    @classmethod
    def of(cls, samples: Floats, least: Floats) -> Self:
        """The range that a take's rows of measures show, with the (2,) least gaps in it."""
        both = samples[:, LIDS].mean(axis=1)
        widest = np.quantile(both, 0.9)
        usual = np.median(samples[both >= min(STILL_OPEN * widest, widest)], axis=0)
        opened = usual[LIDS].clip(*OPEN_LIDS)
        shut = np.where(least < DEEPEST_BLINK * opened, np.maximum(least, SHUT_LIDS), SHUT_LIDS)
        mean = distances_of(load_model().mean)[-2:]
        return cls(opened, shut, usual[GAZE].clip(mean - RESTING_IRIS, mean + RESTING_IRIS))

    def solved(self, measures: Floats, weights: Floats) -> Floats:
        """The (F, K) weights, with their blinks and gaze taken from the measures."""
        names, distances, weights = load_model().names, load_model().distances, weights.copy()
        looks, blinks, wides, narrowing = (
            [index for index, name in enumerate(names) if name.startswith(stems)]
            for stems in (tuple(GAZES), "eyeBlink", "eyeWide", NARROWING)
        )
        reach = self.opened - self.shut
        visible = smoothstep(self._closure(measures, reach).max(axis=1), *HIDDEN[::-1])[:, None]
        gaze = (measures[:, GAZE] - self.ahead) / IRIS_TRAVEL @ LOOKS.T
        gaze = (gaze - STEADY * doubt_of(measures)) / (1 - STEADY)
        weights[:, looks] = visible * gaze.clip(0, 1)
        weights[:, wides] *= visible
        reach = np.maximum(reach + weights[:, narrowing] @ distances[narrowing, :2], reach / 2)
        weights[:, blinks] = self._closure(measures, reach)
        return weights

    def _closure(self, measures: Floats, reach: Floats) -> Floats:
        """(F, 2) how much of their `reach` the lids have gone."""
        closure = np.clip(1 - (measures[:, LIDS] - self.shut) / reach, 0, 1)
        winking = smoothstep(np.ptp(closure, axis=1, keepdims=True), *WINK)
        least, most = np.sort(closure, axis=1).T[..., None]
        both = least + (most - least) * most  # A blink is as deep as the better seen eye shows.
        return np.asarray(np.interp(both + winking * (closure - both), BLINK, (0, 1)))
