"""A locked, hidden folder beside an output, in which files wait until all of them are whole.

The folder is named after the output, so its lock keeps a second run from writing the same one.
A folder whose lock is free was left by a killed run, and the next run to write there clears it.
"""

import hashlib
import os
import re
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from mien.errors import InputError
from mien.file_lock import lock_file

LOCK = "lock"
# Another run that clears or leaves the folder, or a virus scanner, holds a file only for a moment.
TRIES, PAUSE_SECONDS = 20, 0.05
_FOLDER = re.compile(r"\.mien-[0-9a-f]{16}\.tmp")


@dataclass(frozen=True)
class Staging:
    """One run's drafts in `new`, and in `old` the files that they displace, all by their names."""

    new: Path
    old: Path

    def discard_old(self) -> None:
        """Give up the displaced files in one step, so that none can be put back without all."""
        with suppress(OSError):
            shutil.rmtree(self.old.rename(self.old.with_suffix(".gone")))


@contextmanager
def staging(output: Path) -> Iterator[Staging]:
    """Claim an output, whose folder exists.

    Raises:
        InputError: Another run is writing it.
    """
    digest = hashlib.sha256(os.fsencode(os.path.normcase(output.name))).hexdigest()
    folder, run = output.with_name(f".mien-{digest[:16]}.tmp"), secrets.token_hex(4)
    _clear_abandoned(output.parent)
    lock = _claim(folder)
    if lock is None:
        raise InputError(f"Another run is writing {output}. Wait for it, or write somewhere else.")
    try:
        (folder / f"{run}.new").mkdir()
        yield Staging(folder / f"{run}.new", folder / f"{run}.old")
    finally:
        _clear(folder, f"{run}.*", lock)


def _claim(folder: Path) -> BinaryIO | None:
    for tries_left in reversed(range(TRIES)):
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if lock := _locked(folder, or_lockless=True):
                return lock
        except (FileNotFoundError, FileExistsError, PermissionError):  # It may be going.
            if not tries_left:
                raise
        time.sleep(PAUSE_SECONDS)
    return None


def _locked(folder: Path, *, or_lockless: bool) -> BinaryIO | None:
    """The folder's lock, unless another run holds it or has just removed it."""
    lock = (folder / LOCK).open("ab")
    taken = lock_file(lock)
    with suppress(FileNotFoundError):
        is_current = os.path.samestat(os.fstat(lock.fileno()), (folder / LOCK).stat())
        if is_current and (or_lockless if taken is None else taken):
            return lock
    lock.close()
    return None


def _clear_abandoned(parent: Path) -> None:
    """Without locks, a killed run cannot be told from a live one, so nothing is cleared."""
    with suppress(OSError):
        for folder in parent.glob(".mien-*.tmp"):
            with suppress(OSError):
                is_ours = _FOLDER.fullmatch(folder.name) and not folder.is_symlink()
                if is_ours and (lock := _locked(folder, or_lockless=False)):
                    _clear(folder, "*.*", lock)


def _clear(folder: Path, runs: str, lock: BinaryIO) -> None:
    """Remove some runs' files, and then the folder. A displaced file with no successor returns."""
    with lock, suppress(OSError):
        for part in list(folder.glob(runs)):
            if part.suffix == ".old" and not part.is_symlink():
                for file in list(part.iterdir()):
                    if not os.path.lexists(place := folder.with_name(file.name)):
                        file.rename(place)
            shutil.rmtree(part, ignore_errors=True)
        if os.name == "nt":  # It removes no open file, so none that another run has locked since.
            lock.close()
        for _ in range(TRIES):
            with suppress(PermissionError):
                (folder / LOCK).unlink()
                break
            time.sleep(PAUSE_SECONDS)
    with suppress(OSError):
        folder.rmdir()
