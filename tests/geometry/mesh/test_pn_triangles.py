import numpy as np
from numpy.testing import assert_allclose
from trimesh import creation

from mien.geometry.mesh.operators import unit
from mien.geometry.mesh.pn_triangles import curved_points
from mien.geometry.points.surfels import sample_triangles


def curved(mesh, faces):
    flat, owners, weights = sample_triangles(np.array(mesh.vertices), faces, 5000)
    return flat.points, *curved_points(mesh.vertices[faces], owners, weights)


def test_a_coarse_ball_is_far_rounder_than_its_facets_whatever_their_winding():
    ball = creation.icosphere(2)
    flipped = np.random.default_rng(0).random((len(ball.faces), 1)) < 0.5
    flat, points, normals = curved(ball, np.where(flipped, ball.faces[:, ::-1], ball.faces))
    before, after = (np.abs(np.linalg.norm(p, axis=1) - 1).max() for p in (flat, points))
    assert after < before / 10
    assert np.abs(np.einsum("nd,nd->n", unit(points), normals)).min() > 0.999


def test_the_sides_of_a_slab_stay_nearly_flat():
    prism = creation.cone(1, 6, sections=3)
    flat, points, _ = curved(prism, np.array(prism.faces))
    base = flat[:, 2] < 1e-9
    assert_allclose(points[base], flat[base], atol=0.05)
