"""The command in a process of its own, whose pipes cannot encode the names that it is given."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from toy_head import toy_head
from typer.main import get_command
from typer.testing import CliRunner

from mien import save_head
from mien.cli.commands import app

HEAD, FOLDER = "tête 头.mien", "mes têtes 头"
ALL_HELP = """
import sys
from contextlib import suppress
from mien.cli import main

for name in sys.argv[1:]:
    sys.argv[1:] = [*name.split(), "--help"]
    with suppress(SystemExit):
        main()
"""


def python(encoding, *arguments):
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    done = subprocess.run([sys.executable, *arguments], env=environment, capture_output=True)
    return done.returncode, done.stdout.decode(encoding), done.stderr.decode(encoding)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    save_head(toy_head(), tmp_path / FOLDER / HEAD)
    monkeypatch.chdir(tmp_path / FOLDER)


@pytest.mark.parametrize(
    ("encoding", "shown"),
    [("cp1252", r"tête \u5934"), ("ascii", r"t\xeate \u5934"), ("utf-8", HEAD)],
)
def test_only_the_letters_that_an_encoding_lacks_are_spelt_out(encoding, shown):
    code, output, errors = python(encoding, "-m", "mien", "info", HEAD)
    assert (code, errors) == (0, "")
    assert shown in output


def test_json_and_errors_keep_their_names():
    code, output, errors = python("cp1252", "-m", "mien", "info", "no 头.ply", "--json")
    assert code == 2
    assert "no 头.ply" in json.loads(output)["error"]
    assert r"no \u5934.ply" in errors


def test_every_help_page_prints_in_ascii():
    names = ["", *get_command(app).commands]
    code, output, errors = python("ascii", "-c", ALL_HELP, *names)
    assert (code, errors, output.count("Usage")) == (0, "", len(names))


@pytest.mark.parametrize(
    ("command", "suffix"),
    [
        *(("pose", suffix) for suffix in ("png", "ply", "stl", "obj")),
        *(("export", suffix) for suffix in ("glb", "usdz", "usda", "usdc")),
        *(("animate", suffix) for suffix in ("mp4", "gif", "csv", "glb")),
    ],
)
def test_paths_may_have_spaces_and_any_letters(command, suffix):
    Path("prise राम.csv").write_bytes(b"time,jawOpen\n0,0\n0.2,1\n")
    output = f"é 头/राम 2.{suffix}"
    more = ["prise राम.csv", "--size", "32"] if command == "animate" else []
    result = CliRunner().invoke(app, [command, HEAD, *more, "-o", output, "--json"])
    assert result.exit_code == 0, result.output
    assert Path(output) in map(Path, json.loads(result.stdout)["files"])
    assert Path(output).stat().st_size > 100
