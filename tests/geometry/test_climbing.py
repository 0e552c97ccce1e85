import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from mien.geometry.climbing import climb


def test_finds_the_highest_of_many_peaks_and_always_the_same():
    def score(tried):
        offsets = tried - (1.2, -0.7)
        return (np.cos(6 * offsets) - offsets**2).sum(axis=1)

    best = climb(score, 2, 400, 12, 0)
    assert_allclose(best, (1.2, -0.7), atol=0.03)
    assert_array_equal(climb(score, 2, 400, 12, 0), best)


def test_caution_as_strong_as_the_score_stops_half_way():
    assert_allclose(climb(lambda x: -((x - 2) ** 2).sum(axis=1), 3, 400, 12, 1), 1, atol=0.03)
