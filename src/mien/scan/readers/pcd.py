"""The Point Cloud Library's PCD, as ASCII, binary or binary_compressed."""

import re
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import numpy as np

from mien.scan.io import lzf
from mien.scan.io.ascii_numbers import Lines
from mien.scan.io.census import running_census
from mien.scan.io.fields import Fields, colors_of, points_of
from mien.scan.io.limits import MOST_UNPACKED_BYTES, check_points, cut_off, damaged
from mien.scan.io.raw_scan import Contents
from mien.scan.io.source import HEAD_BYTES, Source
from mien.text import excerpt

END_OF_HEADER = re.compile(rb"[\r\n][ \t]*DATA[ \t]+\w+[ \t]*(\r\n|\r|\n)")
PADDING = "_"


@dataclass(frozen=True)
class _Field:
    name: str
    kind: np.dtype[Any]
    count: int

    @property
    def size(self) -> int:
        return self.kind.itemsize * self.count


def read_pcd(source: Source) -> Contents:
    """The points and their colours. The viewpoint is the sensor's pose, and does not move them."""
    lines = [line.lower().split() for line in source.header(END_OF_HEADER) if line]
    header = {words[0]: words[1:] for words in lines}
    try:
        fields, count, encoding = _fields(header), _point_count(header), header["data"][0]
    except (LookupError, ValueError, TypeError) as error:
        raise damaged("its header's FIELDS, SIZE, TYPE and POINTS do not agree") from error
    check_points(count)
    readers = {"ascii": _text, "binary": _rows, "binary_compressed": _compressed}
    if encoding not in readers:
        raise damaged(f"its header gives the unknown encoding {excerpt(encoding)}")
    columns = readers[encoding](source, fields, count)
    return Contents(points_of(columns), colors=colors_of(columns))


def _fields(header: dict[str, list[str]]) -> list[_Field]:
    names = header.get("fields") or header["columns"]
    defaults = {"type": "f", "size": "4", "count": "1"}
    kinds, sizes, counts = (header.get(key, [each] * len(names)) for key, each in defaults.items())
    fields = []
    for name, kind, size, count in zip(names, kinds, sizes, counts, strict=True):
        if kind not in ("f", "i", "u") or size not in ("1", "2", "4", "8") or int(count) < 1:
            raise ValueError(name)
        fields.append(_Field(name, np.dtype(f"<{kind}{size}"), int(count)))
    return fields


def _point_count(header: dict[str, list[str]]) -> int:
    factors = header.get("points") or header["width"] + header["height"]
    count = int(factors[0]) * (int(factors[1]) if len(factors) > 1 else 1)
    if count < 1:
        raise damaged("its header lists no points")
    return count


def _shortfall(count: int) -> Exception:
    return cut_off(f"it lacks some of the {count:,} points in its header")


def _text(source: Source, fields: list[_Field], count: int) -> Fields:
    if count > source.size:
        raise _shortfall(count)
    most = count * sum(field.count for field in fields) + HEAD_BYTES
    if any(census.words > most for census in running_census(source)):
        raise damaged("it holds more numbers than its header lists")
    values, lengths = Lines.of(source.read()).below(END_OF_HEADER).numbers()
    unpadded = [field for field in fields if field.name != PADDING]
    if lengths.max(initial=0) == sum(field.count for field in unpadded):
        fields = unpadded
    *starts, width = accumulate((field.count for field in fields), initial=0)
    if len(values) < count * width:
        raise _shortfall(count)
    if len(values) > count * width:
        raise damaged("it holds more numbers than its header lists")
    rows = values.reshape(count, width)
    return {field.name: rows[:, start] for field, start in zip(fields, starts, strict=True)}


def _rows(source: Source, fields: list[_Field], count: int) -> Fields:
    *starts, width = accumulate((field.size for field in fields), initial=0)
    body = source.binary_body(END_OF_HEADER) if count * width <= source.size else b""
    if count * width > len(body):
        raise _shortfall(count)
    return {
        field.name: np.ndarray(count, field.kind, body, start, width)
        for field, start in zip(fields, starts, strict=True)
    }


def _compressed(source: Source, fields: list[_Field], count: int) -> Fields:
    """LZF over one field after another, with the padding left out."""
    body = source.binary_body(END_OF_HEADER)
    packed_size, size = int.from_bytes(body[:4], "little"), int.from_bytes(body[4:8], "little")
    if 8 + packed_size > len(body):
        raise _shortfall(count)
    if size != count * sum(field.size for field in fields):
        fields = [field for field in fields if field.name != PADDING]
    *starts, expected = accumulate((count * field.size for field in fields), initial=0)
    if size != expected or size > MOST_UNPACKED_BYTES:
        raise damaged(f"its compressed data are not the {count:,} points in its header")
    columns = lzf.decompress(np.frombuffer(body, np.uint8, packed_size, 8), size)
    return {
        field.name: np.ndarray(count, field.kind, columns, start, field.size)
        for field, start in zip(fields, starts, strict=True)
    }
