import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from mien.geometry.solvers.cross_entropy import maximise, posterior_mean


def test_finds_the_highest_of_many_peaks_and_always_the_same():
    def score(tried):
        offsets = tried - (1.2, -0.7)
        return (np.cos(6 * offsets) - offsets**2).sum(axis=1)

    best = maximise(score, 2, 400, 12, 0)
    assert_allclose(best, (1.2, -0.7), atol=0.03)
    assert_array_equal(maximise(score, 2, 400, 12, 0), best)


def test_caution_as_strong_as_the_score_stops_half_way():
    assert_allclose(maximise(lambda x: -((x - 2) ** 2).sum(axis=1), 3, 400, 12, 1), 1, atol=0.03)


def test_the_posterior_mean_finds_a_peak_and_leaves_an_open_direction_alone():
    def score(tried):
        return -((tried[:, 0] - 1.5) ** 2)

    best = posterior_mean(score, 2, 256, np.geomspace(0.5, 0.05, 10), 0.001)
    assert_allclose(best, (1.5, 0), atol=0.15)
