"""Legacy VTK, ASCII or binary, up to version 5.1: the points and surface cells of a data set."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.compute.arrays import Ints, Pixels
from mien.compute.jit import kernel
from mien.errors import InputError
from mien.scan.io.colors import as_pixels
from mien.scan.io.limits import check_points, check_triangles, cut_off, damaged
from mien.scan.io.materials import polygon_mesh, unread_color
from mien.scan.io.number_runs import NumberRun
from mien.scan.io.raw_scan import Contents
from mien.scan.io.source import Source
from mien.scan.io.triangulation import strips
from mien.text import as_utf8, excerpt

TYPES = {
    **dict.fromkeys(("char", "signed_char", "vtktypeint8"), "i1"),
    **dict.fromkeys(("unsigned_char", "vtktypeuint8"), "u1"),
    **dict.fromkeys(("short", "vtktypeint16"), ">i2"),
    **dict.fromkeys(("unsigned_short", "vtktypeuint16"), ">u2"),
    **dict.fromkeys(("int", "vtkidtype", "vtktypeint32"), ">i4"),
    **dict.fromkeys(("unsigned_int", "vtktypeuint32"), ">u4"),
    **dict.fromkeys(("long", "vtktypeint64"), ">i8"),
    **dict.fromkeys(("unsigned_long", "vtktypeuint64"), ">u8"),
    **dict.fromkeys(("float", "vtktypefloat32"), ">f4"),
    **dict.fromkeys(("double", "vtktypefloat64"), ">f8"),
}
VERTEX, LINE, STRIP, POLYGON = 1, 3, 6, 7
POLYGON_TYPES, FIRST_SOLID_TYPE = (5, POLYGON, 9), 10
CELL_LISTS = {"vertices": VERTEX, "lines": LINE, "polygons": POLYGON, "triangle_strips": STRIP}
WIDTHS = {"vectors": 3, "normals": 3, "tensors": 9, "tensors6": 6}
SINGLE_COLUMNS = ("global_ids", "pedigree_ids", "edge_flags")
COLOR_NAME = re.compile(r"rgb|colou?r")
_HEADER = re.compile(
    rb"(?i)\s*# vtk DataFile Version (\d).*\n.*\n\s*(ascii|binary)\s+dataset\s+(\w+).*\n"
)
_LINE = re.compile(rb"\s*+(.{0,1000})\n?")
_BLANK_LINE = re.compile(rb"\n[ \t\r]*\n|\Z")

Array = NDArray[Any]


@dataclass
class _Cursor:
    """A place in a file of keyword lines, each followed by its data."""

    data: bytes
    at: int
    binary: bool
    width: int = 0  # Of the last array.

    def words(self) -> list[str]:
        """The next line that is not blank or metadata, in lower case; nothing at the end."""
        while line := _LINE.match(self.data, self.at):
            self.at, words = line.end(), line[1].decode("latin-1").lower().split()
            if words != ["metadata"]:
                return words
            names = re.compile(rb"(?i)COMPONENT_NAMES.*\n(?:.*\n){%d}" % self.width)
            if named := names.match(self.data, self.at):  # A line for each, even a blank one.
                self.at = named.end()
            self.at = next(_BLANK_LINE.finditer(self.data, self.at - 1)).end()
        return []

    def array(self, count: int, kind: str, width: int = 1) -> Array:
        """(count, width) values."""
        total, start, self.width = count * width, self.at, width
        if not 0 <= total <= 8 * (len(self.data) - start):
            raise cut_off("it holds less than it lists")
        if kind in ("string", "utf8_string") or (kind == "bit" and self.binary):
            self._skip(total, kind)
            return np.empty((count, 0))
        if self.binary:
            self.at += total * np.dtype(TYPES[kind]).itemsize
            if self.at > len(self.data):
                raise cut_off("it holds less than it lists")
            return np.frombuffer(self.data, TYPES[kind], total, start).reshape(count, width)
        run = re.compile(rb"(?:\s*+\S++){%d}+" % total).match(self.data, start)
        if not run:
            raise cut_off("it holds less than it lists")
        self.at = run.end()
        values = NumberRun(self.data, start, self.at).array().reshape(count, width)
        return values.astype(np.uint8) if TYPES.get(kind) == "u1" else values

    def _skip(self, count: int, kind: str) -> None:
        if kind == "bit":
            self.at += (count + 7) // 8
            return
        for _ in range(count):
            if self.binary:  # The top two bits tell the size of the length that they begin.
                size = 8 >> (self.data[self.at] >> 6)
                length = int.from_bytes(self.data[self.at : self.at + size])
                self.at += size + length % (1 << 8 * size - 2)
            else:
                self.at = self.data.index(b"\n", self.at) + 1


@dataclass
class _Attributes:
    """What is kept of the data of the points, or of the cells."""

    count: int = 0
    colors: Pixels | None = None
    scalars: Array | None = None
    uv: Array | None = None


@dataclass
class _DataSet:
    points: Array = field(default_factory=lambda: np.empty((0, 3)))
    cells: dict[str, tuple[Ints, Ints]] = field(default_factory=dict)
    types: Array | None = None
    of_points: _Attributes = field(default_factory=_Attributes)
    of_cells: _Attributes = field(default_factory=_Attributes)


def read_vtk(source: Source) -> Contents:
    """The mesh of polygonal data or an unstructured grid, or the points of a structured one."""
    if listed := re.search(rb"(?im)^\s*POINTS\s+(\d{1,18})", as_utf8(source.head)):
        check_points(int(listed[1]))
    data = source.read()
    if not ((header := _HEADER.match(data)) and header[2].lower() == b"binary"):
        header = _HEADER.match(data := as_utf8(data))
    if not header:
        raise damaged("its VTK header is incomplete")
    if header[3].lower() not in (b"polydata", b"unstructured_grid", b"structured_grid"):
        raise InputError("it is a volume. Extract the skin's surface, and save that.")
    cursor = _Cursor(data, header.end(), header[2].lower() == b"binary")
    try:
        return _mesh(_data_set(cursor, offsets=int(header[1]) >= 5))
    except (LookupError, ValueError, OverflowError) as error:
        raise cut_off("a VTK section is incomplete or damaged") from error


def _data_set(cursor: _Cursor, offsets: bool) -> _DataSet:
    found, attributes = _DataSet(), _Attributes()
    while words := cursor.words():
        keyword = words[0]
        if keyword == "points":
            check_points(int(words[1]))
            found.points = cursor.array(int(words[1]), words[2], 3).astype(float)
        elif keyword in CELL_LISTS or keyword == "cells":
            check_triangles(int(words[1]) - offsets)
            found.cells[keyword] = _cells(cursor, int(words[1]), int(words[2]), offsets)
        elif keyword == "cell_types":
            found.types = cursor.array(int(words[1]), "int").ravel()
        elif keyword in ("point_data", "cell_data"):
            attributes = found.of_points if keyword == "point_data" else found.of_cells
            attributes.count = int(words[1])
        elif keyword != "dimensions":
            for role, values in _arrays(cursor, words, attributes.count):
                _keep(attributes, role, values)
    return found


def _cells(cursor: _Cursor, count: int, size: int, offsets: bool) -> tuple[Ints, Ints]:
    """The length of each cell, and all their corners."""
    if offsets:
        starts = cursor.array(count, cursor.words()[1]).ravel().astype(np.int64)
        return np.diff(starts), cursor.array(size, cursor.words()[1]).ravel().astype(np.int64)
    values = cursor.array(size, "int").ravel().astype(np.int64)
    is_length = np.zeros(size, bool)
    if _mark_lengths(values, is_length) != size or is_length.sum() != count:
        raise damaged("its cells do not match their count")
    return values[is_length], values[~is_length]


@kernel
def _mark_lengths(values: Ints, is_length: NDArray[np.bool_]) -> int:
    """Step over lists that each begin with their length; return where the last one ends."""
    at = 0
    while at < len(values) and 0 <= values[at] < len(values):
        is_length[at] = True
        at += values[at] + 1
    return at


def _arrays(cursor: _Cursor, words: list[str], count: int) -> Iterator[tuple[str, Array]]:
    """The arrays of one section, each with its role or its name."""
    keyword, levels = words[0], "unsigned_char" if cursor.binary else "float"
    if keyword == "color_scalars":
        yield "color", cursor.array(count, levels, int(words[2]))
    elif keyword == "lookup_table":
        yield keyword, cursor.array(int(words[2]), levels, 4)
    elif keyword == "texture_coordinates":
        yield keyword, cursor.array(count, words[3], int(words[2]))
    elif keyword == "scalars":
        start = cursor.at
        if cursor.words()[:1] != ["lookup_table"]:
            cursor.at = start
        values = cursor.array(count, words[2], int(words[3]) if words[3:] else 1)
        yield keyword if values.shape[1] == 1 else words[1], values
    elif keyword == "field":
        for _ in range(int(words[2])):
            name, *shape = cursor.words()
            if name != "null_array":
                yield name, cursor.array(int(shape[1]), shape[2], int(shape[0]))
    elif keyword in WIDTHS or keyword in SINGLE_COLUMNS:
        cursor.array(count, words[2], WIDTHS.get(keyword, 1))
    else:
        raise damaged(f"it has {excerpt(' '.join(words))} where a section should begin")


def _keep(attributes: _Attributes, role: str, values: Array) -> None:
    count, width = values.shape
    colored = COLOR_NAME.search(role) or values.dtype == np.uint8
    if role == "lookup_table" and attributes.scalars is not None and attributes.colors is None:
        entries = np.clip((attributes.scalars * count).astype(np.int64), 0, count - 1)
        attributes.colors = as_pixels(values[:, :3])[entries]  # The table spans 0 to 1.
    elif count != attributes.count or not count:
        return
    elif role == "scalars":
        attributes.scalars = values[:, 0]
    elif role == "texture_coordinates" and width >= 2:
        attributes.uv = values[:, :2]
    elif role == "color" and width in (1, 2):
        attributes.colors = as_pixels(values[:, [0, 0, 0]])
    elif width in (3, 4) and colored and attributes.colors is None:
        attributes.colors = as_pixels(values[:, :3])


def _mesh(found: _DataSet) -> Contents:
    lists = [(name, *found.cells[name]) for name in (*CELL_LISTS, "cells") if name in found.cells]
    none = np.empty(0, np.int64)
    lengths = np.concatenate([none, *(each for _, each, _ in lists)])
    indices = np.concatenate([none, *(each for _, _, each in lists)])
    types = found.types
    if types is None:
        types = np.concatenate([none, *(np.full(len(n), CELL_LISTS[name]) for name, n, _ in lists)])
    if lengths.min(initial=0) < 0 or lengths.sum() != len(indices):
        raise damaged("its cells do not match their count")
    if found.of_points.count not in (0, len(found.points)):
        raise damaged("its point data do not match its points")
    flat, strip = np.isin(types, POLYGON_TYPES), types == STRIP
    stripped = indices[np.repeat(strip, lengths)][strips(lengths[strip])]
    corners = np.concatenate([indices[np.repeat(flat, lengths)], stripped.ravel()])
    sides = np.concatenate([lengths[flat], np.full(len(stripped), 3)])
    cells = np.concatenate(
        [np.flatnonzero(flat), np.repeat(np.flatnonzero(strip), np.maximum(lengths[strip] - 2, 0))]
    )
    colors, uv, tints = found.of_points.colors, found.of_points.uv, found.of_cells.colors
    tinted = tints[cells] if colors is None and tints is not None and len(cells) else None
    mesh = polygon_mesh(
        found.points,
        sides,
        corners,
        colors=colors,
        corner_colors=None
        if tinted is None
        else np.repeat(tinted / np.float32(255), sides, axis=0),
        uv_sets=None if uv is None else {"": uv.take(corners, axis=0, mode="clip")},
    )
    warnings = []
    if (types >= FIRST_SOLID_TYPE).any():
        warnings.append("Its solid and curved cells were read as points. Extract its surface.")
    if mesh.colors is None and tints is not None:
        warnings.append(unread_color("it belongs to cells that are no faces"))
    return replace(mesh, warnings=tuple(warnings))
