import ast
import inspect
import json
import re
from pathlib import Path

import pytest
from scan_files import textured_obj
from toy_head import toy_head
from typer.main import get_command
from typer.testing import CliRunner

import mien
from mien.cli.commands import app
from mien.cli.flags import flags_of
from mien.jobs.progress import report_bytes
from mien.spelling import spell, spelling

SOURCE = Path(mien.__file__).parent
FLAGS = flags_of(get_command(app))


def strings_below_cli():
    """Each file and string in it, but for docstrings."""
    for path in sorted(SOURCE.rglob("*.py")):
        place = path.relative_to(SOURCE)
        if place.parts[0] != "cli":
            nodes = list(ast.walk(ast.parse(path.read_bytes())))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            for node in nodes:
                is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
                if is_text and node not in docstrings:
                    yield place.as_posix(), node.value


def test_no_string_below_cli_names_a_flag():
    flag = re.compile(rf"(?<![\w-])({'|'.join(FLAGS.values())}|-o)(?![\w-])")
    assert flag.search("Add --force.")
    assert [found for found in strings_below_cli() if flag.search(found[1])] == []


def test_each_name_in_backticks_is_a_parameter_or_public():
    parameters = {each.name for c in get_command(app).commands.values() for each in c.params}
    parameters |= set(inspect.signature(mien.sweep).parameters)
    named = {name for _, text in strings_below_cli() for name in re.findall(r"`(\w+)[`=]", text)}
    assert "keep_every" in named
    assert named - parameters - set(mien.__all__) == set()


@pytest.mark.parametrize(
    ("written", "spelt"),
    [
        ("`keep_every` and `marker_map`", "--keep-every and --map"),
        ("`force=True`, `closed=True`, `closed=False`", "--force, --closed, --open"),
        ("`axis='own'` or `fps=50`", "--axis own or --fps 50"),
        ("`scan`, `read_scan` and `mien info HEAD`", "`scan`, `read_scan` and `mien info HEAD`"),
    ],
)
def test_the_command_spells_flags_and_the_library_does_not(written, spelt):
    with spelling(FLAGS):
        assert spell(written) == spelt
        assert json.loads(report_bytes({"warnings": (written,)})) == {"warnings": [spelt]}
    assert spell(written) == written


def test_each_front_end_names_its_own_parameter(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in textured_obj("lost.png").items():
        Path(name).write_text(text)
    mien.save_head(toy_head(), "head.mien")
    Path("x.ply").touch()

    assert "`texture`" in mien.read_scan("head.obj").warnings[0]
    facts = json.loads(CliRunner().invoke(app, ["info", "head.obj", "--json"]).stdout)
    assert "with --texture" in facts["warnings"][0]

    failed = CliRunner().invoke(app, ["export", "head.mien", "-o", "x.ply", "--json"])
    assert "Add --force to" in json.loads(failed.stdout)["error"]
    with pytest.raises(mien.InputError, match="Add `force=True` to"):
        mien.export_head(toy_head(), "x.ply")
