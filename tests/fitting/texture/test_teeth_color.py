import numpy as np
import pytest

from mien.fitting.texture.teeth_color import ScannedMouth, read_mouth
from mien.scan import Scan
from mien.template import load_template

TEMPLATE = load_template()
OPEN = TEMPLATE.vertices + 0.4 * TEMPLATE.shapes["jawOpen"]
SKIN, LIP, DARK, WHITE = (215, 165, 145), (190, 100, 105), (40, 15, 15), (215, 208, 200)


def lip_middle(control, lip):
    loop = control[TEMPLATE.loops[f"lip.{lip}"]]
    return loop[np.abs(loop[:, 0]).argmin()]


def read(control, bands=(), gain=1.0):
    """Read a flat mouth with (from, to, colour) bands, in millimetres below the upper lip."""
    top, bottom = (lip_middle(control, lip) for lip in ("upper", "lower"))
    x, down = np.random.default_rng(0).uniform(-35, 35, (2, 8000))
    gap, colors = 1000 * (top - bottom)[1], np.tile(SKIN, (len(x), 1))
    for start, end, color in ((-7, gap + 8, LIP), (0, gap, DARK), *bands):
        colors[(np.abs(x) < 22) & (down > start) & (down < end)] = color
    points = top + np.column_stack([x, -down, -0.01 * x**2]) / 1000
    scan = Scan(points, None, (gain * colors).astype(np.uint8))
    return read_mouth(scan, np.eye(4), TEMPLATE, control)


@pytest.mark.parametrize("gain", [1.0, 0.5])
@pytest.mark.parametrize("shown", [3.5, 7])
def test_the_upper_teeth_end_at_the_dark_gap_above_the_lower(shown, gain):
    mouth = read(OPEN, [(0, shown, WHITE), (shown + 1.5, shown + 5, WHITE)], gain)
    found = 1000 * (lip_middle(OPEN, "upper")[1] - mouth.incisor_edge)
    assert found == pytest.approx(shown, abs=0.5)


def test_yellow_teeth_stay_yellower_than_white_ones():
    white, yellow = (read(OPEN, [(0, 6, color)]).enamel for color in (WHITE, (210, 195, 155)))
    assert yellow[0] - yellow[2] > white[0] - white[2] + 15


@pytest.mark.parametrize("bands", [[], [(0, 8, LIP)], [(0, 8, SKIN)], [(11, 15, WHITE)]])
def test_a_dark_gap_a_tongue_and_lower_teeth_are_no_upper_teeth(bands):
    assert read(OPEN, bands).incisor_edge is None


def test_a_glint_on_shut_lips_is_no_tooth():
    assert read(TEMPLATE.vertices, [(-2, 3, WHITE)]).incisor_edge is None


def test_unseen_teeth_dim_with_the_scan_and_stay_lighter_than_its_skin():
    lit, dim = (read(TEMPLATE.vertices, gain=gain) for gain in (1, 0.5))
    assert lit.exposure == 1
    assert dim.exposure < 0.45
    assert 0.5 * SKIN[0] < dim.enamel[0] < 0.7 * lit.enamel[0]


def test_a_scan_with_no_colour_or_no_mouth_gives_the_usual_teeth():
    far = Scan(TEMPLATE.vertices + 1, None, np.zeros(TEMPLATE.vertices.shape, np.uint8))
    for scan in (Scan(TEMPLATE.vertices, TEMPLATE.triangles), far):
        assert read_mouth(scan, np.eye(4), TEMPLATE, OPEN) == ScannedMouth()
