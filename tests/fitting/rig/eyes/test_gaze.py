import numpy as np
import pytest

from mien.fitting.rig import IRIS_RADIUS, ScannedIrises, build_rig, with_gaze
from mien.fitting.rig.eyes.gaze import usual_places
from mien.geometry.mesh.morphs import blend
from mien.template import load_template

TEMPLATE = load_template()
AHEAD = usual_places(TEMPLATE, TEMPLATE.vertices, {}) - (0, 0.0005)
MM = 0.001


def rig_of(irises, scanned=TEMPLATE.vertices, expression=None):
    expression = with_gaze(TEMPLATE, scanned, expression or {}, irises)
    return build_rig(TEMPLATE, scanned, expression, irises=irises)


def circles(rig, weights, share=1.0):
    """The left and the right eye's (2, 2) centres and (2,) radii of a circle in the texture."""
    eyes = rig.parts["eyes"]
    on_circle = np.isclose(np.linalg.norm(2 * eyes.uv - 1, axis=1), share * IRIS_RADIUS)
    points = blend(eyes.vertices, eyes.shapes, weights)[on_circle].reshape(2, -1, 3)
    centres = points.mean(axis=1)
    return centres[:, :2], np.linalg.norm(points - centres[:, None], axis=2).mean(axis=1)


@pytest.mark.parametrize("aside", [0, 3.5 * MM])
def test_the_eyes_look_where_the_scan_did_and_ahead_at_rest(aside):
    scanned = AHEAD + np.array([aside, 0])
    rig = rig_of(ScannedIrises(scanned, 5.6 * MM, 0.5))
    np.testing.assert_allclose(circles(rig, rig.expression)[0], scanned, atol=0.4 * MM)
    centres, radii = circles(rig, {})
    np.testing.assert_allclose(centres, AHEAD, atol=0.4 * MM)
    np.testing.assert_allclose(radii, 5.6 * MM, atol=0.01 * MM)
    np.testing.assert_allclose(circles(rig, {}, 0.38)[1], 2.8 * MM, atol=0.01 * MM)


def test_a_glance_down_is_not_also_a_blink():
    down = {"eyeLookDownLeft": 0.9, "eyeLookDownRight": 0.9}
    scanned = blend(TEMPLATE.vertices, TEMPLATE.shapes, down)
    irises = ScannedIrises(AHEAD - (0, 4.2 * MM), 6 * MM)
    rig = rig_of(irises, scanned, {"eyeBlinkLeft": 0.3, "eyeBlinkRight": 0.3})
    weights = rig.expression
    np.testing.assert_allclose(circles(rig, weights)[0], irises.centres, atol=0.5 * MM)
    assert weights["eyeLookDownLeft"] == pytest.approx(weights["eyeLookDownRight"])
    assert weights["eyeBlinkLeft"] < 0.15


def test_a_small_low_iris_leaves_no_white_above_it_at_rest():
    rig = rig_of(ScannedIrises(AHEAD - (0, 1 * MM), 5.1 * MM))
    centres, radii = circles(rig, {})
    lid = rig.neutral[TEMPLATE.loops["lid.upper.left"]]
    assert centres[0, 1] + radii[0] > np.interp(centres[0, 0], lid[:, 0], lid[:, 1]) + 0.6 * MM
