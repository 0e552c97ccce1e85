import numpy as np
import trimesh
from numpy.testing import assert_allclose

from mien.geometry.mesh.dihedral import edge_flaps, fold_cosines


def test_an_open_meshs_folds_are_trimeshs():
    ball = trimesh.creation.icosphere(1)
    vertices = ball.vertices + np.random.default_rng(0).normal(0, 0.3, ball.vertices.shape)
    mesh = trimesh.Trimesh(vertices, ball.faces[:50], process=False)
    cosines = fold_cosines(vertices, edge_flaps(np.array(mesh.faces)))
    assert_allclose(np.sort(cosines), np.sort(np.cos(mesh.face_adjacency_angles)), atol=1e-9)
