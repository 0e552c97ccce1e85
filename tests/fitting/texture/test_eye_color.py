from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from mien.fitting.rig.eyes.gaze import usual_places
from mien.fitting.texture import read_eyes
from mien.fitting.texture.eye_color import ScannedEyes
from mien.scan.scan import Scan
from mien.template import load_template

TEMPLATE = load_template()
IRIS, WHITE, SKIN = (70, 110, 150), (180, 172, 164), (200, 150, 125)
AHEAD = 1000 * usual_places(TEMPLATE, TEMPLATE.vertices, {})
STEP = 0.35


def scanned_eyes(gaze=(0, 0), iris=IRIS, white=WHITE, radius=6.0, pupil=0.38, line=SKIN, blur=0.0):
    """Flat eyes in millimetres, with a glint on each, between the template's lids."""
    steps = np.arange(-16, 16, STEP)
    offsets = np.stack(np.meshgrid(steps, steps), axis=-1)
    points, colors = [], []
    for side, ahead in zip(("left", "right"), AHEAD, strict=True):
        places, radii = ahead + offsets, np.linalg.norm(offsets - gaze, axis=-1)
        image = np.array([(5, 5, 5), iris, white], float)[np.digitize(radii / radius, [pupil, 1])]
        image[np.linalg.norm(offsets - gaze - (2.5, -2.5), axis=-1) < 0.9] = 255
        lids = [TEMPLATE.loops[f"lid.{lid}.{side}"] for lid in ("upper", "lower")]
        upper, lower = (1000 * TEMPLATE.vertices[lid] for lid in lids)
        top, bottom = (
            places[..., 1] - np.interp(places[..., 0], *lid[np.argsort(lid[:, 0]), :2].T)
            for lid in (upper, lower)
        )
        image[(top > 0) | (bottom < 0)] = SKIN
        image[(top > 0) & (top < 2)] = line
        colors.append(gaussian_filter(image, blur / STEP, axes=(0, 1)).reshape(-1, 3))
        points.append(np.insert(places.reshape(-1, 2), 2, upper[:, 2].mean(), axis=1))
    return Scan(np.vstack(points), colors=np.vstack(colors).round().astype(np.uint8))


def read(scan, **expression):
    to_head = np.diag([0.001, 0.001, 0.001, 1])
    return read_eyes(scan, to_head, TEMPLATE, TEMPLATE.vertices, expression)


@pytest.mark.parametrize(
    ("gaze", "radius", "iris"),
    [
        ((0, 0), 6.0, IRIS),
        ((4, 0), 5.4, IRIS),
        ((-3, -1.5), 6.6, (28, 18, 12)),
        ((1, 1), 5.6, (90, 100, 60)),
    ],
)
def test_the_iris_is_measured_wherever_it_looks(gaze, radius, iris):
    eyes = read(scanned_eyes(gaze, iris, radius=radius))
    assert eyes.iris == pytest.approx(iris, abs=3)
    assert 1000 * eyes.irises.radius == pytest.approx(radius, abs=0.3)
    np.testing.assert_allclose(1000 * eyes.irises.centres, AHEAD + gaze, atol=0.5)


@pytest.mark.parametrize("pupil", [0.28, 0.5])
def test_the_pupil_is_measured(pupil):
    assert read(scanned_eyes(pupil=pupil)).irises.pupil == pytest.approx(pupil, abs=0.05)


def test_a_blurred_dark_iris_stays_dark():
    eyes = read(scanned_eyes((2, 0), (40, 28, 20), blur=1.0))
    assert eyes.iris == pytest.approx((40, 28, 20), abs=15)
    np.testing.assert_allclose(1000 * eyes.irises.centres[:, 0], AHEAD[:, 0] + 2, atol=0.5)


def test_the_sclera_follows_the_exposure():
    scan = scanned_eyes()
    light, dim = (read(replace(scan, colors=(scan.colors * k).astype(np.uint8))) for k in (1, 0.6))
    assert np.mean(WHITE) < np.mean(light.sclera) < 1.25 * np.mean(WHITE)
    assert np.mean(dim.sclera) == pytest.approx(0.6 * np.mean(light.sclera), abs=4)


def test_a_dark_line_above_the_eye_gives_full_lashes():
    assert read(scanned_eyes()).lashes == 0
    assert read(scanned_eyes(line=(40, 30, 30))).lashes == 1


def test_one_open_eye_is_enough():
    assert read(scanned_eyes(), eyeBlinkLeft=1.0).iris == pytest.approx(IRIS, abs=3)


def test_shut_blank_or_colourless_eyes_give_no_irises():
    assert read(scanned_eyes(), eyeBlinkLeft=1.0, eyeBlinkRight=0.9).irises is None
    assert read(scanned_eyes(iris=WHITE, pupil=0)).irises is None
    assert read(scanned_eyes(iris=(120, 90, 75), white=SKIN)).irises is None
    assert vars(read(Scan(scanned_eyes().points))) == vars(ScannedEyes())


def test_unseen_eyes_are_dimmer_in_a_darker_face():
    scan = scanned_eyes(iris=SKIN, white=SKIN, pupil=0)
    light, dark = (read(replace(scan, colors=scan.colors // k)) for k in (1, 2))
    assert 100 < np.mean(dark.sclera) < np.mean(light.sclera) - 30
    assert np.mean(dark.iris) < 0.8 * np.mean(light.iris)
