import csv
import json
import signal
import subprocess
import sys
from pathlib import Path

import av
import pytest
from marker_takes import FACE, OUTER, person, take
from toy_head import toy_head
from typer.testing import CliRunner

import mien
from mien.cli.commands import app

QUICK = ("--fps", "10", "--size", "32")
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and pipes")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mien.save_head(toy_head(), "head.mien")


def stream(lines, *arguments):
    text = "".join((line if isinstance(line, str) else json.dumps(line)) + "\n" for line in lines)
    return CliRunner().invoke(app, ["animate", "head.mien", "-", *QUICK, *arguments], input=text)


def started(output):
    command = [sys.executable, "-m", "mien", "animate", "head.mien", "-", *QUICK, "-o", output]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen(command, text=True, bufsize=1, **pipes)


def column(text, name):
    return [float(row[name]) for row in csv.DictReader(text.splitlines())]


def test_bad_lines_are_reported_and_skipped():
    result = stream([{"jawOpen": 0.2}, "oops", "x" * 10**6, {"jawOpen": 0.6}], "-o", "a.csv")
    assert result.exit_code == 0
    assert "Skipped line 2" in result.stderr
    assert "Skipped line 3: it is past the limit" in result.stderr
    assert column(Path("a.csv").read_text(), "jawOpen") == [0.2, 0.6]


def test_no_good_line_is_an_error_and_replaces_nothing():
    Path("a.csv").write_text("earlier")
    assert stream(["oops"], "-o", "a.csv", "--force").exit_code == 2
    assert stream([{}], "-o", "a.csv").exit_code == 2
    assert Path("a.csv").read_text() == "earlier"


def test_start_end_and_mirror_apply():
    lines = [{"time": 0}, {"time": 1, "mouthSmileLeft": 1}]
    result = stream(lines, "-o", "-", "--start", "0.2", "--end", "0.4", "--mirror")
    assert column(result.stdout, "time") == [0, 0.1, 0.2]
    assert column(result.stdout, "mouthSmileRight") == [0.2, 0.3, 0.4]


def test_a_folder_holds_only_this_stream():
    stream([{}] * 3, "-o", "frames")
    stream([{}] * 2, "-o", "frames", "--force")
    assert sorted(p.name for p in Path("frames").iterdir()) == [
        f"frame-0000{k}.png" for k in (0, 1)
    ]


def test_markers_move_the_jaw_and_the_head_does_not():
    mien.save_head(person(), "head.mien", force=True)
    points = take(OUTER + FACE, [{}, {"head.yaw": 20}, {"jawOpen": 0.5, "head.pitch": 10}])
    lines = [{"markers": frame} for frame in points.tolist()]
    lines[2]["markers"][0] = None
    result = stream([{"markers": [[0, 1, 2]]}, *lines], "-o", "-")
    assert "Skipped line 1: there are 1 markers" in result.stderr
    assert column(result.stdout, "jawOpen") == pytest.approx([0, 0, 0.5], abs=0.06)


@posix
def test_a_row_comes_before_the_next_line_and_a_closed_pipe_ends_quietly():
    with started("-") as process:
        process.stdin.write('{"jawOpen": 0.5}\n')
        assert column(process.stdout.readline() + process.stdout.readline(), "jawOpen") == [0.5]
        process.stdout.close()
        process.stdin.write("{}\n")
        assert process.wait(60) == 0
        assert "Error" not in process.stderr.read()


@posix
def test_ctrl_c_finishes_the_film():
    with started("a.mp4") as process:
        process.stdin.write("{}\n{}\n{}\nmark\n")
        next(line for line in process.stderr if "Skipped line 4" in line)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0
    with av.open("a.mp4") as film:
        assert len(list(film.decode(video=0))) == 3
