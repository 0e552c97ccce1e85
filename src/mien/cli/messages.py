"""What the user sees: progress and errors on standard error, results on standard output.

Everything is printed as plain `Text`, as a file's name or content must never act as markup.
"""

import json
import os
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer
from rich.console import Console
from rich.table import Table
from rich.text import Text

from mien.errors import MienError, NoHeadError, own_fault
from mien.spelling import spell, spell_warnings

if TYPE_CHECKING:
    from rich.progress import Progress

OUR_FAULT, BAD_INPUT, NO_HEAD, INTERRUPTED = 1, 2, 3, 130
LOG_LINES = 5
MOST_LISTED = 12  # More files than this are the numbered frames of a film.


class Messages:
    """Prints the progress, warnings and results of one command."""

    def __init__(self, as_json: bool) -> None:
        self._as_json = as_json
        self._notes = Console(stderr=True, soft_wrap=True)
        spinner = "line" if self._notes.options.ascii_only else "dots"
        self._spinner = self._notes.status("", spinner=spinner)
        self._bar: Progress | None = None
        self._start = time.perf_counter()

    def progress(self, stage: str) -> None:
        elapsed = time.perf_counter() - self._start
        self._notes.print(Text.assemble((f"{elapsed:5.1f} s  ", "dim"), _printable(stage)))
        if self._notes.is_terminal and self._bar is None:
            self._spinner.start()

    def count(self, done: int, total: int) -> None:
        """A bar of frames on a terminal, and a few lines in a log."""
        if self._notes.is_terminal:
            if self._bar is None:
                self._spinner.stop()
                self._bar = _started_bar(self._notes, total)
            self._bar.update(self._bar.task_ids[0], completed=done)
        elif LOG_LINES * done // total > LOG_LINES * (done - 1) // total:
            self.progress(f"{done} of {total} frames")

    def warn(self, warning: str) -> None:
        self._notes.print(Text.assemble(("Warning: ", "bold yellow"), _printable(spell(warning))))

    def wrote(self, files: Sequence[Path], report: Mapping[str, Any] | None = None) -> None:
        self.quieten()
        for warning in (report or {}).get("warnings", ()):
            self.warn(warning)
        many = len(files) > MOST_LISTED
        for name in [f"{files[0]} to {files[-1].name}"] if many else map(str, files):
            self._notes.print(Text.assemble(("Wrote ", "green"), _printable(name)))
        if self._as_json:
            _print_json({"files": [str(file) for file in files], **spell_warnings(report or {})})

    def facts(self, facts: Mapping[str, Any]) -> None:
        facts = spell_warnings(facts)
        if self._as_json:
            _print_json(facts)
            return
        table = Table.grid(padding=(0, 2))
        table.add_column(style="bold", no_wrap=True)
        table.add_column(overflow="fold")
        for name, value in facts.items():
            table.add_row(Text(name.replace("_", " ")), Text(_printable(_in_words(value))))
        Console().print(table)

    def failure(self, message: str, code: int) -> typer.Exit:
        self.quieten()
        self._notes.print(Text.assemble(("Error: ", "bold red"), _printable(message)))
        if self._as_json:
            _print_json({"error": message, "exit_code": code})
        return typer.Exit(code)

    def summarise(self, lines: Mapping[str, str]) -> None:
        for title, line in lines.items():
            self._notes.print(Text.assemble((f"{title + ':':12}", "bold"), _printable(line)))

    def quieten(self) -> None:
        if self._bar is not None and self._bar.live.is_started:
            self._bar.stop()
        self._spinner.stop()


@contextmanager
def reporting(as_json: bool) -> Iterator[Messages]:
    """Run a command's body, turning any failure into one message and an exit code."""
    messages = Messages(as_json)
    try:
        yield messages
    except MienError as error:
        code = NO_HEAD if isinstance(error, NoHeadError) else BAD_INPUT
        raise messages.failure(spell(str(error)), code) from None
    except KeyboardInterrupt:
        raise messages.failure("Interrupted.", INTERRUPTED) from None
    except BrokenPipeError:
        raise  # The reader has gone, as `head` does. Typer then leaves quietly.
    except MemoryError:
        advice = "Close other programs, or use a smaller scan, texture size or level."
        raise messages.failure(f"Out of memory. {advice}", OUR_FAULT) from None
    except Exception as error:
        if os.environ.get("MIEN_DEBUG"):
            raise
        advice = "Please report it, with what the same command prints when MIEN_DEBUG=1 is set."
        raise messages.failure(f"{own_fault(error)} {advice}", OUR_FAULT) from None
    finally:
        messages.quieten()


def _started_bar(console: Console, total: int) -> "Progress":
    from rich import progress

    bar = progress.Progress(
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TextColumn("frames"),
        progress.TimeRemainingColumn(),
        console=console,
        transient=True,
    )
    bar.add_task("", total=total)
    bar.start()
    return bar


def _print_json(result: Mapping[str, Any]) -> None:
    print(json.dumps(result, indent=1))


def _printable(text: str) -> str:
    """The text with its control characters spelt out, so that none can steer the terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _in_words(value: object) -> str:
    match value:
        case None | []:
            return "none"
        case bool():
            return "yes" if value else "no"
        case int():
            return f"{value:,}"
        case float():
            return f"{value:.4g}"
        case [int() | float(), *_] as sides:
            return " × ".join(f"{side:.5g}" for side in sides)
        case [*items]:
            return ", ".join(map(_in_words, items))
    return str(value)
