"""index.html: thumbnails of all the scans, the worst first."""

import json
from collections.abc import Iterable, Iterator
from importlib.resources import files
from urllib.parse import quote

from mien.batch.layout import place_of
from mien.batch.status import Row
from mien.batch.tables import legible
from mien.batch.tasks import THUMBNAIL, Status

MARK = b"/* scans */"
_RANKS = {status: rank for rank, status in enumerate(Status)}


def sheet_html(rows: Iterable[Row]) -> Iterator[bytes]:
    """The page holds the scans as data and shows a screenful, so any number opens quickly."""
    before, after = files("mien.batch").joinpath("index_page.html").read_bytes().split(MARK)
    yield before
    for index, row in enumerate(sorted(rows, key=_badness)):
        entry = json.dumps(_entry(row), separators=(",", ":")).replace("<", "\\u003c")
        yield f"{',' if index else ''}\n{entry}".encode()
    yield after


def _badness(row: Row) -> tuple[int, float]:
    return _RANKS[row.findings.status], -(row.findings.distance_mm or 0)


def _entry(row: Row) -> dict[str, object]:
    found, pictured = row.findings, THUMBNAIL in row.outputs
    return {
        "name": legible(row.scan),
        "status": found.status,
        "error": legible(found.error),
        "warnings": list(map(legible, found.warnings)),
        "distance": found.distance_mm,
        "coverage": found.face_coverage,
        "picture": place_of(THUMBNAIL, row.scan, row.folder) if pictured else None,
        "folder": quote(row.folder),
        "files": sorted({*row.outputs} - {THUMBNAIL}),
    }
