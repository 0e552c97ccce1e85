import numpy as np
import pytest
from fit_truth import aligned_error_mm, control_vertices, distances_mm, in_head_space

from mien.jobs.simulate import FRONT, invent_person, scan_person
from mien.template import load_template


def test_a_person_is_unlike_the_template_and_outside_its_shape_space(simulation):
    template, vertices = load_template(), simulation.person.head.skin.vertices
    assert aligned_error_mm(vertices, template.vertices, control_vertices("face")) > 2
    modes, offsets = template.modes.reshape(len(template.modes), -1).T, vertices - template.vertices
    left = offsets.ravel() - modes @ np.linalg.lstsq(modes, offsets.ravel())[0]
    assert np.sqrt(np.mean(left**2)) > 0.0003


def test_the_truth_leads_back_to_the_skin_with_the_noise_asked_for(simulation):
    person = simulation.person
    noisy = scan_person(person, 5, points=5000, noise_mm=0.3, colored=False)
    assert (len(noisy.scan.points), noisy.scan.colors) == (5000, None)
    points = in_head_space(noisy, noisy.scan.points)
    distances = distances_mm(points, person.surface, person.frame.skin_triangles)
    assert np.median(distances) == pytest.approx(0.6745 * 0.3, rel=0.06)


def test_one_view_shows_only_the_front_and_the_eyes(simulation):
    front = scan_person(simulation.person, points=20_000, views=FRONT, noise_mm=0, holes=0)
    points, head = in_head_space(front, front.scan.points), simulation.person.head
    assert points[(np.abs(points[:, :2]) < 0.04).all(axis=1), 2].min() > 0.06
    pupil = head.eye_centres[0] + (0, 0, head.eye_radius)
    assert front.scan.colors[np.linalg.norm(points - pupil, axis=1).argmin()].max() < 60


def test_a_seed_gives_the_same_scan(simulation):
    first, second = (scan_person(p, points=500).scan for p in (simulation.person, invent_person(1)))
    np.testing.assert_array_equal(first.points, second.points)
    np.testing.assert_array_equal(first.colors, second.colors)
