import tracemalloc
import zipfile

import pytest
from scan_files import XYZ, pcd, ply, save
from scene_files import vrml

from mien.errors import InputError
from mien.scan import read_scan
from mien.scan.io.census import Census, running_census, running_counts
from mien.scan.io.source import open_source

WRL = b"#VRML V2.0 utf8\n"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_counts_do_not_depend_on_encoding_or_blocks(tmp_path, monkeypatch, encoding, end):
    monkeypatch.setattr("mien.scan.io.census.LEAST_COUNTED_BYTES", 0)
    monkeypatch.setattr("mien.scan.io.source.BLOCK_BYTES", 3)
    text = "# v 1\n V 1,5 2 3\nvt 1 2\n\nf 1 2 3 4 # 5\n\tvertex 1 2 3\nvertexes\n"
    path = save(tmp_path, {"a": text.replace("\n", end).encode(encoding)})
    *_, census = running_census(open_source(path))
    assert census == Census(lines=7, rows=4, words=17, commas=1, points=1, triangles=2, corners=1)


@pytest.mark.parametrize(
    ("name", "head", "row", "millions", "cause"),
    [
        ("a.xyz", b"", b"1 2 3\n", 22, "at least .* points, and the limit"),
        ("b.xyz", b"1 2 3\n", b"\n", 70, "at least .* lines, and the limit"),
        ("a.obj", b"", b"v 1 2 3\n", 22, "at least .* points, and the limit"),
        ("b.obj", b"v 1 2 3\nf", b" 1", 44, "at least .* triangles, and the limit"),
        ("a.ply", ply("ascii", vertex=XYZ), b"1 2 3\n", 10, "more numbers than its header"),
        ("a.pcd", pcd("ascii"), b"1 2 3 4\n", 10, "more numbers than its header"),
        ("a.gltf", b'{"asset": [', b"0,", 30, "at least .* JSON values, and the limit"),
        ("3D/a.model", b"<model>", b'<vertex x="1"/>', 21, "at least .* points, and the limit"),
        ("a.wrl", WRL + b"Coordinate { point [", b"1 2 3,\n", 22, "at least .* points, and the"),
        ("b.wrl", WRL + b"coordIndex [", b"0 1 2 -1 ", 42, "at least .* triangles, and the"),
        ("a.stl", b"solid\nfacet\n", b"vertex 1 2 3\n", 4, "at least .* triangles"),
    ],
    ids=range(11),
)
def test_too_much_text_is_refused_unread(tmp_path, monkeypatch, name, head, row, millions, cause):
    if name == "a.stl":  # The real limit takes 1.5 GB to reach.
        monkeypatch.setattr("mien.scan.io.limits.MOST_TRIANGLES", 1000)
    path = tmp_path / "a.zip"
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open(name, "w") as file,
    ):
        file.writelines([head, *[row * 10**6] * millions])
    with pytest.raises(InputError, match=cause):
        read_scan(path)
    tracemalloc.start()  # Only now, as the first reading compiles.
    try:
        with pytest.raises(InputError):
            read_scan(path)
        assert tracemalloc.get_traced_memory()[1] < 30e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("size", [1, 3, 100])
def test_phrases_are_counted_once_across_blocks(tmp_path, monkeypatch, size):
    monkeypatch.setattr("mien.scan.io.source.BLOCK_BYTES", size)
    source = open_source(save(tmp_path, {"a": "<v <tri <v <v <tri "}))
    assert [*running_counts(source, (b"<v ", b"<tri "))][-1] == (3, 2)


def test_a_vrml_file_at_the_limit_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr("mien.scan.io.census.LEAST_COUNTED_BYTES", 0)
    monkeypatch.setattr("mien.scan.io.source.BLOCK_BYTES", 7)
    monkeypatch.setattr("mien.scan.io.limits.MOST_POINTS", 5)
    assert len(read_scan(save(tmp_path, {"a.wrl": vrml()})).points) == 5
