"""Cyberware Echo range files: one 16-bit distance for each longitude and latitude."""

import re
import struct
from dataclasses import dataclass

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.scan.io.limits import check_points, cut_off, damaged
from mien.scan.io.raw_scan import Contents
from mien.scan.io.source import Source
from mien.scan.textures.texture_files import Picture

SIGNATURE = b"Cyberware Digitizer Data"
END_OF_HEADER = re.compile(rb"\nDATA=\r?\n")
VOID = -0x8000
MICRO = 1e-6
# The old binary header, by its length: the same fields with two alignments.
OLD_FIELDS = {114: ">58x4h3i", 122: ">58x4h3i", 128: ">58x4h2x3i"}
OLD_CARTESIAN, OLD_BILATERAL, OLD_COLOR = 0x100, 0x400, 0x800


@dataclass(frozen=True)
class _Header:
    """Steps are in microns, or microradians round a cylinder; samples in 2^shift microns."""

    size: int
    longitudes: int
    latitudes: int
    longitude_step: int
    latitude_step: int
    shift: int
    space: str
    has_color: bool


def is_cyberware(source: Source) -> bool:
    """Whether the file has either kind of header."""
    return source.head.startswith(SIGNATURE) or has_old_header(source)


def has_old_header(source: Source) -> bool:
    """Whether the file is as long as an old binary header says, which has no signature."""
    header = _old_header(source.head)
    return bool(header and source.size == header.size + 2 * header.longitudes * header.latitudes)


def read_cyberware(source: Source) -> Contents:
    """The surface in metres with +Y up. The grid's rows rise, and its columns go round."""
    header = _old_header(source.head) or _text_header(source)
    count = header.longitudes * header.latitudes
    steps = (header.longitude_step, header.latitude_step)
    if min(header.longitudes, header.latitudes) < 2 or not all(steps) or abs(header.shift) > 16:
        raise damaged("its header describes no range grid")
    check_points(count)
    if source.size < header.size + 2 * count:
        raise cut_off(f"it lacks some of the {count:,} samples in its header")
    samples = np.frombuffer(source.read(), ">i2", count, header.size)
    samples = samples.reshape(header.longitudes, header.latitudes).T
    seen = samples > (0 if header.space == "CYLINDRICAL" else VOID)
    grid = np.full(samples.shape, -1, np.int32)
    grid[seen] = np.arange(seen.sum())
    return Contents(
        _points(header, samples[seen], *np.nonzero(seen)),
        _triangles(header, grid),
        pictures=_color_file(source, header),
        grid=grid,
    )


def _old_header(head: bytes) -> _Header | None:
    size = int.from_bytes(head[4:8], "big")
    if size not in OLD_FIELDS or len(head) < size:
        return None
    rows, columns, shift, _, flags, row_step, column_step = struct.unpack_from(
        OLD_FIELDS[size], head
    )
    flat = "CARTESIAN" if flags & OLD_CARTESIAN else "CYLINDRICAL"
    space = "BILATERAL" if flags & OLD_BILATERAL else flat
    return _Header(size, columns, rows, column_step, row_step, shift, space, flags & OLD_COLOR > 0)


def _text_header(source: Source) -> _Header:
    end = END_OF_HEADER.search(source.head)
    if not end:
        raise cut_off("its header has no end")
    pairs = (line.partition("=") for line in source.header(END_OF_HEADER))
    keys = {key.strip(): value.strip() for key, _, value in pairs}
    numbers = []
    for key in ("NLG", "NLT", "LGINCR", "LTINCR", "RSHIFT"):
        if not re.fullmatch("-?[0-9]{1,9}", keys.get(key, "")):
            raise damaged(f"its header has no whole number for {key}")
        numbers.append(int(keys[key]))
    space = keys.get("SPACE", "CYLINDRICAL").upper()
    if space not in ("CYLINDRICAL", "CARTESIAN", "BILATERAL"):
        raise damaged("its header has an unknown SPACE")
    columns, rows, column_step, row_step, shift = numbers
    return _Header(end.end(), columns, rows, column_step, row_step, shift, space, "COLOR" in keys)


def _points(header: _Header, samples: Ints, rows: Ints, columns: Ints) -> Floats:
    ranges = samples * (2.0**header.shift * MICRO)
    period = header.latitudes // 2 if header.space == "BILATERAL" else header.latitudes
    heights = (rows % period - period / 2) * (header.latitude_step * MICRO)
    if header.space == "CYLINDRICAL":
        angles = columns * (header.longitude_step * MICRO)
        return np.column_stack([ranges * np.sin(angles), heights, -ranges * np.cos(angles)])
    across = (columns - header.longitudes / 2) * (header.longitude_step * MICRO)
    return np.column_stack([across, heights, ranges])


def _triangles(header: _Header, grid: Ints) -> Ints:
    """(T, 3) outward triangles, two for each cell of the grid that has all its corners."""
    if header.space == "CYLINDRICAL":
        step = header.longitude_step * MICRO
        closed = abs(header.longitudes * step - 2 * np.pi) < step
        sheets = [np.hstack([grid, grid[:, :1]]) if closed else grid]
    elif header.space == "BILATERAL":
        half = header.latitudes // 2
        sheets = [grid[:half, ::-1], grid[half : 2 * half]]
    else:
        sheets = [grid[:, ::-1]]
    cells = [np.stack([s[:-1, :-1], s[1:, :-1], s[1:, 1:], s[:-1, 1:]], axis=-1) for s in sheets]
    quads = np.concatenate(cells).reshape(-1, 4)
    triangles: Ints = quads[(quads >= 0).all(axis=1)][:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    return triangles


def _color_file(source: Source, header: _Header) -> tuple[Picture, ...]:
    """`<name>.color`, or a copy of it in a newer image format."""
    names = dict.fromkeys((f"{source.name}.color", f"{source.name.stem}.color"))
    pictures = [Picture.beside(source, name) for name in names]
    found = [picture for picture in pictures if picture.content]
    return tuple((found or (pictures if header.has_color else []))[:1])
