import numpy as np
import pytest
from scan_files import BLUE, GREEN, GREY, QUARTERS, RED, flat, image, ply, read, shown

IMAGES = {"q.png": image(QUARTERS), "red.png": flat(RED), "blue.png": flat(BLUE)}


def triangles(*faces, library="a.mtl"):
    """A small triangle for each (material, u, v), whose coordinates start in that unit square."""
    text = f"mtllib {library}\n"
    for name, u, v in faces:
        text += f"v 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl {name}\n"
        text += "".join(
            f"vt {u + du} {v + dv}\n" for du, dv in ((0.1, 0.1), (0.3, 0.1), (0.1, 0.3))
        )
        text += "f -3/-3 -2/-2 -1/-1\n"
    return text


@pytest.mark.parametrize(
    ("statement", "color"),
    [
        ("q.png", GREEN),
        ("-o 0.5 q.png", GREY),
        ("-o 0 .5 0 q.png", RED),
        ("-s 4 4 1 q.png", BLUE),
        ("-s 2 -o 2.5e-1 0,5 q.png", BLUE),
        ("q.png -o 0.5 0.5", BLUE),
        ("-o 1 -1 -clamp on q.png", GREY),
        ("-o 1 -1 -clamp off q.png", GREEN),
        ("-mm 0.2 0.5 q.png", [71, 151, 71]),
        ("-blendu off -blendv on -cc on -boost 2 -texres 64 -imfchan l -t 0 0 0 q.png", GREEN),
        ("-o 0.5 \\\n q.png # the face", GREY),
    ],
)
def test_the_options_of_a_map(tmp_path, statement, color):
    files = {"a.obj": triangles(("m", 0, 0)), "a.mtl": f"newmtl m\nmap_Kd {statement}\n"}
    scan = read(tmp_path, files | IMAGES)
    assert (shown(scan), scan.warnings) == ([color], ())


@pytest.mark.parametrize(
    ("defined", "used"),
    [
        (("Skin", "skin"), ("Skin", "skin")),
        (("Skin", "Ears"), ("SKIN", "ears")),
        (("a", "b"), ("a # face", "b # ears")),
        (("a # face", "b # ears"), ("a", "b")),
        (("Material #1", "Material #2"), ("Material #1", "Material #2")),
        (("my_skin", "my ears"), ("my skin", '"my  ears"')),
    ],
)
def test_materials_are_found_by_name(tmp_path, defined, used):
    library = "newmtl {}\nmap_Kd red.png\nnewmtl {}\nmap_Kd blue.png\n".format(*defined)
    files = {"a.obj": triangles(*((name, 0, 0) for name in used)), "a.mtl": library}
    scan = read(tmp_path, files | IMAGES)
    assert (shown(scan), scan.warnings) == ([RED, BLUE], ())


def test_libraries_are_searched_in_order_and_a_lost_one_is_named(tmp_path):
    faces = ("m", 0, 0), ("n", 0, 0), ("o", 0, 0)
    files = {
        "a.obj": triangles(*faces, library="one.mtl sub/two.mtl lost.mtl # three"),
        "one.mtl": "newmtl m\nmap_Kd red.png\n",
        "sub/two.mtl": "newmtl m\nmap_Kd q.png\nnewmtl n\nmap_Kd blue.png\n",
    }
    scan = read(tmp_path, files | IMAGES)
    assert shown(scan) == [RED, BLUE, None]
    assert ["'lost.mtl'" in each for each in scan.warnings] == [True]


@pytest.mark.parametrize(
    ("library", "loss"),
    [
        ("newmtl x\nmap_Kd q.png\nnewmtl y\n", "'m' is in no material file"),
        ("newmtl m\nKd 0.9 0.1 0.1\n", "flat colour"),
        ("newmtl m\nmap_Kd -t 1 1 1 q.png\n", "turbulence"),
        ("newmtl m\nmap_Kd t_<UDIM>.png\n", "'t_1001.png' is not in"),
    ],
)
def test_colour_that_is_not_used_is_a_warning(tmp_path, library, loss):
    scan = read(tmp_path, {"a.obj": triangles(("m", 0, 0)), "a.mtl": library} | IMAGES)
    assert [loss in each for each in scan.warnings] == [True]


NUMBERED, FROM_ONE, FROM_ZERO = "1001 1002 1011", "u1_v1 u2_v1 u1_v2", "u0_v0 u1_v0 u0_v1"


@pytest.mark.parametrize(
    ("written", "tiles"),
    [
        *((f"_{each}", NUMBERED) for each in ("1001", "1002", "<UDIM>", "<udim>", "%(UDIM)d")),
        ("", NUMBERED),
        *((f"_{each}", FROM_ONE) for each in ("u1_v1", "<UVTILE>", "u<U>_v<V>")),
        *((f"_{each}", FROM_ZERO) for each in ("u0_v0", "u<u>_v<v>")),
    ],
)
def test_udim_tiles(tmp_path, written, tiles):
    files = {
        "a.obj": triangles(("m", 0, 0), ("m", 1, 0), ("m", 0, 1)),
        "a.mtl": f"newmtl m\nmap_Kd t{written}.png\n",
    }
    for tile, color in zip(tiles.split(), (RED, BLUE, GREEN), strict=True):
        files[f"t_{tile}.png"] = flat(color)
    scan = read(tmp_path, files)
    assert (shown(scan), scan.warnings) == ([RED, BLUE, GREEN], ())


@pytest.mark.parametrize("second", [0, 1])
def test_a_material_for_each_numbered_image_keeps_its_own(tmp_path, second):
    files = {
        "a.obj": triangles(("m", 0, 0), ("n", second, 0)),
        "a.mtl": "newmtl m\nmap_Kd t_1001.png\nnewmtl n\nmap_Kd t_1002.png\n",
    }
    scan = read(tmp_path, files | {"t_1001.png": flat(RED), "t_1002.png": flat(BLUE)})
    assert (shown(scan), scan.warnings) == ([RED, BLUE], ())


def test_a_lost_tile_is_not_replaced_by_the_first(tmp_path):
    corners = np.array([0.1, 0.1, 0.3, 0.1, 0.1, 0.3])
    data = ply(
        comment="TextureFile t.1001.png",
        vertex={"float x": [0, 1, 0], "float y": [0, 0, 1], "float z": [0, 0, 0]},
        face={
            "list uchar int vertex_indices": [[0, 1, 2]] * 2,
            "list uchar float texcoord": [corners, corners + np.tile([1, 0], 3)],
        },
    )
    scan = read(tmp_path, {"a.ply": data, "t.1001.png": flat(RED)})
    assert shown(scan) == [RED, None]
    assert ["'t.1002.png' is not in" in each for each in scan.warnings] == [True]
