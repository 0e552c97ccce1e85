from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from crying import person
from glb_reader import Glb, validator_complaints
from scipy.spatial import KDTree
from toy_head import dressed

from mien import InputError, pose
from mien.export.model.humanoid import humanoid_model
from mien.export.model.level_of_detail import reduced_frame, reduced_model
from mien.export.model.model import jointed_model
from mien.export.writers.glb import model_glb
from mien.geometry.spatial.mesh_queries import ray_scene
from mien.head import Finish, Frame
from mien.render import render_frame

pytestmark = pytest.mark.slow
BLINK = {"eyeBlinkLeft": 1, "eyeBlinkRight": 1}


@cache
def models():
    head = dressed(person(), rings=40)
    whole = jointed_model(head, 0)
    return head, whole, reduced_model(whole, head, 3000)


def posed(face, name, weights):
    vertices = face.meshes[name].vertices.copy()
    for shape, weight in weights.items():
        morph = face.morphs[shape][name]
        vertices[morph.rows] += weight * morph.travel
    return vertices


def seen_mm2(head, whole, reduced, weights, loops, parts):
    """The most of these parts that rays meet first, from the front, below or aside."""
    mesh, skin = reduced.face.meshes["opaque"], whole.face.meshes["skin"]
    inner = KDTree(np.vstack([whole.face.meshes[name].vertices for name in parts]))
    inside = (inner.query(mesh.vertices)[0] == 0)[mesh.triangles].all(axis=1)
    scene = ray_scene(posed(reduced.face, "opaque", weights), mesh.triangles)
    rows = np.concatenate([it for name, it in head.skin.loops.items() if name.startswith(loops)])
    centre, step = skin.vertices[rows].mean(axis=0), 0.2
    x, y = np.mgrid[-60:60:step, -20:20:step].reshape(2, -1) / 1000
    areas = []
    for towards in ((0, 0, 1), (0.5, 0, 1), (-0.5, 0, 1), (0, -0.3, 1)):
        origins = (centre + np.c_[x, y, 0 * x] + 0.2 * np.array(towards)).astype(np.float32)
        hits = scene.run(origins, np.tile(-np.float32(towards), (len(x), 1)))
        areas.append(inside[hits[hits >= 0]].sum() * step**2)
    return max(areas)


def picture(frame):
    """With one finish for all, as a file holds none."""
    plain = {
        name: replace(it, material=replace(it.material, finish=Finish()))
        for name, it in frame.meshes.items()
    }
    return render_frame(Frame(plain), 200).astype(int)


def test_the_budget_is_kept_and_used_in_two_materials():
    meshes = models()[2].face.meshes
    assert [it.material.translucent for it in meshes.values()] == [False, True]
    assert 2950 <= sum(len(it.triangles) for it in meshes.values()) <= 3000


def test_each_vertex_keeps_every_shape_and_its_joints():
    _, whole, reduced = models()
    whole, reduced, count = whole.face, reduced.face, len(whole.skeleton.names)
    names = [name for name, it in whole.meshes.items() if not it.material.translucent]
    places = KDTree(np.vstack([whole.meshes[name].vertices for name in names]))
    distances, rows = places.query(reduced.meshes["opaque"].vertices)
    assert not distances.any() and list(reduced.morphs) == list(whole.morphs)
    for shape in whole.morphs:
        wanted = np.vstack([posed(whole, name, {shape: 1}) for name in names])[rows]
        assert np.allclose(posed(reduced, "opaque", {shape: 1}), wanted, atol=1e-6), shape
    weights = np.vstack([whole.joints[name].dense(count) for name in names])
    assert np.allclose(reduced.joints["opaque"].dense(count), weights[rows])


def test_lids_shut():
    assert seen_mm2(*models(), {}, "lid.", ["eyes"]) > 200
    assert seen_mm2(*models(), BLINK, "lid.", ["eyes"]) < 0.5


def test_lips_meet():
    parts = ["teeth", "gums", "tongue"]
    assert seen_mm2(*models(), {"jawOpen": 0.6}, "lip.", parts) > 200
    for weights in ({}, {"viseme_PP": 1}):
        assert seen_mm2(*models(), weights, "lip.", parts) < 0.5


def test_a_pose_looks_like_the_whole_head():
    head, weights = models()[0], {"jawOpen": 0.5, "head.yaw": 20}
    frames = reduced_frame(head, weights, 3000)[0], pose(head, weights, 0), pose(head, {}, 0)
    places = KDTree(np.vstack([it.vertices for it in frames[1].meshes.values()]))
    assert places.query(frames[0].meshes["opaque"].vertices)[0].max() < 2e-5
    reduced, whole, neutral = map(picture, frames)
    assert np.abs(reduced - whole).mean() < np.abs(neutral - whole).mean() / 2


def test_a_humanoid_with_a_plain_bust_is_valid_gltf():
    content = model_glb(reduced_model(humanoid_model(person(), 0), person(), 3000))
    assert len(Glb(content).json["materials"]) == 2
    # Every humanoid has its mesh under `Armature`, of which the validator warns.
    assert {it["code"] for it in validator_complaints(content)} <= {"NODE_SKINNED_MESH_NON_ROOT"}


def test_a_budget_that_cannot_be_kept_is_refused():
    head, whole, _ = models()
    with pytest.raises(InputError, match="Raise `triangles` from 200"):
        reduced_model(whole, head, 200)
