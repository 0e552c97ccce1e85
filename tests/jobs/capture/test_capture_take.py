import json

import numpy as np
import pytest
from typer.testing import CliRunner
from videos import portrait, scene, write_video

import mien
from mien.cli.commands import app
from mien.fitting.capture import CHANNELS
from mien.jobs.capture.take import run_capture

ACTED = (("jawOpen", 0.6), ("head.yaw", 15))


def run(*arguments):
    return CliRunner().invoke(app, ["capture", *map(str, arguments)])


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    pictures = [portrait()] * 16 + [portrait(*ACTED)] * 6
    return write_video(tmp_path_factory.mktemp("video") / "video.mp4", pictures, sound=1)


def test_the_take_plays_as_it_was_acted(video, tmp_path):
    result = run(video, "-o", take := tmp_path / "take.csv", "--json")
    report = json.loads(result.stdout)
    assert (report["files"], report["frames"], report["warnings"]) == ([str(take)], 22, [])
    assert "22 of 22 frames" in result.stderr
    assert take.read_text().split()[0].split(",") == ["time", *CHANNELS]
    played, captured = mien.read_performance(take), mien.capture(video)
    assert played.duration == pytest.approx(21 / 25)
    assert played.at(0.2)["jawOpen"] < 0.1 < 0.3 < played.at(0.8)["jawOpen"]
    assert played.at(0.8)["head.yaw"] - played.at(0.2)["head.yaw"] == pytest.approx(15, abs=5)
    assert captured.at(0.8) == pytest.approx(played.at(0.8), abs=1e-4)
    assert captured.sounds == (video,)


def test_a_mirror_image_turns_the_other_way(video):
    assert mien.capture(video, mirror=True).at(0.8)["head.yaw"] < -8


def test_gaps_and_other_faces_are_reported(tmp_path):
    own, other = (340, 40, 280), (20, 60, 200)
    pictures = [scene(own, other)] * 3 + [scene(other)] * 2 + [scene(own, other)] * 2 + [scene()]
    video = write_video(tmp_path / "video.mp4", pictures)
    report = run_capture(video, take := tmp_path / "take.csv").report
    assert (report["gaps"], report["faces"]) == ([[0.12, 0.16], [0.28, 0.28]], 2)
    gaps, faces = report["warnings"]
    assert "3 of 8 frames, which were bridged: 0.12 to 0.16 s, 0.28 s." in gaps
    assert "2 faces" in faces
    rows = np.loadtxt(take, delimiter=",", skiprows=1)
    assert rows.shape == (8, 56)
    assert np.isfinite(rows).all()


@pytest.mark.parametrize("output", ["new/take.csv", "-"])
def test_no_face_exits_3_and_writes_nothing(tmp_path, monkeypatch, output):
    monkeypatch.chdir(tmp_path)
    result = run(write_video("wall.mp4", [scene()] * 3), "-o", output)
    assert (result.exit_code, list(tmp_path.iterdir())) == (3, [tmp_path / "wall.mp4"])
    assert "No face was found in wall.mp4" in result.stderr


def test_a_take_is_replaced_only_by_force_and_only_whole(video, tmp_path):
    (take := tmp_path / "take.csv").write_text("earlier")
    assert "--force" in run(video, "-o", take).stderr

    def interrupt(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_capture(video, take, force=True, count=interrupt)
    assert (take.read_text(), list(tmp_path.iterdir())) == ("earlier", [take])
    assert run(video, "-o", take, "--force").exit_code == 0
    assert take.read_text().startswith("time,")


@pytest.mark.parametrize(
    ("options", "cause"), [(["-o", "a.glb"], "Name a .csv"), (["-o", "-", "--json"], "both need")]
)
def test_senseless_options_are_refused(video, options, cause):
    result = run(video, *options)
    assert result.exit_code == 2
    assert cause in result.stderr
