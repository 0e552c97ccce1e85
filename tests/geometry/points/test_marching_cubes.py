import numpy as np
import pytest
import trimesh

from mien.geometry.points.marching_cubes import reconstructed
from mien.geometry.points.surfels import Surfels
from mien.geometry.transforms import sphere_directions

POINTS = sphere_directions(20_000)
BALL = Surfels(POINTS, POINTS, np.full(len(POINTS), 0.04), np.zeros(len(POINTS)))


def test_a_ball_comes_out_closed_round_and_facing_outwards():
    mesh = trimesh.Trimesh(*reconstructed(BALL, 0.05))
    assert mesh.is_watertight
    assert mesh.volume == pytest.approx(4 / 3 * np.pi, rel=0.01)


def test_a_half_stays_open():
    vertices, triangles = reconstructed(BALL[POINTS[:, 2] > 0], 0.05)
    assert vertices[triangles, 2].min() > -0.1
    assert trimesh.Trimesh(vertices, triangles).area == pytest.approx(2 * np.pi, rel=0.08)
