"""Masks of one simulated person, who is located once."""

from functools import cache

from fit_truth import simulated

from mien.fitting.core.stages import Stages
from mien.fitting.registration.initial_alignment import locate_head
from mien.surfaces.mask import build_mask


@cache
def model_fit():
    return locate_head(simulated().scan, {}, None, Stages())[0]


@cache
def simulated_mask(*, refine=False):
    return build_mask(simulated().scan, model_fit(), (13, 16), refine=refine, units=None)
