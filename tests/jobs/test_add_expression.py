import json
from functools import cache

import numpy as np
import pytest
from fit_truth import apart_mm, control_vertices, distances_mm, quick_fit, simulated
from glb_reader import Glb
from toy_head import dressed, toy_head
from typer.testing import CliRunner

import mien
from mien.cli.commands import app
from mien.fitting.expressions.scanned_shape import ScannedShape, with_scanned_shape
from mien.geometry.transforms import transform
from mien.jobs.simulate import invent_person, scan_person

GRIN = {"mouthSmileLeft": 0.7, "mouthSmileRight": 0.7, "jawOpen": 0.3, "cheekPuff": 0.3}


def add(*arguments):
    return CliRunner().invoke(app, ["add-expression", *map(str, arguments), "--json"])


@cache
def first_fit():
    return quick_fit(simulated().scan)


@pytest.fixture
def toy(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mien.save_head(toy_head(), "head.mien")
    np.savetxt("ball.xyz", np.random.default_rng(0).normal(size=(500, 3)))


def test_a_new_shape_reaches_a_beard_and_keeps_the_weights():
    bust = dressed(toy_head())
    scanned = ScannedShape(0.5 * bust.skin.shapes["jawOpen"], {"jawOpen": 0.5}, np.eye(4), 0, 0)
    added = mien.pose(with_scanned_shape(bust, "gape", scanned), {"gape": 1, "head.yaw": 30}).meshes
    for name, mesh in mien.pose(bust, {"jawOpen": 0.5, "head.yaw": 30}).meshes.items():
        np.testing.assert_allclose(added[name].vertices, mesh.vertices, atol=1e-12)


@pytest.mark.slow
def test_a_second_scan_in_another_pose_and_unit_becomes_a_channel(tmp_path):
    fit, first = first_fit(), simulated()
    second = scan_person(invent_person(1, expression=GRIN), 7, points=120_000, colored=False)
    mien.save_head(fit.head, tmp_path / "head.mien")
    np.savetxt(tmp_path / "grin.xyz", second.scan.points / 25.4)
    result = add(tmp_path, tmp_path / "grin.xyz", "--name", "grin", "-o", tmp_path / "new")
    assert json.loads(result.stdout)["warnings"] == []

    head = mien.load_head(tmp_path / "new")
    rest, grin = mien.pose(head), mien.pose(head, {"grin": 1})
    to_head = fit.scan_to_head @ np.linalg.inv(first.scan_to_head)
    face = transform(second.person.surface[control_vertices("face")], to_head)
    before, after = (frame.meshes["skin"].vertices for frame in (rest, grin))
    assert distances_mm(face, before, rest.skin_triangles).mean() > 2 * 0.3
    assert distances_mm(face, after, grin.skin_triangles).mean() < 0.3
    assert apart_mm(before, after)[control_vertices("scalp", "ear")].max() < 0.3
    assert apart_mm(before, mien.pose(fit.head).meshes["skin"].vertices).max() < 1e-3

    true_teeth = second.person.frame.meshes["teeth"].vertices
    true_drop = apart_mm(true_teeth, first.person.frame.meshes["teeth"].vertices).max()
    drop = apart_mm(grin.meshes["teeth"].vertices, rest.meshes["teeth"].vertices).max()
    assert drop == pytest.approx(true_drop, rel=0.25)
    glb = Glb((tmp_path / "new/head.glb").read_bytes())
    assert "grin" in glb.json["meshes"][0]["extras"]["targetNames"]


@pytest.mark.slow
def test_another_person_is_noticed(tmp_path):
    mien.save_head(first_fit().head, tmp_path / "head.mien")
    np.savetxt(tmp_path / "other.xyz", simulated(2).scan.points)
    result = add(tmp_path, tmp_path / "other.xyz", "--name", "x", "-o", tmp_path / "new.mien")
    assert "another person" in json.loads(result.stdout)["warnings"][0]


@pytest.mark.parametrize("name", ["jawOpen", "Jaw_Open", "happiness", "AU12", "time"])
def test_a_channel_is_never_replaced(toy, name):
    result = add("head.mien", "ball.xyz", "--name", name, "-o", "new.mien")
    assert result.exit_code == 2
    assert "is taken" in result.stderr


@pytest.mark.parametrize("name", ["", " a", "a=b", "-a", "a\nb", "...", "é" * 32])
def test_a_name_that_other_tools_could_not_take_is_refused(name):
    with pytest.raises(mien.InputError, match="Cannot name a channel"):
        mien.add_expression(toy_head(), mien.Scan(np.zeros((9, 3))), name)


@pytest.mark.parametrize(
    ("output", "cause"),
    [("head.mien", "also an input"), ("new.png", ".mien file"), ("new.mien", "topology")],
)
def test_bad_requests_write_nothing(toy, tmp_path, output, cause):
    result = add("head.mien", "ball.xyz", "--name", "grin", "-o", output, "--force")
    assert (result.exit_code, cause in result.stderr) == (2, True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["ball.xyz", "head.mien"]


def test_a_scan_of_no_head_is_exit_3(toy):
    mien.save_head(simulated().person.head, "head.mien", force=True)
    result = add("head.mien", "ball.xyz", "--name", "grin", "-o", "new.mien")
    assert (result.exit_code, "ball.xyz" in result.stderr) == (3, True)
