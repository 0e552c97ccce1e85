"""What holds for every format: recognition, encodings, limits, cuts and corruption."""

import copy
import re
import struct
import tracemalloc

import numpy as np
import pytest
import scan_files as made
from hypothesis import given, settings
from hypothesis import strategies as st
from scan_files import FACES, POINTS, RGB, XYZ, Gltf, pcd, ply, read

from mien.errors import InputError
from mien.scan import read_scan

UV = made.columns("float", "u v", made.UV_UP)
TEXT = {
    "text.ply": ply("ascii", vertex=XYZ | RGB | UV, face=FACES),
    "text.pcd": pcd("ascii"),
    "text.stl": made.ascii_stl(),
    "text.gltf": Gltf().gltf(),
    "text.pts": f"5\n{made.rows(np.hstack([POINTS, made.COLORS]))}".encode(),
    "text.csv": f"x;y;z\n{made.rows(POINTS, between=';').replace('.', ',')}".encode(),
    "text.obj": made.obj().encode(),
}
BINARY = {
    "mesh.ply": ply("binary_big_endian", vertex=XYZ | RGB | UV, face=FACES),
    "strips.ply": ply(vertex=XYZ, tristrips={"list int int vertex_indices": [[0, 1, 2, 3, -1]]}),
    "rows.pcd": pcd("binary"),
    "packed.pcd": pcd("binary_compressed"),
    "mesh.stl": made.binary_stl(),
    "mesh.glb": Gltf().glb(),
    "range": made.cyberware(np.full((4, 6), 900)),
    "phone.zip": made.zipped(made.textured_obj() | {"skin.png": made.image()}),
}
SAMPLES = TEXT | BINARY
seeded = settings(derandomize=True, deadline=None, max_examples=40)
WORDS = [b"0", b"-1", b"nan", b"1e99", b"9" * 20, b"2.5", b"\n", b" ", b",", b"/", b"\xff" * 4]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    place = tmp_path_factory.mktemp("scans")
    made.save(place, made.textured_obj() | {"skin.png": made.image()})
    return place


def assert_alike(scan, expected):
    for name in ("points", "triangles", "colors", "warnings"):
        np.testing.assert_array_equal(getattr(scan, name), getattr(expected, name))


def assert_sound_or_refused(folder, name, data):
    try:
        scan = read(folder, {name: data})
    except InputError as error:
        assert str(error).startswith(str(folder / name))
        assert "\n" not in str(error)
        return
    assert scan.points.shape[1:] == (3,)
    assert np.isfinite(scan.points).all()
    assert scan.colors is None or scan.colors.shape == scan.points.shape
    if scan.triangles is not None:
        assert 0 <= scan.triangles.min() <= scan.triangles.max() < len(scan.points)
    if scan.texture is not None:
        assert scan.texture.corner_uv.shape == (len(scan.triangles), 3, 2)
        assert np.isfinite(scan.texture.corner_uv).all()
        assert scan.texture.triangle_image.max() < len(scan.texture.images)


@pytest.mark.parametrize("name", SAMPLES)
def test_content_outweighs_the_name(folder, name):
    expected = read(folder, {name: SAMPLES[name]})
    for wrong in ("scan", "scan.obj", "scan.stl", "scan.xyz"):
        assert_alike(read(folder, {wrong: SAMPLES[name]}), expected)


@pytest.mark.parametrize("name", TEXT)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_text_from_windows_reads_alike(folder, name, encoding):
    saved = TEXT[name].decode().replace("\n", "\r\n").encode(encoding)
    assert_alike(read(folder, {name: saved}), read(folder, {name: TEXT[name]}))


@pytest.mark.parametrize("name", [name for name in SAMPLES if name not in ("text.csv", "text.obj")])
@seeded
@given(share=st.floats(0, 1))
def test_a_cut_is_refused_wherever_the_format_shows_it(folder, name, share):
    data = SAMPLES[name]
    last_word = len(re.split(rb"[ {]", data)[-1]) + 3 if name in TEXT else 1
    with pytest.raises(InputError):
        read(folder, {name: data[: round(share * (len(data) - last_word))]})


@pytest.mark.parametrize("name", SAMPLES)
@seeded
@given(data=st.data())
def test_corruption_gives_a_sound_scan_or_an_input_error(folder, name, data):
    content = bytearray(SAMPLES[name])
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(content)))
        new = data.draw(st.sampled_from(WORDS) | st.binary(max_size=4))
        content[start : start + data.draw(st.sampled_from([len(new), 0, 1, 9, 9999]))] = new
    assert_sound_or_refused(folder, name, bytes(content))


@settings(seeded, max_examples=150)
@given(data=st.data())
def test_any_value_anywhere_in_a_gltf(folder, data):
    document = Gltf()
    parent, key = document.__dict__, "tree"
    while isinstance(child := parent[key], dict | list) and data.draw(st.integers(0, 5)):
        keys = list(child) if isinstance(child, dict) else range(len(child))
        parent, key = child, data.draw(st.sampled_from(keys))
    values = [None, -1, 0, 1, 2, 3, 2**70, 1e9, 0.5, "", "VEC4", "SCALAR", 5121, [], {}, [0, 0]]
    parent[key] = copy.copy(data.draw(st.sampled_from(values)))
    content = document.glb() if isinstance(document.tree, dict) else b"{}"
    assert_sound_or_refused(folder, "a.glb", content)


def claims(count):
    document = Gltf()
    document.tree["accessors"][0]["count"] = count
    digits = str(count).encode()
    return {
        "a.ply": BINARY["mesh.ply"].replace(b"vertex 5", b"vertex " + digits),
        "b.ply": TEXT["text.ply"].replace(b"face 5", b"face " + digits),
        "a.pcd": BINARY["rows.pcd"].replace(b"POINTS 5", b"POINTS " + digits),
        "b.pcd": BINARY["packed.pcd"].replace(b"POINTS 5", b"POINTS " + digits),
        "a.stl": bytes(80) + struct.pack("<I", count) + bytes(50),
        "a.glb": document.glb(),
        "a.pts": digits + b"\n1 2 3\n",
        "range": made.cyberware(np.ones((4, 6)), NLG=count // 6),
    }


@pytest.mark.parametrize("name", claims(0))
@pytest.mark.parametrize(
    ("count", "cause"), [(19_000_000, "cut off|damaged"), (10**9, "limit|cut")]
)
def test_what_a_header_claims_is_not_allocated(folder, name, count, cause):
    path = made.save(folder, {name: claims(count)[name]})
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=cause):
            read_scan(path)
        assert tracemalloc.get_traced_memory()[1] < 2e6
    finally:
        tracemalloc.stop()


def test_a_file_past_the_size_limit_is_not_read(tmp_path):
    with (tmp_path / "a.ply").open("wb") as file:
        file.write(BINARY["mesh.ply"])
        file.truncate(4_001_000_000)
    with pytest.raises(InputError, match="4,001 MB, and the limit is 4,000 MB"):
        read_scan(tmp_path / "a.ply")
    (tmp_path / "a.ply").unlink()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "it is empty"),
        (bytes(range(256)), "no scan format"),
        (b"Dear Sir,\nhere is the scan.\n", "no points"),
        (made.image(), "an image"),
        (b"ASTM-E57\0", "an E57 file"),
        (b"version https://git-lfs", "Git LFS pointer"),
        (b"v nan nan nan\n", "no points with finite"),
    ],
    ids=range(7),
)
def test_what_is_no_scan_is_named(tmp_path, data, cause):
    with pytest.raises(InputError, match=rf"a\.obj: .*{cause}"):
        read(tmp_path, {"a.obj": data})


@pytest.mark.parametrize(("name", "cause"), [("none.ply", "no such file"), ("", "is a folder")])
def test_what_is_no_file_is_named(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        read_scan(tmp_path / name)
