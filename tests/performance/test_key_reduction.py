import numpy as np

from mien.performance.key_reduction import KeyFrames, rms_distance


def test_steady_motion_is_remade_exactly_and_the_last_frame_is_kept():
    times = np.arange(25) / 60
    points = times[:, None, None] * np.array([[3, -1, 2], [0, 5, 1]]) + 1
    keys = KeyFrames.of(times, points, 10)
    np.testing.assert_array_equal(keys.times, times[[0, 10, 20, 24]])
    np.testing.assert_allclose(keys.at(times, np.zeros(3)), points)
    assert keys.size == 4 * 4 * (1 + 6 + 6)


def test_a_working_jaw_is_remade_four_times_better_than_by_straight_lines():
    times = np.arange(241) / 60
    heights = 15 * np.cos(2 * np.pi * 0.7 * times)
    points = np.stack([0 * heights, heights], axis=1)[:, None]
    remade = KeyFrames.of(times, points, 10).at(times, np.zeros(2))
    straight = np.interp(times, times[::10], heights[::10])
    assert rms_distance(remade, points) < np.sqrt(np.mean((straight - heights) ** 2)) / 4
