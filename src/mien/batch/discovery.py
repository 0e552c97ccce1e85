"""Find the scans in a folder, among their textures, notes and earlier results."""

import os
from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePath

from mien.batch.inputs import LANDMARKS
from mien.batch.layout import FITS, STATE, TOP_NAMES
from mien.errors import InputError
from mien.scan.choosing import ranked_scans, reads_as_scan
from mien.scan.formats import (
    FORMAT_NAMES,
    READERS_BY_SUFFIX,
    SECONDARY_SUFFIXES,
    UNREAD_SUFFIXES,
    is_secondary,
)
from mien.scan.io.source import open_source
from mien.scan.io.zip_source import open_zip
from mien.scan.textures import texture_files

# Never opened. Backups and unfinished downloads would pass for scans by their content.
COMPANIONS = {
    *texture_files.SUFFIXES,
    *(".mtl", ".bin", ".color", ".json", ".pp", ".xml", ".md", ".pdf", ".html", ".mien"),
    *(".bak", ".orig", ".tmp", ".part", ".crdownload"),
}
SYSTEM_FOLDERS = {"__MACOSX", "@eaDir", "$RECYCLE.BIN", "System Volume Information", "lost+found"}


@dataclass(frozen=True)
class Found:
    """Scans as POSIX paths from the folder, and a count of the other files by suffix."""

    scans: list[str] = field(default_factory=list)
    others: Counter[str] = field(default_factory=Counter)
    warnings: list[str] = field(default_factory=list)


def find_scans(folder: Path) -> Found:
    """All the scans in and below a folder, each folder's together.

    Raises:
        InputError: It is no folder, or holds no scan.
    """
    if not os.path.isdir(folder):  # noqa: PTH112 (Path.is_dir can raise.)
        advice = "Use `mien fit` for one scan." if os.path.lexists(folder) else "Check the path."
        raise InputError(f"{folder} is not a folder. {advice}")
    found = Found()
    for directory, names in _walk(folder, found.warnings):
        scans = _scans_among(directory, names)
        found.scans.extend((directory / name).relative_to(folder).as_posix() for name in scans)
        found.others.update(_suffix(name) or "no suffix" for name in sorted({*names} - {*scans}))
    if not found.scans:
        advice = f"Name a folder with {FORMAT_NAMES} or zip files."
        raise InputError(" ".join([f"{folder} holds no scans.", *found.warnings[:1], advice]))
    return found


def _walk(folder: Path, warnings: list[str]) -> Iterator[tuple[Path, list[str]]]:
    """Each folder once, with its files. Links come last, so that a scan keeps its real name."""
    pending, seen = deque([folder]), set(folder.resolve().parents)
    while pending:
        directory = pending.popleft()
        if (real := directory.resolve()) in seen:
            continue
        seen.add(real)
        try:
            names = _without_results(sorted(entry.name for entry in directory.iterdir()))
        except OSError as error:
            warnings.append(f"The folder {directory} cannot be read ({error.strerror}).")
            continue
        folders = [name for name in names if os.path.isdir(directory / name)]  # noqa: PTH112
        for path in (directory / name for name in reversed(folders)):
            if not path.is_symlink():
                pending.appendleft(path)
            elif not _among_fits(path.resolve()):
                pending.append(path)
        yield directory, sorted({*names} - {*folders})


def _without_results(names: list[str]) -> list[str]:
    """The names that are not hidden, nor written by `mien batch` or `mien fit`."""
    ours = {*(TOP_NAMES if STATE in names else ())}
    if "head.mien" in names:
        ours |= {"head.glb", "fitted.ply"}
    unwanted = ours | SYSTEM_FOLDERS
    return [name for name in names if name[0] != "." and name not in unwanted]


def _among_fits(path: Path) -> bool:
    above = (path, *path.parents)
    return any(each.name == FITS and os.path.lexists(each.parent / STATE) for each in above)


def _scans_among(directory: Path, names: list[str]) -> list[str]:
    """Under one stem, secondary formats give way to the others, and unread ones to any."""
    scans = [name for name in names if _is_scan(directory / name)]
    stems = Counter(PurePath(name).stem for name in scans)
    secondary = {n for n in scans if stems[PurePath(n).stem] > 1 and _is_secondary(directory / n)}
    taken = {PurePath(name).stem for name in scans if name not in secondary}
    scans = [n for n in scans if n not in secondary or PurePath(n).stem not in taken]
    foreign = [n for n in names if _suffix(n) in UNREAD_SUFFIXES and PurePath(n).stem not in stems]
    return sorted(scans + foreign)


def _is_secondary(path: Path) -> bool:
    if _suffix(path.name) in READERS_BY_SUFFIX:
        return _suffix(path.name) in SECONDARY_SUFFIXES
    try:
        source = open_source(path)
        if _suffix(path.name) != ".zip":
            return is_secondary(source)
        with open_zip(path) as archive:
            return any(map(is_secondary, ranked_scans(archive.sources())[:1]))
    except InputError:
        return False


def _is_scan(path: Path) -> bool:
    """A file that is named like a scan is one even if it is broken, so that its fault is told."""
    if (by_name := _is_named_as_scan(path.name)) is not None:
        return by_name
    try:
        if _suffix(path.name) != ".zip":
            return reads_as_scan(open_source(path))
        open_source(path)  # It refuses a pipe, on which the next line would wait for ever.
        with open_zip(path) as archive:
            named = [(each, _is_named_as_scan(each.name.name)) for each in archive.sources()]
            return any(reads_as_scan(each) if told is None else told for each, told in named)
    except InputError:
        locked = os.access(path, os.F_OK) and not os.access(path, os.R_OK)
        return locked or _suffix(path.name) == ".zip"


def _is_named_as_scan(name: str) -> bool | None:
    """None where only the content can tell."""
    suffix, inner = _suffix(name), _suffix(PurePath(name).stem)
    if suffix in READERS_BY_SUFFIX:
        return True
    if suffix in COMPANIONS | UNREAD_SUFFIXES or inner == LANDMARKS or name.endswith("~"):
        return False
    return None


def _suffix(name: str) -> str:
    return PurePath(name).suffix.lower()
