import numpy as np
import pytest
import scan_files as made
from scan_files import IMAGE, POINTS, TRIANGLES, UV, XYZ, image, ply, read, save, textured_obj

from mien.errors import InputError


@pytest.mark.parametrize("void", ["nan", "inf", "3.4e38"])
def test_a_void_goes_with_its_triangles(tmp_path, void):
    files = textured_obj() | {"skin.png": image()}
    files["head.obj"] = files["head.obj"].replace("v -1.5 0 -1", f"v {void} 0 -1")
    scan = read(tmp_path, files)
    np.testing.assert_array_equal(scan.points[scan.triangles], POINTS[TRIANGLES[3:5]])
    np.testing.assert_array_equal(scan.texture.corner_uv, UV[TRIANGLES[3:5]])
    assert ["1 of the scan's 5 points were dropped" in each for each in scan.warnings] == [True]


def test_one_grey_for_all_points_is_no_colour(tmp_path):
    grey = made.columns("uchar", "red green blue", np.full((5, 3), 192))
    assert read(tmp_path, {"a.ply": ply(vertex=XYZ | grey)}).colors is None


@pytest.mark.parametrize(
    ("files", "loss"),
    [
        ({"head.obj": made.obj()}, "'head.mtl' is not in"),
        (textured_obj() | {"head.mtl": ""}, "'head.mtl' is damaged"),
        (textured_obj(), "'skin.png' is not in"),
        (textured_obj() | {"skin.png": image()[:45]}, "'skin.png' is damaged"),
    ],
)
def test_a_lost_texture_is_a_warning_until_one_is_supplied(tmp_path, files, loss):
    scan = read(tmp_path, files)
    assert scan.texture is None
    assert [loss in warning for warning in scan.warnings] == [True]
    made.assert_is_textured(read(tmp_path, files, texture=save(tmp_path, {"b.png": image()})))


def test_a_supplied_texture_replaces_the_scans_own(tmp_path):
    other = save(tmp_path, {"b.png": image(255 - IMAGE)})
    made.assert_is_textured(read(tmp_path, {"a": made.Gltf().glb()}, texture=other), 255 - IMAGE)


def test_a_supplied_texture_needs_uvs_and_must_be_an_image(tmp_path):
    files = {"a.ply": ply(vertex=XYZ), "b.png": image()}
    with pytest.raises(InputError, match=r"a\.ply: it has no texture coordinates"):
        read(tmp_path, files, texture=tmp_path / "b.png")
    with pytest.raises(InputError, match=r"b\.png: it is damaged, or is no image"):
        read(tmp_path, files | {"b.png": "words"}, texture=tmp_path / "b.png")
