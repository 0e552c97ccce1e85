"""A zip as a folder. Members are read into memory; nothing is unpacked to disk."""

import io
import posixpath
import stat
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from mien.errors import InputError
from mien.scan.io.limits import MOST_UNPACKED_BYTES, cut_off
from mien.scan.io.source import BLOCK_BYTES, Source

ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
MOST_MEMBERS = 100_000  # Phone apps add a few files for each photograph.
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError)


class ZipFolder:
    """The ordinary files of a zip, without links, hidden files and paths that lead outside."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        _check_limits(archive.infolist())
        self._archive = archive
        self._members = {path: member for member in archive.infolist() if (path := _path(member))}
        self._directories: defaultdict[str, set[str]] = defaultdict(set)
        for path in self._members:
            while path:
                path, name = posixpath.split(path)
                self._directories[path].add(name)

    def sources(self) -> list[Source]:
        """Every file that is not empty."""
        sizes = {path: member.file_size for path, member in self._members.items()}
        return [Source(self, path, size) for path, size in sizes.items() if size]

    def names(self, directory: str) -> list[str]:
        return sorted(self._directories.get(directory, ()))

    def size(self, path: str) -> int | None:
        return self._members[path].file_size if path in self._members else None

    def read(self, path: str, count: int) -> bytes:
        with _explaining_zip_errors(), self._open(path) as file:
            data = file.read(count)
        if len(data) < count:
            raise cut_off("the zip holds less than it lists")
        return data

    def blocks(self, path: str) -> Iterator[bytes]:
        with _explaining_zip_errors(), self._open(path) as file:
            while block := file.read(BLOCK_BYTES):
                yield block

    def _open(self, path: str) -> IO[bytes]:
        member = self._members[path]
        if member.flag_bits & _ENCRYPTED:
            raise InputError("it needs a password. Unpack the zip and name the scan inside.")
        # The zipfile module bounds the memory of no other method by the size declared.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(
                "it is packed by a method other than Deflate. "
                "Unpack the zip and name the scan inside."
            )
        return self._archive.open(member)


@contextmanager
def open_zip(path: Path) -> Iterator[ZipFolder]:
    """A zip's content, once its listing has passed the limits."""
    with _explaining_zip_errors():
        archive = zipfile.ZipFile(path)
    with archive:
        yield ZipFolder(archive)


def zip_in(source: Source) -> ZipFolder:
    """The content of a format that is a zip, such as USDZ, which may itself lie in a zip."""
    data = source.read()
    with _explaining_zip_errors():
        return ZipFolder(zipfile.ZipFile(io.BytesIO(data)))


def _check_limits(members: list[zipfile.ZipInfo]) -> None:
    size = sum(member.file_size for member in members)
    if size > MOST_UNPACKED_BYTES or len(members) > MOST_MEMBERS:
        raise InputError(
            f"it unpacks to {size / 1e6:,.0f} MB in {len(members):,} files, and the limit is "
            f"{MOST_UNPACKED_BYTES / 1e6:,.0f} MB in {MOST_MEMBERS:,}. "
            "Unpack only the scan and its textures."
        )


def _path(member: zipfile.ZipInfo) -> str | None:
    """A member's tidy path, or None for one to pass over."""
    name = member.filename.replace("\\", "/")
    if not member.flag_bits & _UTF8_NAME:
        with suppress(UnicodeError):  # macOS writes UTF-8 without saying so.
            name = name.encode("cp437").decode()
    if name.endswith("/") or stat.S_ISLNK(member.external_attr >> 16):
        return None
    path = posixpath.normpath(name)
    hidden = any(not part or part[0] == "." or part == "__MACOSX" for part in path.split("/"))
    return None if hidden else path


@contextmanager
def _explaining_zip_errors() -> Iterator[None]:
    try:
        yield
    except _ZIP_ERRORS as error:
        raise InputError(
            "the zip is cut off or damaged. Copy, download or export it again."
        ) from error
