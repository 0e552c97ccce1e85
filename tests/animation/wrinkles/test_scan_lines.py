"""Lines drawn at known places on a head, against those that are found and those that deepen."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import mien
from mien.animation.wrinkles.chart import unrolled
from mien.animation.wrinkles.scan_lines import scan_lines
from mien.animation.wrinkles.tiles import linedness
from mien.geometry.image.raster import interpolate, rasterize_uv
from mien.geometry.mesh.displaced_subdivision import build_levels, displaced
from mien.jobs.simulate import invent_person

SIZE = 1024


@cache
def blank():
    """A head of the template's shape, and the x and y on the chart of each of its texels."""
    head = invent_person(3).head
    skin = replace(head.skin, vertices=head.skin.generic, detail=())
    triangle, weights = rasterize_uv(skin.corner_uv, SIZE)
    points = interpolate(skin.generic, skin.triangles[triangle.ravel()], weights.reshape(-1, 3))
    return replace(head, skin=skin), *unrolled(points).T.reshape(2, SIZE, SIZE)


@cache
def painted(darkness):
    head, x, y = blank()
    texture = ((1 - darkness(x, y))[..., None] * (210, 170, 150)).clip(0, 255).astype(np.uint8)
    skin = replace(head.materials["skin"], texture=texture)
    return replace(head, materials={**head.materials, "skin": skin})


def carved(depth):
    head = painted(smooth)
    levels = build_levels(head.skin.triangles, 2)
    x, y = unrolled(displaced(head.skin.generic.astype(float), levels, ())).T
    detail = (np.zeros(levels[0].refine.shape[0]), -depth(x, y) / 1000)
    return replace(head, skin=replace(head.skin, detail=detail))


def line(away, width=0.8):
    return np.exp(-((away / width) ** 2) / 2)


def smooth(x, _):
    return 0 * x


def across(*heights, width=0.8):
    return lambda x, y: sum(line(y - height, width) for height in heights) * (np.abs(x) < 40)


def furrows(head, channel, x, y):
    """How far a channel sinks the skin at places on the chart, in millimetres."""
    from scipy.ndimage import map_coordinates

    tiles = [tile for tile, _ in mien.pose(head, {channel: 1}, 0).meshes["skin"].relief.tiles]
    x, y = np.broadcast_arrays(x, y)
    return -sum(
        map_coordinates(
            t.heights, [(y - t.corner[1]) / t.step, (x - t.corner[0]) / t.step], order=1
        )
        for t in tiles
    )


@pytest.mark.parametrize("heights", [(67, 79), (71, 84)])
@pytest.mark.parametrize("made", ["painted", "carved"])
def test_a_foreheads_own_lines_are_the_ones_that_deepen(made, heights):
    if made == "painted":
        head = painted(lambda x, y: 0.08 * across(*heights)(x, y))
    else:
        head = carved(lambda x, y: 0.4 * across(*heights, width=1.5)(x, y))
    x, y = np.linspace(-20, 20, 21), np.arange(55, 95, 0.25)
    own = furrows(head, "wrinkles.forehead", x, y[:, None]).mean(axis=1)
    for height in heights:
        near = np.abs(y - height) < 5
        assert y[near][own[near].argmax()] == pytest.approx(height, abs=1)
    assert np.abs(y[own.argmax()] - heights).min() < 1
    plain = furrows(painted(smooth), "wrinkles.forehead", x, y[:, None]).mean(axis=1)
    assert own.max() > 1.5 * plain.max()


@pytest.mark.parametrize("outwards", [1, -1])
def test_the_fold_of_one_cheek_moves_to_its_own_line(outwards):
    def fold(x, y):
        return 0.1 * line(outwards * x - 37 + 0.4 * (y + 28), 1.5) * (np.abs(y + 28) < 16)

    x = np.arange(20, 50, 0.25)
    own, other, plain = (
        x[furrows(painted(drawn), "wrinkles.cheek", side * x, -28).argmax()]
        for drawn, side in ((fold, outwards), (fold, -outwards), (smooth, -outwards))
    )
    assert own == pytest.approx(37, abs=1)
    assert other == plain < 35


def test_a_lined_forehead_deepens_the_lines_elsewhere():
    lined = painted(lambda x, y: 0.08 * across(67, 79)(x, y))
    x, y = np.meshgrid(np.arange(45, 75, 0.5), np.arange(10, 40, 0.5))
    deep, shallow = (
        furrows(h, "wrinkles.eye_corner", x, y).max() for h in (lined, painted(smooth))
    )
    assert deep > 1.5 * shallow > 0


def noise(x, _):
    return 0.04 * np.random.default_rng(0).standard_normal(x.shape)


def freckles(x, y):
    spots = np.random.default_rng(0).uniform((-50, 55), (50, 95), (25, 2))
    return 0.2 * sum(line(np.hypot(x - a, y - b)) for a, b in spots.astype(np.float32))


def brows(x, y):
    return 0.2 * line(y - 51, 1.2) * (np.abs(np.abs(x) - 32) < 18)


def fringe(_, y):
    return 0.5 * (y > 72) * (1 + 0.2 * np.sin(y))


def strands(x, y):
    return 0.15 * line(x % 20 - 10) * (y > 60)


def shadow(_, y):
    return 0.1 * (y > 75)


@pytest.mark.parametrize("marks", [smooth, noise, freckles, brows, fringe, strands, shadow])
def test_other_marks_leave_a_face_young(marks):
    assert linedness(scan_lines(painted(marks))) < 0.05


def test_a_beard_has_no_lines():
    def beard(x, y):
        return (y < -5) * (3 * noise(x, y) + 0.1 * line(np.abs(x) - 40))

    x, y = scan_lines(painted(beard)).places.T
    assert not ((np.abs(x) < 60) & (np.abs(y + 35) < 25)).any()
