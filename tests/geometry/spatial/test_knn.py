import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import KDTree

from mien.geometry.spatial.knn import PointTree


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    size=st.integers(1, 400),
    count=st.integers(1, 30),
    reach=st.sampled_from([np.inf, 0.73, 0.05]),
    decimals=st.sampled_from([0, 1, 12]),  # Coarse rounding makes ties and repeated points.
)
def test_distances_are_scipys(size, count, reach, decimals):
    generator = np.random.default_rng(size)
    points = generator.normal(size=(size, 3)).round(decimals)
    queries = np.vstack([generator.normal(size=(40, 3)), points[:10], points[:10]])
    distances, found = PointTree(points).nearest(queries, count, reach)
    wanted = KDTree(points).query(queries, count, distance_upper_bound=reach)[0]
    np.testing.assert_allclose(distances, wanted, atol=1e-12)
    beyond = np.vstack([points, np.full(3, np.inf)])[found.reshape(len(queries), -1)]
    apart = np.linalg.norm(beyond - queries[:, None], axis=2)
    np.testing.assert_allclose(apart.reshape(wanted.shape), wanted, atol=1e-12)


@pytest.mark.parametrize("threads", ["1", "3"])
def test_a_large_cloud_is_the_same_on_any_threads(monkeypatch, threads):
    monkeypatch.setenv("MIEN_THREADS", threads)
    points = np.random.default_rng(0).normal(size=(30_000, 3))
    found = PointTree(points).nearest(points[:3000], 5)[1]
    np.testing.assert_array_equal(found, KDTree(points).query(points[:3000], 5)[1])


def test_no_points_are_all_out_of_reach():
    distances, found = PointTree(np.empty((0, 3))).nearest(np.zeros((2, 3)))
    assert (distances.tolist(), found.tolist()) == ([np.inf] * 2, [0, 0])
