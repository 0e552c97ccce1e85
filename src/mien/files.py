"""Write whole files or none, and replace nothing unasked."""

import os
import secrets
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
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
        try:
            _check_output(path, force, sources)
        except OSError as error:
            raise _unwritable(path, error) from error


def write_files(contents: Mapping[Path, bytes], *, force: bool) -> None:
    """Write all the files, making their folders. A failure or Ctrl-C leaves things as they were.

    Each file is first written under a hidden name beside its place, and none is moved into place
    until all are whole.

    Raises:
        InputError: A file exists without `force`, or cannot be written.
    """
    check_outputs(contents, force=force)
    drafts = {path: _hidden_beside(path) for path in contents}
    earlier = {path: _hidden_beside(path) for path in contents}
    with ExitStack() as undo:
        try:
            for path, draft in drafts.items():
                _make_folder(path.parent, undo)
                undo.callback(_remove, draft)
                draft.write_bytes(contents[path])
            for path, draft in drafts.items():
                _move_in(draft, path, earlier[path], undo)
        except OSError as error:
            raise _unwritable(path, error) from error
        undo.pop_all()
    for path in earlier.values():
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


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"Cannot write {path}: {error.strerror or error}. Try another place.")
