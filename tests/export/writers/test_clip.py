from dataclasses import replace

import numpy as np
import pytest
from glb_reader import Glb, validator_complaints
from toy_head import toy_head

from mien.animation import pose
from mien.export.writers.clip import clip_glb

HEAD = toy_head()
POSES = [
    (0.0, {}),
    (0.5, {"jawOpen": 1, "head.yaw": 30, "head.pitch": -12, "head.roll": 9}),
    (1.5, {"jawOpen": 0.4, "mouthSmileLeft": 0.7, "head.yaw": -20}),
]


@pytest.mark.parametrize(("level", "key", "tolerance"), [(1, 0, 1e-6), (1, 1, 1e-5), (0, 2, 1e-5)])
def test_an_engine_shows_what_pose_does(level, key, tolerance):
    glb = Glb(clip_glb(HEAD, POSES, "take", level))
    for name, mesh in pose(HEAD, POSES[key][1], level).meshes.items():
        corners = mesh.vertices[mesh.triangles]
        np.testing.assert_allclose(glb.played(name, key), corners, atol=tolerance)


@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize(
    "head", [HEAD, replace(HEAD, skin=replace(HEAD.skin, shapes={}), parts={})]
)
def test_khronos_finds_no_fault(head, count):
    assert validator_complaints(clip_glb(head, POSES[:count], "take")) == []


def test_the_clip_has_its_name_and_times_and_no_two_nodes_share_a_name():
    glb = Glb(clip_glb(HEAD, POSES, 'a "take"'))
    (animation,) = glb.json["animations"]
    assert animation["name"] == 'a "take"'
    assert glb.accessor(animation["samplers"][0]["input"]).ravel().tolist() == [0, 0.5, 1.5]
    assert sorted(node["name"] for node in glb.json["nodes"]) == ["face", "head", "neck", "root"]
