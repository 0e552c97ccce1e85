import json
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from threading import Timer

import av
import numpy as np
import pytest
from videos import head, portrait, write_video

import mien
from mien.jobs.capture.live import run_live_capture
from mien.performance.live import parse_sample

MIEN = [sys.executable, "-m", "mien"]
PIPES = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
PATIENCE = 120  # Seconds, after which a command that waits for more input is ended.


@contextmanager
def filming(output):
    """The command on a pipe, and what sends it a picture, as a camera would."""
    with subprocess.Popen([*MIEN, "capture", "-", "-o", output], bufsize=0, **PIPES) as process:
        (watchdog := Timer(PATIENCE, process.kill)).start()
        camera = av.open(process.stdin, "w", "nut", options={"flush_packets": "1"})
        stream = camera.add_stream("mjpeg", 25, width=256, height=256, pix_fmt="yuvj420p")

        def send(picture):
            camera.mux(stream.encode(av.VideoFrame.from_ndarray(picture, "rgb24")))

        try:
            yield process, send
        finally:
            watchdog.cancel()
            process.kill()
            with suppress(OSError, ValueError, av.FFmpegError):
                camera.close()


def test_a_file_can_be_played_at_its_own_pace(tmp_path, capsys):
    video = write_video(tmp_path / "a.mp4", [portrait()] * 3, [0, 0.1, 0.6], options={"bf": "0"})
    began = time.monotonic()
    run_live_capture(video, real_time=True)
    assert time.monotonic() - began >= 0.59
    samples = [parse_sample(line) for line in capsys.readouterr().out.splitlines()]
    assert [sample.time for sample in samples] == [0, 0.1, 0.6]
    assert len(samples[0].channels) == 55


@pytest.mark.slow
def test_each_frame_of_a_camera_is_answered_before_the_next():
    with filming("-") as (process, send):
        for _ in range(15):
            send(portrait())
        lines = [process.stdout.readline() for _ in range(15)]
        for _ in range(5):
            send(portrait(("jawOpen", 0.6)))
            lines.append(process.stdout.readline())
        process.stdout.close()
        send(portrait())
        assert process.wait() == 0
        assert b"Error" not in process.stderr.read()
    poses = list(map(json.loads, lines))
    assert [pose["time"] for pose in poses] == pytest.approx(np.arange(20) / 25)
    assert poses[14]["jawOpen"] < 0.1 < 0.3 < poses[-1]["jawOpen"]


@pytest.mark.slow
@pytest.mark.posix
def test_ctrl_c_ends_a_cameras_take_and_keeps_it(tmp_path):
    with filming(tmp_path / "take.csv") as (process, send):
        for _ in range(100):  # More than a pipe holds, so some have been tracked.
            send(portrait())
        process.send_signal(signal.SIGTERM)
        assert process.wait() == 0
    assert mien.read_performance(tmp_path / "take.csv").duration > 0


@pytest.mark.slow
def test_animate_follows_the_lines(tmp_path):
    mien.save_head(head(), saved := tmp_path / "head.mien")
    video = write_video(tmp_path / "a.mp4", [portrait()] * 15 + [portrait(("jawOpen", 0.6))] * 5)
    animate = [*MIEN, "animate", saved, "-", "-o", tmp_path / "a.csv", "--fps", "25", "--json"]
    with subprocess.Popen([*MIEN, "capture", video, "-o", "-"], stdout=subprocess.PIPE) as source:
        report = json.loads(subprocess.check_output(animate, stdin=source.stdout))
    assert (source.returncode, report["frames"], report["skipped_lines"]) == (0, 20, 0)
    assert mien.read_performance(tmp_path / "a.csv").at(1)["jawOpen"] > 0.3
