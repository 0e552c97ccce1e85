"""Reading, writing and refusing, about a fitter that is stood in for."""

import json
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest
import trimesh
from toy_fit import toy_fit
from typer.testing import CliRunner

import mien
from mien.cli.commands import app
from mien.jobs.fit import OUTPUTS

FIT = toy_fit()
POINTS = {"nose_tip": (0, 0, 9), "left_eye_outer": (4, 3, 7), "right_eye_outer": (-4, 3, 7)}


@pytest.fixture(autouse=True)
def fitter(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trimesh.Trimesh(FIT.surface, FIT.triangles).export("scan.ply")
    monkeypatch.setattr("mien.fitting.fit", fitter := Mock(return_value=FIT))
    return fitter


def run(line):
    return CliRunner().invoke(app, line.split())


def test_writes_five_files_and_reports():
    result = run("fit scan.ply --json")
    assert {path.name for path in Path("scan-head").iterdir()} == set(OUTPUTS)
    report = json.loads(Path("scan-head/report.json").read_text())
    assert list(report["seconds"]) == ["read", "find", "write"]
    files = [str(Path("scan-head", name)) for name in OUTPUTS]
    assert json.loads(result.stdout) == report | {"files": files}
    assert "Warning: The ears are a guess." in result.stderr


def test_fitted_ply_is_the_posed_head_in_the_scans_place():
    mien.save_fit(FIT, mien.read_scan("scan.ply"), "out")
    run("pose out jawOpen=0.5 -o posed.ply")
    fitted, posed = (trimesh.load_mesh(n, process=False) for n in ("out/fitted.ply", "posed.ply"))
    np.testing.assert_array_equal(fitted.faces, posed.faces)
    in_head_space = trimesh.transform_points(fitted.vertices, FIT.scan_to_head)
    np.testing.assert_allclose(in_head_space, posed.vertices, atol=1e-7)


def test_options_reach_the_fitter(fitter):
    Path("points.json").write_text(json.dumps(POINTS))
    options = "--units cm --hair ignore --texture-size 256 --delight 0.5"
    run(f"fit scan.ply --landmarks points.json {options}")
    scan = mien.read_scan("scan.ply")
    mien.fit(scan, landmarks=POINTS, units="cm", hair="ignore", texture_size=256, delight=0.5)
    assert fitter.call_count == 2
    for _, given in fitter.call_args_list:
        assert (given["units"], given["hair"], given["texture_size"]) == ("cm", "ignore", 256)
        assert given["delight"] == 0.5
        assert given["landmarks"][30].tolist() == [0, 0, 9]


@pytest.mark.parametrize(
    "option", [{"units": "ft"}, {"hair": "shave"}, {"texture_size": 99999}, {"delight": 1.5}]
)
def test_senseless_options(option):
    with pytest.raises(mien.InputError, match=str(*option.values())):
        mien.fit(mien.read_scan("scan.ply"), **option)


@pytest.mark.parametrize("command", ["fit scan.ply", "batch ."])
@pytest.mark.parametrize("amount", ["-0.1", "2", "nan"])
def test_a_senseless_delight_is_refused(command, amount):
    result = run(f"{command} --delight {amount}")
    assert result.exit_code == 2
    assert "from 0 to 1" in result.stderr


def test_an_earlier_result_is_refused_before_fitting(fitter):
    Path("report.json").write_text("earlier")
    assert run("fit scan.ply -o .").exit_code == 2
    fitter.assert_not_called()


def test_no_head_names_the_file_and_leaves_nothing(fitter):
    fitter.side_effect = mien.NoHeadError("No face was found.")
    result = run("fit scan.ply -o out")
    assert result.exit_code == 3
    assert "scan.ply: No face was found." in result.stderr
    assert not Path("out").exists()


@pytest.mark.parametrize(("fault", "code"), [(KeyboardInterrupt, 130), (ZeroDivisionError, 1)])
def test_a_late_fault_harms_no_earlier_result(monkeypatch, fault, code):
    Path("head.mien").write_text("earlier")
    monkeypatch.setattr("mien.jobs.fit.head_glb", Mock(side_effect=fault))
    assert run("fit scan.ply -o . --force").exit_code == code
    assert {path.name for path in Path().iterdir()} == {"scan.ply", "head.mien"}
    assert Path("head.mien").read_text() == "earlier"
