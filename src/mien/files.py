"""Write whole files or none, and replace nothing unasked."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import TypeAlias

from mien.errors import InputError
from mien.replacing import move_in
from mien.staging import Staging, staging

PathLike: TypeAlias = str | os.PathLike[str]


# What the running job has read, and what it has checked for writing.
_job: ContextVar[tuple[set[Path], set[Path]]] = ContextVar("job")


@contextmanager
def protecting_inputs() -> Iterator[None]:
    """Run a job in which no output may replace a file that it reads, whichever is named first."""
    token = _job.set((set(), set()))
    try:
        yield
    finally:
        _job.reset(token)


def note_input(path: Path) -> None:
    """Tell the running job of a file that it reads, such as a texture that a scan names.

    Raises:
        InputError: The job is to write that file.
    """
    inputs, outputs = _job.get((set(), set()))
    inputs.add(path)
    for output in outputs:
        _check_apart(output, [path])


def check_outputs(paths: Iterable[Path], *, force: bool, inputs: Iterable[Path] = ()) -> None:
    """Refuse outputs that could not or may not be written. Call this before any slow work.

    Raises:
        InputError: A path is one of the inputs, exists without `force`, or cannot be written.
    """
    sources, outputs = _job.get((set(), set()))
    sources.update(inputs)
    for path in paths:
        with _blaming(path):
            _check_output(path, force, sources)
        outputs.add(path)


def write_files(contents: Mapping[Path, bytes], *, force: bool) -> None:
    """Write all the files, making their folders. A failure or Ctrl-C leaves things as they were.

    Each file is first written in a hidden folder beside its place, and none is moved into place
    until all are whole.

    Raises:
        InputError: A file exists without `force`, or cannot be written.
    """
    check_outputs(contents, force=force)
    if contents:
        with drafting(next(iter(contents)), force=force) as drafts:
            for path, content in contents.items():
                drafts.write(path, content)


class Drafts:
    """Files being written, each in a hidden folder beside its place.

    Attributes:
        paths: The place of each file that was started.
    """

    def __init__(self, force: bool, cleanup: ExitStack) -> None:
        self.paths: list[Path] = []
        self._force, self._cleanup = force, cleanup
        self._stagings: dict[Path, Staging] = {}
        self._drafts: dict[Path, Path] = {}
        self._retired: list[Path] = []

    def claim(self, path: Path) -> Staging:
        """Keep other runs from an output. In each folder, the first file stands for all."""
        if path.parent not in self._stagings:
            with _blaming(path):
                _make_folder(path.parent, self._cleanup)
                self._stagings[path.parent] = self._cleanup.enter_context(staging(path))
        return self._stagings[path.parent]

    def start(self, path: Path) -> Path:
        """Where to write what is to become `path`."""
        self._drafts[path] = self.claim(path).new / path.name
        check_outputs([path], force=self._force)
        self.paths.append(path)
        return self._drafts[path]

    def write(self, path: Path, content: bytes) -> None:
        with _blaming(path):
            self.start(path).write_bytes(content)

    def retire(self, path: Path) -> None:
        """Have an existing file removed when the drafts move in."""
        self._retired.append(path)

    def commit(self) -> None:
        """Move in what has been drafted so far, all or none.

        The places are checked again, as another program may have filled one meanwhile.
        """
        retired = [path for path in self._retired if path not in self._drafts]
        check_outputs([*self._drafts, *retired], force=self._force)
        with ExitStack() as undo:
            for path in (*retired, *self._drafts):
                with _blaming(path):
                    move_in(self._drafts.get(path), path, self.claim(path), undo)
            undo.pop_all()
        for each in self._stagings.values():
            each.discard_old()
        self._drafts, self._retired = {}, []


@contextmanager
def drafting(output: Path, *, force: bool) -> Iterator[Drafts]:
    """Move the drafts into place if the block ends well, and else leave things as they were.

    This is `write_files` for what is too large to hold in memory.

    Raises:
        InputError: Writing failed. The message names `output`, if it can name nothing nearer.
    """
    with ExitStack() as cleanup, _blaming(output):
        yield (drafts := Drafts(force, cleanup))
        drafts.commit()


def _check_output(path: Path, force: bool, inputs: Iterable[Path]) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the output another name.")
    _check_apart(path, inputs)
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not an ordinary file. Give the output another name.")
    if os.path.lexists(path) and not force:
        raise InputError(f"{path} exists. Add `force=True` to replace it, or write somewhere else.")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if not folder.is_dir():
        raise InputError(f"Cannot write {path}: {folder} is not a folder. Write somewhere else.")
    if not os.access(folder, os.W_OK | os.X_OK):
        raise InputError(f"Cannot write {path}: {folder} is read-only. Write somewhere else.")


def _check_apart(output: Path, inputs: Iterable[Path]) -> None:
    for source in inputs:
        with suppress(OSError, ValueError):  # One of the two does not exist.
            if output.samefile(source):
                raise InputError(f"{output} is also an input. Write somewhere else.")


def _make_folder(folder: Path, undo: ExitStack) -> None:
    if not folder.is_dir():
        _make_folder(folder.parent, undo)
        undo.callback(_remove_if_empty, folder)
        folder.mkdir(exist_ok=True)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = error.strerror or error
        raise InputError(f"Cannot write {path}: {cause}. Try another place.") from error
