"""Muscles and physics on a whole head, measured on the meshes that `pose` and `play` give."""

from functools import cache

import numpy as np
import pytest
import trimesh

from mien.animation import arkit_weights, morph_weights, pose, rigged
from mien.animation.head_channels import channel_names
from mien.animation.muscles.tissue import tissue_of
from mien.geometry.mesh.displaced_subdivision import build_levels, displaced
from mien.geometry.mesh.morphs import blend
from mien.jobs.playback import play
from mien.jobs.simulate import invent_person
from mien.performance.channels import MUSCLES, canonical, mirrored

MM = 0.001
SIDED = [f"muscle.{name}.{side}" for name in MUSCLES for side in ("left", "right")]
# A landmark of the left side, and its way: outwards, up and forwards. 0 is either way.
ACTIONS = {
    "frontalis_inner": (22, (0, 1, 0)),
    "frontalis_outer": (25, (0, 1, 0)),
    "corrugator": (23, (-1, -1, 0)),
    "procerus": (22, (0, -1, 0)),
    "orbicularis_oculi": (43, (0, -1, 0)),
    "levator_labii": (52, (0, 1, 0)),
    "zygomaticus_major": (54, (1, 1, -1)),
    "zygomaticus_minor": (53, (1, 1, 0)),
    "risorius": (54, (1, 0, -1)),
    "depressor_anguli_oris": (54, (1, -1, 0)),
    "depressor_labii": (56, (0, -1, 0)),
    "mentalis": (56, (0, 1, 1)),
    "orbicularis_oris": (54, (-1, 0, 1)),
}


@cache
def person():
    return invent_person(3).head


def skin(channels):
    return pose(person(), channels, 0).meshes["skin"].vertices


def at_landmarks(offsets):
    return np.einsum("lc,lcd->ld", person().landmark_weights, offsets[person().landmarks]) / MM


def played(acting, seconds, fps):
    """(F, N, 3) the control mesh under physics, for a function from time to channels."""
    times = np.arange(round(seconds * fps) + 1) / fps
    instants = play(person(), ((time, acting(time)) for time in times), 0, physics=True)
    return np.stack([instant.frame.meshes["skin"].vertices for instant in instants])


def eased(channels, seconds):
    def acting(time):
        share = np.sin(np.pi / 2 * min(time / seconds, 1)) ** 2
        return {name: share * value for name, value in channels.items()}

    return acting


def lip_gaps(vertices):
    upper, lower = (person().skin.loops[lip] for lip in ("lip.upper", "lip.lower"))
    x = person().skin.generic[:, 0]
    return (np.interp(x[lower], x[upper], vertices[upper, 1]) - vertices[lower, 1]) / MM


def random_poses(count):
    random = np.random.default_rng(5)
    for _ in range(count):
        muscles = {name: random.random() for name in SIDED if random.random() < 0.5}
        yield muscles, {"jawOpen": random.choice([0, 0, 0.3, 1])}


@pytest.mark.parametrize("muscle", MUSCLES)
def test_a_muscle_moves_its_own_side_the_way_anatomy_says(muscle):
    landmark, way = ACTIONS[muscle]
    offsets = skin({f"muscle.{muscle}.left": 1}) - person().skin.vertices
    travel = at_landmarks(offsets)[landmark]
    assert (travel * way)[np.nonzero(way)].min() > 0.7
    assert np.abs(travel).argmax() in np.flatnonzero(way)
    assert np.abs(offsets).max() < 15 * MM
    assert np.abs(offsets[person().skin.generic[:, 0] < -35 * MM]).max() < 0.3 * MM


@pytest.mark.parametrize("muscle", MUSCLES)
def test_the_right_muscle_mirrors_the_left(muscle):
    generic, left = person().skin.generic, {f"muscle.{muscle}.left": 1}
    _, twins = trimesh.PointCloud(generic).kdtree.query(generic * (-1, 1, 1))
    ours, theirs = (skin(side) - person().skin.vertices for side in (left, mirrored(left)))
    assert np.linalg.norm(theirs[twins] * (-1, 1, 1) - ours) < 0.25 * np.linalg.norm(ours)


@pytest.mark.parametrize("muscle", MUSCLES)
def test_files_of_weights_get_shapes_that_go_the_same_way(muscle):
    channels, (landmark, _) = {f"muscle.{muscle}.left": 1}, ACTIONS[muscle]
    real = at_landmarks(skin(channels) - person().skin.vertices)[landmark]
    shapes = rigged(person()).skin.shapes
    for weights in (morph_weights(person(), channels), arkit_weights(channels)):
        nearest = at_landmarks(blend(0 * person().skin.vertices, shapes, weights))[landmark]
        assert nearest @ real > 0.6 * np.linalg.norm(nearest) * np.linalg.norm(real)


def test_names_and_limits():
    assert set(SIDED) < set(channel_names(person()))
    assert canonical("Muscle_Risorius_L") == "muscle.risorius.left"
    both = skin({"muscle.risorius.left": 1, "muscle.risorius.right": 1})
    np.testing.assert_array_equal(skin({"muscle.risorius": 1}), both)
    np.testing.assert_array_equal(skin({"muscle.risorius": -1}), person().skin.vertices)
    np.testing.assert_array_equal(skin({"muscle.risorius": 10}), skin({"muscle.risorius": 1.5}))


def test_the_forehead_slides_over_the_skull():
    head = person()
    forehead = (head.skin.generic[:, 1] > 65 * MM) & (head.skin.generic[:, 2] > 70 * MM)
    moved = skin({"muscle.frontalis_inner": 1, "muscle.frontalis_outer": 1})[forehead]
    neutral = trimesh.Trimesh(head.skin.vertices, head.skin.triangles, process=False)
    offsets = moved - head.skin.vertices[forehead]
    assert np.linalg.norm(offsets, axis=1).max() > 4 * MM
    assert np.abs((offsets * neutral.vertex_normals[forehead]).sum(axis=1)).max() < 1.5 * MM


def test_skin_enters_neither_bone_nor_eyeball_and_lips_do_not_cross():
    head, bones = person(), tissue_of(person()).bones
    for muscles, jaw in random_poses(20):
        muscles = {name: value for name, value in muscles.items() if "oculi" not in name}
        frame, before = pose(head, muscles | jaw, 0), skin(jaw)
        after, motion = frame.meshes["skin"].vertices, bones.jaw(frame.meshes["teeth"].vertices)
        floor = np.minimum(bones.heights(before, motion)[0], 0)
        assert (bones.heights(after, motion)[0] - floor).min() > -0.05 * MM
        assert (lip_gaps(after) - np.minimum(lip_gaps(before), 0)).min() > -0.2
        for centre in head.eye_centres:
            was, now = (np.linalg.norm(v - centre, axis=1) for v in (before, after))
            assert (now - np.minimum(was, head.eye_radius)).min() > -0.01 * MM


def test_no_tooth_comes_through_the_lips():
    outer = person().skin.regions["mouth_cavity"] == 0
    triangles = person().skin.triangles[outer[person().skin.triangles].all(axis=1)]
    for muscles, jaw in random_poses(12):
        meshes = pose(person(), muscles | jaw, 0).meshes
        face = trimesh.Trimesh(meshes["skin"].vertices, triangles, process=False)
        teeth = meshes["teeth"].vertices
        inwards = (teeth.mean(axis=0) - (0, 0, 15 * MM) - teeth) * (1, 0, 1)
        hits, rays, _ = face.ray.intersects_location(teeth, inwards, multiple_hits=False)
        assert (np.linalg.norm(hits - teeth[rays], axis=1) > 20 * MM).all()


def test_the_chin_presses_the_lower_lip_on_the_upper():
    vertices = skin({"muscle.mentalis": 1})
    assert at_landmarks(vertices - person().skin.vertices)[62, 1] > 0.5
    assert np.abs(lip_gaps(vertices)).max() < 0.5


@pytest.mark.parametrize("channels", [{"head.yaw": 30}, {"jawOpen": 0.8}, {"happiness": 1}])
def test_cheeks_lag_a_little_and_settle(channels):
    acting = eased(channels, 0.3)
    lags = played(acting, 1, 30) - [skin(acting(index / 30)) for index in range(31)]
    cheek = np.linalg.norm(person().skin.generic - (0.046, -0.028, 0.076), axis=1).argmin()
    way = (skin(channels) - skin({}))[cheek]
    along = lags[:, cheek] @ way / np.linalg.norm(way) / MM
    assert along[:5].min() < -0.3
    assert along[5:].max() > 0.2
    assert np.abs(lags).max() < 5 * MM
    assert np.abs(lags[-1]).max() < 0.05 * MM


@pytest.mark.parametrize("fps", [1, 24, 240])
def test_a_held_pose_settles_to_what_pose_gives(fps):
    held = {"muscle.zygomaticus_major": 1, "muscle.mentalis": 1, "AU4": 1, "head.roll": 20}
    last = played(eased(held, 0.2), 1.2 if fps > 1 else 2, fps)[-1]
    assert np.abs(last - skin(held)).max() < 0.05 * MM


def test_the_motion_hardly_depends_on_the_frame_rate():
    acting = eased({"muscle.risorius": 1, "head.yaw": 20}, 0.4)
    assert np.abs(played(acting, 0.6, 25) - played(acting, 0.6, 100)[::4]).max() < 0.5 * MM


def test_cuts_long_waits_and_repeated_times_do_no_harm():
    turned = {"head.yaw": 170, "jawOpen": 1}
    poses = [(0, {}), (0, turned), (0.02, turned), (0.05, {}), (1e6, turned), (3, {})]
    for instant in list(play(person(), poses, 0, physics=True))[::-1]:
        lag = instant.frame.meshes["skin"].vertices - skin(instant.channels)
        assert np.abs(lag).max() < 5 * MM


def test_a_long_run_of_frames_equals_full_rebuilds():
    head = person()
    poses = [(index / 30, {"browOuterUpLeft": index / 160}) for index in range(161)]
    for instant in play(head, poses, 1):
        vertices = instant.frame.meshes["skin"].vertices
    control = head.skin.vertices + head.skin.shapes["browOuterUpLeft"]
    expected = displaced(control, build_levels(head.skin.triangles, 1), head.skin.detail)
    np.testing.assert_allclose(vertices, expected, rtol=0, atol=1e-15)


@pytest.mark.slow
def test_ten_minutes_of_random_activations_stay_finite_and_end_at_rest():
    random, neutral = np.random.default_rng(0), person().skin.vertices
    times = np.cumsum(random.uniform(0.01, 1.2, 1200))
    poses = [(t, dict(zip(SIDED, random.random(26), strict=True))) for t in times[times < 600]]
    for instant in play(person(), [*poses, (601, {}), (602.5, {})], 0, physics=True):
        farthest = np.abs(instant.posture.control - neutral).max()
        assert farthest < 35 * MM
    assert times[-1] > 600
    assert farthest < 0.05 * MM
