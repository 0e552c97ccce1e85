import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scan_files import columns, ply, read, rows
from scipy.spatial.transform import Rotation

from mien.geometry.mesh.operators import area_vectors
from mien.scan.io.triangulation import triangulated

DART = np.array([[0, 0, 0], [1, 0.8, 0], [2, 0, 0], [1, 1, 0]])


@pytest.mark.parametrize(
    "data",
    [
        rows(DART, "v ") + "f 1 2 3 4\n",
        ply(
            vertex=columns("float", "x y z", DART),
            face={"list uchar int vertex_indices": [[0, 1, 2, 3]]},
        ),
    ],
    ids=["obj", "ply"],
)
def test_a_concave_face_does_not_fold_over(tmp_path, data):
    scan = read(tmp_path, {"a": data})
    areas = area_vectors(scan.points.astype(float), scan.triangles)
    np.testing.assert_allclose(areas, [[0, 0, 0.1]] * 2, atol=1e-6)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.floats(0.1, 1), min_size=4, max_size=20), st.integers(0, 999))
def test_stars_in_any_plane_are_covered_once(radii, seed):
    count, turn = len(radii), Rotation.random(random_state=seed)
    angles = np.arange(count) * 2 * np.pi / count
    star = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]) * np.c_[radii]
    indices = np.array([0, 0, 0, *range(count), *range(count)])
    corners, polygons = triangulated(turn.apply(star), indices, np.array([3, count, count]))
    areas = area_vectors(star, indices[corners])[:, 2]
    exact = np.dot(radii, np.roll(radii, 1)) * np.sin(angles[1]) / 2
    assert areas.min() > -1e-12
    np.testing.assert_allclose(np.bincount(polygons, areas), [0, exact, exact])
