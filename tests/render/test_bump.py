"""Relief on a flat sheet, against the same heights built from triangles."""

from dataclasses import replace

import numpy as np
import pytest

from mien.geometry.mesh.operators import vertex_normals
from mien.head import Frame, Material, Mesh
from mien.head.height_tiles import Relief, Tile
from mien.render import Camera, render_frame

HALF = 50.0  # Of the sheet's side, in millimetres.
CAMERA = Camera((0, 0, 0), 0.06, 20, 10)


def sheet(count, heights=lambda x, _: 0 * x):
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.linspace(-HALF, HALF, count)] * 2))
    first = np.arange(count**2).reshape(count, count)[:-1, :-1].reshape(-1, 1)
    triangles = (first + np.array([0, 1, count + 1, 0, count + 1, count])).reshape(-1, 3)
    vertices = np.column_stack([x, y, heights(x, y)]) / 1000
    uv, grey = np.zeros((len(triangles), 3, 2)), Material((0.5, 0.5, 0.5, 1))
    return Mesh(vertices, vertex_normals(vertices, triangles), triangles, uv, grey)


def embossed(heights, share=1.0):
    flat, samples = sheet(5), np.arange(-HALF, HALF, 0.2)
    tile = Tile((-HALF, -HALF), 0.2, heights(*np.meshgrid(samples, samples)).astype(np.float32))
    chart = (1000 * flat.vertices + (0, 0, share)).astype(np.float32)
    return replace(
        flat, relief=Relief(flat.normals, chart, np.ones(len(chart), bool), ((tile, 1.0),))
    )


def picture(mesh, size=96):
    return render_frame(Frame({"sheet": mesh}), size, CAMERA).astype(float)


def swell(x, y):
    return np.sin(x / 7) + np.cos(y / 5) * 0.7


def test_it_shades_as_triangles_of_that_shape_do():
    real = picture(sheet(101, swell))
    assert (
        np.abs(picture(embossed(swell)) - real).mean() < np.abs(picture(sheet(5)) - real).mean() / 3
    )


def test_skin_that_takes_no_share_stays_smooth():
    assert np.array_equal(picture(embossed(swell, share=0)), picture(sheet(5)))


@pytest.mark.parametrize(("size", "seen"), [(400, True), (40, False)])
def test_lines_finer_than_a_pixel_fade_and_do_not_alias(size, seen):
    lines = picture(embossed(lambda _, y: 0.08 * np.sin(2 * np.pi * y / 1.3)), size)
    contrast = (lines - picture(sheet(5), size))[..., 1].std()
    assert contrast > 5 if seen else contrast < 1
