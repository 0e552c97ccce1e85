import json
import sys

import numpy as np
import pytest
import trimesh
from fit_truth import ROUGH_MM, landmark_error_mm
from PIL import Image
from scan_files import POINTS, rows, save
from typer.testing import CliRunner

import mien
from mien.batch import tasks
from mien.cli.commands import app
from mien.jobs import fit
from mien.jobs.demo import cloud_ply


def batch(bench, *options):
    arguments = ["batch", bench.scans, "-o", bench.output, "--json", *options]
    result = CliRunner().invoke(app, list(map(str, arguments)))
    return result.exit_code, json.loads(result.stdout)


def test_the_outputs_are_those_of_mien_fit():
    assert tasks.OUTPUTS == fit.OUTPUTS


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--only", "fitted.ply,head.obj"], "no output 'head.obj'"),
        (["--timeout", "0"], "--timeout is 0"),
        (["--timeout", "nan"], "--timeout is nan"),
        (["--workers", "2", "--scheduler", "127.0.0.1:1"], "its own workers"),
        (["--scheduler", "127.0.0.1:1"], 'In a clone of mien, run: pip install ".[cluster]"'),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(bench, monkeypatch, options, message):
    monkeypatch.setitem(sys.modules, "distributed", None)
    bench.add_all("fine")
    code, report = batch(bench, *options)
    assert code == 2
    assert message in report["error"]
    assert not bench.output.exists()


@pytest.mark.slow
def test_real_scans_are_registered_and_then_rigged(bench, simulation):
    save(bench.scans, {"a/anna.ply": cloud_ply(simulation.scan), "pyramid.xyz": rows(POINTS)})
    folder = bench.output / "fits/a/anna.ply"
    code, report = batch(bench, "--only", "fitted.ply", "--only", "report.json", "--workers", 1)
    assert (code, report["statuses"]) == (4, {"ok": 1, "no head": 1})
    assert "--landmarks" not in report["failures"][0]["error"]
    assert sorted(path.name for path in folder.iterdir()) == ["fitted.ply", "report.json"]
    assert (
        not {"rig", "texture"} & json.loads((folder / "report.json").read_text())["seconds"].keys()
    )
    (row,) = bench.table("landmarks.csv")
    landmarks = np.array([[row[f"{axis}{n}"] for axis in "xyz"] for n in range(1, 69)], float)
    assert np.median(landmark_error_mm(landmarks, simulation)) < ROUGH_MM
    assert [Image.open(path).size for path in bench.output.rglob("*.jpg")] == [(400, 240)] * 2
    registered = trimesh.load(folder / "fitted.ply", process=False)

    (bench.scans / "pyramid.xyz").unlink()
    assert batch(bench, "--texture-size", 128)[0] == 0
    assert sorted(path.name for path in folder.iterdir()) == sorted(fit.OUTPUTS)
    assert "jawOpen" in mien.load_head(folder / "head.mien").skin.shapes
    rigged = trimesh.load(folder / "fitted.ply", process=False)
    np.testing.assert_allclose(rigged.vertices, registered.vertices, atol=1e-3)
    code, report = batch(bench, "--only", "head.glb", "--texture-size", 128)
    assert (code, report["skipped"]) == (0, 1)
