"""The measurement's parts, on cameras and heads whose every number is known."""

import numpy as np
import pytest

from mien.fitting.core.proxy import ProxyMesh
from mien.fitting.photos.bundle_adjustment import FRONT, LEFT, RIGHT, bundle_adjust, first_camera
from mien.fitting.photos.gp_warp import measure_points, through_points
from mien.fitting.photos.matte import cut_out
from mien.fitting.photos.model_image import Grid, draw, render_model
from mien.fitting.photos.observations import Observations, at_landmarks, at_vertices
from mien.fitting.photos.outline import profile_gaps, trace_outline
from mien.fitting.photos.views import Shot
from mien.fitting.registration.morphable_model import ModelParams
from mien.geometry.pinhole import Pinhole
from mien.scan.inputs.photograph import Photograph
from mien.template import load_template
from mien.template.ibug import landmarks_on

SIDE = 600


def camera(axes, distance=0.6):
    return Pinhole(axes, np.array([0, 0, -distance]), 1400 * distance, np.full(2, SIDE / 2))


@pytest.fixture(scope="module")
def generic():
    return load_template().vertices.astype(float)


@pytest.mark.parametrize("axes", [LEFT, RIGHT])
def test_points_alone_tell_which_profile_it_is_and_the_lens_how_far(generic, axes):
    true, given = camera(axes), np.full((68, 2), np.nan)
    given[[8, 27, 30, 33, 51]] = true.project(landmarks_on(generic)[[8, 27, 30, 33, 51]])
    photograph = Photograph("a", np.zeros((SIDE, SIDE, 3), np.uint8), true.focal)
    found = first_camera(Shot(photograph, None, given), profile=True)
    np.testing.assert_allclose(found.position, true.position, atol=1e-3)


def test_adjustment_recovers_a_face_and_its_cameras_from_exact_observations(generic):
    identity = np.random.default_rng(0).normal(0, 1, len(ModelParams.average().identity))
    truth = landmarks_on(generic + np.tensordot(identity, load_template().modes, 1))
    true = [camera(FRONT), camera(LEFT)]
    seen = [
        Observations.of_points(at_landmarks(np.arange(68)), c.project(truth), 2e-4) for c in true
    ]
    shape, cameras = ModelParams.average(), [c.moved(np.full(6, 0.01)) for c in true]
    for _ in range(6):
        shape, cameras = bundle_adjust(shape, cameras, seen, [], {})
    for observations, found in zip(seen, cameras, strict=True):
        assert np.abs(observations.gaps(found, shape.proxy.control)).mean() < 3e-4


def test_an_observation_holds_for_the_other_half_of_a_symmetrical_head(generic):
    lens = camera(LEFT)
    seen = Observations.of_points(
        at_landmarks(np.arange(68)), lens.project(landmarks_on(generic)), 1
    )
    assert np.abs(seen.on_both_halves().gaps(lens, generic)).max() < 3e-4


def test_vertices_in_one_place_keep_their_own_twins(generic):
    every = np.arange(len(generic))
    both = Observations.of_lines(
        at_vertices(every), generic[:, :2], generic[:, :2], 1
    ).on_both_halves()
    twins = both.places.argmax(axis=1)[len(every) :]
    np.testing.assert_array_equal(twins[twins], every)


def test_a_half_face_is_measured_mirrored_and_met(generic):
    cameras, pairs = [camera(FRONT), camera(LEFT, 0.9)], np.full((2, 68, 2), np.nan)
    corner = landmarks_on(generic)[54] + (0.003, 0.001, -0.002)
    pairs[:, 54] = [each.project(corner[None])[0] for each in cameras]
    points = measure_points(generic, cameras, pairs)
    wanted = [corner * (-1, 1, 1), corner]
    assert np.flatnonzero(np.isfinite(points[:, 0])).tolist() == [48, 54]
    np.testing.assert_allclose(points[[48, 54]], wanted, atol=1e-6)
    met = landmarks_on(through_points(generic, points))
    np.testing.assert_allclose(met[[48, 54]], wanted, atol=3e-4)


@pytest.mark.parametrize("backdrop", ["white", "black", "graded", "shelves"])
def test_the_profile_is_traced_on_any_background(generic, backdrop):
    proxy, lens, grid = ProxyMesh(generic), camera(LEFT), Grid(np.zeros(2), 1.0, SIDE)
    blocks = np.random.default_rng(0).integers(0, 256, (6, 10, 3))
    behind = {
        "white": 255,
        "black": 0,
        "graded": np.linspace(30, 240, SIDE)[:, None, None],
        "shelves": blocks.repeat(100, axis=0).repeat(60, axis=1),
    }[backdrop]
    covered = draw(proxy.vertices, proxy.triangles, lens, grid).covered[..., None]
    pixels = np.where(covered, render_model(proxy, lens, grid), behind).astype(np.uint8)
    photograph, rough = Photograph("a", pixels), lens.moved(np.array([0, 0, 0, 0.004, 0.003, 0]))
    outline = trace_outline(photograph, cut_out(photograph, proxy, rough, 0.012), proxy, rough)
    assert np.median(profile_gaps(outline, proxy, lens)) < 4e-4
