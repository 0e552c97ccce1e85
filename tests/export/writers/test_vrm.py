import io

import numpy as np
import pytest
from avatars import avatar
from glb_reader import Glb, validator_complaints
from PIL import Image
from toy_head import toy_head
from typer.testing import CliRunner

import mien
from mien.cli.commands import app


@pytest.mark.slow
@pytest.mark.parametrize("version", [1, 0])
def test_the_validator_finds_no_error(version):
    complaints = validator_complaints(avatar(version))
    assert [complaint for complaint in complaints if complaint["severity"] == 0] == []


@pytest.mark.slow
def test_the_meta_grants_nothing_and_shows_a_portrait():
    glb = Glb(avatar(1))
    meta = glb.json["extensions"]["VRMC_vrm"]["meta"]
    assert [value for key, value in meta.items() if key.startswith("allow")] == [False] * 5
    rights = (meta["avatarPermission"], meta["commercialUsage"], meta["modification"])
    assert (meta["name"], *rights) == ("Zoë", "onlyAuthor", "personalNonProfit", "prohibited")
    image = glb.view(glb.json["images"][meta["thumbnailImage"]]["bufferView"])
    pixels = np.asarray(Image.open(io.BytesIO(image)), int)
    assert np.abs(pixels[128, 128] - pixels[0, 0]).max() > 30
    old = Glb(avatar(0)).json["extensions"]["VRM"]["meta"]
    assert [value for key, value in old.items() if "Ussage" in key] == ["Disallow"] * 3
    assert old["allowedUserName"] == "OnlyAuthor"
    assert old["licenseName"] == "Redistribution_Prohibited"


@pytest.mark.slow
def test_the_old_version_is_normalised_and_lists_each_material():
    glb = Glb(avatar(0))
    assert not any({"rotation", "scale", "matrix"} & node.keys() for node in glb.json["nodes"])
    properties = glb.json["extensions"]["VRM"]["materialProperties"]
    assert [entry["name"] for entry in properties] == list(glb.materials)
    old, new = (Glb(avatar(version)).corners("skin", "NORMAL") for version in (0, 1))
    np.testing.assert_allclose(old, new * (-1, 1, -1), atol=1e-6)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("x.usdz", ["--humanoid"], "--humanoid cannot be used"),
        ("x.glb", ["--vrm-version", "1"], "--vrm-version cannot be used"),
        ("x.vrm", ["--vrm-version", "2"], "--vrm-version is 2"),
        ("x.vrm", ["--extent", "head"], "always has the bust"),
        ("x.glb", ["--humanoid", "--extent", "head"], "always has the bust"),
    ],
)
def test_unsuitable_options_are_refused_before_the_head_is_read(tmp_path, name, options, message):
    arguments = ["export", str(tmp_path / "absent.mien"), "-o", str(tmp_path / name), *options]
    result = CliRunner().invoke(app, arguments)
    assert (result.exit_code, message in " ".join(result.output.split())) == (2, True)
    assert not any(tmp_path.iterdir())


def test_the_library_refuses_them_too(tmp_path):
    with pytest.raises(mien.InputError, match="`vrm_version` cannot be used"):
        mien.export_head(toy_head(), tmp_path / "x.obj", vrm_version=0)


@pytest.mark.parametrize(
    ("name", "options", "extensions"),
    [
        ("x.vrm", [], ["VRMC_vrm"]),
        ("x.vrm", ["--vrm-version", "0"], ["VRM"]),
        ("x.glb", ["--humanoid"], []),
    ],
)
def test_the_command_writes_a_humanoid(tmp_path, monkeypatch, name, options, extensions):
    monkeypatch.chdir(tmp_path)
    mien.save_head(toy_head(), "head.mien")
    result = CliRunner().invoke(app, ["export", ".", "-o", name, "--light", *options])
    assert result.exit_code == 0, result.output
    document = Glb((tmp_path / name).read_bytes()).json
    assert list(document.get("extensions", {})) == extensions
    assert {"Armature", "Hips", "LeftEye"} < {node["name"] for node in document["nodes"]}
