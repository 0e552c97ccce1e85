"""Locks between a batch's processes."""

from typing import BinaryIO

from mien.file_lock import lock_file


def try_lock(file: BinaryIO) -> bool:
    """False if another holds the file. On a disk that has no locks, nobody does."""
    return lock_file(file) is not False
