import json

import numpy as np
import props
import pytest
import trimesh
from scan_files import cyberware
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation
from typer.testing import CliRunner

from mien.cli.commands import app
from mien.scan import read_scan

TURN = Rotation.from_rotvec([1.2, 0.3, 0.4]).as_matrix()


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def headless(monkeypatch):
    monkeypatch.setattr(
        "mien.fitting.landmarks.face_search.FaceSearch.face_poses", lambda *_: iter(())
    )


def loft(*arguments):
    return CliRunner().invoke(app, ["loft", *arguments])


def report(*arguments):
    result = loft(*arguments, "--json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def save_contours(contours):
    rows = np.vstack([np.c_[np.full(len(each), at), each] for at, each in enumerate(contours)])
    np.savetxt("in.csv", rows, delimiter=",", header="contour,x,y,z", comments="")


def ring(radius, height, count, span=2 * np.pi):
    angles = height + np.linspace(0, span, count)
    return np.c_[radius * np.cos(angles), radius * np.sin(angles), np.full(count, height)]


@pytest.mark.parametrize("suffix", ["ply", "obj", "stl", "glb"])
def test_a_balls_contours_make_a_watertight_ball_in_their_own_place(suffix):
    tilts = np.linspace(0, np.pi, 13)
    rings = [
        ring(np.sin(t).round(9), np.cos(t), 60 + at)[:: (-1) ** at] for at, t in enumerate(tilts)
    ]
    save_contours([each @ TURN + (5, 6, 7) for each in rings])
    assert report("in.csv", "-o", f"out.{suffix}")["contours_kept"] == 13
    mesh = trimesh.load(f"out.{suffix}", force="mesh")
    assert mesh.is_watertight
    assert mesh.volume == pytest.approx(4 / 3 * np.pi, rel=0.02)
    np.testing.assert_allclose(np.linalg.norm(mesh.vertices - (5, 6, 7), axis=1), 1, atol=0.02)


def test_one_sided_slopes_make_a_cup_with_straight_walls():
    save_contours([ring(*each, 91) for each in [(0, 0), (3, 0), (3, 4), (2, 4), (2, 1), (0, 1)]])
    report("in.csv", "-o", "out.ply", "--slopes", "one-sided")
    assert trimesh.load("out.ply").volume == pytest.approx(np.pi * (9 * 4 - 4 * 3), rel=0.005)


def test_arcs_stay_open_unless_told_and_the_terminal_shows_the_table():
    save_contours([ring(2, height / 10, 20 + height, np.pi) for height in range(5)])
    result = loft("in.csv", "-o", "open.ply")
    assert "5 of 5 open contours" in result.stdout
    assert "cubic Hermite" in result.stdout
    assert report("in.csv", "-o", "shut.ply", "--closed")["closed"]
    areas = [trimesh.load(name).area for name in ("open.ply", "shut.ply")]
    assert areas[0] == pytest.approx(0.8 * np.pi, rel=0.01)
    assert areas[1] > 1.5 * areas[0]


@pytest.mark.usefixtures("headless")
def test_a_cyberware_file_keeps_its_own_rows(folder):
    samples = np.tile(9000 + 400 * np.sin(np.arange(61) / 4), (64, 1))
    (folder / "scan").write_bytes(cyberware(samples))
    facts = report("scan", "-o", "out.ply")
    assert (facts["axis"], facts["contours_kept"], facts["closed"]) == ("scanner", 7, True)
    misses = np.linalg.norm(read_scan("out.ply").points - read_scan("scan").points, axis=1)
    assert misses.reshape(61, 64)[::10].max() < 1e-8
    fitted, *others = facts["errors"][:-1]
    assert fitted["rms"] == pytest.approx(1000 * np.sqrt((misses**2).sum() / (54 * 64)), rel=1e-3)
    assert fitted["rms"] < min(other["rms"] for other in others)


@pytest.mark.usefixtures("headless")
@pytest.mark.parametrize("suffix", ["ply", "obj", "glb"])
def test_a_squat_tilted_pot_is_cut_across_its_axis_and_keeps_its_colour(suffix, monkeypatch):
    monkeypatch.setattr("mien.surfaces.loft.slicing.OBJECT_ROWS", 61)
    points = props.vase() * (1, 1, 0.4)
    colors = np.where(points[:, 2:] > 0.05, (200, 40, 10), (10, 90, 200)).astype(np.uint8)
    trimesh.PointCloud(points @ TURN + 1, colors).export("pot.ply")
    (warning,) = report("pot.ply", "-o", f"out.{suffix}", "--every", "4")["warnings"]
    assert "No head" in warning
    mesh = read_scan(f"out.{suffix}")
    x, y, z = ((mesh.points - 1) @ TURN.T).T
    assert np.quantile(np.abs(np.hypot(x, y) - 0.06 - 0.02 * np.sin(75 * z)), 0.95) < 0.001
    assert np.ptp(z) > 0.095
    assert np.abs(mesh.colors[z > 0.06] - np.array([200, 40, 10])).max() <= 1


def test_a_fork_gets_a_warning_of_its_webs(monkeypatch):
    monkeypatch.setattr("mien.surfaces.loft.slicing.OBJECT_ROWS", 61)
    prongs = [props.egg(1, 20, 1, count=6000, at=(x, 0, 0)) for x in (-5, 0, 5)]
    trimesh.PointCloud(np.vstack(prongs)).export("fork.ply")
    (warning,) = report("fork.ply", "-o", "out.stl", "--axis", "own")["warnings"]
    assert "bridge the gaps" in warning


@pytest.mark.slow
def test_a_head_in_any_pose_is_cut_across_its_own_axis(simulation):
    points = simulation.scan.points @ TURN + 2
    trimesh.PointCloud(points).export("head.ply")
    facts = report("head.ply", "-o", "out.ply")
    fitted, *others = facts["errors"][:-1]
    assert (facts["axis"], facts["unit"]) == ("head", "mm")
    assert fitted["face_rms"] < min(0.53, *(other["face_rms"] for other in others))
    gaps = KDTree(read_scan("out.ply").points).query(points[::50])[0]
    assert np.quantile(gaps, 0.8) < 0.004 * np.ptp(points, axis=0).max()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["in.csv", "-o", "out.png"], "End its name in"),
        (["in.csv", "-o", "out.usdz"], "End its name in .glb, .obj, .ply or .stl."),
        (["in.csv", "-o", "out.ply", "--every", "0"], "--every is 0"),
        (["in.csv", "-o", "out.ply", "--n", "-1"], "above -1"),
        (["in.csv", "-o", "out.ply", "--axis", "x"], "for scans"),
        (["in.csv", "-o", "out.ply"], "in.csv: contours 2 and 3 are the same"),
        (["gone.csv", "-o", "out.ply"], "no such file"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(folder, arguments, cause):
    save_contours([ring(1, 0, 9), ring(1, 1, 9), ring(1, 1, 9)])
    result = loft(*arguments)
    assert result.exit_code == 2
    assert cause in result.stderr
    assert [path.name for path in folder.iterdir()] == ["in.csv"]
