"""Use an installed mien as someone on Windows would, in the current folder, which must be empty.

Every path has spaces and letters that the pipes' encoding lacks, the temporary folder's too.
"""

import csv
import json
import os
import platform
import shutil
import subprocess
import sys
import time
import wave
from array import array
from contextlib import contextmanager
from pathlib import Path

import av

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from studio_client import running

PATIENCE = 900  # Seconds; a hang is a failure.
HERE = Path("mes têtes 头").absolute()
SCAN, HEAD = HERE / "scans" / "tête 头.ply", HERE / "राम out"


@contextmanager
def step(title):
    start = time.perf_counter()
    yield
    print(f"ok  {title} ({time.perf_counter() - start:.0f} s)")


def mien(*arguments):
    command = [sys.executable, "-m", "mien", *map(str, arguments)]
    done = subprocess.run(command, input=b"", capture_output=True, timeout=PATIENCE)
    assert done.returncode == 0, (done.returncode, done.stdout, done.stderr)
    return done.stdout


def fit():
    mien("demo", "-o", HERE / "demo")
    SCAN.parent.mkdir()
    shutil.copy(HERE / "demo" / "scan.ply", SCAN)
    report = json.loads(mien("fit", SCAN, "-o", HEAD, "--texture-size", 256, "--json"))
    assert report["distances_mm"]["detail"] < 0.5, report
    assert rb"\u5934" in mien("info", SCAN)


def pose_and_export():
    mien("pose", HEAD, "jawOpen=0.5", "-o", HERE / "é 头.png")
    for suffix in ("glb", "obj", "usdz", "usda"):
        mien("export", HEAD, "-o", HERE / f"é 头.{suffix}")


def film():
    take, path = HERE / "prise 头.csv", HERE / "film 头.mp4"
    take.write_bytes(b"time,jawOpen\n0,0\n1,1\n")
    report = json.loads(mien("animate", HEAD, take, "-o", path, "--size", 128, "--json"))
    with av.open(str(path)) as container:
        assert len(list(container.decode(video=0))) == report["frames"] > 1


def speech():
    """The recogniser's models lie under Python's own awkward path."""
    sound, table = HERE / "voix 头.wav", HERE / "voix 头.csv"
    with wave.open(str(sound), "wb") as file:
        file.setparams((1, 2, 16000, 0, "NONE", ""))
        file.writeframes(array("h", (100 * (at % 128) - 6400 for at in range(16000))))
    for words in ([], ["--text", "ah"]):
        mien("animate", HEAD, sound, *words, "-o", table, "--force")
        assert len(table.read_bytes().splitlines()) > 20


def batch_of_two():
    shutil.copy(SCAN, SCAN.with_name("राम 2.ply"))
    arguments = (SCAN.parent, "-o", HERE / "heads", "--workers", 2, "--texture-size", 256)
    mien("batch", *arguments, "--timeout", PATIENCE / 3)
    with (HERE / "heads" / "summary.csv").open(encoding="utf-8-sig") as file:
        rows = {row["scan"]: row["status"] for row in csv.DictReader(file)}
    assert rows == {SCAN.name: "ok", "राम 2.ply": "ok"}, rows
    assert json.loads(mien("batch", *arguments, "--json"))["skipped"] == 2


def studio():
    """A thread waits on the stream while the server imports, and a worker opens the head."""
    with running(HERE, HEAD, "--stream", "--port", 0) as server, server.tab() as tab:
        assert b"Three.js Authors" in server.request("GET", "/three.js").content
        assert tab.hear("live")["pose"] == {}
        tab.upload("tête 头.mien", (HEAD / "head.mien").read_bytes())
        tab.ask("open", "head")
        tab.hear("finished")


if __name__ == "__main__":
    print(f"Python {platform.python_version()} on {platform.system()} {platform.release()}")
    (HERE / "temp").mkdir(parents=True)
    os.environ |= {"PYTHONIOENCODING": "cp1252", "TMPDIR": str(HERE / "temp")}
    for use in (fit, pose_and_export, film, speech, batch_of_two, studio):
        with step(use.__name__.replace("_", " ")):
            use()
