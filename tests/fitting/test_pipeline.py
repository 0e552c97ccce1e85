"""Whole fits of one clean scan, against its truth."""

from dataclasses import replace

import numpy as np
import pytest
from fit_truth import (
    TWO_PEOPLE_MM,
    aligned_error_mm,
    apart_mm,
    control_vertices,
    folded_share,
    landmark_error_mm,
    quick_fit,
    surface_error_mm,
)
from scipy.spatial.transform import Rotation

from mien.animation import pose
from mien.fitting import register
from mien.geometry.image.bilinear import sample_image
from mien.geometry.transforms import scale_of, transform
from mien.head.saving import encode_head
from mien.jobs.fit import fit_contents


@pytest.fixture(scope="module")
def fit(simulation):
    return quick_fit(simulation.scan)


@pytest.mark.parametrize(("name", "limit"), [("face", 0.15), ("scalp", 0.15), ("ear", 0.5)])
def test_the_surface_is_the_persons(fit, simulation, name, limit):
    assert surface_error_mm(fit, simulation, name) < limit


def test_landmarks_are_as_good_as_a_persons(fit, simulation):
    assert landmark_error_mm(fit.landmarks, simulation) < TWO_PEOPLE_MM


def test_the_skin_is_not_folded(fit):
    assert folded_share(fit) < 0.0005


def test_a_clean_neutral_scan_is_reported_as_one(fit):
    report = fit.report()
    assert report["warnings"] == []
    assert max(report["scan_expression"].values(), default=0) < 0.15
    assert min(report["coverage"].values()) > 0.85
    assert report["distances_mm"]["detail"] < report["distances_mm"]["shape"] < 1


def test_millimetres_are_recognised(fit):
    assert fit.report()["unit"]["name"] == "mm"
    assert scale_of(fit.scan_to_head) == pytest.approx(0.001)


def test_the_head_in_the_scans_expression_is_the_fitted_surface(fit):
    posed, face = pose(fit.head, fit.expression).meshes["skin"].vertices, control_vertices("face")
    assert apart_mm(posed, transform(fit.surface, fit.scan_to_head))[face].mean() < 0.1


def test_the_texture_has_the_persons_colours(fit, simulation):
    skin = fit.head.skin
    uv = skin.corner_uv[np.isin(skin.triangles, control_vertices("face")).all(axis=1)].mean(axis=1)
    found, true = (
        sample_image(head.materials["skin"].texture, uv)
        for head in (fit.head, simulation.person.head)
    )
    assert np.median(np.abs(found - true)) < 5


@pytest.mark.parametrize(
    ("scale", "unit"), [(1 / 25.4, "in"), pytest.param(0.001, "m", marks=pytest.mark.slow)]
)
def test_a_turned_moved_and_rescaled_scan_gives_the_same_head(fit, simulation, scale, unit):
    points = Rotation.from_rotvec([2, -1, scale * 20]).apply(simulation.scan.points) * scale + 70
    other = quick_fit(replace(simulation.scan, points=points))
    first, second = (pose(each.head).meshes["skin"].vertices for each in (fit, other))
    assert other.report()["unit"]["name"] == unit
    assert apart_mm(first, second)[control_vertices("face")].mean() < 0.5


@pytest.mark.slow
def test_the_same_scan_gives_the_same_file_on_any_number_of_threads(fit, simulation, monkeypatch):
    monkeypatch.setenv("MIEN_THREADS", "3")
    assert encode_head(quick_fit(simulation.scan).head) == encode_head(fit.head)


@pytest.mark.slow
def test_a_given_unit_is_obeyed_and_doubted(fit, simulation):
    giant = quick_fit(simulation.scan, units="cm")
    face = control_vertices("face")
    assert aligned_error_mm(giant.head.skin.vertices / 10, fit.head.skin.vertices, face) < 0.5
    assert giant.head.eye_radius == pytest.approx(10 * fit.head.eye_radius, rel=0.1)
    assert any("`units=" in warning for warning in giant.warnings)


@pytest.mark.slow
def test_registering_alone_gives_the_same_mesh_and_figures(fit, simulation):
    alone, scan = register(simulation.scan), simulation.scan
    assert fit_contents(alone, scan, ["fitted.ply"]) == fit_contents(fit, scan, ["fitted.ply"])
    assert alone.report() | {"seconds": None} == fit.report() | {"seconds": None}
