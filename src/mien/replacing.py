"""Move a draft into its place so that the move can be undone, even if the old file is open."""

import os
import shutil
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import BinaryIO

from mien.errors import InputError
from mien.staging import PAUSE_SECONDS, TRIES, Staging

# Windows' "access denied" and "sharing violation": it renames no file that a program has open.
_HELD_OPEN = (5, 32)


def replace_file(source: Path, target: Path) -> None:
    """Move a file onto another. On Windows, one that is held open is rewritten in place."""
    if not _renamed(source, target):
        with source.open("rb") as content, _rewritable(target) as file:
            shutil.copyfileobj(content, file)
            file.truncate()
        _remove(source)


def move_in(draft: Path | None, path: Path, hidden: Staging, undo: ExitStack) -> None:
    """Put a draft, or nothing, in a file's place.

    Each undoing is noted before its step, as Ctrl-C can come between any two lines.
    """
    if os.path.lexists(path):
        hidden.old.mkdir(exist_ok=True)
        undo.callback(_put_back, hidden.old / path.name, path)
        _set_aside(path, hidden)
    else:
        undo.callback(_remove, path)
    if draft:
        replace_file(draft, path)
    else:
        path.unlink(missing_ok=True)


def _set_aside(path: Path, hidden: Staging) -> None:
    """Move a file away. One that is held open stays, and is copied if it could be rewritten."""
    if not _renamed(path, hidden.old / path.name):
        _rewritable(path).close()
        copy = hidden.new / ".mien-copy"  # Only a whole copy may be put back.
        replace_file(shutil.copyfile(path, copy), hidden.old / path.name)


def _rewritable(path: Path) -> BinaryIO:
    try:
        return path.open("r+b" if path.exists() else "wb")
    except PermissionError as error:
        raise InputError(
            f"Cannot write {path}: another program has it open, or it is protected. "
            "Close it there, or write somewhere else."
        ) from error


def _renamed(source: Path, target: Path) -> bool:
    """False if either file is still held open after a short wait."""
    for _ in range(TRIES):
        try:
            source.replace(target)
        except PermissionError as error:
            if getattr(error, "winerror", None) not in _HELD_OPEN:
                raise
            time.sleep(PAUSE_SECONDS)
        else:
            return True
    return False


def _put_back(earlier: Path, path: Path) -> None:
    with suppress(FileNotFoundError):
        replace_file(earlier, path)


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
