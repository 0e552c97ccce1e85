"""The tree of records in an FBX file, binary or ASCII. Arrays are decoded only when asked for."""

import base64
import re
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.errors import InputError
from mien.scan.io.limits import MOST_TRIANGLES, cut_off, damaged
from mien.scan.io.number_runs import SHORT_BYTES, NumberRun
from mien.text import as_utf8, decode

SIGNATURE = b"Kaydara FBX Binary"
HEADER_BYTES = 27
WIDE_VERSION = 7500  # From here on, a record's offsets have 64 bits.
MOST_RECORDS = 1_000_000  # A scan has a few hundred, and an animated figure some 50,000.
MOST_VALUES = 12 * MOST_TRIANGLES  # RGBA at every corner.
SCALARS = {ord(code): kind for code, kind in zip("ZBCYILFD", "bBBhiqfd", strict=True)}
ARRAYS = {ord(code): kind for code, kind in zip("bcilfd", "BBiqfd", strict=True)}
_TOKEN = re.compile(
    rb"(?:[\s,]++|;.*+)*+(?:"
    rb'"(?P<string>[^"]*+)"'
    rb"|(?P<name>[A-Za-z_][\w|]*+)[ \t]*:"
    rb"|\*\d++\s*+\{\s*+(?:a:)?(?P<array>[^}]*+)\}"
    rb"|(?P<numbers>[-+.\d][^\s,{}]*+(?:\s*+,\s*+[-+.\d][^\s,{}]*+)*+)"
    rb'|(?P<word>[{}]|[^\s,{}"]++)'
    rb"|\Z)"
)


@dataclass(frozen=True)
class _Packed:
    """An array of a binary file."""

    data: memoryview
    kind: str
    count: int
    deflated: bool

    def __len__(self) -> int:
        return self.count

    def array(self) -> NDArray[Any]:
        if self.count > MOST_VALUES:
            raise damaged(f"an array lists {self.count:,} values")
        size = self.count * np.dtype(self.kind).itemsize
        try:
            data = zlib.decompressobj().decompress(self.data, size + 1) if self.deflated else None
        except zlib.error as error:
            raise damaged("an array does not unpack") from error
        return np.frombuffer(self.data if data is None else data, self.kind, self.count)


@dataclass(eq=False)
class Record:
    """A name with values and with the records below it."""

    name: str = ""
    values: list[Any] = field(default_factory=list)
    children: list["Record"] = field(default_factory=list)

    def __getitem__(self, name: str) -> "Record":
        """The first child of this name, or an empty record."""
        return next(self.all(name), None) or Record()

    def all(self, name: str) -> Iterator["Record"]:
        return (child for child in self.children if child.name == name)

    def text(self) -> str:
        return str(self.values[0]) if self.values else ""

    def count(self) -> int:
        """The length of `array`."""
        return len(self.values[0]) if self._is_array() else len(self.values)

    def array(self) -> NDArray[Any]:
        """The record's numbers. Version 6 lists them one by one."""
        return self.values[0].array() if self._is_array() else np.array(self.values, float)

    def content(self) -> bytes:
        """An embedded file. ASCII has it in base64, in pieces."""
        return b"".join(
            base64.b64decode(each) if isinstance(each, str) else each for each in self.values
        )

    def _is_array(self) -> bool:
        return bool(self.values) and isinstance(self.values[0], _Packed | NumberRun)


def parse_fbx(data: bytes) -> Record:
    """A record that holds the file's top-level records."""
    if not data.startswith(SIGNATURE):
        return _parse_ascii(as_utf8(data))
    try:
        return _parse_binary(memoryview(data))
    except struct.error as error:
        raise cut_off("a record has no end") from error


def _check_records(count: int) -> None:
    if count > MOST_RECORDS:
        raise InputError(
            f"it has over {MOST_RECORDS:,} records. Export the head alone, with no animation."
        )


def _parse_binary(data: memoryview) -> Record:
    (version,) = struct.unpack_from("<I", data, HEADER_BYTES - 4)
    layout = struct.Struct("<3QB" if version >= WIDE_VERSION else "<3IB")
    root, at, records = Record(), HEADER_BYTES, 0
    parents = [(root, len(data) + 1)]
    while True:
        while at >= parents[-1][1]:
            parents.pop()
        end, count, size, letters = layout.unpack_from(data, at)
        at += layout.size
        records += 1
        _check_records(records)
        if not end and len(parents) == 1:
            return root
        if not end:  # The empty record that closes a list.
            continue
        if end > len(data):
            raise cut_off("it holds less than a record lists")
        if not at + letters + size <= end <= parents[-1][1] or count > size:
            raise damaged("its records overlap")
        record = Record(decode(bytes(data[at : at + letters])))
        record.values = _binary_values(data[at + letters : at + letters + size], count)
        parents[-1][0].children.append(record)
        parents.append((record, end))
        at += letters + size


def _binary_values(data: memoryview, count: int) -> list[Any]:
    if count > SHORT_BYTES and data[0] in SCALARS:  # An array of version 6: each value has a code.
        kind = "<" + SCALARS[data[0]]
        values = np.frombuffer(data, [("code", "u1"), ("value", kind)], count)["value"]
        return [_Packed(memoryview(values.tobytes()), kind, count, False)]
    _check_records(count)
    found: list[Any] = []
    at = 0
    for _ in range(count):
        code, at = data[at], at + 1
        if code in SCALARS:
            found += struct.unpack_from("<" + SCALARS[code], data, at)
            at += struct.calcsize("<" + SCALARS[code])
        elif code in ARRAYS:
            length, deflated, size = struct.unpack_from("<3I", data, at)
            at += 12 + size
            found.append(_Packed(data[at - size : at], "<" + ARRAYS[code], length, bool(deflated)))
        elif code in b"SR":
            (size,) = struct.unpack_from("<I", data, at)
            at += 4 + size
            content = data[at - size : at]
            found.append(content if code == ord("R") else _name(bytes(content)))
        else:
            raise damaged("a value is of no known type")
    return found


def _name(text: bytes) -> str:
    """A string, with an object's name and class in the order that ASCII has them."""
    return "::".join(decode(part) for part in reversed(text.split(b"\0\1")))


def _parse_ascii(text: bytes) -> Record:
    parents, record, at = [Record()], Record(), 0
    for count in range(10 * MOST_RECORDS + 1):  # A record has up to about ten tokens.
        token = _TOKEN.match(text, at)
        if not token or not token.lastgroup:
            break
        at, kind = token.end(), token.lastgroup
        start, end = token.span(kind)
        if kind == "name":
            record = Record(token[kind].decode())
            parents[-1].children.append(record)
        elif kind == "array" or (kind == "numbers" and end - start > SHORT_BYTES):
            record.values.append(NumberRun(text, start, end, b","))
        elif kind == "numbers":
            record.values += map(_number, token[kind].split(b","))
        elif token["word"] == b"{":
            parents.append(record)
        elif token["word"] == b"}" and len(parents) > 1:
            parents.pop()
        else:
            record.values.append(token[kind].decode())
        _check_records(count // 10 + 1)
    if not token or len(parents) > 1:
        raise cut_off("a record has no end")
    return parents[0]


def _number(word: bytes) -> float:
    """Identifiers need all 64 bits, so whole numbers stay integers."""
    return (
        int(word)
        if word.strip().lstrip(b"+-").isdigit()
        else np.nan
        if b"#" in word
        else float(word)
    )
