from functools import cache

import numpy as np
import pytest
from crying import heights_mm, person, take
from glb_reader import Glb, validator_complaints

from mien.animation import pose
from mien.animation.tears import TearEmitter, with_tears
from mien.animation.tears.emission import RELEASE
from mien.export.writers.clip import clip_glb
from mien.export.writers.glb import frame_glb

POSES = list(take())


@cache
def clip():
    return clip_glb(person(), POSES, "crying", 0)


def node_named(glb, name):
    return next(index for index, node in enumerate(glb.json["nodes"]) if node["name"] == name)


def tears_at(key):
    emitter = TearEmitter()
    return [emitter.at(*instant) for instant in POSES][key]


def test_khronos_finds_no_fault_in_a_clip_or_a_still():
    still = frame_glb(with_tears(pose(person(), {}, 0), person(), 0, {"tears": 1}))
    for content in (clip(), still):
        assert validator_complaints(content) == []
        extensions = Glb(content).materials["tears"]["extensions"]
        assert extensions["KHR_materials_transmission"] == {"transmissionFactor": 1}


@pytest.mark.parametrize("key", [8, 14, 19])
def test_an_engine_shows_the_tear_on_the_moving_face_where_a_film_does(key):
    glb, channels = Glb(clip()), POSES[key][1]
    frame, tears = pose(person(), channels, 0), tears_at(key)
    corners = glb.played_node(node_named(glb, "tear.left.1"), key)
    heights = heights_mm(corners.reshape(-1, 3), frame.meshes["skin"]).reshape(-1, 3)
    assert 0.5 < heights.max() < 2
    alone = type(tears)({}, {("left", 0): tears.ages["left", 0]})
    filmed = with_tears(frame, person(), 0, channels, alone).meshes["tears"].vertices
    shown = corners[(heights > 0).all(axis=1)].reshape(-1, 3)
    assert np.linalg.norm(filmed[:, None] - shown, axis=2).min(axis=1).max() < 0.003
    assert np.linalg.norm(shown[:, None] - filmed, axis=2).min(axis=1).max() < 0.003


def test_a_dry_track_does_not_show():
    glb = Glb(clip())
    corners = glb.played_node(node_named(glb, "tear.right.1"), 0)
    assert (
        heights_mm(corners.reshape(-1, 3), pose(person(), POSES[0][1], 0).meshes["skin"]).max() < 0
    )


def test_a_drop_appears_under_the_jaw_and_falls():
    glb = Glb(clip())
    node, tracks = node_named(glb, "drop.left.1"), glb.tracks()
    shown = np.flatnonzero(tracks[node, "scale"].any(axis=1))
    heights = tracks[node, "translation"][shown, 1]
    assert tears_at(shown[0]).ages["left", 0] < RELEASE < tears_at(shown[-1]).ages["left", 0]
    assert heights[-1] < heights[0] < -0.04


def test_a_glb_holds_the_flush_and_the_film_s_soft_edges_as_vertex_colours():
    for content in (clip(), frame_glb(pose(person(), {"tears": 1}, 0))):
        glb = Glb(content)
        colored = {
            glb.json["materials"][primitive["material"]]["name"]
            for mesh in glb.json["meshes"]
            for primitive in mesh["primitives"]
            if "COLOR_0" in primitive["attributes"]
        }
        assert colored == {"skin", "eyes", "tears"}
        assert glb.materials["tears"]["alphaMode"] == "BLEND"


def test_a_dry_clip_has_no_water():
    glb = Glb(clip_glb(person(), [(0, {"tears": 0})], "dry", 0))
    assert "tears" not in glb.materials
    assert "extensionsUsed" not in glb.json
