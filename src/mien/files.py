"""Write whole files or none, and replace nothing unasked."""

import os
import secrets
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

from mien.errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]


def check_outputs(paths: Iterable[Path], *, force: bool, inputs: Iterable[Path] = ()) -> None:
    """Refuse outputs that could not or may not be written. Call this before any slow work.

    Raises:
        InputError: A path is one of the inputs, exists without `force`, or cannot be written.
    """
    sources = list(inputs)
    for path in paths:
        with _blaming(path):
            _check_output(path, force, sources)


def write_files(contents: Mapping[Path, bytes], *, force: bool) -> None:
    """Write all the files, making their folders. A failure or Ctrl-C leaves things as they were.

    Each file is first written under a hidden name beside its place, and none is moved into place
    until all are whole.

    Raises:
        InputError: A file exists without `force`, or cannot be written.
    """
    check_outputs(contents, force=force)
    if contents:
        with drafting(next(iter(contents))) as drafts:
            for path, content in contents.items():
                drafts.write(path, content)


class Drafts:
    """Files being written under hidden names, each beside its place."""

    def __init__(self, undo: ExitStack) -> None:
        self._undo = undo
        self.hidden: dict[Path, Path] = {}
        self.retired: list[Path] = []

    def start(self, path: Path) -> Path:
        """Where to write what is to become `path`."""
        with _blaming(path):
            _make_folder(path.parent, self._undo)
        self.hidden[path] = _hidden_beside(path)
        self._undo.callback(_remove, self.hidden[path])
        return self.hidden[path]

    def write(self, path: Path, content: bytes) -> None:
        with _blaming(path):
            self.start(path).write_bytes(content)

    def retire(self, path: Path) -> None:
        """Have an existing file removed when the drafts move in."""
        self.retired.append(path)


@contextmanager
def drafting(output: Path) -> Iterator[Drafts]:
    """Move the drafts into place if the block ends well, and else leave things as they were.

    This is `write_files` for what is too large to hold in memory. Call `check_outputs` first.

    Raises:
        InputError: Writing failed. The message names `output`, if it can name nothing nearer.
    """
    earlier = []
    with ExitStack() as undo, _blaming(output):
        yield (drafts := Drafts(undo))
        for path in drafts.retired:
            earlier.append(_hidden_beside(path))
            undo.callback(_put_back, earlier[-1], path)
            path.replace(earlier[-1])
        for path, draft in drafts.hidden.items():
            earlier.append(_hidden_beside(path))
            with _blaming(path):
                _move_in(draft, path, earlier[-1], undo)
        undo.pop_all()
    for path in earlier:
        _remove(path)


def _check_output(path: Path, force: bool, inputs: list[Path]) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the output another name.")
    if path.exists():
        if any(source.exists() and path.samefile(source) for source in inputs):
            raise InputError(f"{path} is also an input. Write somewhere else.")
        if not path.is_file():
            raise InputError(f"{path} is not an ordinary file. Give the output another name.")
    if os.path.lexists(path) and not force:
        raise InputError(f"{path} exists. Add --force to replace it, or write somewhere else.")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if not folder.is_dir():
        raise InputError(f"Cannot write {path}: {folder} is not a folder. Write somewhere else.")
    if not os.access(folder, os.W_OK | os.X_OK):
        raise InputError(f"Cannot write {path}: {folder} is read-only. Write somewhere else.")


def _hidden_beside(path: Path) -> Path:
    return path.with_name(f".mien-{secrets.token_hex(8)}.tmp")


def _make_folder(folder: Path, undo: ExitStack) -> None:
    if not folder.is_dir():
        _make_folder(folder.parent, undo)
        undo.callback(_remove_if_empty, folder)
        folder.mkdir(exist_ok=True)


def _move_in(draft: Path, path: Path, earlier: Path, undo: ExitStack) -> None:
    """Each undoing is noted before its step, as Ctrl-C can come between any two lines."""
    if os.path.lexists(path):
        undo.callback(_put_back, earlier, path)
        path.replace(earlier)
    else:
        undo.callback(_remove, path)
    draft.replace(path)


def _put_back(earlier: Path, path: Path) -> None:
    with suppress(FileNotFoundError):
        earlier.replace(path)


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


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
