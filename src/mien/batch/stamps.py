"""Tell whether a file has changed, without reading it where that can be helped."""

import hashlib
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple


class Stamp(NamedTuple):
    """A file's content, and the times at which it was seen to have it."""

    digest: str
    size: int
    modified: int = 0
    changed: int = 0  # Unlike `modified`, this is not kept by unzip, mv or cp -p.

    @classmethod
    def of(cls, path: Path) -> "Stamp":
        with path.open("rb") as file:
            stamp = cls("", path.stat().st_size).dated(path)
            return stamp._replace(digest=hashlib.file_digest(file, "sha256").hexdigest()[:32])

    def dated(self, path: Path) -> "Stamp":
        """With the times of a file that is known to have this content."""
        status = path.stat()
        return self._replace(modified=status.st_mtime_ns, changed=_change_time(path, status))

    def confirmed(self, path: Path) -> "Stamp | None":
        """The file's stamp now, if its content is the same. A touched or copied file's is."""
        try:
            if not path.is_file() or path.stat().st_size != self.size:
                return None
            now = self if self.dated(path) == self else Stamp.of(path)
        except OSError:
            return None
        return now if now.digest == self.digest else None


def _change_time(path: Path, status: os.stat_result) -> int:
    """On Windows, `st_ctime` is the time of creation, so the system is asked for the right one."""
    if sys.platform == "win32":
        import ctypes
        import msvcrt

        basic_info = (ctypes.c_int64 * 5)()  # Created, accessed, written, changed, attributes.
        with path.open("rb") as file:
            handle = ctypes.c_void_p(msvcrt.get_osfhandle(file.fileno()))
            ask = ctypes.windll.kernel32.GetFileInformationByHandleEx
            if ask(handle, 0, basic_info, ctypes.sizeof(basic_info)):
                return int(basic_info[3])
    return status.st_ctime_ns


def write_draft(path: Path, parts: Iterable[bytes]) -> Stamp:
    """Write a file through to the disk, so that a power cut cannot empty it once it is in place."""
    with path.open("wb") as file:
        file.writelines(parts)
        file.flush()
        os.fsync(file.fileno())
    return Stamp.of(path)
