import json

import pytest
import typer

from mien.cli.messages import reporting
from mien.errors import InputError, NoHeadError


@pytest.mark.parametrize(
    ("error", "code", "message"),
    [
        (InputError("x is empty."), 2, "x is empty."),
        (NoHeadError("No face."), 3, "No face."),
        (IndexError("oops"), 1, "IndexError: oops"),
        (MemoryError(), 1, "Out of memory"),
        (KeyboardInterrupt(), 130, "Interrupted"),
    ],
)
def test_a_failure_is_one_line_and_an_exit_code(capsys, monkeypatch, error, code, message):
    monkeypatch.delenv("MIEN_DEBUG", raising=False)
    with pytest.raises(typer.Exit) as stopped, reporting(as_json=True):
        raise error
    printed = capsys.readouterr()
    assert stopped.value.exit_code == json.loads(printed.out)["exit_code"] == code
    (line,) = printed.err.splitlines()
    assert message in line


def test_debugging_lets_a_fault_through(monkeypatch):
    monkeypatch.setenv("MIEN_DEBUG", "1")
    with pytest.raises(IndexError), reporting(as_json=False):
        raise IndexError


def test_names_are_never_markup_or_terminal_codes(capsys):
    name = "[red]a[/b]:smile:\x1b[2J\udcff.ply"
    with reporting(as_json=False) as messages:
        messages.progress(name)
        messages.wrote([name], {"warnings": [name]})
        messages.facts({"file": name})
        messages.failure(name, 2)
    assert "".join(capsys.readouterr()).count(r"[red]a[/b]:smile:\x1b[2J\udcff.ply") == 5
