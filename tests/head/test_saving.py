import dataclasses
import json
import zipfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pytest
from toy_head import dressed, toy_head

from mien.errors import InputError
from mien.head import load_head, save_head
from mien.head.saving import encode_head


def leaves(value, place=""):
    if dataclasses.is_dataclass(value):
        value = vars(value)
    if isinstance(value, tuple):
        value = dict(enumerate(value))
    if not isinstance(value, Mapping):
        return {place: value}
    return {k: v for key in value for k, v in leaves(value[key], f"{place}/{key}").items()}


@pytest.mark.parametrize("head", [toy_head(), load_head(Path(__file__).with_name("format-2.mien"))])
def test_every_field_comes_back_in_order(tmp_path, head):
    save_head(head, tmp_path / "head.mien")
    before, after = leaves(head), leaves(load_head(tmp_path / "head.mien"))
    assert list(before) == list(after)
    for place, value in before.items():
        exact = value is None or isinstance(value, str)
        assert after[place] == (value if exact else pytest.approx(value, rel=1e-7)), place


def test_format_2_is_written_only_where_format_1_would_lose_something(tmp_path):
    plain = toy_head()
    cut_out = dataclasses.replace(plain.materials["lashes"], alpha_cutoff=0.5)
    masked = dataclasses.replace(plain, materials=plain.materials | {"lashes": cut_out})
    for head, version in ((plain, 1), (dressed(plain), 2), (masked, 2)):
        save_head(head, tmp_path / "head.mien", force=True)
        with zipfile.ZipFile(tmp_path / "head.mien") as archive:
            assert json.loads(archive.read("manifest.json"))["version"] == version


def test_saving_again_changes_no_byte(tmp_path):
    save_head(toy_head(), tmp_path / "head.mien")
    assert encode_head(load_head(tmp_path)) == (tmp_path / "head.mien").read_bytes()
    with zipfile.ZipFile(tmp_path / "head.mien") as archive:
        assert {entry.date_time for entry in archive.infolist()} == {(1980, 1, 1, 0, 0, 0)}


def test_numpy_alone_reads_the_arrays(tmp_path):
    head = toy_head()
    save_head(head, tmp_path / "head.mien")
    with np.load(tmp_path / "head.mien", allow_pickle=False) as arrays:
        np.testing.assert_array_equal(arrays["skin/triangles"], head.skin.triangles)
        offsets = np.zeros((*arrays["skin/shape_moves"].shape, 3))
        offsets[arrays["skin/shape_moves"]] = arrays["skin/shape_offsets"]
    np.testing.assert_allclose(offsets[0], head.skin.shapes["jawOpen"])


def test_replaces_only_with_force(tmp_path):
    path = tmp_path / "head.mien"
    path.write_text("precious")
    with pytest.raises(InputError, match="exists"):
        save_head(toy_head(), path)
    assert path.read_text() == "precious"
    save_head(toy_head(), path, force=True)
    assert zipfile.is_zipfile(path)
