"""Dependency tracking: record the files that a scan reads, and detect later changes to them."""

import posixpath
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

import numpy as np

from mien.batch.stamps import Stamp
from mien.batch.tasks import Inputs, Lookup
from mien.compute.arrays import Floats
from mien.errors import InputError
from mien.scan import Scan, read_landmarks, read_scan
from mien.scan.formats import choose_reader, is_plain_zip
from mien.scan.io.limits import MOST_FILE_BYTES
from mien.scan.io.raw_scan import to_scan
from mien.scan.io.source import DiskFolder, Source, open_source
from mien.text import naming

LANDMARKS = ".landmarks"
LANDMARK_SUFFIXES = (".csv", ".json", ".pp", ".txt")
REMEMBERED_FOLDERS = 16  # Scans come folder by folder.


def read_inputs(path: Path, run: Path) -> tuple[Scan, dict[int, Floats] | None, Inputs]:
    """A scan, the landmarks beside it if it has any, and what was read for them.

    Each file is stamped before it is read, so one that changes meanwhile is fitted again.
    """
    with naming(path):
        plain = open_source(path)
        source = _Traced(plain.folder, plain.path, plain.size, _Trace(path.parent, run))
        zipped = is_plain_zip(source)
        if zipped or source.size <= MOST_FILE_BYTES:  # A larger one is about to be refused.
            source.trace.stamp(path.name)
        with np.errstate(all="ignore"):
            scan = None if zipped else to_scan(choose_reader(source)(source), None)
    scan, landmarks = scan or read_scan(path), _landmarks(source)
    return scan, landmarks, Inputs(source.trace.stamps, tuple(source.trace.lookups))


def confirmed(inputs: Inputs, path: Path, run: Path) -> Inputs | None:
    """The inputs of the scan at `path` with today's times, if a reader would find the same."""
    for directory, reference, suffixes, found in inputs.lookups:
        file = _searcher(path.parent, directory, run).neighbour(reference, suffixes)
        if (file and file.path) != found:
            return None
    stamps = {}
    for name, stamp in inputs.stamps.items():
        if not (now := stamp.confirmed(path.parent / name)):
            return None
        stamps[name] = now
    return Inputs(stamps, inputs.lookups)


@dataclass(frozen=True, eq=False)
class _Trace:
    root: Path
    run: Path
    stamps: dict[str, Stamp] = field(default_factory=dict)
    lookups: list[Lookup] = field(default_factory=list)

    def stamp(self, name: str) -> None:
        try:
            self.stamps[name] = self.stamps.get(name) or Stamp.of(self.root / name)
        except OSError as error:
            cause = f"{name} cannot be read ({error.strerror})"
            raise InputError(f"{cause}. Check its permissions.") from error


@dataclass(frozen=True)
class _Traced(Source):
    trace: _Trace

    def neighbour(self, reference: str, suffixes: tuple[str, ...] = ()) -> Source | None:
        directory, trace = posixpath.dirname(self.path), self.trace
        file = _searcher(trace.root, directory, trace.run).neighbour(reference, suffixes)
        trace.lookups.append(Lookup(directory, reference, suffixes, file.path if file else None))
        if file is None:
            return None
        trace.stamp(file.path)
        return _Traced(self.folder, file.path, file.size, trace)


@lru_cache(REMEMBERED_FOLDERS)
def _searcher(root: Path, directory: str, run: Path) -> Source:
    """A Source keeps its listings. With one a run, a folder is not listed for each of its scans."""
    return Source(DiskFolder(root), posixpath.join(directory, ""), 0)


def _landmarks(source: _Traced) -> dict[int, Floats] | None:
    first, *others = LANDMARK_SUFFIXES
    for name in dict.fromkeys((source.name.name, source.name.stem)):
        if file := source.neighbour(name + LANDMARKS + first, tuple(others)):
            return read_landmarks(source.trace.root / file.path)
    return None
