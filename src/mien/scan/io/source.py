"""A file to read, and the folder beyond which the paths that it names may not reach."""

import posixpath
import re
import stat
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Protocol

from mien.errors import InputError
from mien.files import note_input
from mien.scan.io.limits import MOST_FILE_BYTES, cut_off
from mien.text import as_utf8, decode

HEAD_BYTES = 1 << 16  # Longer than any header; enough to tell formats apart.
BLOCK_BYTES = 1 << 22
TEXTURE_FOLDERS = ("textures", "texture", "tex", "images", "maps", "materials")


class Folder(Protocol):
    """Files by relative POSIX path, on disk or in a zip."""

    def names(self, directory: str) -> list[str]:
        """What a directory holds; nothing if there is no such directory."""

    def size(self, path: str) -> int | None:
        """The length of an ordinary file inside the folder; None for anything else."""

    def read(self, path: str, count: int) -> bytes:
        """A file's first `count` bytes."""

    def blocks(self, path: str) -> Iterator[bytes]:
        """A file's bytes, BLOCK_BYTES at a time."""


@dataclass(frozen=True)
class DiskFolder:
    """A directory and all below it. Links that lead out of it count as missing."""

    root: Path

    def names(self, directory: str) -> list[str]:
        try:
            place = self._inside(directory)
            return sorted(entry.name for entry in place.iterdir()) if place else []
        except OSError:
            return []

    def size(self, path: str) -> int | None:
        place = self._inside(path)
        if not (place and place.is_file()):
            return None
        note_input(place)  # Every side file is found here first.
        return place.stat().st_size

    def read(self, path: str, count: int) -> bytes:
        with _explaining_os_errors(), (self.root / path).open("rb") as file:
            return file.read(count)

    def blocks(self, path: str) -> Iterator[bytes]:
        with _explaining_os_errors(), (self.root / path).open("rb") as file:
            while block := file.read(BLOCK_BYTES):
                yield block

    def _inside(self, path: str) -> Path | None:
        try:
            place = (self.root / path).resolve(strict=True)
        except (OSError, RuntimeError):  # The second is a loop of links, before Python 3.13.
            return None
        return place if place.is_relative_to(self.root.resolve()) else None


@dataclass(frozen=True)
class Source:
    """One file of a folder. Nothing is read until it is asked for."""

    folder: Folder
    path: str
    size: int
    _listings: dict[str, dict[str, list[str]]] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    @property
    def name(self) -> PurePosixPath:
        """The last part of the path."""
        return PurePosixPath(posixpath.basename(self.path))

    @cached_property
    def head(self) -> bytes:
        """The first bytes, so that a header can be judged before the rest is read."""
        return self.folder.read(self.path, min(self.size, HEAD_BYTES))

    def read(self, limit: int = MOST_FILE_BYTES) -> bytes:
        """All the bytes."""
        self._check_size(limit)
        return self.folder.read(self.path, self.size)

    def blocks(self) -> Iterator[bytes]:
        """All the bytes, a few megabytes at a time."""
        self._check_size(MOST_FILE_BYTES)
        return self.folder.blocks(self.path)

    def _check_size(self, limit: int) -> None:
        if self.size > limit:
            raise InputError(
                f"it is {self.size / 1e6:,.0f} MB, and the limit is {limit / 1e6:,.0f} MB. "
                "Check that it is the right file, or export less."
            )

    def header(self, last_line: re.Pattern[bytes]) -> list[str]:
        """The trimmed lines of a text header, up to and including `last_line`."""
        end = last_line.search(self.head) or last_line.search(as_utf8(self.head) + b"\n")
        if not end:
            raise cut_off("its header has no end")
        return [line.strip() for line in decode(end.string[: end.end()]).split("\n")]

    def binary_body(self, last_line: re.Pattern[bytes]) -> memoryview:
        """The bytes after a header."""
        end = last_line.search(self.head)
        if not end:
            raise cut_off("nothing follows its header")
        return memoryview(self.read())[end.end() :]

    def neighbour(self, reference: str, suffixes: tuple[str, ...] = ()) -> "Source | None":
        """The file that this one names, if it is inside the folder.

        References go stale when scans move between machines. So letter case and the kind of
        slash are ignored. The path's last folders are also tried here, then the bare name here
        and in the usual texture folders, at last with other `suffixes`.
        """
        given = PurePosixPath(reference.replace("\\", "/"))
        here = posixpath.dirname(self.path)
        tails = ["/".join(given.parent.parts[-depth:]) for depth in (2, 1)]
        places = [str(given.parent), *tails, "", *TEXTURE_FOLDERS, "../textures"]
        for name in (given.name, *(given.stem + suffix for suffix in suffixes)):
            for place in dict.fromkeys(places):
                path = self._spelling(posixpath.normpath(posixpath.join(here, place, name)))
                if path and (size := self.folder.size(path)) is not None:
                    return Source(self.folder, path, size)
        return None

    def _spelling(self, path: str) -> str | None:
        """A path as the folder spells it. No listing holds `..` or a root, so none can leave."""
        found = ""
        for part in path.split("/"):
            matches = self._listing(found).get(_folded(part))
            if not matches:
                return None
            found = posixpath.join(found, part if part in matches else matches[0])
        return found

    def _listing(self, directory: str) -> dict[str, list[str]]:
        if directory not in self._listings:
            listing = self._listings[directory] = {}
            for name in self.folder.names(directory):
                listing.setdefault(_folded(name), []).append(name)
        return self._listings[directory]


def open_source(path: Path) -> Source:
    """A file that the user named."""
    with _explaining_os_errors():
        status = path.stat()
    if stat.S_ISDIR(status.st_mode):
        raise InputError("it is a folder. Name the file inside it.")
    if not stat.S_ISREG(status.st_mode):
        raise InputError("it is a pipe or a device. Save its content to a file first.")
    if not status.st_size:
        raise InputError("it is empty. Copy, download or export it again.")
    return Source(DiskFolder(path.parent), path.name, status.st_size)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


@contextmanager
def _explaining_os_errors() -> Iterator[None]:
    try:
        yield
    except (FileNotFoundError, NotADirectoryError, ValueError) as error:
        raise InputError("there is no such file. Check the path.") from error
    except OSError as error:
        raise InputError(
            f"it cannot be read ({error.strerror}). Check the path and its permissions."
        ) from error
