import numpy as np
import pytest
import scan_files as made
import trimesh
from scan_files import COLORS, FACES, POINTS, POLYGONS, RGB, UV_UP, XYZ, columns, ply, read

from mien.errors import InputError

every_encoding = pytest.mark.parametrize(
    "encoding", ["ascii", "binary_little_endian", "binary_big_endian"]
)


@pytest.mark.parametrize("encoding", ["ascii", "binary"])
def test_a_file_from_trimesh(tmp_path, encoding):
    mesh = trimesh.Trimesh(POINTS, made.TRIANGLES, vertex_colors=COLORS, process=False)
    scan = read(tmp_path, {"a.ply": mesh.export(file_type="ply", encoding=encoding)})
    made.assert_is_the_mesh(scan)
    np.testing.assert_array_equal(scan.colors, COLORS)


@every_encoding
def test_mixed_polygons_among_other_elements_and_properties(tmp_path, encoding):
    faces = {"short flags": range(5), "list int ushort vertex_index": POLYGONS, "float q": range(5)}
    data = ply(
        encoding, camera={"double f": [3]}, vertex=RGB | XYZ, face=faces, edge={"int a": [1]}
    )
    scan = read(tmp_path, {"a.ply": data})
    made.assert_is_the_mesh(scan)
    np.testing.assert_array_equal(scan.colors, COLORS)


@every_encoding
@pytest.mark.parametrize("per_face", [False, True])
def test_textures(tmp_path, encoding, per_face):
    texcoord = {"list uchar float texcoord": [UV_UP[each].ravel() for each in POLYGONS]}
    vertex, face = (
        (XYZ, FACES | texcoord) if per_face else (XYZ | columns("float", "s t", UV_UP), FACES)
    )
    data = ply(encoding, "TextureFile my skin.png", vertex=vertex, face=face)
    made.assert_is_textured(read(tmp_path, {"a.ply": data, "my skin.png": made.image()}))


def test_texnumber_chooses_among_textures(tmp_path):
    faces = FACES | {
        "list uchar float texcoord": [UV_UP[each].ravel() for each in POLYGONS[:4]] + [[]],
        "int texnumber": [1, 0, 1, 7, 0],
    }
    data = ply("ascii", "TextureFile a.png\ncomment TextureFile b.png", vertex=XYZ, face=faces)
    scan = read(tmp_path, {"a.ply": data, "a.png": made.image(), "b.png": made.image()})
    assert scan.texture.triangle_image.tolist() == [1, 0, 0, 1, -1, -1]


@every_encoding
def test_strips_keep_their_winding_and_restart(tmp_path, encoding):
    strips = {"list int int vertex_indices": [[0, 1, 2, 3, -1, 4, 3, 2], [0, 2, 4]]}
    scan = read(tmp_path, {"a.ply": ply(encoding, vertex=XYZ, tristrips=strips)})
    assert scan.triangles.tolist() == [[0, 1, 2], [2, 1, 3], [4, 3, 2], [0, 2, 4]]


def test_a_cloud_keeps_single_precision_and_ignores_normals(tmp_path):
    vertex = XYZ | columns("float", "nx ny nz", POINTS[::-1])
    scan = read(tmp_path, {"a.ply": ply(vertex=vertex, face={"list uchar int vertex_indices": []})})
    assert (scan.triangles, scan.colors, scan.points.dtype) == (None, None, np.float32)
    np.testing.assert_array_equal(scan.points, POINTS)


def test_small_integers_are_not_taken_for_utf16(tmp_path):
    points = np.arange(900).reshape(-1, 3) % 200 + 1
    for comment in ("odd", "even"):
        data = ply(comment=comment, vertex=columns("short", "x y z", points))
        np.testing.assert_array_equal(read(tmp_path, {"a.ply": data}).points, points)


@pytest.mark.parametrize(("kind", "scale"), [("float", 1 / 255), ("float", 1.0), ("ushort", 257)])
def test_colours_in_any_range(tmp_path, kind, scale):
    vertex = XYZ | columns(kind, "red green blue", COLORS.astype(int) * scale)
    np.testing.assert_array_equal(read(tmp_path, {"a.ply": ply(vertex=vertex)}).colors, COLORS)


def test_face_colours_go_to_the_points(tmp_path):
    faces = FACES | columns("uchar", "red green blue", np.tile([200, 150, 120], (5, 1)))
    scan = read(tmp_path, {"a.ply": ply(vertex=XYZ, face=faces)})
    assert scan.colors.tolist() == [[200, 150, 120]] * 5


def test_splats_take_their_first_harmonic_and_lose_the_haze(tmp_path):
    harmonics = columns("float", "f_dc_0 f_dc_1 f_dc_2", (COLORS / 255 - 0.5) / 0.28209479)
    scan = read(
        tmp_path, {"a.ply": ply(vertex=XYZ | harmonics | {"float opacity": [4, -5, 0, 1, 9]})}
    )
    np.testing.assert_array_equal(scan.points, POINTS[[0, 2, 3, 4]])
    np.testing.assert_array_equal(scan.colors, COLORS[[0, 2, 3, 4]])


@every_encoding
def test_a_face_beyond_the_points_is_refused(tmp_path, encoding):
    data = ply(encoding, vertex=XYZ, face={"list uchar int vertex_indices": [[0, 1, 5]]})
    with pytest.raises(InputError, match="beyond the 5"):
        read(tmp_path, {"a.ply": data})
