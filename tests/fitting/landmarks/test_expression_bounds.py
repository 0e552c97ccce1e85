"""A scan that is not neutral is fitted as it is, and gives a neutral head."""

from functools import cache

import numpy as np
import pytest
from fit_truth import (
    POINTS,
    ROUGH_MM,
    aligned_error_mm,
    apart_mm,
    control_vertices,
    folded_share,
    landmark_error_mm,
    quick_fit,
    surface_error_mm,
)

from mien.jobs.simulate import invent_person, scan_person
from mien.template.ibug import landmarks_on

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


@pytest.mark.parametrize("case", EVERY_CASE)
def test_the_landmarks_and_the_neutral_face_are_the_persons(case):
    fit, simulation = fitted(case)
    found, true = fit.head.skin.vertices, simulation.person.head.skin.vertices
    assert landmark_error_mm(fit.landmarks, simulation) < ROUGH_MM
    assert aligned_error_mm(found, true, control_vertices("face")) < ROUGH_MM


def test_shut_eyes_are_reported_and_opened():
    fit, neutral, _ = neutral_landmarks("shut")
    assert min(fit.expression.get(name, 0) for name in SHUT) > 0.9
    assert apart_mm(neutral[[37, 43]], neutral[[41, 47]]).min() > 6


@pytest.mark.slow
def test_a_smile_is_reported_and_relaxed():
    fit, neutral, true = neutral_landmarks("smile")
    assert [fit.expression.get(name, 0) for name in SMILE] == pytest.approx([0.7, 0.7], abs=0.25)
    lift, true_lift = (1000 * np.mean(m[[48, 54], 1] - m[62, 1]) for m in (neutral, true))
    assert lift == pytest.approx(true_lift, abs=2)


@pytest.mark.slow
def test_a_parted_mouth_is_reported_and_shut():
    fit, _, _ = neutral_landmarks("parted")
    assert fit.expression.get("jawOpen", 0) == pytest.approx(0.3, abs=0.12)
    skin = fit.head.skin
    upper, lower = (skin.vertices[skin.loops[lip]] for lip in ("lip.upper", "lip.lower"))
    assert apart_mm(upper[len(upper) // 2], lower[len(lower) // 2]) < 1


@pytest.mark.slow
def test_an_open_jaw_is_not_taken_for_a_smile():
    person = invent_person(1, expression={"jawOpen": 0.6})
    expression = quick_fit(scan_person(person, points=POINTS).scan).expression
    assert expression["jawOpen"] == pytest.approx(0.6, abs=0.12)
    assert max(expression.get(name, 0) for name in SMILE) < 0.1
