"""The rig as a viewer shows it: linear morphs of the once-subdivided skin, seen by rays."""

from functools import cache

import igl
import numpy as np
import pytest
import trimesh

from mien.fitting.rig import IRIS_RADIUS, build_rig
from mien.geometry.mesh.dihedral import edge_flaps, fold_cosines
from mien.geometry.mesh.displaced_subdivision import build_levels
from mien.template import ARKIT_NAMES, load_template

TEMPLATE = load_template()
LEVEL = build_levels(TEMPLATE.triangles, 1)[0]
IN_MOUTH = np.repeat(TEMPLATE.regions["mouth_cavity"][TEMPLATE.triangles].any(axis=1), 4)
LIPS = TEMPLATE.openings["mouth"].rim
INSIDE = ("teeth", "gums", "tongue", "mouth")
RAY_STEP_MM = 0.4


def both(**weights):
    """Weights by ARKit name, where a name without its side means both sides."""
    return {
        name + side: weight
        for name, weight in weights.items()
        for side in (("",) if name in ARKIT_NAMES else ("Left", "Right"))
    }


# Seed, size, expression and noise in metres.
PEOPLE = {
    "adult": (1, 1.0, {}, 0.0),
    "child": (2, 0.82, {}, 0.0),
    "asleep": (4, 1.08, both(eyeBlink=1.0), 0.0),
    "laughing": (5, 1.0, both(mouthSmile=0.7, jawOpen=0.2, eyeSquint=0.4, eyeBlink=0.2), 0.0),
    "noisy": (7, 1.0, {}, 0.00015),
}
everyone = pytest.mark.parametrize("person", PEOPLE)


def offsets(shapes, weights):
    return sum(weight * shapes[name] for name, weight in weights.items() if name in shapes)


def scan_of(person):
    seed, size, expression, noise = PEOPLE[person]
    rng = np.random.default_rng(seed)
    identity = np.tensordot(rng.normal(size=len(TEMPLATE.modes)), TEMPLATE.modes, 1)
    vertices = TEMPLATE.vertices + identity + offsets(TEMPLATE.shapes, expression)
    return size * vertices + rng.normal(0, noise, vertices.shape), expression


@cache
def rig_of(person):
    return build_rig(TEMPLATE, *scan_of(person))


def skin(rig, weights):
    return LEVEL.refine @ (rig.neutral + offsets(rig.shapes, weights))


def posed(part, weights):
    return part.vertices + offsets(part.shapes, weights)


def area_seen(rig, weights, wanted, centre, half_mm):
    """Square millimetres of the wanted materials that show from the front."""
    vertices = skin(rig, weights)
    meshes = {
        "skin": (vertices, LEVEL.triangles[~IN_MOUTH]),
        "mouth": (vertices, LEVEL.triangles[IN_MOUTH]),
    }
    for name in ("eyes", "teeth", "gums", "tongue"):
        meshes[name] = posed(rig.parts[name], weights), rig.parts[name].triangles
    corners = (np.vstack([points[faces] for points, faces in meshes.values()]) - centre) * 1000
    shows = np.concatenate([[name in wanted] * len(faces) for name, (_, faces) in meshes.items()])
    near = (np.abs(corners[..., :2]).min(axis=1) < half_mm).all(axis=1)
    soup = trimesh.Trimesh(**trimesh.triangles.to_kwargs(corners[near]), process=False)
    x, y = np.meshgrid(*[np.arange(-half_mm, half_mm, RAY_STEP_MM)] * 2)
    origins = np.column_stack([x.ravel(), y.ravel(), np.full(x.size, 100)])
    hits = soup.ray.intersects_first(origins, np.tile((0, 0, -1.0), (x.size, 1)))
    return shows[near][hits[hits >= 0]].sum() * RAY_STEP_MM**2


def clear_of_margins(rings):
    """(N,) the outer skin from so many rings beyond the margins of lids and lips."""
    regions = TEMPLATE.regions
    clear = regions["mouth_cavity"] + regions["socket.left"] + regions["socket.right"] == 0
    for opening in TEMPLATE.openings.values():
        clear[opening.rings[: opening.margin + rings]] = False
    return clear


@everyone
def test_the_scans_expression_gives_the_scan_back(person):
    (scanned, expression), rig = scan_of(person), rig_of(person)
    misses = np.linalg.norm(rig.neutral + offsets(rig.shapes, expression) - scanned, axis=1)
    assert misses[clear_of_margins(4)].max() < 0.0001


@everyone
def test_eyes_are_open_at_rest_and_shut_in_a_blink(person):
    rig = rig_of(person)
    for side, centre in zip(("Left", "Right"), rig.eye_centres, strict=True):
        assert 65 < area_seen(rig, {}, ["eyes"], centre, 18) < 250
        assert area_seen(rig, {f"eyeBlink{side}": 1}, ["eyes"], centre, 18) < 0.5


@everyone
def test_the_upper_lid_covers_the_top_of_the_iris_and_not_the_pupils_middle(person):
    rig = rig_of(person)
    lid = rig.neutral[TEMPLATE.loops["lid.upper.left"]] - rig.eye_centres[0]
    assert 0.25 < np.interp(0, lid[:, 0], lid[:, 1]) / (IRIS_RADIUS * rig.eye_radius) < 0.9


@everyone
def test_the_eyeballs_never_break_through_the_skin(person):
    rig, outer = rig_of(person), LEVEL.spread(clear_of_margins(2).astype(float)) == 1
    poses = [{name: weight} for name in ARKIT_NAMES for weight in (0.5, 1)]
    poses += [both(eyeSquint=1, cheekSquint=1, mouthSmile=1), both(eyeBlink=0.5, eyeLookUp=1)]
    for weights in poses:
        distances = np.linalg.norm(skin(rig, weights)[outer, None] - rig.eye_centres, axis=2)
        assert distances.min() > rig.eye_radius, weights


@everyone
def test_lips_meet_and_part(person):
    rig = rig_of(person)
    centre = rig.neutral[LIPS].mean(axis=0)
    assert area_seen(rig, {}, INSIDE, centre, 35) < 2.5
    assert area_seen(rig, both(jawOpen=0.5, mouthClose=0.5), INSIDE, centre, 35) < 5
    assert area_seen(rig, both(jawOpen=1), INSIDE, centre, 35) > 400
    assert area_seen(rig, both(mouthSmile=0.8, mouthUpperUp=0.8), ["teeth"], centre, 35) > 70


@everyone
def test_teeth_gums_and_tongue_stay_inside_the_head(person):
    rig = rig_of(person)
    cap = np.column_stack([np.roll(LIPS, -1), LIPS, np.full(len(LIPS), LEVEL.refine.shape[0])])
    shell = np.vstack([LEVEL.triangles[~IN_MOUTH], cap])
    for weights in (
        {},
        both(mouthRollUpper=1, mouthRollLower=1),
        both(mouthSmile=1, mouthDimple=1),
        both(jawOpen=1, mouthClose=1),
        both(jawForward=1),
        both(jawLeft=1, mouthRight=1),
    ):
        vertices = skin(rig, weights)
        vertices = np.vstack([vertices, vertices[LIPS].mean(axis=0) + np.array([0, 0, 0.02])])
        points = np.vstack([posed(rig.parts[name], weights) for name in INSIDE[:3]])
        assert igl.fast_winding_number(vertices, shell, points).min() > 0.5, weights


def test_the_tongue_comes_out_between_the_lips():
    rig = rig_of("adult")
    tip = posed(rig.parts["tongue"], {"tongueOut": 1})[:, 2].max()
    assert tip > rig.neutral[TEMPLATE.regions["lips"] > 0.5, 2].max() + 0.005


@pytest.mark.parametrize("weight", [0.2, 0.4, 0.6, 0.8])
def test_the_tongue_passes_between_the_teeth(weight):
    parts = rig_of("adult").parts
    teeth, tongue = (posed(parts[name], {"tongueOut": weight}) for name in ("teeth", "tongue"))
    assert (igl.fast_winding_number(tongue, parts["tongue"].triangles, teeth) > 0.5).mean() < 0.03


def test_only_the_lower_teeth_move_with_the_jaw_and_they_stay_rigid():
    teeth = build_rig(TEMPLATE, TEMPLATE.vertices, {}).parts["teeth"]
    mesh = trimesh.Trimesh(teeth.vertices, teeth.triangles, process=False)
    opened = trimesh.Trimesh(posed(teeth, {"jawOpen": 1}), teeth.triangles, process=False)
    assert mesh.body_count == 28
    assert teeth.shapes["jawOpen"].any(axis=1).mean() == 0.5
    np.testing.assert_allclose(opened.edges_unique_length, mesh.edges_unique_length, atol=1e-7)


def test_looking_in_turns_each_eye_towards_the_nose():
    eyes = rig_of("adult").parts["eyes"]
    for side, towards_nose in (("Left", -1), ("Right", 1)):
        shape = eyes.shapes[f"eyeLookIn{side}"]
        front = np.where(shape.any(axis=1), eyes.vertices[:, 2], -np.inf).argmax()
        assert eyes.vertices[front, 0] * towards_nose < 0
        assert shape[front, 0] * towards_nose > 0.004


@everyone
def test_the_lids_shade_faces_forward_and_stays_off_the_ball(person):
    rig = rig_of(person)
    occlusion = rig.parts["eye_shade"]
    for weights in ({}, both(eyeWide=1), both(eyeLookDown=1), both(eyeSquint=1)):
        mesh = trimesh.Trimesh(posed(occlusion, weights), occlusion.triangles, process=False)
        distances = np.linalg.norm(mesh.triangles_center[:, None] - rig.eye_centres, axis=2)
        assert distances.min() > rig.eye_radius
        assert 100e-6 < mesh.area_faces @ mesh.face_normals[:, 2] < 600e-6


@everyone
def test_a_blink_with_a_glance_down_or_a_smile_is_shut(person):
    rig = rig_of(person)
    for weights in (both(eyeBlink=1, eyeLookDown=1), both(eyeBlink=1, mouthSmile=1)):
        assert area_seen(rig, weights, ["eyes"], rig.eye_centres[0], 18) < 0.5


@everyone
def test_an_open_smile_shows_teeth_and_hardly_any_gum(person):
    rig, weights = rig_of(person), both(mouthSmile=1, jawOpen=0.3)
    centre = rig.neutral[LIPS].mean(axis=0)
    teeth, gums = (area_seen(rig, weights, [name], centre, 35) for name in ("teeth", "gums"))
    assert teeth > 100
    assert gums < 0.1 * teeth


def test_lashes_follow_a_blink_down():
    assert rig_of("adult").parts["lashes"].shapes["eyeBlinkLeft"][:, 1].min() < -0.005


def test_every_shape_moves_the_skin_and_the_parts_are_light():
    rig = rig_of("child")
    assert tuple(rig.shapes) == ARKIT_NAMES
    assert min(np.linalg.norm(shape, axis=1).max() for shape in rig.shapes.values()) > 0.0005
    assert sum(len(part.vertices) for part in rig.parts.values()) < 9000
    assert set(rig.materials) == {*rig.parts, "mouth"}


def test_the_template_is_rigged_without_a_fold():
    rig = build_rig(TEMPLATE, TEMPLATE.vertices, {})
    assert fold_cosines(rig.neutral, edge_flaps(TEMPLATE.triangles)).min() > -0.6


def test_a_moved_head_gets_the_same_rig():
    shift, (scanned, expression) = np.array([0.004, -0.01, 0.02]), scan_of("laughing")
    rig, moved = rig_of("laughing"), build_rig(TEMPLATE, scanned + shift, expression)
    np.testing.assert_allclose(moved.neutral - shift, rig.neutral, atol=1e-7)
    for name, part in rig.parts.items():
        np.testing.assert_allclose(moved.parts[name].vertices - shift, part.vertices, atol=1e-7)


def test_lids_fitted_shut_with_no_blink_found_are_opened():
    rig = build_rig(TEMPLATE, scan_of("asleep")[0], {})
    assert area_seen(rig, {}, ["eyes"], rig.eye_centres[0], 18) > 65


def test_a_wide_flat_smile_does_not_leave_a_glum_neutral():
    weights = both(mouthSmile=0.8)
    scanned = TEMPLATE.vertices + offsets(TEMPLATE.shapes, weights) * (1, 0.6, 1)
    rig, corner = build_rig(TEMPLATE, scanned, weights), LIPS[0]
    assert abs(rig.neutral[corner, 1] - TEMPLATE.vertices[corner, 1]) < 0.001
    assert np.linalg.norm((rig.neutral + offsets(rig.shapes, weights) - scanned)[corner]) < 0.0003


def test_a_mouth_that_turns_down_keeps_its_whole_smile():
    glum = TEMPLATE.vertices + offsets(TEMPLATE.shapes, both(mouthFrown=0.6))
    smile = build_rig(TEMPLATE, glum, both(mouthSmile=0.03)).shapes["mouthSmileRight"]
    assert smile[LIPS[0], 1] > 0.9 * TEMPLATE.shapes["mouthSmileRight"][LIPS[0], 1]


def test_points_on_the_eye_draw_the_ball_and_outliers_do_not():
    rig, (scanned, _) = rig_of("adult"), scan_of("adult")
    spokes = np.random.default_rng(0).normal((0, 0, 4), (1, 0.4, 0), (200, 3))
    surface = rig.eye_centres[0] + rig.eye_radius * trimesh.unitize(spokes)

    def sinking(depth):
        points = surface - np.array([0, 0, depth])
        return rig.eye_centres[0, 2] - build_rig(TEMPLATE, scanned, {}, points).eye_centres[0, 2]

    assert 0.0003 < sinking(0.001) < 0.001
    assert abs(sinking(-0.01)) < 0.0003
