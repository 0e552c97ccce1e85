"""A scan that is not neutral is fitted as it is, and gives a neutral head."""

from functools import cache

import pytest
from fit_truth import (
    POINTS,
    apart_mm,
    folded_share,
    quick_fit,
    surface_error_mm,
)

from mien.jobs.simulate import invent_person, scan_person
from mien.template.landmarks import landmarks_on

SHUT = {"eyeBlinkLeft": 1.0, "eyeBlinkRight": 1.0}
SMILE = {"mouthSmileLeft": 0.7, "mouthSmileRight": 0.7}
PARTED = {"jawOpen": 0.3}


CASES = {"shut": (SHUT, 2), "smile": (SMILE, 4), "parted": (PARTED, 5)}
EVERY_CASE = ["shut", *(pytest.param(name, marks=pytest.mark.slow) for name in ("smile", "parted"))]


@cache
def fitted(case):
    expression, seed = CASES[case]
    simulation = scan_person(invent_person(seed, expression=expression), seed, points=POINTS)
    return quick_fit(simulation.scan), simulation


def neutral_landmarks(case):
    """The fit, and the landmarks of its neutral head and of the true one."""
    fit, simulation = fitted(case)
    return fit, *(landmarks_on(each.head.skin.vertices) for each in (fit, simulation.person))


@pytest.mark.parametrize("case", EVERY_CASE)
def test_the_scan_is_fitted_as_it_is(case):
    fit, simulation = fitted(case)
    assert surface_error_mm(fit, simulation) < 0.25
    assert folded_share(fit) < 0.0005


@pytest.mark.slow
def test_a_parted_mouth_is_reported_and_shut():
    fit, neutral, _ = neutral_landmarks("parted")
    assert fit.expression.get("jawOpen", 0) == pytest.approx(0.3, abs=0.12)
    assert apart_mm(neutral[62], neutral[66]) < 1
