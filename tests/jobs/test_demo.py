import json

import av
import numpy as np
import pytest
import trimesh
from glb_reader import validator_complaints
from typer.testing import CliRunner

from mien.cli.commands import app
from mien.jobs.demo import cloud_ply
from mien.jobs.fit import OUTPUTS


def test_another_reader_gets_the_cloud_back(simulation, tmp_path):
    (path := tmp_path / "scan.ply").write_bytes(cloud_ply(simulation.scan))
    cloud = trimesh.load(path)
    np.testing.assert_allclose(cloud.vertices, simulation.scan.points, atol=1e-4)
    np.testing.assert_array_equal(cloud.colors[:, :3], simulation.scan.colors)


def test_a_users_own_scan_is_not_replaced(tmp_path):
    (path := tmp_path / "scan.ply").write_text("mine")
    assert CliRunner().invoke(app, ["demo", "-o", str(tmp_path)]).exit_code == 2
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "mine"


@pytest.mark.slow
def test_the_demo_fits_its_scan_and_says_that_it_is_simulated(tmp_path):
    result = CliRunner().invoke(app, ["demo", "-o", str(tmp_path), "--json"])
    report, glb = json.loads(result.stdout), (tmp_path / "head.glb").read_bytes()
    assert report["files"] == [str(tmp_path / name) for name in ("scan.ply", *OUTPUTS, "hello.mp4")]
    with av.open(tmp_path / "hello.mp4") as film:
        assert 2 < film.duration / av.time_base < 10
    assert "Simulating" in result.stderr
    assert (report["warnings"], report["unit"]["name"]) == ([], "mm")
    assert report["distances_mm"]["detail"] < 0.15
    assert len(glb) < 15e6
    assert validator_complaints(glb) == []
