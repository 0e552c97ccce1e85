import numpy as np
import pytest
import scan_files as made
import trimesh
from scan_files import COLORS, POINTS, TRIANGLES, UV_UP
from scene_files import off

from mien import InputError

NORMALS = np.full((5, 3), 0.577)


def test_what_trimesh_writes(tmp_path):
    text = trimesh.Trimesh(POINTS, TRIANGLES, process=False).export(file_type="off")
    made.assert_is_the_mesh(made.read(tmp_path, {"a.off": text}))


@pytest.mark.parametrize(
    "data",
    [
        off("CNOFF", (NORMALS, COLORS / 255, np.ones(5))),
        off("NCOFF", (COLORS, np.full(5, 255), NORMALS)),
        off("# Made by 1 scanner\n\nCOFF # Colours\n# 1 2 3\n"),
        off().replace(b"COFF\n", b"COFF"),
    ],
    ids=["Geomview", "MeshLab", "comments", "one line"],
)
def test_vertex_colours(tmp_path, data):
    scan = made.read(tmp_path, {"a.off": data})
    made.assert_is_the_mesh(scan)
    np.testing.assert_array_equal(scan.colors, COLORS)


def test_face_colours_with_no_keyword(tmp_path):
    scan = made.read(tmp_path, {"a.off": off("", (), " 200 100 50")})
    assert scan.colors.tolist() == [[200, 100, 50]] * 5


def test_indices_into_a_colour_map_are_a_warning(tmp_path):
    assert "colour was left out" in made.read(tmp_path, {"a.off": off("OFF", (), " 7")}).warnings[0]


def test_uvs_take_a_supplied_texture(tmp_path):
    files = {"a.off": off("STOFF", (UV_UP,)), "skin.png": made.image()}
    made.assert_is_textured(made.read(tmp_path, files, texture=tmp_path / "skin.png"))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"OFF\n30000000 0 0\n", "30,000,000 points"),
        (b"OFF BINARY\n\0\0\0\5", "in ASCII"),
        (off().replace(b"3 1 0 4", b"3 1 0 5"), "beyond the 5"),
    ],
    ids=range(3),
)
def test_faults_are_named(tmp_path, data, cause):
    with pytest.raises(InputError, match=cause):
        made.read(tmp_path, {"a.off": data})
