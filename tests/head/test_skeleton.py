import numpy as np
import pytest
from toy_head import dressed, on_four_joints, toy_head

import mien
from mien.fitting.assembly import enlarged
from mien.head import JointWeights

BUST = dressed(toy_head())
TURN = {"head.yaw": 35, "head.pitch": 20, "jawOpen": 0.5}


def test_dense_weights_keep_their_four_largest():
    weights = JointWeights.from_dense(np.array([[1.0, 4, 0, 2, 3, 11], [0, 0, 2, 0, 0, 0]]))
    np.testing.assert_allclose(weights.dense(6), [[0, 0.2, 0, 0.1, 0.15, 0.55], np.eye(6)[2]])
    with pytest.raises(ValueError, match="not all 0"):
        JointWeights.from_dense(np.zeros((1, 3)))


def test_weights_that_do_not_suit_the_mesh_or_skeleton_are_refused():
    with pytest.raises(ValueError, match="weights for 2 of 3"):
        JointWeights.rigid(0, 2).skinned(np.eye(3), np.eye(4)[None])
    with pytest.raises(ValueError, match="joint that is not there"):
        JointWeights.rigid(1, 3).skinned(np.eye(3), np.eye(4)[None])


def test_the_crown_turns_with_the_skull_and_the_body_and_the_hair_s_ends_stay():
    rest, turned = (mien.pose(BUST, pose, 0).meshes for pose in ({"jawOpen": 0.5}, TURN))
    on_root, _, on_skull = (BUST.parts["hair"].weights.dense(3) == 1).T
    before, after = (
        np.c_[m["eyes"].vertices, m["eyes"].vertices[:, 0] ** 0] for m in (rest, turned)
    )
    skull = np.linalg.lstsq(before, after)[0][:, :3]
    hair, moved = rest["hair"].vertices, turned["hair"].vertices
    assert on_root.sum() > 10 and on_skull.sum() > 50
    np.testing.assert_allclose(moved[on_skull], hair[on_skull] @ skull[:3] + skull[3], atol=1e-9)
    np.testing.assert_allclose(moved[on_root], hair[on_root], atol=1e-12)
    np.testing.assert_allclose(turned["body"].vertices, rest["body"].vertices, atol=1e-12)


def test_another_skeleton_with_the_same_pivots_gives_the_same_pose_at_any_size():
    other = mien.pose(enlarged(on_four_joints(BUST), 2), TURN).meshes
    for name, mesh in mien.pose(BUST, TURN).meshes.items():
        np.testing.assert_allclose(other[name].vertices, 2 * mesh.vertices, atol=1e-9)


def test_an_unknown_extent_is_refused():
    with pytest.raises(mien.InputError, match="no extent 'legs'"):
        mien.pose(BUST, extent="legs")
