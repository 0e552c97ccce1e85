"""Whole fits of soft, lumpy, coarse and dim scans, and of faces with things in front of them."""

from contextlib import suppress
from functools import cache

import numpy as np
import pytest
import trimesh
from fit_truth import (
    POINTS,
    apart_mm,
    control_vertices,
    distances_mm,
    folded_share,
    in_head_space,
    landmark_error_mm,
    quick_fit,
    surface_error_mm,
)
from phone_scans import (
    DARK_SKIN,
    fringe,
    glasses,
    hand,
    microphone,
    phone_scan,
    printed,
    spoilt,
    tinted,
    with_full_lips,
)
from scipy.spatial import KDTree

from mien import NoHeadError
from mien.fitting import register
from mien.geometry.image.bilinear import sample_image
from mien.jobs.simulate import invent_person, scan_person

pytestmark = pytest.mark.slow

PHONE_MM = 3.0
BLINKS = ("eyeBlinkLeft", "eyeBlinkRight")
person = cache(invent_person)

SCANS = {
    "blurred": lambda: phone_scan(person(41), 1, blur_mm=8),
    "lumpy": lambda: phone_scan(person(42), 2, blur_mm=6, lumps_mm=2),
    "coarse": lambda: phone_scan(person(43), 3, triangles=2000),
    "dim": lambda: phone_scan(person(41), 4, blur_mm=4, lumps_mm=1, exposure=(0.25, 0.3, 0.4)),
    "dark, full lips": lambda: phone_scan(
        with_full_lips(tinted(person(44), DARK_SKIN)), 5, blur_mm=5, lumps_mm=1
    ),
    "glasses": lambda: phone_scan(person(43), 6, blur_mm=4, props=[glasses(person(43))]),
    "fringe and microphone": lambda: phone_scan(
        person(42), 7, blur_mm=4, props=[fringe(person(42)), microphone(person(42))]
    ),
    "hand": lambda: phone_scan(person(41), 8, blur_mm=4, props=[hand(person(41))]),
}


@cache
def fitted(name):
    simulation = SCANS[name]()
    return quick_fit(simulation.scan), simulation


def face_errors_mm(fit, simulation, points):
    """From those of the points that are the face's control vertices to the true skin."""
    face = in_head_space(simulation, points[control_vertices("face")])
    return distances_mm(face, simulation.person.surface, fit.triangles)


@pytest.mark.parametrize("name", SCANS)
def test_a_spoilt_scan_gives_the_right_head(name):
    fit, simulation = fitted(name)
    assert landmark_error_mm(fit.landmarks, simulation) < PHONE_MM
    assert surface_error_mm(fit, simulation) < 1.2
    assert folded_share(fit) < 0.0005
    assert max(fit.expression.get(blink, 0) for blink in BLINKS) < 0.4


@pytest.mark.parametrize("name", SCANS)
def test_the_mouth_opens_between_the_lips(name):
    fit, simulation = fitted(name)
    found, true = (in_head_space(simulation, m) for m in (fit.landmarks, simulation.landmarks))
    assert 1000 * np.abs(found - true)[[62, 66], 1].max() < 2


def test_lumps_are_measured_reported_and_not_copied():
    fit, simulation = fitted("lumpy")
    report, points = fit.report(), simulation.scan.points
    assert report["scan_quality"]["grade"] == "lumpy"
    assert report["scan_quality"]["regions"]["face"]["noise_mm"] == pytest.approx(2, abs=0.8)
    assert report["verdict"] == "check"
    scanned = points[KDTree(points).query(fit.surface)[1]]
    own, scans = (face_errors_mm(fit, simulation, p).mean() for p in (fit.surface, scanned))
    assert own < 0.9 * scans


def test_blur_and_spacing_are_measured():
    blurred, coarse = (fitted(n)[0].report()["scan_quality"] for n in ("blurred", "coarse"))
    assert blurred["grade"] == coarse["grade"] == "soft"
    assert blurred["regions"]["left eye"]["resolution_mm"] == pytest.approx(8, abs=3)
    assert coarse["regions"]["face"]["spacing_mm"] > 3 * blurred["regions"]["face"]["spacing_mm"]


def test_a_coarse_mesh_leaves_no_facets():
    fit, simulation = fitted("coarse")
    cheek = simulation.person.surface[:, :2] - (0.045, -0.01)
    near = (np.linalg.norm(cheek, axis=1) < 0.015) & (simulation.person.surface[:, 2] > 0.04)
    skin = simulation.person.frame.meshes["skin"].triangles
    patch = trimesh.Trimesh(fit.surface, skin[near[skin].all(axis=1)], process=False)
    assert np.degrees(patch.face_adjacency_angles.max()) < 8


@pytest.mark.parametrize("name", ["glasses", "fringe and microphone", "hand"])
def test_what_is_in_front_of_the_face_does_not_pull_it(name):
    fit, simulation = fitted(name)
    below_hair = simulation.person.surface[control_vertices("face"), 1] < 0.07
    assert np.quantile(face_errors_mm(fit, simulation, fit.surface)[below_hair], 0.99) < 4


@pytest.mark.parametrize("name", ["glasses", "fringe and microphone"])
def test_what_is_in_front_of_the_face_does_not_paint_it(name):
    fit, simulation = fitted(name)
    skin = fit.head.skin
    x, y, z = skin.generic[skin.triangles].mean(axis=1).T
    cheeks = (y < 0.018) & (y > -0.06) & (z > 0.05) & (np.abs(x) > 0.032) & ~skin.in_mouth
    uv = skin.corner_uv[cheeks].mean(axis=1)
    heads = (fit.head, simulation.person.head)
    found, true = (sample_image(h.materials["skin"].texture, uv).mean(axis=1) for h in heads)
    assert (found / true).min() > 0.7


def test_shut_eyes_are_found_in_colour_and_the_finding_can_be_overruled():
    sleeper = invent_person(45, expression=dict.fromkeys(BLINKS, 1.0))
    scan = phone_scan(sleeper, blur_mm=6, lumps_mm=1.5).scan
    blinks = [quick_fit(scan, eyes=eyes).expression.get(BLINKS[0], 0) for eyes in ("auto", "open")]
    assert blinks == pytest.approx([1, 0], abs=0.3)
    told = quick_fit(fitted("blurred")[1].scan, eyes="shut")
    assert told.expression[BLINKS[1]] == pytest.approx(1)


@pytest.mark.parametrize("colored", [True, False])
def test_a_one_sided_smile_keeps_both_corners(colored):
    smiler = invent_person(46, expression={"mouthSmileLeft": 0.8})
    simulation = scan_person(smiler, points=POINTS, holes=0, colored=colored)
    fit = quick_fit(simulation.scan)
    found, true = (in_head_space(simulation, m) for m in (fit.landmarks, simulation.landmarks))
    assert apart_mm(found, true)[[48, 54]].max() < 3
    assert fit.expression["mouthSmileLeft"] > fit.expression.get("mouthSmileRight", 0) + 0.4


@pytest.mark.parametrize("thing", ["poster", "box", "cushion", "ball"])
def test_a_printed_portrait_is_refused(thing):
    with pytest.raises(NoHeadError, match="looked like a face at first"):
        quick_fit(printed(person(41), thing))


def test_thirty_scans_that_played_no_part_in_tuning():
    errors = []
    for simulation in map(spoilt, range(1000, 1030)):
        with suppress(NoHeadError):
            errors.append(landmark_error_mm(register(simulation.scan).landmarks, simulation))
    print(f"{len(errors)} accepted; mean {np.mean(errors):.2f} mm, worst {max(errors):.2f} mm")
    assert len(errors) >= 29
    assert np.mean(errors) < PHONE_MM


def test_teeth_between_the_lips_of_a_lumpy_scan_part_them():
    shapes = [f"mouth{way}{side}" for way in ("Smile", "UpperUp") for side in ("Left", "Right")]
    simulation = phone_scan(
        invent_person(47, expression=dict.fromkeys(shapes, 0.7)), blur_mm=6, lumps_mm=1.5
    )
    marks = in_head_space(simulation, register(simulation.scan).landmarks)
    true = in_head_space(simulation, simulation.landmarks)
    assert marks[62, 1] - marks[66, 1] == pytest.approx(true[62, 1] - true[66, 1], rel=0.6)
