import av
import numpy as np
import pytest
from typer.testing import CliRunner
from videos import head, scene, write_video

import mien
from mien.cli.commands import app


@pytest.fixture
def animate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mien.save_head(head(), "head.mien")
    write_video("video.mp4", [scene(size=(32, 32))] * 25, sound=1)
    (tmp_path / "take.csv").write_text("time,jawOpen\n0,0\n0.5,1\n")
    return lambda line: CliRunner().invoke(app, ["animate", "head.mien", *line.split()])


def test_a_sound_is_heard_and_moves_nothing(animate, tmp_path):
    animate("take.csv --sound video.mp4 -o film.mp4 --size 32 --fps 4 --shading flat")
    with av.open("film.mp4") as film:
        assert np.hstack([frame.to_ndarray() for frame in film.decode(audio=0)]).std() > 0.2
    animate("take.csv --sound video.mp4 -o with.csv")
    animate("take.csv -o without.csv")
    assert (tmp_path / "with.csv").read_text() == (tmp_path / "without.csv").read_text()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("take.csv --sound video.mp4 -o video.mp4 --force", "also an input"),
        ("take.csv --sound absent.wav -o film.mp4 --size 32 --shading flat", "absent.wav"),
        ("- --sound video.mp4 -o film.mp4", "A stream has no --sound"),
    ],
)
def test_a_sound_that_cannot_be_used_is_refused(animate, line, cause):
    result = animate(line)
    assert result.exit_code == 2
    assert cause in result.stderr
