"""STL, binary or ASCII. Its loose triangles are joined where their corners coincide."""

import re

import numpy as np

from mien.compute.arrays import Floats
from mien.geometry.mesh.welding import weld
from mien.scan.io.ascii_numbers import Lines
from mien.scan.io.census import running_census
from mien.scan.io.limits import (
    MOST_TRIANGLES,
    check_count,
    check_points,
    check_triangles,
    cut_off,
    damaged,
)
from mien.scan.io.raw_scan import Contents
from mien.scan.io.source import Source
from mien.text import as_utf8

HEADER_BYTES = 84
FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


def is_stl(source: Source) -> bool:
    """Whether the file is an STL of either kind."""
    return _fits_binary(source) or _is_ascii(source)


def read_stl(source: Source) -> Contents:
    """The mesh of a binary or a text file."""
    ascii_ = not _fits_binary(source) and _is_ascii(source)
    return _read_ascii(source) if ascii_ else _read_binary(source)


def _is_ascii(source: Source) -> bool:
    """Without the suffix, the first word is not enough."""
    facet = b"" if source.name.suffix.lower() == ".stl" else rb"[^\0]*?\n[ \t]*(facet\s|endsolid)"
    text = as_utf8(source.head).rstrip(b"\0")
    return b"\0" not in text and bool(re.match(rb"(?i)\s*solid" + facet, text))


def _fits_binary(source: Source) -> bool:
    """Whether the file is as long as its count of facets says: the format has no signature."""
    return source.size == HEADER_BYTES + _facet_count(source) * FACET.itemsize


def _read_binary(source: Source) -> Contents:
    """The mesh of a binary file."""
    count = _facet_count(source)
    if source.size < HEADER_BYTES + count * FACET.itemsize:
        raise cut_off(f"it lacks some of the {count:,} triangles in its header")
    check_triangles(count)
    facets = np.frombuffer(source.read(), FACET, count, HEADER_BYTES)
    return _welded(facets["corners"].reshape(-1, 3))


def _read_ascii(source: Source) -> Contents:
    """The mesh of all the solids in a text file."""
    for census in running_census(source):
        check_triangles(census.corners // 3, partial=True)
        check_count(census.words, 21 * MOST_TRIANGLES, "words", partial=True)  # As a facet has.
    lines = Lines.of(source.read())
    vertices, ends = lines.after(b"vertex"), lines.after(b"endsolid")
    if not len(ends) or (len(vertices) and vertices.starts[-1] > ends.starts[-1]):
        raise cut_off("it does not end with endsolid")
    check_triangles(len(vertices) // 3)
    values, counts = vertices.numbers()
    if len(counts) % 3 or (counts != 3).any():
        raise damaged("a facet lacks a vertex or a coordinate")
    return _welded(values.reshape(-1, 3))


def _facet_count(source: Source) -> int:
    return int.from_bytes(source.head[HEADER_BYTES - 4 : HEADER_BYTES], "little")


def _welded(corners: Floats) -> Contents:
    points, places = weld(corners)
    check_points(len(points))
    return Contents(points, places.reshape(-1, 3))
