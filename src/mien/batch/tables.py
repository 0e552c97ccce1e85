"""summary.csv and landmarks.csv, line by line."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator

from mien.batch.status import Row
from mien.batch.tasks import Status
from mien.scan.inputs.landmark_names import COUNT

FIGURES = ("distance_mm", "shape_distance_mm", "face_coverage", "seconds")
_FORMULA = re.compile(r"\s*[-=+@\uff0d\uff1d\uff0b\uff20]")
_VALUE = re.compile(r"[\d\W]+|[\d.]+e[-+]?\d+|true|false", re.IGNORECASE)  # Such as 007 or 3-4.


def summary_csv(rows: Iterable[Row]) -> Iterator[bytes]:
    """A line a scan. The byte order mark tells Excel that names are in UTF-8."""
    yield codecs.BOM_UTF8
    yield _line(["scan", "status", "error", "warnings", "folder", "unit", *FIGURES])
    for row in rows:
        found = row.findings
        words = map(_text, (found.error, " | ".join(found.warnings)))
        folder = row.folder if found.status == Status.OK else ""
        figures = [getattr(found, figure) for figure in FIGURES]
        yield _line([_name(row.scan), found.status.value, *words, folder, found.unit, *figures])


def landmarks_csv(rows: Iterable[Row]) -> Iterator[bytes]:
    """A line a fitted scan, with iBUG's points from 1 in the scan's own coordinates."""
    yield codecs.BOM_UTF8
    yield _line(["scan", "unit", *(f"{axis}{n + 1}" for n in range(COUNT) for axis in "xyz")])
    for row in rows:
        if row.findings.landmarks:
            start = _line([_name(row.scan), row.findings.unit]).rstrip()
            yield start + f",{row.findings.landmarks}\r\n".encode()


def legible(text: str) -> str:
    """The text with control characters, and a name's bytes that are not UTF-8, spelt out."""
    if text.isprintable():
        return text
    spelt = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
    return spelt.replace("\\udc", "\\x")


def _name(scan: str) -> str:
    """`./` keeps a spreadsheet from evaluating a name, and a program still finds the file."""
    return _text(f"./{scan}" if _FORMULA.match(scan) or _VALUE.fullmatch(scan) else scan)


def _text(text: str) -> str:
    """Where semicolons divide the cells, what follows one is the start of a cell too."""
    parts = legible(text).split(";")
    return ";".join(f"'{part}" if _FORMULA.match(part) else part for part in parts)


def _line(cells: Iterable[str | float | None]) -> bytes:
    line = io.StringIO()
    csv.writer(line, quoting=csv.QUOTE_NONNUMERIC).writerow(cells)
    return line.getvalue().encode()
