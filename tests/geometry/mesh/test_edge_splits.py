import numpy as np
import pytest
import trimesh
from trimesh import creation

from mien.geometry.mesh.edge_splits import compacted, cut, refined

BALL = creation.icosphere(3)
VERTICES, TRIANGLES = np.array(BALL.vertices), np.array(BALL.faces)


def test_a_cut_leaves_the_cap_of_archimedes_with_a_level_edge():
    vertices, triangles, above = cut(VERTICES, TRIANGLES, VERTICES[:, 2] - 0.4)
    cap = trimesh.Trimesh(*compacted(vertices, triangles[above]), process=False)
    assert cap.area == pytest.approx(2 * np.pi * 0.6, rel=0.01)
    assert cap.vertices[:, 2].min() == pytest.approx(0.4, abs=0.003)
    assert trimesh.Trimesh(vertices, triangles, process=False).is_volume


def test_refining_some_triangles_keeps_the_surface_closed_and_carries_values():
    values = np.column_stack([VERTICES, 2 * VERTICES[:, 0]])
    chosen = VERTICES[TRIANGLES, 0].mean(axis=1) > 0.3
    values, triangles = refined(values, TRIANGLES, chosen, 0.01)
    mesh = trimesh.Trimesh(values[:, :3], triangles, process=False)
    assert len(triangles) > len(TRIANGLES) + 3 * chosen.sum()
    assert mesh.is_volume
    assert mesh.volume == pytest.approx(BALL.volume)
    assert values[:, 3] == pytest.approx(2 * values[:, 0])
