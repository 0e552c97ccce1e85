import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import trimesh
from glb_reader import Glb
from PIL import Image
from scan_files import image, textured_obj
from toy_head import dressed, toy_head
from typer.testing import CliRunner

from mien import load_head, pose, save_head
from mien.cli.commands import app


def mien(*arguments):
    return CliRunner().invoke(app, list(arguments))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_head(toy_head(), "head.mien")
    return tmp_path


def test_pose_writes_the_posed_skin():
    result = mien("pose", "head.mien", "jawOpen=0,5", "mouthSmileLeft=1", "-o", "x.ply", "--json")
    assert json.loads(result.stdout) == {"files": ["x.ply"]}
    skin = pose(load_head("head.mien"), {"jawOpen": 0.5, "mouthSmileLeft": 1}).meshes["skin"]
    written = trimesh.load_mesh("x.ply", process=False).vertices
    np.testing.assert_allclose(written, skin.vertices, atol=1e-8)


def mesh_names(path):
    if path.suffix == ".glb":
        return set(Glb(path.read_bytes()).primitives)
    return set(re.findall(r'(?:usemtl |def GeomSubset ")(\w+)', path.read_text()))


@pytest.mark.parametrize(
    "command",
    [
        *(f"export -o x.{rest}" for rest in ("glb", "glb --light", "usda", "obj")),
        *(f"pose -o x.{rest}" for rest in ("glb", "usda", "obj")),
        *(f"animate -o x.{rest} --idle --end 0.1" for rest in ("glb", "glb --light", "usda")),
    ],
)
def test_meshes_hold_the_body_only_when_asked(command):
    words = command.split()
    save_head(dressed(toy_head()), "bust.mien")

    def parts(head, *options):
        assert mien(*words, head, "--force", *options).exit_code == 0
        return mesh_names(Path(words[2])) & {"hair", "body"}

    assert parts("bust.mien") == parts("bust.mien", "--extent", "head") == {"hair"}
    assert parts("bust.mien", "--extent", "bust") == {"hair", "body"}
    assert parts("head.mien", "--extent", "bust") == set()


@pytest.mark.parametrize(
    ("command", "picture"),
    [
        (["pose", "-o", "x.png"], "x.png"),
        (["animate", "--idle", "--end", "0.1", "-o", "film"], "film/frame-00000.png"),
    ],
)
def test_pictures_show_the_body_unless_told_not_to(command, picture):
    save_head(dressed(toy_head()), "bust.mien")

    def blue_share(*options):
        assert mien(*command, "bust.mien", "--size", "64", "--force", *options).exit_code == 0
        red, _, blue = np.asarray(Image.open(picture), int)[40:].T
        return (blue > red + 40).mean()

    assert blue_share() > 0.3
    assert blue_share("--extent", "head") == 0


def test_a_bust_s_ply_is_its_skin_and_info_names_its_parts():
    save_head(dressed(toy_head()), "bust.mien")
    for name in ("head", "bust"):
        mien("pose", f"{name}.mien", "head.yaw=20", "--extent", "bust", "-o", f"{name}.ply")
    bust, head = (trimesh.load_mesh(f"{name}.ply", process=False) for name in ("bust", "head"))
    np.testing.assert_allclose(bust.vertices, head.vertices, atol=1e-7)
    assert json.loads(mien("info", "bust.mien", "--json").stdout)["parts"][-2:] == ["hair", "body"]


def test_pose_draws_a_picture():
    for view in ("front", "left"):
        assert (
            mien("pose", ".", "-o", f"{view}.png", "--size", "48x64", "--view", view).stdout == ""
        )
    front, left = (np.asarray(Image.open(f"{view}.png"), int) for view in ("front", "left"))
    assert front.shape == (64, 48, 3)
    assert np.abs(front - left).mean() > 1


def test_export_takes_a_level(folder):
    assert mien("export", "head.mien", "-o", "new/x.glb", "--level", "0").exit_code == 0
    corners = Glb((folder / "new/x.glb").read_bytes()).corners("skin", "POSITION")
    assert len(corners) == np.sum(~toy_head().skin.in_mouth)


def test_info_knows_a_head_by_its_content():
    shutil.copy("head.mien", "renamed.zip")
    facts = json.loads(mien("info", "renamed.zip", "--json").stdout)
    assert facts["kind"] == "head"
    assert {*toy_head().skin.shapes, "AU12L", "fear", "viseme_O", "head.yaw"} < {*facts["channels"]}
    assert "jawOpen" in mien("info", "head.mien").stdout


def test_info_describes_a_scan():
    trimesh.creation.icosphere(2, radius=80).export("ball.ply")
    facts = json.loads(mien("info", "ball.ply", "--json").stdout)
    assert (facts["kind"], facts["points"], facts["triangles"]) == ("scan", 162, 320)
    assert facts["size"] == pytest.approx([160] * 3)


@pytest.mark.parametrize("command", ["pose", "export"])
def test_replaces_only_with_force(folder, command):
    (folder / "x.ply").write_text("mine")
    assert mien(command, "head.mien", "-o", "x.ply").exit_code == 2
    assert (folder / "x.ply").read_text() == "mine"
    assert mien(command, "head.mien", "-o", "x.ply", "--force").exit_code == 0
    assert (folder / "x.ply").read_bytes().startswith(b"ply")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("pose head.mien jawOpne=1 -o x.ply", "Did you mean jawOpen"),
        ("pose head.mien jawOpen -o x.ply", "CHANNEL=VALUE"),
        ("pose head.mien 0.5 -o x.ply", "CHANNEL=VALUE"),
        ("pose head.mien jawOpen=wide -o x.ply", "CHANNEL=VALUE"),
        ("pose head.mien jawOpen=nan -o x.ply", "must be a number"),
        ("pose head.mien jawOpen=1 jawOpen=0 -o x.ply", "twice"),
        ("pose head.mien -o x.png --size 99999", "4096"),
        ("pose head.mien -o x.dae", ".png, .glb"),
        ("pose missing.mien -o x.png", "missing.mien"),
        ("export head.mien -o x.glb --level 9", "0 to 4"),
        ("export head.mien -o head.mien/x.glb", "not a folder"),
        ("info missing.mien", "missing.mien"),
        ("info missing.obj", "missing.obj"),
        ("fit missing.obj", "missing.obj"),
        ("fit head.mien -o . --force", "also an input"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(folder, line, message):
    result = mien(*line.split())
    assert (result.exit_code, result.stdout) == (2, "")
    (error,) = result.stderr.splitlines()
    assert message in error
    assert [path.name for path in folder.iterdir()] == ["head.mien"]


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "mien", "--help"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "scipy", "numba", "PIL", "pydantic", "trimesh"}


@pytest.mark.parametrize(
    ("command", "texture"),
    [
        ("fit head.obj -o .", "preview.png"),
        ("mask head.obj -o .", "expressions.png"),
        ("loft head.obj -o skin.ply", "skin.ply"),
    ],
)
def test_a_scans_texture_is_never_replaced(folder, command, texture):
    for name, text in textured_obj(texture).items():
        (folder / name).write_text(text)
    (folder / texture).write_bytes(image())
    result = mien(*command.split(), "--force")
    assert (result.exit_code, f"{texture} is also an input" in result.stderr) == (2, True)
    assert (folder / texture).read_bytes() == image()


def test_the_sound_that_cues_name_is_never_replaced(folder):
    cues = [{"start": 0, "end": 1, "value": "D"}]
    document = {"metadata": {"soundFile": "line.mp4"}, "mouthCues": cues}
    (folder / "cues.json").write_text(json.dumps(document))
    (folder / "line.mp4").write_bytes(b"a recording")
    result = mien("animate", "head.mien", "cues.json", "-o", "line.mp4", "--force")
    assert (result.exit_code, "line.mp4 is also an input" in result.stderr) == (2, True)


def test_an_exports_side_file_never_replaces_the_head(folder):
    shutil.copy("head.mien", "x.mtl")
    result = mien("export", "x.mtl", "-o", "x.obj", "--force")
    assert (result.exit_code, "x.mtl is also an input" in result.stderr) == (2, True)
    assert (folder / "x.mtl").read_bytes() == (folder / "head.mien").read_bytes()
