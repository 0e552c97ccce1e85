from fractions import Fraction

import numpy as np
from PIL import Image, ImageSequence

from mien.export.media.gif import write_gif


def shown(path, pictures, fps):
    write_gif(path, pictures, pictures[0].shape[1::-1], Fraction(fps))
    with Image.open(path) as image:
        assert image.info["loop"] == 0
        frames = ImageSequence.all_frames(image)
    return np.array([f.convert("RGB") for f in frames], int), [f.info["duration"] for f in frames]


def test_delays_keep_time_at_a_rate_that_does_not_divide_a_hundred(tmp_path):
    _, delays = shown(tmp_path / "a.gif", [np.zeros((4, 6, 3), np.uint8)] * 90, 30)
    np.testing.assert_allclose(np.cumsum(delays), np.arange(1, 91) * 1000 / 30, atol=5)


def test_slow_fades_and_late_specks_of_colour_arrive(tmp_path):
    rows, columns = np.mgrid[:48, :64]
    skin = np.dstack([120 + columns, 80 + columns + rows // 4, 60 + rows])
    pictures = np.array([skin + step for step in range(20)], np.uint8)
    pictures[10:15, 20, 30] = (0, 90, 255)
    frames, _ = shown(tmp_path / "a.gif", pictures, 25)
    assert abs(frames - pictures).max() <= 9
    assert abs(frames - pictures).mean() < 2.5
