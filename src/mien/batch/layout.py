"""Where a batch's files lie, as POSIX paths from its output folder."""

import hashlib
import os
import re
import unicodedata
from collections.abc import Iterable, Mapping

from mien.batch.tasks import THUMBNAIL

STATE, FITS, THUMBNAILS = ".mien-batch", "fits", "thumbnails"
SUMMARY, LANDMARKS, SHEET = OVERVIEWS = ("summary.csv", "landmarks.csv", "index.html")
TOP_NAMES = (FITS, THUMBNAILS, *OVERVIEWS)
LONGEST_NAME = 240  # Bytes. Disks allow 255, and a tag may follow.
# What Windows, macOS or a shared disk would refuse, and what a spreadsheet would split at.
_UNPORTABLE = re.compile(r'[\x00-\x1f\x7f<>:"\\|?*;\ud800-\udfff]|[. ]\Z')


def fit_folders(scans: Iterable[str], earlier: Mapping[str, str]) -> dict[str, str]:
    """A folder for each scan, which is its own even on a disk that ignores case.

    It has the scan's own path, with a tag where that had to be changed or is taken. A scan keeps
    the folder that it had in `earlier` runs.
    """
    taken, folders = set(map(_folded, earlier.values())), {}
    for scan in scans:
        if not (folder := earlier.get(scan)):
            folder = "/".join([FITS, *map(_portable, scan.split("/"))])
            if folder != f"{FITS}/{scan}" or _folded(folder) in taken:
                folder += f"~{_tag(scan)[:8]}"
            taken.add(_folded(folder))
        folders[scan] = folder
    return folders


def place_of(name: str, scan: str, folder: str) -> str:
    """The path of one of a scan's outputs."""
    if name == THUMBNAIL:
        return f"{THUMBNAILS}/{_tag(scan)[:2]}/{_tag(scan)[2:20]}.jpg"
    return f"{folder}/{name}"


def _portable(name: str) -> str:
    return _UNPORTABLE.sub("_", name).encode()[:LONGEST_NAME].decode(errors="ignore")


def _folded(path: str) -> str:
    return unicodedata.normalize("NFC", path).casefold()


def _tag(scan: str) -> str:
    return hashlib.sha256(os.fsencode(scan)).hexdigest()
