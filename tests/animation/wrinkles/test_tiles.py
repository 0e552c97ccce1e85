from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import laplace
from scipy.signal import find_peaks

from mien.animation.wrinkles.regions import REGIONS, Family
from mien.animation.wrinkles.scan_lines import ScanLines
from mien.animation.wrinkles.tiles import active_vertices, pattern_tile
from mien.errors import InputError
from mien.performance.patterns import PARAMETERS, Pattern

SMOOTH = ScanLines(np.zeros((0, 2)), np.zeros(0), np.zeros(0))
ACROSS = np.array([(x, y) for x in np.arange(-40, 40, 0.5) for y in (66, 82)])
LINED = ScanLines(ACROSS, np.full(len(ACROSS), np.pi / 2), np.ones(len(ACROSS)))


def tile(name, side="left", lines=LINED, **changes):
    pattern = Pattern(**changes)
    return pattern_tile(REGIONS[name].changed(pattern), pattern, side, 0, lines)


def places(made):
    rows, columns = np.indices(made.heights.shape)
    return made.corner[0] + made.step * columns, made.corner[1] + made.step * rows


def test_the_regions_have_the_parameters_that_files_may_set():
    assert {name: tuple(region.parameters) for name, region in REGIONS.items()} == PARAMETERS


@pytest.mark.parametrize("name", REGIONS)
def test_damping_meets_the_edge_at_zero_with_no_slope(name):
    region, turn = REGIONS[name], np.linspace(0, 2 * np.pi, 50)

    def ring(share):
        up = share * region.reach[1] * np.sin(turn)
        x = region.centre[0] + share * region.reach[0] * np.cos(turn) + region.lean * up
        return region.damping(x, region.centre[1] + up + region.lift(x))

    assert ring(0) == pytest.approx(1)
    assert 0 < ring(0.999).min() <= ring(0.999).max() < 1e-4
    assert ring(1) == pytest.approx(0, abs=1e-12)
    assert not ring(1.01).any()


@pytest.mark.parametrize("side", ["left", "right"])
@pytest.mark.parametrize("name", REGIONS)
def test_a_tile_is_skin_deep_and_flat_along_its_border(name, side):
    heights = tile(name, side).heights
    assert 0.4 < np.ptp(heights) < 3
    assert not heights[[0, -1]].any()
    assert not heights[:, [0, -1]].any()


def test_furrows_lie_in_the_formulas_troughs():
    region = replace(
        REGIONS["wrinkles.cheek"], families=(Family(1, 1, 0),), reach=(40, 40), plateau=0.9
    )
    made = pattern_tile(region, Pattern(), "left", 0, SMOOTH)
    x, y = places(made)
    row = np.abs(y[:, 0] - region.origin[1]).argmin()
    found = x[row, find_peaks(-made.heights[row], prominence=0.8)[0]]
    radii = np.abs(found - region.origin[0]) / region.unit[0]
    assert len(found) >= 3
    assert np.sin(region.parameters["beta"] * radii + region.time) == pytest.approx(-1, abs=0.01)


def test_forehead_furrows_are_narrow_between_broad_bulges():
    made = tile("wrinkles.forehead")
    middle = made.heights[REGIONS["wrinkles.forehead"].damping(*places(made)) > 0.99]
    assert -middle.min() > 2 * middle.max()  # A sine goes as far up as down.


@pytest.mark.parametrize(("side", "outwards"), [("left", 1), ("right", -1)])
def test_the_cheek_folds_over_its_one_furrow(side, outwards):
    made = tile("wrinkles.cheek", side)
    _, y = places(made)
    section = made.heights[np.abs(y[:, 0] + 30).argmin(), ::outwards]
    (floor,) = find_peaks(-section, prominence=0.3)[0]
    assert section[floor:].max() > max(0.3, 2 * section[:floor].max())


@pytest.mark.parametrize("name", REGIONS)
def test_no_furrow_of_smooth_skin_has_a_sharp_floor(name):
    made = tile(name, lines=SMOOTH)
    assert np.abs(laplace(made.heights)).max() / made.step**2 < 1  # A radius of a millimetre.


def test_the_seed_alone_decides_the_lines():
    first = tile("wrinkles.frown", seed=4).heights
    assert np.array_equal(first, tile("wrinkles.frown", seed=4).heights)
    assert np.abs(first - tile("wrinkles.frown", seed=5).heights).max() > 0.2


def test_active_vertices_cover_every_row():
    active = active_vertices((30, 10), 0.3, np.random.default_rng(0))
    assert (active.sum(axis=1) == 3).all()
    assert active.any(axis=0).all()
    assert not tile("wrinkles.forehead", active=0).heights.any()


@pytest.mark.parametrize(("side", "outwards"), [("left", 1), ("right", -1)])
def test_a_users_function_is_the_height_in_millimetres(side, outwards):
    def ramp(x, y, time):
        return 0.1 * x + 0.01 * y + time

    made = tile("dimples", side, function=ramp, time=2, centre_mm=(30, -60), reach_mm=(20, 20))
    x, y = places(made)
    across, up = outwards * x - 30, y + 60
    undamped = np.hypot(across, up) < 2
    assert made.heights[undamped] == pytest.approx(ramp(across, up, 2)[undamped], abs=1e-5)
    assert not made.heights[np.hypot(across, up) > 20.001].any()


@pytest.mark.parametrize(
    "changes",
    [
        {"alpha": 900},
        {"function": lambda x, *_: x * np.nan},
        {"function": lambda *_: [1, 2]},
        {"function": lambda *_: "deep"},
    ],
)
def test_senseless_heights_are_refused(changes):
    with pytest.raises(InputError, match="function"):
        tile("wrinkles.forehead", **changes)
