import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from mien.geometry.transforms import (
    facing,
    fit_similarity,
    fit_similarity_robustly,
    principal_axes,
    rotation_of,
    scale_of,
    similarity,
    sphere_directions,
    transform,
)

POINTS = np.random.default_rng(0).exponential((5, 2, 1), (300, 3))
TURN = Rotation.from_rotvec([0.4, -2, 1]).as_matrix()
MATRIX = similarity(TURN, 3, np.array([1.0, 2, 3]))


def test_a_similarity_moves_then_turns_and_scales():
    assert_allclose(transform(POINTS, MATRIX), 3 * (POINTS - (1, 2, 3)) @ TURN.T)
    assert scale_of(MATRIX) == pytest.approx(3)
    assert_allclose(rotation_of(MATRIX), TURN)


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.tuples(*[st.floats(-3, 3)] * 3), st.floats(1e-3, 1e3), st.integers(3, 20))
def test_any_similarity_is_recovered(turn, scale, count):
    matrix = similarity(Rotation.from_rotvec(turn).as_matrix(), scale, np.ones(3))
    found = fit_similarity(POINTS[:count], transform(POINTS[:count], matrix))
    assert_allclose(found, matrix, atol=1e-8 * scale)


def test_a_mirror_image_is_not_mirrored():
    assert np.linalg.det(fit_similarity(POINTS, POINTS * (1, 1, -1))) > 0


def test_wrong_pairs_do_not_sway_the_robust_fit():
    target = transform(POINTS, MATRIX)
    target[:75] += np.random.default_rng(1).normal(0, 20, (75, 3))
    matrix, distances = fit_similarity_robustly(POINTS, target)
    assert_allclose(matrix, MATRIX, atol=1e-3)
    assert distances[75:].max() < 0.01 < distances[:75].min()


def test_principal_axes_come_longest_first_and_turn_with_the_points():
    axes = principal_axes(POINTS)
    assert_allclose(axes, np.eye(3), atol=0.1)
    assert_allclose(principal_axes(POINTS @ TURN.T), axes @ TURN.T, atol=1e-9)


@pytest.mark.parametrize("direction", [*np.eye(3), -np.eye(3)[2], TURN[0]])
def test_facing_is_a_rotation_to_z(direction):
    rotation = facing(direction)
    assert_allclose(rotation @ direction, (0, 0, 1), atol=1e-12)
    assert_allclose(Rotation.from_matrix(rotation).as_matrix(), rotation, atol=1e-12)


def test_directions_leave_no_gap():
    directions = sphere_directions(200)
    anywhere = Rotation.random(2000, 0).apply([0, 0, 1])
    assert_allclose(np.linalg.norm(directions, axis=1), 1)
    assert KDTree(directions).query(anywhere)[0].max() < np.sqrt(4 * np.pi / 200)
