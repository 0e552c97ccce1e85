from functools import cache

import numpy as np
from crying import person
from marker_takes import OUTER, take, trc_text
from toy_head import dressed

import mien
from mien.animation import rigged


@cache
def bearded():
    return dressed(person())


def test_a_beard_follows_derived_shapes_as_the_skin_beneath_it_does():
    head = rigged(bearded())
    hair = head.parts["hair"]
    beard = hair.shapes["jawOpen"].any(axis=1)
    beneath = np.linalg.norm(
        hair.vertices[beard, None] - (0, -0.003, 0.003) - head.skin.vertices, axis=2
    ).argmin(axis=1)
    for name in ("lipRound", "viseme_aa"):
        skin, own = head.skin.shapes[name][beneath], hair.shapes[name]
        assert np.linalg.norm(own[beard] - skin) < 0.4 * np.linalg.norm(skin)
        assert not own[~beard].any()
    assert not head.parts["body"].shapes
    assert "lipRound" not in head.parts["teeth"].shapes


def test_brows_wrinkles_and_tears_leave_the_hair_and_body_alone():
    pose = {"AU1": 1, "AU2": 1, "wrinkles": 2, "tears": 1}
    rest, posed, bare = mien.pose(bearded()), mien.pose(bearded(), pose), mien.pose(person(), pose)
    for name in ("hair", "body"):
        np.testing.assert_array_equal(posed.meshes[name].vertices, rest.meshes[name].vertices)
        assert posed.meshes[name].relief is None
    for name in ("skin", "tears"):
        np.testing.assert_array_equal(posed.meshes[name].vertices, bare.meshes[name].vertices)


def test_a_beard_gains_the_lip_shapes_of_markers(tmp_path):
    (tmp_path / "take.trc").write_text(trc_text(take(OUTER)))
    parts = mien.follow_markers(bearded(), tmp_path / "take.trc").head.parts
    gained = {name for name, part in parts.items() if "lipMarkers1X" in part.shapes}
    assert gained == {"hair"}
