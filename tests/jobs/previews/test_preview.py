import numpy as np
import pytest
from toy_fit import toy_fit

from mien.jobs.previews.contact_sheet import Sheet
from mien.jobs.previews.preview import NO_DATA, PANEL, RAMP, draw_preview, error_colors
from mien.scan import Scan

FIT = toy_fit()


def front_row_color(image, column, across):
    left, top = Sheet(1, 1, PANEL).corner(column, 0)
    return image[top + PANEL[1] // 2, left + int(across * PANEL[0])].astype(int)


def test_the_scale():
    colors = error_colors(np.array([0, 0.5, 2, 50, np.nan]))
    np.testing.assert_array_equal(colors, [RAMP[0], RAMP[2], RAMP[-1], RAMP[-1], NO_DATA])


@pytest.mark.parametrize("as_mesh", [True, False])
def test_shows_the_scan_without_its_surroundings_and_the_error_on_the_right_side(as_mesh):
    wall = np.array([[-900, -400, -900], [900, -400, -900], [0, -400, 900]])
    points = np.vstack([FIT.surface, wall])
    triangles = np.vstack([FIT.triangles, len(FIT.surface) + np.arange(3)])
    colors = np.array([(0, 200, 0)] * len(FIT.surface) + [(200, 0, 0)] * 3, np.uint8)
    image = draw_preview(FIT, Scan(points, triangles if as_mesh else None, colors))
    red, green, blue = range(3)
    assert front_row_color(image, 0, 0.5).argmax() == green
    assert front_row_color(image, 2, 0.4).argmax() == blue
    assert front_row_color(image, 2, 0.6).argmax() == red
