from dataclasses import replace

import numpy as np
import pytest

from mien.animation.tears.water_mesh import water_mesh
from mien.head import Frame, Material
from mien.render import Camera, render_frame

CAMERA = Camera((0, 0, 0), 0.02)


def sheet(radius, height, wetness=1.0):
    """A square that faces the camera, with a dome of this height in its middle."""
    x, y = np.meshgrid(np.linspace(-1, 1, 41), np.linspace(1, -1, 41))
    z = 1e-4 + height * np.sqrt(np.maximum(1 - x**2 - y**2, 0))
    return water_mesh([(np.dstack([radius * x, radius * y, z]), np.full((41, 41), wetness))])


def picture(water=None, color=(0.6, 0.35, 0.3, 1.0)):
    wall = sheet(0.02, 0)
    wall = replace(wall, vertices=wall.vertices * (1, 1, 0), material=Material(color), colors=None)
    meshes = {"wall": wall} | ({"tears": water} if water else {})
    return render_frame(Frame(meshes), 64, CAMERA).astype(int)


@pytest.mark.parametrize("color", [(0.6, 0.35, 0.3, 1.0), (0.1, 0.2, 0.6, 1.0)])
def test_a_film_darkens_what_is_beneath_and_keeps_its_colour(color):
    dry, wet = picture(color=color), picture(sheet(0.004, 0), color)
    assert 0.8 * dry[32, 32].sum() < wet[32, 32].sum() < 0.97 * dry[32, 32].sum()
    assert (wet[32, 32].argsort() == dry[32, 32].argsort()).all()
    np.testing.assert_array_equal(wet[:16], dry[:16])


def test_a_bead_has_a_small_bright_highlight():
    gain = (picture(sheet(0.004, 0.003)) - picture()).min(axis=2)
    assert 0 < (gain > 50).sum() < 20


def test_dried_water_leaves_no_mark():
    np.testing.assert_array_equal(picture(sheet(0.004, 0.003, wetness=0)), picture())


def test_vertex_colours_multiply_the_material_of_their_own_mesh_alone():
    small = replace(sheet(0.004, 0), material=Material((0.8, 0.8, 0.8, 1.0)))
    tinted = replace(small, colors=small.colors * (1, 0.5, 0.25, 1))
    painted = replace(small, material=Material((0.8, 0.4, 0.2, 1.0)), colors=None)
    np.testing.assert_allclose(picture(tinted), picture(painted), atol=1)


def test_a_drop_shows_against_the_backdrop_alone():
    aside = sheet(0.001, 0)
    aside = replace(aside, vertices=aside.vertices + 1, material=Material())
    bare = render_frame(Frame({"wall": aside}), 64, CAMERA)
    drop = render_frame(Frame({"wall": aside, "tears": sheet(0.004, 0.003)}), 64, CAMERA)
    assert drop.max() > bare.max() + 50
