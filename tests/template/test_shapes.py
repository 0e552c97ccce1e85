"""The template's shapes move the face as anatomy does. Lengths are millimetres."""

import numpy as np
import pytest

from mien.geometry.mesh.morphs import blend
from mien.template import ARKIT_NAMES, load_template
from mien.template.ibug import landmarks_on

TEMPLATE = load_template()
REST = 1000 * landmarks_on(TEMPLATE.vertices)
OUTER_BROW, NOSE_TIP, NOSTRIL, UPPER_LID, LOWER_LID = 25, 30, 35, 43, 47
UPPER_LIP, CORNER, LOWER_LIP, UPPER_EDGE, LOWER_EDGE = 51, 54, 57, 62, 66
SMILE = {"mouthSmileLeft": 1, "mouthSmileRight": 1}


def posed(weights):
    return 1000 * landmarks_on(blend(TEMPLATE.vertices, TEMPLATE.shapes, weights))


@pytest.mark.parametrize(
    ("weights", "landmark", "least", "most"),
    [
        (SMILE, UPPER_LIP, 2.5, 4.5),
        (SMILE, NOSTRIL, 1.5, 3.5),
        (SMILE, NOSE_TIP, -0.5, 0.5),
        (SMILE, CORNER, 9, 12),
        (SMILE, LOWER_LID, 0.6, 2),
        ({"noseSneerLeft": 1}, NOSTRIL, 5, 9),
        ({"browOuterUpLeft": 1}, OUTER_BROW, 5, 8),
        ({"browOuterUpLeft": 1}, UPPER_LID, -0.5, 0.5),
        ({"mouthUpperUpLeft": 1, "mouthUpperUpRight": 1}, LOWER_EDGE, -0.6, 0.6),
        ({"eyeLookDownLeft": 1}, LOWER_LID, -2.5, -0.8),
    ],
)
def test_landmarks_rise_as_a_face_does(weights, landmark, least, most):
    assert least < (posed(weights) - REST)[landmark, 1] < most


@pytest.mark.parametrize(
    "weights",
    [{"jawOpen": 1}, SMILE | {"jawOpen": 0.5}, {"mouthPucker": 1, "jawOpen": 0.5}],
)
def test_the_lower_lip_keeps_its_height_as_the_jaw_opens(weights):
    before, after = (at[LOWER_EDGE, 1] - at[LOWER_LIP, 1] for at in (REST, posed(weights)))
    assert 0.85 < after / before < 1.2


def test_a_funnel_parts_the_lips_and_pushes_them_out():
    moves = posed({"mouthFunnel": 1}) - REST
    assert moves[[UPPER_LIP, CORNER, LOWER_LIP], 2].min() > 3.5
    assert moves[UPPER_EDGE, 1] - moves[LOWER_EDGE, 1] > 9


def test_a_smile_fills_the_cheek_on_its_own_side():
    x, forwards = TEMPLATE.vertices[:, 0], 1000 * TEMPLATE.shapes["mouthSmileLeft"][:, 2]
    assert forwards[x > 0.03].max() > 2
    assert np.abs(forwards[x < -0.03]).max() < 0.5


@pytest.mark.parametrize("name", [name for name in ARKIT_NAMES if not name.startswith("jaw")])
def test_the_base_of_the_neck_stays_still(name):
    assert np.abs(TEMPLATE.shapes[name][TEMPLATE.loops["neck"]]).max() < 0.0005


def test_an_open_mouth_is_round_at_its_corners():
    opened = TEMPLATE.vertices + TEMPLATE.shapes["jawOpen"]
    upper, lower = (opened[TEMPLATE.loops[f"lip.{lip}"]] for lip in ("upper", "lower"))
    across = np.array([0, 0.85]) * upper[-1, 0]
    middle, side = np.interp(across, *upper.T[:2]) - np.interp(across, *lower.T[:2])
    assert side > 0.4 * middle  # An ellipse gives 0.53, and two parabolas 0.28.
