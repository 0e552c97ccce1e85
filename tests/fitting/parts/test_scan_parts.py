"""Whole fits of people with hair, a hat, a collar, glasses and a beard."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import trimesh
from fit_truth import (
    control_vertices,
    distances_mm,
    folded_share,
    in_head_space,
    quick_fit,
    surface_error_mm,
)
from phone_scans import ellipsoid, fringe, glasses, phone_scan
from props import box
from trimesh import creation

import mien
from mien.geometry.image.bilinear import sample_image
from mien.geometry.transforms import transform
from mien.head import Material, Mesh
from mien.jobs.simulate import invent_person, scan_person
from mien.template.ibug import landmarks_on

pytestmark = pytest.mark.slow

TURNED = {"head.yaw": 35, "head.pitch": 20}
HAT_COLOR = (170, 30, 40)


def wearing(person, *things):
    meshes = [
        Mesh(
            np.array(shape.vertices),
            np.array(shape.vertex_normals),
            np.array(shape.faces),
            np.zeros((len(shape.faces), 3, 2)),
            Material(texture=np.full((2, 2, 3), color, np.uint8)),
        )
        for shape, color in things
    ]
    return replace(person, worn=[*person.worn, *meshes])


def collar(person):
    skin = person.head.skin
    centre = skin.vertices[skin.loops["neck"]].mean(axis=0) + np.array([0, 0.005, 0])
    tilt = trimesh.transformations.rotation_matrix(np.pi / 2 + 0.45, (1, 0, 0))
    return creation.torus(0.07, 0.012).apply_transform(tilt).apply_translation(centre), (240,) * 3


@cache
def dressed(colored=True):
    person = invent_person(51, hair=0.018, shoulders=True)
    hat = ellipsoid((0.105, 0.06, 0.125), (0, 0.135, -0.005), HAT_COLOR)
    simulation = scan_person(
        wearing(person, hat, collar(person)), points=200_000, holes=0, colored=colored
    )
    return quick_fit(simulation.scan), simulation


@cache
def with_fringe_and_glasses():
    person = invent_person(52)
    simulation = phone_scan(person, blur_mm=3, props=[fringe(person), glasses(person)])
    return quick_fit(simulation.scan), simulation


def solid(frame, names=("skin", "hair", "body")):
    meshes = [frame.meshes[name] for name in names if name in frame.meshes]
    parts = [trimesh.Trimesh(mesh.vertices, mesh.triangles, process=False) for mesh in meshes]
    return trimesh.util.concatenate(parts), meshes


def first_hits(frame, origins, directions):
    """For each ray, the index of the mesh that it meets or -1, the place, and the colour there."""
    whole, meshes = solid(frame)
    places, rays, faces = whole.ray.intersects_location(origins, directions, multiple_hits=False)
    weights = trimesh.triangles.points_to_barycentric(whole.triangles[faces], places)
    owners = np.repeat(np.arange(len(meshes)), [len(m.triangles) for m in meshes])[faces]
    uv = np.einsum("nc,ncd->nd", weights, np.vstack([m.corner_uv for m in meshes])[faces])
    met, points, colors = np.full(len(origins), -1), *np.zeros((2, len(origins), 3))
    met[rays], points[rays] = owners, places
    for index, mesh in enumerate(meshes):
        colors[rays[owners == index]] = sample_image(mesh.material.texture, uv[owners == index])
    return met, points, colors


@pytest.mark.parametrize("colored", [True, False])
def test_the_skull_under_hair_and_hat_is_the_persons(colored):
    fit, simulation = dressed(colored)
    assert {"hair", "body"} <= set(fit.head.parts)
    assert surface_error_mm(fit, simulation) < 0.3
    assert surface_error_mm(fit, simulation, "scalp") < 8
    assert surface_error_mm(fit, simulation, "neck") < 3
    assert folded_share(fit) < 0.0005


def test_the_bust_has_the_scans_surface_and_colours():
    fit, simulation = dressed()
    points = transform(simulation.scan.points, fit.scan_to_head)[::40]
    whole = solid(mien.pose(fit.head))[0]
    apart = distances_mm(points[points[:, 1] > -0.24], whole.vertices, whole.faces)
    assert np.quantile(apart, 0.98) < 2
    met, _, colors = first_hits(mien.pose(fit.head), [(0, 1, 0)], [(0, -1, 0)])
    assert met[0] == 1
    assert colors[0] == pytest.approx(HAT_COLOR, abs=6)


def test_hidden_skin_stays_inside_the_hair():
    fit, simulation = dressed()
    deep = np.flatnonzero(simulation.person.hair > 0.01)[::20]
    scalp = mien.pose(fit.head).meshes["skin"].vertices[deep]
    met = first_hits(mien.pose(fit.head), 3 * scalp, -scalp)[0]
    assert np.mean(met == 0) < 0.005


def test_hair_turns_with_the_skull_and_the_shoulders_stay():
    head = dressed()[0].head
    rest, turned = (mien.pose(head, weights).meshes for weights in ({}, TURNED))
    skull = trimesh.registration.procrustes(rest["eyes"].vertices, turned["eyes"].vertices)[0]
    high, low = rest["hair"].vertices[:, 1] > 0.02, rest["body"].vertices[:, 1] < -0.18
    carried = transform(rest["hair"].vertices[high], skull)
    assert np.abs(turned["hair"].vertices[high] - carried).max() < 0.001
    assert np.abs(turned["body"].vertices[low] - rest["body"].vertices[low]).max() < 0.001


def test_a_turned_neck_has_no_gap_and_no_step_in_colour():
    simulation = scan_person(invent_person(53, shoulders=True), points=200_000, holes=0)
    head = quick_fit(simulation.scan).head
    assert "hair" not in head.parts
    rim = head.skin.vertices[head.skin.loops["neck"]]
    outwards = (rim - rim.mean(axis=0)) * (1, 0, 1)
    targets = rim + np.linspace(-0.004, 0.03, 35)[:, None, None] * (0, 1, 0)
    origins, ways = (targets + 4 * outwards).reshape(-1, 3), np.tile(-outwards, (35, 1))
    met, points, colors = first_hits(mien.pose(head, TURNED), origins, ways)
    assert (met >= 0).all()
    assert np.linalg.norm(points - targets.reshape(-1, 3), axis=1).max() < 0.03
    crossing = np.diff(met.reshape(35, -1), axis=0) != 0
    steps = np.abs(np.diff(colors.reshape(35, -1, 3), axis=0)).max(axis=2)[crossing]
    assert len(steps) >= len(rim)
    assert np.quantile(steps, 0.9) < 12


def test_raised_brows_neither_drag_a_fringe_nor_poke_through_it():
    head = with_fringe_and_glasses()[0].head
    raised = dict.fromkeys(("browInnerUp", "browOuterUpLeft", "browOuterUpRight"), 1)
    rest, frame = mien.pose(head), mien.pose(head, raised)
    assert np.array_equal(frame.meshes["hair"].vertices, rest.meshes["hair"].vertices)
    top = landmarks_on(head.skin.vertices)[19, 1]
    x, y = np.meshgrid(np.linspace(-0.04, 0.04, 30), top + np.linspace(0.018, 0.05, 20))
    origins = np.column_stack([x.ravel(), y.ravel(), np.ones(x.size)])
    assert (first_hits(frame, origins, np.tile((0, 0, -1.0), (x.size, 1)))[0] == 1).all()


def test_glasses_are_kept_and_leave_the_eyes_in_sight():
    fit, simulation = with_fringe_and_glasses()
    to_head = fit.scan_to_head @ np.linalg.inv(simulation.scan_to_head)
    frames, hair = (
        transform(glasses(simulation.person)[0].vertices, to_head),
        fit.head.parts["hair"],
    )
    assert np.median(distances_mm(frames, hair.vertices, hair.triangles)) < 3
    origins = fit.head.eye_centres + np.array([0, 0, 1])
    assert 1 not in first_hits(mien.pose(fit.head), origins, [(0, 0, -1.0)] * 2)[0]


def test_a_long_beard_follows_the_jaw():
    person = invent_person(54)
    chin = landmarks_on(person.surface)[8]
    beard = ellipsoid((0.035, 0.055, 0.03), chin + np.array([0, -0.035, 0.005]), (40, 30, 25))
    head = quick_fit(scan_person(wearing(person, beard), points=120_000).scan).head
    rest, gaping = (mien.pose(head, weights).meshes for weights in ({}, {"jawOpen": 1}))
    tip = rest["hair"].vertices[:, 1].argmin()
    drop = rest["hair"].vertices[tip, 1] - gaping["hair"].vertices[tip, 1]
    chins = [landmarks_on(meshes["skin"].vertices)[8, 1] for meshes in (rest, gaping)]
    assert drop == pytest.approx(chins[0] - chins[1], rel=0.3)


def test_a_bald_head_and_a_face_alone_get_no_parts(simulation):
    points = simulation.scan.points
    _, y, z = in_head_space(simulation, points).T
    for scan in (simulation.scan, mien.Scan(points[(z > 0.025) & (y > -0.1) & (y < 0.095)])):
        assert not {"hair", "body"} & set(quick_fit(scan).head.parts)


def test_a_wall_behind_the_person_is_left_out():
    simulation = dressed(False)[1]
    back = in_head_space(simulation, simulation.scan.points)[:, 2].min()
    wall = box(0.7, 0.7, 0.001, count=60_000, at=(0, 0, back - 0.002))
    points = np.vstack(
        [simulation.scan.points, transform(wall, np.linalg.inv(simulation.scan_to_head))]
    )
    head = quick_fit(mien.Scan(points)).head
    above = np.vstack([p.vertices[p.vertices[:, 1] > 0] for p in head.parts.values()])
    assert np.abs(above[:, 0]).max() < 0.14


def test_parts_that_cannot_be_cut_leave_the_skin_and_a_warning(monkeypatch):
    def failing(*_):
        raise ValueError("no surface")

    whole, simulation = with_fringe_and_glasses()
    monkeypatch.setattr("mien.fitting.pipeline.cut_parts", failing)
    fit = quick_fit(simulation.scan)
    assert "hair" not in fit.head.parts
    assert "no surface" in fit.warnings[-1]
    assert np.array_equal(
        fit.surface[control_vertices("face")], whole.surface[control_vertices("face")]
    )
