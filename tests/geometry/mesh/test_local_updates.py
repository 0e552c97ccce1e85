import numpy as np
import pytest
import trimesh

from mien.geometry.mesh import local_updates
from mien.geometry.mesh.displaced_subdivision import build_levels, displaced
from mien.geometry.mesh.local_updates import Surface


def bowl(count, detailed):
    """A mesh with a border and irregular vertices, its levels, and detail for the first few."""
    sphere = trimesh.creation.icosphere(3)
    sphere.update_faces(sphere.triangles_center[:, 2] < 0.7)
    sphere.remove_unreferenced_vertices()
    levels, random = build_levels(np.array(sphere.faces), count), np.random.default_rng(1)
    detail = [random.normal(0, 0.01, level.refine.shape[0]) for level in levels[:detailed]]
    return np.array(sphere.vertices), levels, detail


@pytest.mark.parametrize(("count", "detailed"), [(0, 0), (1, 1), (2, 0), (2, 2), (3, 2)])
def test_every_update_equals_a_full_rebuild(count, detailed):
    control, levels, detail = bowl(count, detailed)
    surface, random = Surface(levels, detail, patience=0), np.random.default_rng(2)
    for moved in (1, 1, 0, 5, 40, len(control), 3, 1):
        chosen = random.choice(len(control), moved, False)
        for _ in range(2):
            control[chosen] += random.normal(0, 0.02, (moved, 3))
            expected = displaced(control, levels, detail)
            np.testing.assert_allclose(surface.at(control), expected, rtol=0, atol=1e-14)


def test_a_small_change_is_not_rebuilt_and_spoils_no_earlier_result(monkeypatch):
    control, levels, detail = bowl(2, 2)
    surface = Surface(levels, detail, patience=0)
    first = surface.at(control)
    kept = first.copy()
    monkeypatch.delattr(local_updates, "refinements")
    control[7] *= 1.1
    changed = (surface.at(control) != first).any(axis=1)
    assert 0 < changed.mean() < 0.06
    np.testing.assert_array_equal(first, kept)
