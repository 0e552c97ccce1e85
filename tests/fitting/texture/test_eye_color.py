from dataclasses import replace

import numpy as np
import pytest

from mien.fitting.texture import eye_colors
from mien.scan.scan import Scan
from mien.template import load_template

TEMPLATE = load_template()
IRIS, SKIN = (70, 110, 150), (200, 150, 125)


def scanned_eyes(gaze=0.0, iris=IRIS, white=(218, 207, 197)):
    """Flat eyes in millimetres, with a pupil, an iris and a white between lids."""
    offsets = np.random.default_rng(0).uniform(-15, 15, (5000, 3)) * (1, 1, 0)
    radii = np.hypot(offsets[:, 0] - gaze, offsets[:, 1])
    colors = np.array([(0, 0, 0), iris, white], np.uint8)[np.digitize(radii, [2, 5.8])]
    colors[np.abs(offsets[:, 1]) > 5.5] = SKIN
    fronts = (TEMPLATE.eye_centres + np.array([0, 0, TEMPLATE.eye_radius])) * 1000
    return Scan((fronts[:, None] + offsets).reshape(-1, 3), colors=np.tile(colors, (2, 1)))


def read(scan, **expression):
    to_head = np.diag([0.001, 0.001, 0.001, 1])
    eyes = TEMPLATE.eye_centres, TEMPLATE.eye_radius
    return eye_colors(scan, to_head, *eyes, TEMPLATE, TEMPLATE.vertices, expression)


@pytest.mark.parametrize("gaze", [0, 4])
def test_the_iris_is_found_wherever_it_looks(gaze):
    iris, sclera = read(scanned_eyes(gaze))
    assert iris == pytest.approx(IRIS, abs=3)
    assert sclera == pytest.approx((218, 207, 197), abs=3)


def test_one_open_eye_is_enough():
    assert read(scanned_eyes(), eyeBlinkLeft=1.0)[0] == pytest.approx(IRIS, abs=3)


def test_shut_blank_or_colourless_eyes_give_no_iris():
    assert read(scanned_eyes(), eyeBlinkLeft=1.0, eyeBlinkRight=0.9)[0] is None
    assert read(scanned_eyes(iris=(214, 205, 197)))[0] is None
    assert read(scanned_eyes(iris=(120, 90, 75), white=SKIN))[0] is None
    assert read(Scan(scanned_eyes().points)) == (None, None)


def test_an_unseen_white_is_dimmer_in_a_darker_face():
    scan = scanned_eyes(iris=SKIN, white=SKIN)
    light, dark = (read(replace(scan, colors=scan.colors // k))[1] for k in (1, 2))
    assert 100 < np.mean(dark) < np.mean(light) - 30
