"""The append-only journal of an output folder: which files a batch wrote, and from what.

It is a file of JSON lines, `[kind, key, value]`, in which a later line overrides an earlier one.
Lines are only added while a batch runs, so a kill at any instant spoils at most the last.
"""

import json
import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, TextIO

from mien.batch.layout import STATE
from mien.batch.locks import try_lock
from mien.batch.stamps import Stamp, write_draft
from mien.batch.tasks import Findings, Inputs, Lookup, Status
from mien.errors import InputError
from mien.files import check_outputs
from mien.replacing import replace_file

JOURNAL = "ledger.jsonl"


@dataclass(frozen=True, slots=True)
class Record:
    """A scan that need not be fitted again. `outputs` has the digest of each file by name."""

    folder: str
    settings: str
    texture_size: int
    findings: Findings
    inputs: Inputs
    outputs: Mapping[str, str]
    delight: float = 0.0


class Journal:
    """The only writer of an output folder. Places are POSIX paths from that folder.

    Attributes:
        drafts: This run's folder for files that are not yet in place.
        records: By scan.
        source: The folder of scans, as an absolute path and from the output folder.
    """

    def __init__(self, output: Path, drafts: Path, file: TextIO) -> None:
        self.output, self.drafts, self._file = output, drafts, file
        self.records: dict[str, Record] = {}
        self.source: list[str] = []
        self._written: dict[str, list[Stamp]] = {}
        with (output / STATE / JOURNAL).open("rb") as lines:
            for line in lines:
                with suppress(ValueError, TypeError, KeyError):
                    self._read(*json.loads(line))

    def remember(self, scan: str, record: Record) -> None:
        self.records[scan] = record
        self._add("scan", scan, asdict(record))

    def remember_source(self, paths: list[str]) -> None:
        self.source = paths
        self._add("source", "", paths)

    def digest(self, place: str) -> str | None:
        """Of the file at a place, if it is as a batch wrote it."""
        for stamp in self._written.get(place, ()):
            if now := stamp.confirmed(self.output / place):
                if self._written[place] != [now]:
                    self._claim(place, [now])
                return now.digest
        return None

    def names_in(self, folder: str) -> list[str]:
        """The files in a folder that are as a batch wrote them."""
        try:
            names = sorted(path.name for path in (self.output / folder).iterdir())
        except OSError:
            return []
        return [name for name in names if self.digest(f"{folder}/{name}")]

    def check(self, place: str, *, force: bool) -> None:
        """Raise an InputError if a file could not be put there, or would replace a stranger."""
        check_outputs([self.output / place], force=bool(self.digest(place)) or force)

    def move_in(self, files: Mapping[str, tuple[Path, Stamp]], *, force: bool) -> None:
        """Put drafts in their places. Each is claimed first, so none is ever left a stranger."""
        for place in files:
            self.check(place, force=force)
        for place, (_, stamp) in files.items():
            self._claim(place, [*self._written.get(place, ()), stamp])
        os.fsync(self._file.fileno())
        for place, (draft, stamp) in files.items():
            path = self.output / place
            path.parent.mkdir(parents=True, exist_ok=True)
            replace_file(draft, path)
            self._claim(place, [stamp.dated(path)])

    def _read(self, kind: str, key: str, value: Any) -> None:
        if kind == "file":
            self._written[key] = [Stamp(*stamp) for stamp in value]
        elif kind == "scan":
            self.records[key] = _record(**value)
        elif kind == "source":
            self.source = value

    def _claim(self, place: str, stamps: list[Stamp]) -> None:
        self._add("file", place, stamps)
        self._written[place] = stamps

    def _add(self, kind: str, key: str, value: object) -> None:
        self._file.write(json.dumps([kind, key, value], separators=(",", ":")) + "\n")
        self._file.flush()


@contextmanager
def open_journal(output: Path) -> Iterator[Journal]:
    """Lock an output folder, and clear away the drafts of any run that was killed.

    Raises:
        InputError: Another batch has the folder, or it cannot be written.
    """
    state = output / STATE
    try:
        with ExitStack() as stack:
            state.mkdir(parents=True, exist_ok=True)
            if not try_lock(stack.enter_context((state / "lock").open("ab"))):
                advice = "Wait for it to end, or write somewhere else."
                raise InputError(f"Another batch is writing to {output}. {advice}")
            for litter in state.glob("drafts-*"):
                shutil.rmtree(litter, ignore_errors=True)
            (drafts := state.absolute() / f"drafts-{secrets.token_hex(8)}").mkdir()
            stack.callback(shutil.rmtree, drafts, ignore_errors=True)
            _compact(state / JOURNAL, drafts / JOURNAL)
            file = stack.enter_context((state / JOURNAL).open("a", encoding="ascii"))
            yield Journal(output, drafts, file)
    except BrokenPipeError:
        raise
    except OSError as error:
        advice = "Mend that and run again: what is finished is kept."
        raise InputError(f"Cannot write in {output}: {error.strerror}. {advice}") from error


def _compact(path: Path, draft: Path) -> None:
    """Leave only the whole lines that no later one overrides."""
    latest = {}
    with suppress(FileNotFoundError), path.open("rb") as lines:
        for line in lines:
            with suppress(ValueError, TypeError):
                kind, key, _ = json.loads(line)
                latest[kind, key] = line.rstrip() + b"\n"
    write_draft(draft, latest.values())
    draft.replace(path)


def _record(findings: dict[str, Any], inputs: dict[str, Any], **rest: Any) -> Record:
    findings |= {"status": Status(findings["status"]), "warnings": tuple(findings["warnings"])}
    stamps = {name: Stamp(*stamp) for name, stamp in inputs["stamps"].items()}
    lookups = tuple(
        Lookup(directory, reference, tuple(suffixes), found)
        for directory, reference, suffixes, found in inputs["lookups"]
    )
    return Record(findings=Findings(**findings), inputs=Inputs(stamps, lookups), **rest)
