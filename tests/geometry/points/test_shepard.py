import numpy as np
import pytest
from scipy.spatial.distance import cdist

from mien.geometry.points.shepard import SOFTENING, ScatteredColors, spacing


@pytest.mark.parametrize("count", [3000, 90_000])
def test_spacing_of_random_points_on_a_square(count):
    points = np.random.default_rng(0).random((count, 3)) * (1, 1, 0)
    assert spacing(points) == pytest.approx(count**-0.5, rel=0.05)


def test_the_grid_finds_what_comparing_all_pairs_finds():
    points, colors, queries = np.random.default_rng(0).uniform(-1, 1, (3, 500, 3))
    squared = np.minimum(cdist(queries, points) / 0.3, 1) ** 2
    weights = ((1 - squared) / (1 + squared / SOFTENING**2)) ** 2
    expected = weights @ np.column_stack([colors, np.ones(500)])
    assert ScatteredColors.of(points, colors, 0.3).sums(queries) == pytest.approx(
        expected, abs=1e-4
    )
