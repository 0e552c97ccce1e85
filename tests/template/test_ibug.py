"""The landmarks against the iBUG scheme, and the template's own anatomy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from mien.template import load_template
from mien.template.ibug import landmark_places, landmarks_on

TEMPLATE = load_template()
MARKS = landmarks_on(TEMPLATE.vertices)
# Each chain runs from the subject's right to their left, and is its own mirror image.
CHAINS = [
    range(17),
    range(17, 27),
    range(31, 36),
    [36, 37, 38, 39, 42, 43, 44, 45],
    [41, 40, 47, 46],
    range(48, 55),
    range(59, 54, -1),
    range(60, 65),
    [67, 66, 65],
]


def test_each_is_within_a_triangle():
    corners, weights = landmark_places()
    assert set(map(tuple, corners)) <= set(map(tuple, TEMPLATE.triangles))
    assert weights.min() >= 0
    assert_allclose(weights.sum(axis=1), 1)


@pytest.mark.parametrize("chain", CHAINS)
def test_chains_run_from_right_to_left_symmetrically(chain):
    points = MARKS[list(chain)]
    assert np.diff(points[:, 0]).min() > -0.0005  # The jaw's ends are all but upright.
    assert_allclose(points[::-1] * (-1, 1, 1), points, atol=1e-4)


def test_the_midline_descends_past_the_foremost_point():
    assert np.diff(MARKS[[27, 28, 29, 30, 33, 51, 62, 57, 8], 1]).max() < 0
    assert MARKS[30, 2] == pytest.approx(TEMPLATE.vertices[:, 2].max(), abs=3e-4)


def test_an_open_jaw_parts_the_inner_lips():
    opened = landmarks_on(TEMPLATE.vertices + TEMPLATE.shapes["jawOpen"])
    assert (opened[[61, 62, 63], 1] - opened[[67, 66, 65], 1]).min() > 0.015


def test_a_blink_lowers_that_eyes_lid_alone():
    drop = (MARKS - landmarks_on(TEMPLATE.vertices + TEMPLATE.shapes["eyeBlinkLeft"]))[:, 1]
    assert drop[[43, 44]].min() > 0.004
    assert_allclose(drop[[37, 38]], 0, atol=1e-5)
