"""Whole fits of scans that are dirty, partial, sparse or small."""

import numpy as np
import pytest
from fit_truth import (
    ROUGH_MM,
    TWO_PEOPLE_MM,
    apart_mm,
    control_vertices,
    folded_share,
    in_head_space,
    landmark_error_mm,
    quick_fit,
    simulated,
    surface_error_mm,
)
from scipy.spatial.transform import Rotation

from mien import NoHeadError
from mien.fitting import register
from mien.geometry.mesh.operators import unit, vertex_normals
from mien.geometry.transforms import transform
from mien.jobs.simulate import FRONT, scan_person
from mien.scan import Scan

pytestmark = pytest.mark.slow


def assert_right(fit, simulation, surface_mm=0.2, landmarks_mm=TWO_PEOPLE_MM):
    assert surface_error_mm(fit, simulation) < surface_mm
    assert landmark_error_mm(fit.landmarks, simulation) < landmarks_mm
    assert folded_share(fit) < 0.0005


def mesh_of(simulation):
    """The true skin in the scan's coordinates, with its mouth bag and eye sockets, and the eyes."""
    frame = simulation.person.frame
    skin, eyes = simulation.person.surface, frame.meshes["eyes"]
    vertices = transform(np.vstack([skin, eyes.vertices]), np.linalg.inv(simulation.scan_to_head))
    return vertices, np.vstack([frame.skin_triangles, eyes.triangles + len(skin)])


@pytest.fixture(scope="module")
def dirty(simulation):
    """The fit of a scan with 1% spikes and 3% outliers."""
    generator, points = np.random.default_rng(0), simulation.scan.points.copy()
    points[:800] += unit(points[:800] - points.mean(axis=0)) * generator.uniform(2, 15, (800, 1))
    outliers = generator.uniform(points.min(axis=0) - 100, points.max(axis=0) + 100, (2400, 3))
    return quick_fit(Scan(np.vstack([points, outliers])))


def test_outliers_leave_the_surface_alone(dirty, simulation):
    assert surface_error_mm(dirty, simulation) < 0.2
    assert folded_share(dirty) < 0.0005


def test_landmarks_among_outliers(dirty, simulation):
    assert landmark_error_mm(dirty.landmarks, simulation) < TWO_PEOPLE_MM


def test_a_mesh_with_flipped_normals_and_a_mouth_bag(simulation):
    vertices, triangles = mesh_of(simulation)
    flipped = np.random.default_rng(0).random((len(triangles), 1)) < 0.5
    scan = Scan(vertices, np.where(flipped, triangles[:, ::-1], triangles))
    assert_right(quick_fit(scan), simulation)


def test_the_outer_wall_of_a_doubled_shell(simulation):
    vertices, triangles = mesh_of(simulation)
    inner = vertices - 1.5 * vertex_normals(vertices, triangles)
    both = np.vstack([triangles, triangles[:, ::-1] + len(vertices)])
    assert_right(quick_fit(Scan(np.vstack([vertices, inner]), both)), simulation)


def test_a_bare_mask_gets_a_natural_skull_and_a_warning_for_each_missing_region(simulation):
    points = simulation.scan.points
    _, y, z = in_head_space(simulation, points).T
    fit = quick_fit(Scan(points[(z > 0.025) & (y > -0.1) & (y < 0.095)]))
    assert_right(fit, simulation, surface_mm=0.3)
    assert surface_error_mm(fit, simulation, "scalp") < 10
    warnings = " ".join(fit.warnings)
    assert all(name in warnings for name in ("left ear", "right ear", "scalp"))
    assert "nose" not in warnings


def test_a_missing_ear_is_named_and_keeps_a_natural_shape(simulation):
    points, ear = simulation.scan.points, control_vertices("ear.left")
    true = simulation.person.surface[ear]
    fit = quick_fit(Scan(points[apart_mm(in_head_space(simulation, points), true.mean(0)) > 42]))
    assert ["left ear" in warning for warning in fit.warnings] == [True]
    assert apart_mm(in_head_space(simulation, fit.surface[ear]), true).mean() < 10


def test_one_noisy_depth_frame(simulation):
    frame = scan_person(simulation.person, points=5000, noise_mm=1, views=FRONT, colored=False)
    fit = quick_fit(frame.scan)
    assert_right(fit, frame, surface_mm=1, landmarks_mm=1.5 * ROUGH_MM)
    assert "too far apart" in fit.warnings[0]
    left, right = (
        fit.head.skin.vertices[control_vertices(ear)] for ear in ("ear.left", "ear.right")
    )
    assert abs(left[:, 1].mean() - right[:, 1].mean()) < 0.004


@pytest.fixture(scope="module")
def small():
    child = simulated(7, size=0.75)
    return quick_fit(child.scan), child


def test_landmarks_of_a_child(small):
    assert_right(*small)


def test_a_child_keeps_its_size(small):
    fit, child = small
    assert surface_error_mm(fit, child) < 0.2
    found, true = (np.ptp(head.skin.vertices[:, 0]) for head in (fit.head, child.person.head))
    assert found == pytest.approx(true, rel=0.02)
    assert fit.warnings == ()


def clicks(simulation):
    """Three landmarks, each about 2 mm out."""
    places = simulation.landmarks[[30, 45, 36]] + np.random.default_rng(0).normal(0, 1.2, (3, 3))
    return dict(zip(("nose_tip", "left_eye_outer", "right_eye_outer"), places, strict=True))


@pytest.fixture(scope="module")
def clicked(simulation):
    return quick_fit(simulation.scan, landmarks=clicks(simulation))


def test_three_clicks_place_the_head(clicked, simulation):
    assert clicked.report()["found_by"] == "landmarks"
    assert surface_error_mm(clicked, simulation) < 0.2


def test_landmarks_from_three_clicks(clicked, simulation):
    assert_right(clicked, simulation, landmarks_mm=ROUGH_MM)


def test_landmarks_that_miss_the_scan_are_refused(simulation):
    elsewhere = {name: place + 900 for name, place in clicks(simulation).items()}
    with pytest.raises(NoHeadError, match=r"do not lie on the scan: nose_tip.*scan's coordinates"):
        quick_fit(simulation.scan, landmarks=elsewhere)


def test_a_wrong_landmark_is_named_and_left_out(simulation):
    given = clicks(simulation) | {
        "chin": simulation.landmarks[8],
        "nose_base": simulation.landmarks[33],
    }
    inwards = unit(simulation.landmarks[[0, 16]].mean(axis=0) - given["nose_tip"])
    fit = quick_fit(
        simulation.scan, landmarks=given | {"nose_tip": given["nose_tip"] + 25 * inwards}
    )
    assert ["nose_tip" in warning for warning in fit.warnings] == [True]
    assert fit.report()["check"] == ["landmarks"]
    assert_right(fit, simulation, landmarks_mm=ROUGH_MM)


def test_a_toddler_keeps_its_size_and_the_doubt_is_told():
    toddler = simulated(7, size=0.6)
    fit = quick_fit(toddler.scan)
    assert fit.report()["unit"]["name"] == "mm"
    assert "unit is in doubt" in fit.warnings[0]


def test_the_order_of_triangles_and_the_pose_hardly_matter(simulation):
    vertices, triangles = mesh_of(simulation)
    generator = np.random.default_rng(0)
    order, turn = generator.permutation(len(vertices)), Rotation.random(random_state=1).as_matrix()
    other = Scan(vertices[order] @ turn, generator.permutation(np.argsort(order)[triangles]))
    first, second = (register(scan).surface for scan in (Scan(vertices, triangles), other))
    assert np.quantile(np.linalg.norm(first @ turn - second, axis=1), 0.999) < 2
