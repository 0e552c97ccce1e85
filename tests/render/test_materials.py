"""Looks come from a mesh's Material, and a bust is lit and framed whole."""

from dataclasses import replace

import numpy as np
import pytest
from toy_head import dressed, globe, toy_head

import mien
from mien.head import FINISHES, Frame, Material, Mesh
from mien.render import Camera, render_frame
from mien.render.framebuffer import backdrop, encode_srgb
from mien.render.scene import neck_cap

CAMERA = Camera((0, 0, 0), 0.2)


def ball(rings=40, radius=0.09, **looks):
    normals, triangles, uv = globe(rings, 2 * rings)
    material = Material(**{"color": (0.4, 0.3, 0.2, 1.0), "finish": FINISHES["skin"]} | looks)
    return Mesh(radius * normals, normals, triangles, uv[triangles], material)


def picture(**meshes):
    return render_frame(Frame(meshes), 96, CAMERA).astype(int)


def test_the_finish_and_not_the_name_chooses_the_look():
    np.testing.assert_array_equal(picture(lashes=ball()), picture(other=ball()))
    assert (picture(other=ball()) - picture(other=ball(finish=FINISHES["hair"]))).max() > 10


def test_the_higher_draw_order_lies_on_top():
    for red, blue in ((0, 1), (1, 0)):
        middle = picture(
            wall=ball(radius=0.01),
            red=ball(color=(1, 0, 0, 0.9), draw_order=red),
            blue=ball(color=(0, 0, 1, 0.9), draw_order=blue),
        )[48, 48]
        assert (middle[0] > middle[2]) == (red > blue)


def test_a_roughness_map_multiplies_the_roughness():
    mapped = picture(a=ball(roughness=0.9, roughness_map=np.full((2, 2), 85, np.uint8)))
    assert np.abs(mapped - picture(a=ball(roughness=0.3))).max() <= 1
    assert np.abs(mapped - picture(a=ball(roughness=0.9))).max() > 20


def test_a_cut_out_is_whole_or_absent():
    def over_a_wall(opacity, **looks):
        return picture(wall=ball(radius=0.05), veil=ball(color=(0, 0.5, 0, opacity), **looks))[
            48, 48
        ]

    np.testing.assert_array_equal(
        over_a_wall(0.4, alpha_cutoff=0.5), over_a_wall(0, alpha_cutoff=1)
    )
    np.testing.assert_allclose(over_a_wall(0.6, alpha_cutoff=0.5), over_a_wall(0.999), atol=2)


@pytest.mark.parametrize("inside_out", [False, True])
def test_coarse_two_sided_triangles_are_lit_as_fine_ones_whichever_way_they_face(inside_out):
    looks = {"finish": FINISHES["cloth"], "double_sided": True}
    coarse = ball(16, **looks)
    if inside_out:
        coarse = replace(coarse, normals=-coarse.normals, triangles=coarse.triangles[:, ::-1])
    assert np.abs(picture(a=coarse) - picture(a=ball(100, **looks)))[22:74, 22:74].max() <= 4


def test_the_back_of_a_two_sided_sheet_casts_a_shadow():
    wall, sheet = ball(radius=0.06), ball(radius=0.08, double_sided=True)
    upper = sheet.vertices[sheet.triangles, 1].min(axis=1) > 0.03
    sheet = replace(sheet, triangles=sheet.triangles[upper, ::-1], corner_uv=sheet.corner_uv[upper])
    assert (picture(wall=wall) - picture(wall=wall, sheet=sheet))[35:42, 40:60].mean() > 15


@pytest.mark.parametrize("extent", ["head", "bust"])
@pytest.mark.parametrize("view", ["front", "three-quarter", "left", "back"])
def test_no_hair_or_shoulder_is_cut_off(view, extent):
    frame = mien.pose(dressed(toy_head()), extent=extent)
    drawn = (render_frame(frame, 96, view) != encode_srgb(backdrop((96, 96)).copy())).any(axis=2)
    assert drawn.mean() > 0.25
    assert not drawn[[0, -1]].any() and not drawn[:, [0, -1]].any()


def test_a_body_takes_the_place_of_the_neck_s_cap():
    head = dressed(toy_head())
    assert neck_cap(mien.pose(head, extent="head").meshes)
    assert not neck_cap(mien.pose(head).meshes)
