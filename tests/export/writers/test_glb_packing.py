from dataclasses import replace

import exported
import numpy as np
import pytest
from glb_reader import Glb, validator_complaints
from scipy.ndimage import gaussian_filter
from toy_head import toy_head
from typer.testing import CliRunner

import mien
from mien.cli.commands import app
from mien.export.writers.glb import Packing
from mien.jobs.animate import Direction, Shot, run_animate
from mien.template.arkit import ARKIT_NAMES

HEAD = toy_head()
NOD = mien.Performance.from_keys({0: {}, 1: {"jawOpen": 1, "head.pitch": -10}})


@pytest.mark.parametrize(
    "write",
    [
        lambda path, **options: mien.export_head(HEAD, path, **options),
        lambda path, **options: mien.animate(HEAD, NOD, path, fps=2, **options),
    ],
)
def test_a_dense_file_holds_the_same_values_with_no_sparse_accessor(tmp_path, write):
    sparse = Glb(write(tmp_path / "sparse.glb")[0].read_bytes())
    dense = Glb(content := write(tmp_path / "dense.glb", dense=True)[0].read_bytes())
    assert any("sparse" in entry for entry in sparse.json["accessors"])
    for index, entry in enumerate(dense.json["accessors"]):
        assert "bufferView" in entry and "sparse" not in entry
        np.testing.assert_array_equal(dense.accessor(index), sparse.accessor(index))
    assert validator_complaints(content) == []


def test_a_light_file_is_under_4_mb_with_a_large_rough_texture(tmp_path):
    head = exported.head()
    noise = gaussian_filter(np.random.default_rng(0).normal(150, 60, (2100, 2100)), 2)
    skin = replace(head.materials["skin"], texture=np.dstack([noise.astype(np.uint8)] * 3))
    head = replace(head, materials={**head.materials, "skin": skin})
    glb = Glb(content := mien.export_head(head, tmp_path / "x.glb", light=True)[0].read_bytes())
    assert len(content) < 4_000_000
    assert {*ARKIT_NAMES, "viseme_sil", "viseme_U"} < set(glb.mesh["extras"]["targetNames"])
    assert "extensionsUsed" not in glb.json
    assert "normalTexture" in glb.materials["skin"]
    assert len(glb.corners("skin", "POSITION")) == (~head.skin.in_mouth).sum()
    assert validator_complaints(content) == []


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("x.usdz", {"light": True}, r"`light` cannot be used for .*x\.usdz"),
        ("x.obj", {"dense": True}, "`dense` cannot"),
        ("x.glb", {"light": True, "level": 2}, "not level 2"),
    ],
)
def test_options_that_cannot_apply_are_refused(tmp_path, name, options, message):
    with pytest.raises(mien.InputError, match=message):
        mien.export_head(HEAD, tmp_path / name, **options)
    with pytest.raises(mien.InputError, match=message):
        mien.animate(HEAD, NOD, tmp_path / name.replace(".obj", ".mp4"), **options)
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize("command", [["export", "."], ["animate", ".", "take.csv"]])
def test_the_commands_pass_both_options_on(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    mien.save_head(HEAD, "head.mien")
    mien.animate(HEAD, NOD, "take.csv", fps=2)
    result = CliRunner().invoke(app, [*command, "-o", "x.glb", "--dense", "--light"])
    assert result.exit_code == 0, result.output
    glb = Glb((tmp_path / "x.glb").read_bytes())
    assert not any("sparse" in entry for entry in glb.json["accessors"])
    assert len(glb.corners("skin", "POSITION")) == (~HEAD.skin.in_mouth).sum()


def test_rows_on_a_pipe_cannot_be_light():
    result = CliRunner().invoke(app, ["animate", ".", "-", "-o", "-", "--light"])
    assert (result.exit_code, "write a .glb" in " ".join(result.output.split())) == (2, True)


def test_a_light_clip_warns_that_it_is_too_coarse_for_wrinkles(tmp_path):
    mien.save_head(HEAD, tmp_path / "head.mien")
    take, shot = mien.animate(HEAD, NOD, tmp_path / "take.csv"), Shot(packing=Packing(light=True))
    for amount in (0, 1):
        output, direction = tmp_path / f"{amount}.glb", Direction(wrinkles=amount)
        warnings = run_animate(tmp_path, take, output, direction, shot).report["warnings"]
        assert sum("too coarse" in warning for warning in warnings) == amount
