"""The tree of records in a binary FBX file, and its encoding."""

import struct
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

VERSION = 7400
SIGNATURE = b"Kaydara FBX Binary  \0\x1a\0"
# Autodesk's SDK checks both ids against the time, by a rule that it does not publish. This is the
# matching set that other writers use, and it keeps a head's bytes the same.
CREATION_TIME = "1970-01-01 10:00:00:000"
FILE_ID = bytes.fromhex("28b32aebb624ccc2bfc8b02aa92bfcf1")
FOOTER_ID = bytes.fromhex("fabcab09d0c8d466b176fb831cf7267e")
FOOTER_END = bytes.fromhex("f85a8c6adef5d97eece90ce3758f290b")
OFFSETS = struct.Struct("<3IB")  # A record's end, its values' count and size, and its name's size.
NULL_RECORD = bytes(OFFSETS.size)
ARRAY_CODES = {"int32": b"i", "int64": b"l", "float32": b"f", "float64": b"d"}
LEAST_DEFLATED = 128  # Bytes.
QUICKEST = 1  # Of zlib's levels.

# An `int` is stored in 32 bits, and a `float` in 64.
Value: TypeAlias = bool | int | np.int64 | float | str | bytes | NDArray[Any]


@dataclass(frozen=True, eq=False)
class Record:
    """A name with values. A block has `children`, even if they are none."""

    name: str
    values: tuple[Value, ...] = ()
    children: list["Record"] | None = None


def block(name: str, *values: Value, children: Iterable[Record] = ()) -> Record:
    return Record(name, values, list(children))


def fields(**values: Value) -> list[Record]:
    """A record of one value for each keyword."""
    return [Record(name, (value,)) for name, value in values.items()]


def doubles(values: ArrayLike) -> NDArray[np.float64]:
    """Rounded to single precision, which halves their deflated size."""
    return np.asarray(values, np.float32).astype(np.float64)


def integers(values: ArrayLike) -> NDArray[np.int32]:
    return np.asarray(values, np.int32)


def file_bytes(records: Iterable[Record]) -> bytes:
    """The header, these top-level records and the footer."""
    version = struct.pack("<I", VERSION)
    content = bytearray(SIGNATURE + version)
    for record in records:
        _append(content, record)
    content += NULL_RECORD + FOOTER_ID
    content += bytes(16 - len(content) % 16)
    content += bytes(4) + version + bytes(120) + FOOTER_END
    return bytes(content)


def _append(content: bytearray, record: Record) -> None:
    start, name, values = len(content), record.name.encode(), b"".join(map(_encoded, record.values))
    content += NULL_RECORD + name + values
    if record.children is not None:
        for child in record.children:
            _append(content, child)
        content += NULL_RECORD
    OFFSETS.pack_into(content, start, len(content), len(record.values), len(values), len(name))


def _encoded(value: Value) -> bytes:
    if isinstance(value, np.ndarray):
        data = value.astype(value.dtype.newbyteorder("<"), copy=False).tobytes()
        deflated = len(data) >= LEAST_DEFLATED
        data = zlib.compress(data, QUICKEST) if deflated else data
        sizes = struct.pack("<3I", value.size, deflated, len(data))
        return ARRAY_CODES[value.dtype.name] + sizes + data
    if isinstance(value, str):
        text = value.encode(errors="replace")  # A clip is named after a file, which may be no text.
        return struct.pack("<cI", b"S", len(text)) + text
    if isinstance(value, bytes):
        return struct.pack("<cI", b"R", len(value)) + value
    if isinstance(value, bool):
        return struct.pack("<c?", b"C", value)
    if isinstance(value, np.int64):
        return struct.pack("<cq", b"L", value)
    if isinstance(value, int):
        return struct.pack("<ci", b"I", value)
    return struct.pack("<cd", b"D", value)
