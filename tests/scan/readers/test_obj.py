import numpy as np
import pytest
import scan_files as made
import trimesh
from PIL import Image
from scan_files import COLORS, IMAGE, POINTS, TRIANGLES, image, read, rows, textured_obj

from mien.errors import InputError
from mien.scan import read_scan


def test_a_textured_file_from_trimesh(tmp_path):
    visual = trimesh.visual.TextureVisuals(made.UV_UP, image=Image.fromarray(IMAGE))
    trimesh.Trimesh(POINTS, TRIANGLES, visual=visual, process=False).export(tmp_path / "a.obj")
    made.assert_is_textured(read_scan(tmp_path / "a.obj"))


@pytest.mark.parametrize("scale", [1, 255])
def test_vertex_colours(tmp_path, scale):
    text = rows(np.hstack([POINTS, COLORS / scale]), "v ") + rows(TRIANGLES + 1, "f ")
    np.testing.assert_array_equal(read(tmp_path, {"a.obj": text}).colors, COLORS)


def test_zbrush_polypaint(tmp_path):
    paint = "".join("ff" + color.tobytes().hex() for color in COLORS)
    text = f"{rows(POINTS, 'v ')}#MRGB {paint[:16]}\n#MRGB {paint[16:]}\n"
    np.testing.assert_array_equal(read(tmp_path, {"a.obj": text}).colors, COLORS)


def test_negative_indices_count_from_the_face_and_lines_continue(tmp_path):
    text = (
        f"# C:\\scans\\\n{rows(POINTS[:3], 'v ')}vn 0 0 1\nf -3//1 -2//1 \\\n -1//1\n"
        "o more\nv 7 8 9 1.0\nv 1 1 1 # remark\nf -1 -2 1\n"
    )
    scan = read(tmp_path, {"a.obj": text})
    assert scan.triangles.tolist() == [[0, 1, 2], [4, 3, 0]]
    assert scan.points[3].tolist() == [7, 8, 9]


@pytest.mark.parametrize(
    ("reference", "name", "kind"),
    [
        ("SKIN.BMP", "skin.bmp", "BMP"),
        ("Maps\\my skin.tif", "maps/My Skin.tif", "TIFF"),
        ("C:\\Users\\Jörg\\schädel.png", "schädel.png", "PNG"),
        ("-s 1 1 1 -clamp on -bm 0.5 1 a.png", "textures/1 a.png", "PNG"),
        ('"skin.tif"', "skin.png", "PNG"),
    ],
)
def test_stale_references_to_the_texture_are_followed(tmp_path, reference, name, kind):
    made.assert_is_textured(read(tmp_path, textured_obj(reference) | {name: image(kind=kind)}))


def test_a_material_file_renamed_with_the_scan_is_found(tmp_path):
    files = textured_obj() | {"head.obj": made.obj("old name.mtl"), "skin.png": image()}
    made.assert_is_textured(read(tmp_path, files))


def test_several_materials_of_which_one_lacks_its_image(tmp_path):
    face = "f 1/1 2/2 3/3\n"
    uses = "".join(f"usemtl {name}\n{face}" for name in ("lost", "plain", "eye", "skin"))
    library = "newmtl plain\nnewmtl lost\nmap_Kd lost.png\nnewmtl eye\nmap_Kd eye.png\n"
    files = textured_obj() | {
        "head.obj": made.obj("head.mtl more.mtl") + uses + "f 1 2 3\n",
        "more.mtl": library,
        "skin.png": image(),
        "eye.png": image(IMAGE[::-1]),
    }
    scan = read(tmp_path, files)
    assert scan.texture.triangle_image.tolist() == [0] * 6 + [-1, -1, 1, 0, -1]
    np.testing.assert_array_equal(scan.texture.images, [IMAGE, IMAGE[::-1]])
    assert ["lost.png" in warning for warning in scan.warnings] == [True]

    scan = read(tmp_path, files, texture=made.save(tmp_path, {"found.png": image(255 - IMAGE)}))
    np.testing.assert_array_equal(scan.texture.images, [IMAGE, 255 - IMAGE, IMAGE[::-1]])


@pytest.mark.parametrize(
    "text",
    [
        rows(POINTS, "v ") + "v 1 2",
        "v 1.000 2.000 3.000\n" * 100 + "v 1.000 2.000 3.0",
        rows(POINTS, "v ") + "f 1 2 3\nf 1 2",
        rows(POINTS, "v ") + "f 1 2 3",
        rows(POINTS, "v ") + "vt 0 0\n",
        "# Faces: 6\n" + rows(POINTS, "v ") + rows(TRIANGLES[:5] + 1, "f "),
    ],
    ids=range(6),
)
def test_signs_of_a_cut_are_refused(tmp_path, text):
    with pytest.raises(InputError, match="cut off"):
        read(tmp_path, {"a.obj": text})


def test_a_long_run_of_normals_first_and_a_face_with_two_corners(tmp_path):
    text = "vn 0 0 1\n" * 9000 + rows(POINTS, "v ") + "f 1 2\n" + rows(TRIANGLES + 1, "f ")
    made.assert_is_the_mesh(read(tmp_path, {"a.obj": text}))


def test_many_points_without_a_face_are_a_warning(tmp_path):
    (warning,) = read(tmp_path, {"a.obj": rows(POINTS, "v ") + "f 1 2 3\n"}).warnings
    assert "may be cut off: 40%" in warning


def test_colour_that_does_not_fit_the_points_is_a_warning(tmp_path):
    scan = read(tmp_path, {"a.obj": f"{rows(POINTS, 'v ')}#MRGB ff102030\n"})
    assert ["1 colours for 5 points" in each for each in scan.warnings] == [True]
    scan = read(tmp_path, {"a.obj": "v 0 0 0 1 0 0\nv 1 0 0\n"})
    assert ["1 of the scan's 2 points have no colour" in each for each in scan.warnings] == [True]


@pytest.mark.parametrize("keyword", ["o", "g"])
def test_only_the_finest_level_of_detail_is_read(tmp_path, keyword):
    coarse = f"{keyword} head_LOD1\nv 9 0 0\nv 0 9 0\nv 0 0 9\nf 1 2 3\n"
    fine = f"{keyword} head_LOD0\n{rows(POINTS, 'v ')}{rows(TRIANGLES + 4, 'f ')}"
    scan = read(tmp_path, {"a.obj": coarse + fine})
    made.assert_is_the_mesh(scan)
    assert ["1 triangles and 3 points were dropped" in each for each in scan.warnings] == [True]
    other = read(tmp_path, {"a.obj": coarse.replace("head", "hair") + fine})
    assert len(other.triangles) == 7
