"""CI's check of wheels, on a toy project whose one dependency has none for Windows."""

import os
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

SCRIPT = Path(__file__).parents[1] / ".ci/check_wheels.py"
PROJECT = """
[project]
name = "toy"
version = "1"
optional-dependencies.more = ["{}"]
"""


def check(folder, requirement):
    for platform in ("macosx_11_0_arm64", "manylinux_2_17_x86_64"):
        with ZipFile(folder / f"part-1-py3-none-{platform}.whl", "w") as wheel:
            wheel.writestr(
                "part-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: part\nVersion: 1"
            )
    (project := folder / "pyproject.toml").write_text(PROJECT.format(requirement))
    command = [sys.executable, SCRIPT, project, "--no-index", "--no-cache", "--find-links", folder]
    environment = os.environ | {"PYTHONIOENCODING": "utf-8"}
    done = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8")
    return done.returncode, done.stdout.splitlines()


def test_an_extra_with_no_wheel_fails_on_that_system_alone(tmp_path):
    code, lines = check(tmp_path, "part")
    failed = [line for line in lines if line.startswith("FAILED")]
    assert (code, failed) == (1, [f"FAILED Windows x64, Python 3.{n}" for n in (11, 12, 13)])
    assert "give the dependency a marker" in lines[-1]


def test_a_marker_is_judged_by_the_target(tmp_path):
    code, lines = check(tmp_path, "part; sys_platform != 'win32'")
    assert (code, [line.split()[0] for line in lines]) == (0, ["ok"] * 9)
