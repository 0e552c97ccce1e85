import base64

import numpy as np
import pytest
from avatars import EXPRESSIONS, avatar, misses_mm

from mien.export.writers.vrm.expressions import PRESETS

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module", params=[1, 0])
def loaded(request, open_page, folder):
    """The page, the version, and what three-vrm says of the avatar."""
    (folder / f"{request.param}.vrm").write_bytes(avatar(request.param))
    with open_page("in_three_vrm.js", "three", "@pixiv/three-vrm") as page:
        yield page, request.param, page.evaluate("url => viewer.load(url)", f"{request.param}.vrm")


def posed(loaded, **settings):
    return {
        name: np.frombuffer(base64.b64decode(text), np.float32).reshape(-1, 3, 3)
        for name, text in loaded[0].evaluate("it => viewer.pose(it)", settings).items()
    }


def test_it_has_its_version_thumbnail_and_expressions(loaded):
    _, version, facts = loaded
    assert (facts["version"], facts["thumbnail"]) == (str(version), [256, 256])
    assert set(PRESETS) - set(facts["expressions"]) == (set() if version else {"surprised"})
    assert len(facts["expressions"]) == len(PRESETS) + 52


def test_it_stands_in_a_t_pose_and_sees_from_between_its_eyes(loaded):
    bones, viewpoint = loaded[2]["bones"], loaded[2]["viewpoint"]
    assert len(bones) == 54
    assert bones["leftHand"][0] > 0.5 and bones["rightHand"][0] < -0.5
    assert bones["leftHand"][1] == pytest.approx(bones["leftUpperArm"][1])
    assert bones["leftToes"][2] > bones["leftFoot"][2]
    between = np.mean([bones["leftEye"], bones["rightEye"]], axis=0)
    assert viewpoint == pytest.approx(between, abs=1e-5)


@pytest.mark.parametrize("name", EXPRESSIONS)
def test_an_expression_moves_the_vertices_of_our_pose(loaded, name):
    corners = posed(loaded, expressions={name: 1})
    assert max(misses_mm(corners, EXPRESSIONS[name]).values()) < 0.25
    assert misses_mm(corners, {})["skin"] > 3


@pytest.mark.parametrize(("yaw", "pitch"), [(18, 0), (-18, 0), (0, 15), (0, -15)])
def test_look_at_turns_the_eyes_alone_as_our_gaze_does(loaded, yaw, pitch):
    target = loaded[2]["viewpoint"] + np.append(np.tan(np.radians([yaw, pitch])), 1)
    corners = posed(loaded, target=target.tolist())
    assert misses_mm(corners, {"gaze.yaw": yaw, "gaze.pitch": pitch})["eyes"] < 0.5
    moved = misses_mm(corners, {})
    assert moved.pop("eyes") > 2.5
    assert max(moved.values()) < 0.01


def test_surprise_takes_over_from_blinks_and_speech_where_the_version_allows(loaded):
    surprised = "surprised" if loaded[1] else "Surprised"
    corners = posed(loaded, expressions={surprised: 1, "blink": 1, "aa": 1})
    assert (misses_mm(corners, {"surprise": 1})["skin"] < 0.25) == bool(loaded[1])
