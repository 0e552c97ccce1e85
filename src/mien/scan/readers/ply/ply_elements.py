"""The container of Stanford PLY: elements with scalar and list properties, in any encoding."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.compute.arrays import Ints
from mien.compute.jit import kernel
from mien.scan.io.ascii_numbers import Lines
from mien.scan.io.census import running_census
from mien.scan.io.limits import (
    MOST_POINTS,
    MOST_TRIANGLES,
    check_count,
    check_points,
    check_triangles,
    cut_off,
    damaged,
)
from mien.scan.io.source import HEAD_BYTES, Source
from mien.scan.io.triangulation import ranks
from mien.text import excerpt

END_OF_HEADER = re.compile(rb"[\r\n][ \t]*end_header[ \t]*(\r\n|\r|\n)")
BYTE_ORDERS = {"ascii": "=", "binary_little_endian": "<", "binary_big_endian": ">"}
TYPES = {
    name: code
    for code, names in {
        "i1": "char int8",
        "u1": "uchar uint8",
        "i2": "short int16",
        "u2": "ushort uint16",
        "i4": "int int32",
        "u4": "uint uint32",
        "i8": "int64",
        "u8": "uint64",
        "f2": "half float16",
        "f4": "float float32",
        "f8": "double float64",
    }.items()
    for name in names.split()
}
COUNT_TYPES = ("i1", "u1", "i2", "u2", "i4", "u4")


@dataclass(frozen=True)
class Element:
    """The values of one element.

    Attributes:
        scalars: (N,) for each name.
        lists: For each name, all lists' items in a row, and (N,) the lists' lengths.
    """

    scalars: dict[str, NDArray[Any]] = field(default_factory=dict)
    lists: dict[str, tuple[NDArray[Any], Ints]] = field(default_factory=dict)


@dataclass(frozen=True)
class _Property:
    name: str
    item: np.dtype[Any]
    length: np.dtype[Any] | None = None

    @property
    def first(self) -> np.dtype[Any]:
        """The type of the scalar, or of the length that leads the list."""
        return self.item if self.length is None else self.length


@dataclass(frozen=True)
class _Layout:
    name: str
    count: int
    properties: list[_Property]


def read_elements(source: Source, header: list[str]) -> dict[str, Element]:
    """Every element by name. Text is parsed to doubles and then read like a binary file."""
    encoding = next((line.split()[1] for line in header if re.match(r"format\s+\S", line)), "")
    if encoding not in BYTE_ORDERS:
        raise damaged(f"its header gives the unknown format {excerpt(encoding)}")
    layouts = _layouts(header, encoding)
    _check_claims(layouts, source.size, encoding)
    if encoding == "ascii":
        _check_length(layouts, source)
        values, _ = Lines.of(source.read()).below(END_OF_HEADER).numbers()
        body = values.ravel().view(np.uint8)
    else:
        body = np.frombuffer(source.binary_body(END_OF_HEADER), np.uint8)
    elements = {}
    for layout in layouts:
        if layout.count and layout.properties:
            elements[layout.name], size = _even(body, layout) or _ragged(body, layout)
            body = body[size:]
    if encoding == "ascii" and len(body):
        raise damaged("it holds more numbers than its header lists")
    return elements


def _layouts(header: list[str], encoding: str) -> list[_Layout]:
    def stored(name: str) -> np.dtype[Any]:
        return np.dtype("f8" if encoding == "ascii" else BYTE_ORDERS[encoding] + TYPES[name])

    layouts: list[_Layout] = []
    for line in header:
        match line.lower().split():
            case ["element", name, count] if re.fullmatch("[0-9]{1,30}", count):
                layouts.append(_Layout(name, int(count), []))
            case ["property", "list", length, item, name] if (
                layouts and item in TYPES and TYPES.get(length) in COUNT_TYPES
            ):
                layouts[-1].properties.append(_Property(name, stored(item), stored(length)))
            case ["property", item, name, *_] if layouts and item in TYPES:
                layouts[-1].properties.append(_Property(name, stored(item)))
            case ["element" | "property", *_]:
                raise damaged(f"its header has the line {excerpt(line)}")
    return layouts


def _check_claims(layouts: list[_Layout], file_size: int, encoding: str) -> None:
    for layout in layouts:
        if layout.name == "vertex":
            check_points(layout.count)
        if layout.name.endswith("face"):
            check_triangles(layout.count)
        check_count(layout.count, 3 * MOST_TRIANGLES, f"{layout.name} rows")
        sizes = [2 if encoding == "ascii" else each.first.itemsize for each in layout.properties]
        if layout.count * sum(sizes) > file_size:
            raise _shortfall(layout)


def _check_length(layouts: list[_Layout], source: Source) -> None:
    """Refuse a text that runs on far beyond its header's rows, without holding it in memory."""
    rows, words = MOST_POINTS, HEAD_BYTES  # A long row may take many lines.
    for layout in layouts:
        lists = sum(each.length is not None for each in layout.properties)
        rows += layout.count * (1 + lists)
        words += layout.count * len(layout.properties)
        words += lists * min(layout.count * MOST_POINTS, 6 * MOST_TRIANGLES)
    if any(census.rows > rows or census.words > words for census in running_census(source)):
        raise damaged("it holds more numbers than its header lists")


def _shortfall(layout: _Layout) -> Exception:
    return cut_off(f"it lacks some of the {layout.count:,} {layout.name} rows in its header")


def _even(body: NDArray[np.uint8], layout: _Layout) -> tuple[Element, int] | None:
    """An element and its size in bytes, as views, if all rows are laid out like the first."""
    offsets, lengths, size = _walk(body, layout, 1)
    if size * layout.count > len(body):
        return None
    rows = body[: size * layout.count].reshape(layout.count, size)
    element = Element()
    for each, start, length in zip(layout.properties, offsets[0], lengths[0], strict=True):
        end = start + each.first.itemsize
        first = rows[:, start:end].view(each.first)[:, 0]
        if each.length is None:
            element.scalars[each.name] = first
        elif (first == length).all():
            items = rows[:, end : end + length * each.item.itemsize].copy().view(each.item)
            element.lists[each.name] = items.ravel(), np.full(layout.count, length)
        else:
            return None
    return element, rows.size


def _ragged(body: NDArray[np.uint8], layout: _Layout) -> tuple[Element, int]:
    """An element whose lists differ in length, and its size in bytes."""

    def gather(starts: Ints, kind: np.dtype[Any]) -> NDArray[Any]:
        windows = np.lib.stride_tricks.sliding_window_view(body, min(kind.itemsize, len(body)))
        values: NDArray[Any] = windows[starts].ravel().view(kind)
        return values

    offsets, lengths, size = _walk(body, layout, layout.count)
    element = Element()
    for each, starts, counts in zip(layout.properties, offsets.T, lengths.T, strict=True):
        if each.length is None:
            element.scalars[each.name] = gather(starts, each.item)
        else:
            items = np.repeat(starts + each.length.itemsize, counts)
            items += ranks(counts) * each.item.itemsize
            element.lists[each.name] = gather(items, each.item), counts
    return element, size


def _walk(body: NDArray[np.uint8], layout: _Layout, rows: int) -> tuple[Ints, Ints, int]:
    """(rows, P) offset and list length of each property, and the size of those rows."""
    properties = layout.properties
    leads = np.array([each.first.itemsize for each in properties])
    items = np.array([0 if each.length is None else each.item.itemsize for each in properties])
    big_endian = any(each.first.str[0] == ">" for each in properties)
    if rows * int(leads.sum()) > len(body):
        raise _shortfall(layout)
    offsets, lengths = np.zeros((2, rows, len(properties)), np.int64)
    # One row is too little work to compile for.
    step = getattr(_step_through, "py_func", _step_through) if rows == 1 else _step_through
    size = step(body, leads, items, big_endian, offsets, lengths)
    if size < 0:
        raise _shortfall(layout)
    return offsets, lengths, int(size)


@kernel
def _step_through(
    body: NDArray[np.uint8],
    leads: Ints,
    items: Ints,
    big_endian: bool,
    offsets: Ints,
    lengths: Ints,
) -> int:
    """Fill `offsets` and `lengths`; return where the rows end, or -1 if past the body's end."""
    at = 0
    for row in range(len(offsets)):
        for column in range(len(leads)):
            lead, length = leads[column], 0.0
            if at + lead > len(body):
                return -1
            if items[column] and lead == 8:  # Parsed from text.
                length = body[at : at + 8].view(np.float64)[0]
            elif items[column]:
                for byte in range(lead):
                    length = length * 256 + float(
                        body[at + (byte if big_endian else lead - 1 - byte)]
                    )
            if not 0 <= length <= len(body):
                return -1
            offsets[row, column], lengths[row, column] = at, int(length)
            at += lead + int(length) * items[column]
    return at if at <= len(body) else -1
