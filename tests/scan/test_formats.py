"""What holds alike for FBX, USD, VRML, 3MF, OFF and VTK."""

from contextlib import suppress

import numpy as np
import pytest
import scan_files as made
from scene_files import WRITERS

from mien import InputError
from mien.batch.finding import find_scans
from mien.batch.inputs import read_inputs
from mien.scan import limits
from mien.scan.formats import FORMATS

SKIN = {"skin.png": made.image()}
in_this_process = pytest.mark.parametrize(
    "file", [name for name in WRITERS if ".usd" not in name], indirect=True
)


@pytest.fixture(params=WRITERS)
def file(request, tmp_path_factory):
    return request.param, WRITERS[request.param](tmp_path_factory.mktemp("scratch"))


def assert_is_whole(name, scan):
    if name.endswith((".off", ".vtk")):
        made.assert_is_the_mesh(scan)
        np.testing.assert_array_equal(scan.colors, made.COLORS)
    else:
        made.assert_is_textured(scan)


def test_no_suffix_has_two_formats():
    suffixes = [suffix for each in FORMATS for suffix in each.suffixes]
    assert len(suffixes) == len(set(suffixes))


def test_a_file_is_known_by_its_content(tmp_path, file):
    name, data = file
    assert_is_whole(name, made.read(tmp_path, {"wrong.ply": data} | SKIN))


def test_a_file_is_read_from_a_zip(tmp_path, file):
    name, data = file
    members = {f"source/{name}": data, "textures/skin.png": made.image()}
    assert_is_whole(name, made.read(tmp_path, {"a.zip": made.zipped(members)}))


def test_a_batch_finds_and_reads_it(tmp_path, file):
    name, data = file
    files = {name: data, "unnamed": data, "a.zip": made.zipped({name: data})}
    path = made.save(tmp_path, files | SKIN | {"a.docx": made.zipped({"_rels/.rels": "<a/>"})})
    assert sorted(find_scans(tmp_path).scans) == sorted(files)
    scan, _, inputs = read_inputs(path, tmp_path / "run")
    assert_is_whole(name, scan)
    assert ("skin.png" in inputs.stamps) == name.endswith((".usda", ".usdc", ".wrl"))


def test_a_cut_off_file_is_refused(tmp_path, file):
    name, data = file
    with pytest.raises(InputError, match=r"cut off|damaged"):
        made.read(tmp_path, {name: data[: 3 * len(data) // 5]})


@in_this_process
@pytest.mark.parametrize(("limit", "things"), [("POINTS", "points"), ("TRIANGLES", "triangles")])
def test_a_file_past_a_limit_is_refused(tmp_path, monkeypatch, file, limit, things):
    monkeypatch.setattr(limits, f"MOST_{limit}", 4)
    with pytest.raises(InputError, match=f"{things}, and the limit is 4"):
        made.read(tmp_path, dict([file]))


@in_this_process
def test_changed_bytes_raise_no_other_error(tmp_path, file):
    name, data = file
    random = np.random.default_rng(0)
    for _ in range(100):
        changed = bytearray(data)
        changed[random.integers(len(data))] = random.choice(list(b"\0\xff 09-{}[]x"))
        with suppress(InputError):
            made.read(tmp_path, {name: bytes(changed)})
