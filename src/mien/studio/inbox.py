"""Receive the files of one drop. Each is kept under a name of the studio's own making."""

import secrets
from collections.abc import AsyncIterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from mien.errors import InputError
from mien.jobs.viewer.uploads import Upload, suffix_of

MOST_BYTES = 1_000_000_000
MOST_FILES = 200
LONGEST_NAME = 255


@dataclass
class _Drop:
    files: list[Upload] = field(default_factory=list)
    size: int = 0

    def discard(self) -> None:
        for file in self.files:
            with suppress(PermissionError):  # Windows keeps one that is still being written.
                file.path.unlink(missing_ok=True)
        self.files, self.size = [], 0


class Inbox:
    """The files that have come since the last were taken."""

    def __init__(self, folder: Path, most_bytes: int = MOST_BYTES) -> None:
        self._folder, self._most_bytes = folder, most_bytes
        self._drop = _Drop()

    async def receive(self, name: str, chunks: AsyncIterable[bytes], promised: int = 0) -> None:
        """Add a file, whose sender has `promised` a size. Any failure discards its drop.

        An upload that was given up may fail after the next drop has begun, and leaves that alone.

        Raises:
            InputError: The drop is past a limit, or the disk is full.
        """
        name = "".join(filter(str.isprintable, name))[-LONGEST_NAME:] or "unnamed"
        file = Upload(name, self._folder / (secrets.token_hex(8) + suffix_of(name)))
        drop = self._drop
        drop.files.append(file)
        try:
            self._check(name, drop.size + promised, len(drop.files))
            with file.path.open("wb") as stream:
                async for chunk in chunks:
                    drop.size += len(chunk)
                    self._check(name, drop.size, len(drop.files))
                    stream.write(chunk)
        except BaseException as error:
            file.path.unlink(missing_ok=True)
            drop.discard()
            if isinstance(error, OSError):
                raise InputError(
                    f"Cannot keep {name}: {error.strerror}. Free some space."
                ) from error
            raise

    def take(self, folder: Path) -> list[Upload]:
        """Move the files into a folder.

        Raises:
            InputError: There are none.
        """
        files, self._drop = self._drop.files, _Drop()
        if not files:
            raise InputError("No file arrived. Drop the files again.")
        return [Upload(file.name, file.path.replace(folder / file.path.name)) for file in files]

    def clear(self) -> None:
        self._drop.discard()
        self._drop = _Drop()

    def _check(self, name: str, size: int, count: int) -> None:
        if size > self._most_bytes or count > MOST_FILES:
            limit = f"{self._most_bytes / 1e6:,g} MB in {MOST_FILES} files"
            advice = "Choose only the scan and its textures, or crop it."
            raise InputError(f"{name} takes the drop past the limit of {limit}. {advice}")
