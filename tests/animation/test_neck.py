import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from toy_head import toy_head

from mien.animation import joint_rotations, neck_rig, pose

HEAD = toy_head()
TURN = {"head.yaw": 30, "head.pitch": -12, "head.roll": 8}


def whole_turn(channels):
    joints = joint_rotations(channels)
    return Rotation.from_quat(joints["neck"]) * Rotation.from_quat(joints["head"])


@pytest.mark.parametrize(
    ("channel", "start", "end"),
    [
        ("head.yaw", (0, 0, 1), (1, 0, 0)),
        ("head.pitch", (0, 0, 1), (0, 1, 0)),
        ("head.roll", (0, 1, 0), (1, 0, 0)),
    ],
)
def test_positive_angles_are_left_and_up(channel, start, end):
    np.testing.assert_allclose(whole_turn({channel: 90}).apply(start), end, atol=1e-12)


def test_the_joints_compose_to_yaw_then_pitch_then_roll():
    np.testing.assert_allclose(whole_turn(TURN).as_euler("YXZ", degrees=True), (30, 12, -8))


def test_action_units_add_to_the_angles():
    turn = whole_turn({"au51": 1, "head.yaw": -5, "jawOpen": 1, "own shape": 1})
    np.testing.assert_allclose(turn.as_rotvec(degrees=True), (0, 30, 0), atol=1e-12)


@pytest.mark.parametrize("level", [0, 2])
def test_a_pose_is_linear_blend_skinning_after_morphing(level):
    rig, joints = neck_rig(HEAD, level), joint_rotations(TURN)
    neck, skull = (Rotation.from_quat(joints[name]) for name in ("neck", "head"))

    def with_neck(points):
        return neck.apply(points - rig.neck) + rig.neck

    def with_head(points):
        return with_neck(skull.apply(points - rig.head) + rig.head)

    still, turned = (pose(HEAD, {"jawOpen": 0.5} | turn, level).meshes for turn in ({}, TURN))
    skin = still["skin"].vertices
    expected = np.einsum("nj,jnd->nd", rig.weights, [skin, with_neck(skin), with_head(skin)])
    np.testing.assert_allclose(turned["skin"].vertices, expected, atol=1e-12)
    np.testing.assert_allclose(turned["teeth"].vertices, with_head(still["teeth"].vertices))


def test_the_rim_stays_and_the_crown_is_rigid():
    rim, weights = HEAD.skin.loops["neck"], neck_rig(HEAD).weights
    turned = pose(HEAD, TURN, 0).meshes["skin"].vertices
    np.testing.assert_allclose(turned[rim], HEAD.skin.vertices[rim], atol=1e-12)
    np.testing.assert_allclose(weights.sum(axis=1), 1)
    assert (weights[HEAD.skin.vertices[:, 1] > 0, 2] == 1).all()
