import numpy as np
import pytest
import scan_files as made
from scan_files import COLORS, POINTS, TRIANGLES, UV_UP
from scene_files import VRML, VRML_UV, assert_corners, assert_uv, vrml, vrml_shape

from mien import InputError

PALETTE = f"color Color {{ color [ {made.rows(COLORS / 255)} ] }}"
X, Y, Z = POINTS.T


def read(folder, text):
    return made.read(folder, {"a.wrl": VRML + text, "skin.png": made.image()})


def test_transforms_nest_and_a_shape_is_used_again(tmp_path):
    text = f"""
        PROTO Unused [ field SFFloat size 1 ] {{ Group {{ children [] }} }}
        DEF 1st-head {vrml_shape()}
        Transform {{ translation 0 0 5 children Transform {{
            center 1 0 0 rotation 0 0 2 {np.pi / 2} scale 2 1 1 children [ USE 1st-head ] }} }}
        Switch {{ choice [ USE 1st-head ] }}
        ROUTE a.b TO c.d
    """
    moved = np.column_stack([1 - Y, 2 * (X - 1), Z + 5])
    assert_corners(read(tmp_path, text), [*POINTS[TRIANGLES], *moved[TRIANGLES]])


def test_clockwise_faces_are_rewound(tmp_path):
    assert_corners(read(tmp_path, vrml_shape("ccw FALSE")), POINTS[TRIANGLES[:, ::-1]])


def test_colours_of_vertices_faces_and_points(tmp_path):
    np.testing.assert_array_equal(read(tmp_path, vrml_shape(PALETTE)).colors, COLORS)
    by_face = vrml_shape(f"{PALETTE} colorPerVertex FALSE colorIndex [ 3 0 3 3 3 ]")
    np.testing.assert_array_equal(read(tmp_path, by_face).colors[4], COLORS[3])
    cloud = read(tmp_path, vrml_shape(PALETTE).replace("IndexedFaceSet", "PointSet"))
    assert cloud.triangles is None
    np.testing.assert_array_equal(cloud.colors, COLORS)


def test_uvs_are_moved_before_they_are_scaled(tmp_path):
    looks = """texture ImageTexture { url [ "lost.png", "skin.png" ] }
        textureTransform TextureTransform { translation .25 0 scale 2 1 }"""
    assert_uv(read(tmp_path, vrml_shape(VRML_UV, looks)), UV_UP * [2, 1] + [0.5, 0])


def test_a_pixel_texture_starts_at_the_bottom(tmp_path):
    shape = vrml_shape(VRML_UV, "texture PixelTexture { image 1 2 3 0xFF0001 0x0200FE }")
    assert read(tmp_path, shape).texture.images[0].tolist() == [[[2, 0, 254]], [[255, 0, 1]]]


def test_a_film_as_texture_is_a_warning(tmp_path):
    shape = vrml_shape(VRML_UV, 'texture MovieTexture { url "a.mpg" }')
    assert "MovieTexture" in read(tmp_path, shape).warnings[0]


def test_an_inlined_file_is_read_only_inside_the_folder(tmp_path):
    files = {"parts/b.wrl": vrml(), "parts/skin.png": made.image()}
    scan = made.read(tmp_path, {"a.wrl": VRML + 'Inline { url "parts/b.wrl" }'} | files)
    made.assert_is_textured(scan)
    with pytest.raises(InputError, match=r"it needs '\.\./parts/b\.wrl'"):
        made.read(tmp_path, {"in/a.wrl": VRML + 'Inline { url "../parts/b.wrl" }'})


DOUBLINGS = "".join(f"DEF n{i + 1} Group {{ children [ USE n{i} USE n{i} ] }}\n" for i in range(40))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (VRML + f"DEF n0 {vrml_shape()}{DOUBLINGS}", "over 100,000 parts"),
        (VRML + vrml_shape().replace("1.25 0.5", "1.25 0.5x"), "line 7 has"),
        (VRML + vrml_shape().replace("1 0 4", "1 0 9"), "beyond the 5"),
        (VRML + "Group { children [ " * 2000, "damaged"),
        (VRML + "Shape { geometry Box {} }", "no mesh or points"),
        ("#VRML V1.0 ascii\nSeparator { }", "VRML 1"),
    ],
    ids=range(6),
)
def test_faults_are_named(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        made.read(tmp_path, {"a.wrl": text})
