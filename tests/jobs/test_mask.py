"""`mien mask` from the outside."""

import json
from pathlib import Path

import numpy as np
import pytest
from fit_truth import simulated
from masks import model_fit, simulated_mask
from PIL import Image
from scipy.interpolate import NdBSpline
from typer.testing import CliRunner

from mien import InputError, Scan
from mien.cli.commands import app
from mien.geometry.curves.bspline import lattice
from mien.jobs.demo import cloud_ply
from mien.jobs.mask import OUTPUTS, fit_mask


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("scan.ply").write_bytes(cloud_ply(simulated().scan))


def run(line):
    return CliRunner().invoke(app, line.split())


@pytest.mark.slow
def test_writes_five_files_and_replaces_none_unasked(monkeypatch):
    monkeypatch.setattr("mien.jobs.mask.locate_head", lambda *_: (model_fit(), "detector"))
    result = run("mask scan.ply --grid 10x12 --json")
    assert {path.name for path in Path("scan-mask").iterdir()} == set(OUTPUTS)
    report = json.loads(Path("scan-mask/report.json").read_text())
    assert json.loads(result.stdout)["rms_mm"] == report["rms_mm"]
    net = json.loads(Path("scan-mask/mask.json").read_text())["control_points"]
    assert np.shape(net) == (10, 12, 3)
    assert np.asarray(Image.open("scan-mask/expressions.png")).std() > 20
    again = run("mask scan.ply")
    assert (again.exit_code, "--force" in again.stderr) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("scan.ply --grid fine", "such as 13x16"),
        ("scan.ply --grid 3x16", "from 6 to 64"),
        ("scan.ply --grid 13x5000", "from 6 to 64"),
        ("missing.ply", "missing.ply"),
        ("scan.ply --texture missing.png", "missing.png"),
        ("scan.ply --landmarks missing.json", "missing.json"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(arguments, words):
    result = run(f"mask {arguments} -o out")
    assert (result.exit_code, words in result.stderr, Path("out").exists()) == (2, True, False)


@pytest.mark.parametrize("options", [{"grid": 13}, {"grid": (13.0, 16)}, {"units": "ell"}])
def test_bad_arguments_are_refused(options):
    with pytest.raises(InputError):
        fit_mask(simulated().scan, **options)


def test_no_head_is_exit_3(monkeypatch):
    monkeypatch.setattr("mien.fitting.registration.initial_alignment._starts", lambda *_: iter(()))
    result = run("mask scan.ply -o out")
    assert (result.exit_code, "scan.ply" in result.stderr, Path("out").exists()) == (3, True, False)


@pytest.mark.slow
def test_another_pose_and_unit_with_landmarks_give_the_same_mask():
    scan, marks = simulated().scan, np.roll(simulated().landmarks, 1, axis=1) / 10
    Path("cm.ply").write_bytes(cloud_ply(Scan(np.roll(scan.points, 1, axis=1) / 10)))
    named = {"nose_tip": marks[30], "right_eye_outer": marks[36], "left_eye_outer": marks[45]}
    Path("marks.json").write_text(json.dumps({k: v.tolist() for k, v in named.items()}))
    assert run("mask cm.ply --units cm --landmarks marks.json -o out").exit_code == 0
    stored, uv = json.loads(Path("out/mask.json").read_text()), lattice(20, 20)
    surface = NdBSpline((stored["knots_u"], stored["knots_v"]), stored["control_points"], 3)
    gaps = 10 * np.roll(surface(uv), -1, axis=1) - simulated_mask().surface(uv)
    assert np.linalg.norm(gaps, axis=1).mean() < 1.5
