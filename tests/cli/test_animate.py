import csv
import json
from pathlib import Path

import av
import numpy as np
import pytest
from PIL import Image
from toy_head import toy_head
from typer.testing import CliRunner

import mien
from mien.cli.commands import app
from mien.template import ARKIT_NAMES

KEYS = """
[[key]]
time = 0
[[key]]
time = 1
pose = { jawOpen = 0.8, mouthSmileLeft = 1 }
"""
QUICK = ("--size", "32", "--fps", "4")


def animate(*arguments):
    return CliRunner().invoke(app, ["animate", "head.mien", "keys.toml", *arguments])


def table(path):
    rows = list(csv.DictReader(Path(path).read_text().splitlines()))
    return {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}


def contents():
    return {path: path.is_dir() or path.read_bytes() for path in Path().rglob("*")}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mien.save_head(toy_head(), "head.mien")
    Path("keys.toml").write_text(KEYS)


def test_curves_start_at_zero_and_follow_the_cosine():
    animate("-o", "a.csv", "--fps", "10", "--start", "0.2", "--mirror")
    curves = table("a.csv")
    assert list(curves) == ["time", *ARKIT_NAMES]
    np.testing.assert_allclose(curves["time"], np.arange(9) / 10)
    eased = (1 - np.cos(np.pi * (curves["time"] + 0.2))) / 2
    np.testing.assert_allclose(curves["mouthSmileRight"], eased, atol=1e-6)
    assert not curves["mouthSmileLeft"].any()


def test_performances_layer_and_idling_follows_its_seed():
    Path("long.toml").write_text("[[key]]\ntime = 12\npose = { cheekPuff = 0.5 }")
    for name, seed in zip("abc", "112", strict=True):
        animate("long.toml", "-o", f"{name}.csv", "--idle", "--seed", seed)
    first, again, other = (table(f"{name}.csv") for name in "abc")
    assert (first["time"][-1], first["jawOpen"][-1], first["cheekPuff"][-1]) == (12, 0.8, 0.5)
    assert first["eyeBlinkLeft"].max() > 0.8
    assert list(first["eyeBlinkLeft"]) == list(again["eyeBlinkLeft"]) != list(other["eyeBlinkLeft"])


@pytest.mark.parametrize("shading", ["studio", "wireframe"])
def test_a_folder_holds_the_pictures_that_pose_draws(shading):
    looks = ("--size", "40x32", "--view", "left", "--shading", shading)
    result = animate("-o", "film", "--fps", "4", "--json", *looks)
    assert json.loads(result.stdout)["files"] == [f"film/frame-0000{k}.png" for k in range(4)]
    CliRunner().invoke(app, ["pose", "head.mien", "-o", "still.png", *looks])
    np.testing.assert_array_equal(Image.open("film/frame-00000.png"), Image.open("still.png"))


def test_forcing_a_folder_removes_the_old_film_and_nothing_else():
    animate("-o", "film", *QUICK)
    Path("film/frame-notes.png").write_text("mine")
    assert animate("-o", "film", *QUICK).exit_code == 2
    animate("-o", "film", *QUICK, "--end", "0.25", "--force")
    assert {path.name for path in Path("film").iterdir()} == {"frame-00000.png", "frame-notes.png"}


def test_odd_sides_and_a_late_end_are_put_right_with_warnings():
    result = animate("-o", "a.MP4", "--size", "33x21", "--fps", "4", "--end", "5", "--json")
    assert len(json.loads(result.stdout)["warnings"]) == 2
    assert "4 of 4 frames" in result.stderr
    with av.open("a.MP4") as film:
        assert [(f.width, f.height) for f in film.decode(video=0)] == [(34, 22)] * 4


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-o a.mp4 --start 1", "lasts only 1 s"),
        ("-o a.mp4 --start -1", "--start is -1"),
        ("-o a.mp4 --start 0.5 --end 0.5", "End after the start"),
        ("-o a.mp4 --end nan", "--end is nan"),
        ("-o a.csv --fps 0", "--fps is 0"),
        ("-o a.gif --fps 60", "--fps 50 or less"),
        ("-o a.mp4 --size 0", "size"),
        ("-o new/a.glb --level 9", "level is 9"),
        ("-o a.avi", ".webm"),
        ("-o keys.toml/a.gif", "not a folder"),
        ("take.csv -o take.csv --force", "also an input"),
        ("-o take.csv", "--force"),
    ],
)
def test_what_makes_no_sense_is_refused(options, cause):
    Path("take.csv").write_text("time,jawOpen\n0,0\n1,1\n")
    before, result = contents(), animate(*options.split())
    assert (result.exit_code, contents()) == (2, before)
    assert cause in result.stderr


@pytest.mark.parametrize("name", ["a.mp4", "a.webm", "a.gif", "a.csv", "a.glb", "film"])
def test_ctrl_c_leaves_things_as_they_were(name):
    def interrupt(done, total):
        if done == 3:
            raise KeyboardInterrupt

    assert animate("-o", name, *QUICK).exit_code == 0
    before, head, keys = contents(), toy_head(), mien.read_performance("keys.toml")
    for path in (name, f"new/{name}"):
        with pytest.raises(KeyboardInterrupt):
            mien.animate(head, keys, path, size=16, force=True, progress=interrupt)
    assert contents() == before


def test_idling_needs_no_performance_but_needs_an_end():
    alone = ["animate", "head.mien", "-o", "a.csv"]
    for options in (["--idle"], ["--end", "5"]):
        result = CliRunner().invoke(app, [*alone, *options])
        assert (result.exit_code, "--idle and --end" in result.stderr) == (2, True)
    assert CliRunner().invoke(app, [*alone, "--idle", "--end", "5"]).exit_code == 0
    curves = table("a.csv")
    assert curves["time"][-1] == 5
    assert curves["eyeBlinkLeft"].max() > 0.8
