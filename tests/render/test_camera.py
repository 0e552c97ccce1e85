import numpy as np
import pytest

from mien.errors import InputError
from mien.render import VIEWS, Camera


def test_the_field_spans_the_shorter_side():
    camera = Camera((1, 2, 3), field=0.5)
    points = np.array([[1, 2, 3], [1, 2.25, 3], [1.25, 2, 3]])
    found = camera.project(camera.to_view(points), (300, 100))[:, :2]
    assert found == pytest.approx(np.array([[150, 50], [150, 0], [200, 50]]), abs=1e-3)


def test_left_is_the_subjects_own_and_pitch_looks_down():
    assert Camera.aimed(np.zeros(3), 1, "left").axes[2] == pytest.approx([1, 0, 0])
    assert Camera.aimed(np.zeros(3), 1, (0, 90)).axes[2] == pytest.approx([0, 1, 0])


@pytest.mark.parametrize("view", VIEWS)
def test_framing_shows_a_whole_ball(view):
    points = np.random.default_rng(0).normal(size=(500, 3))
    points = 40 * points / np.linalg.norm(points, axis=1, keepdims=True) + 900
    camera = Camera.framing(points, view)
    offsets = np.abs(camera.project(camera.to_view(points), (100, 100))[:, :2] - 50)
    assert 40 < offsets.max() < 50


def test_an_unknown_view_lists_the_known_ones():
    with pytest.raises(InputError, match=r"'top'.*three-quarter"):
        Camera.aimed(np.zeros(3), 1, "top")
