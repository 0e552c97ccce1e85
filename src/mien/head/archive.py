"""A zip of plain arrays and images, written reproducibly and read as untrusted input."""

import io
import math
import zipfile
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray
from PIL.PngImagePlugin import PngImageFile

from mien.compute.arrays import Bools, Floats, Ints, Pixels
from mien.geometry.image.png import QUICKEST

MOST_BYTES = 2**29  # Unpacked. A head with the largest texture takes under a third of this.
MOST_TEXTURE_SIZE = 8192
MOST_SPARSE_ROWS = 20_000_000
MOST_MAGNITUDE = 1e3  # No length in metres, texture coordinate or weight comes near it.
STORED_TYPES = {"f": "<f4", "i": "<i4", "u": "<i4", "b": "|b1"}


def pack(members: Mapping[str, bytes]) -> bytes:
    """A zip of the members in their order, with no date or trace of the machine."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            entry = zipfile.ZipInfo(name)
            entry.create_system, entry.external_attr = 3, 0o644 << 16
            method = zipfile.ZIP_STORED if name.endswith(".png") else zipfile.ZIP_DEFLATED
            archive.writestr(entry, content, method, QUICKEST)
    return buffer.getvalue()


def npy_bytes(array: NDArray[Any]) -> bytes:
    buffer = io.BytesIO()
    stored = np.ascontiguousarray(array, STORED_TYPES[array.dtype.kind])
    npy.write_array(buffer, stored, version=(1, 0), allow_pickle=False)
    return buffer.getvalue()


class Archive:
    """Reads members by name, into memory only. What is missing or amiss raises ValueError.

    In a shape, None stands for any length.
    """

    def __init__(self, members: zipfile.ZipFile) -> None:
        if sum(entry.file_size for entry in members.infolist()) > MOST_BYTES:
            raise ValueError(f"it unpacks to more than the limit of {MOST_BYTES >> 20} MB")
        self._members = members
        self._pixels_left = 2 * MOST_TEXTURE_SIZE**2
        self._rows_left = MOST_SPARSE_ROWS

    def read(self, name: str) -> bytes:
        try:
            entry = self._members.getinfo(name)
        except KeyError:
            raise ValueError(f"it has no {name}") from None
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError(f"{name} is compressed in an unknown way")
        with self._members.open(entry) as member:
            return member.read(entry.file_size)

    def floats(self, name: str, *shape: int | None) -> Floats:
        values = self._array(name, "f", shape)
        if not np.all(np.abs(values) <= MOST_MAGNITUDE):
            raise ValueError(f"{name} holds a number that is huge or not finite")
        return values.astype(float)

    def indices(self, name: str, *shape: int | None, below: int, of: str = "vertex") -> Ints:
        values = self._array(name, "i", shape)
        if np.any((values < 0) | (values >= below)):
            raise ValueError(f"{name} points to a {of} that is not there")
        return values.astype(np.int64)

    def flags(self, name: str, *shape: int | None) -> Bools:
        return self._array(name, "b", shape).view(np.uint8) > 0

    def sparse_vectors(self, mask: str, values: str, *shape: int) -> Floats:
        """(*shape, 3) zeros, but for the rows of `values` where the flags in `mask` are set."""
        self._rows_left -= math.prod(shape)
        if self._rows_left < 0:
            raise ValueError(f"{mask} is past the limit of {MOST_SPARSE_ROWS:,} entries in all")
        chosen, vectors = self.flags(mask, *shape), np.zeros((*shape, 3))
        vectors[chosen] = self.floats(values, int(chosen.sum()), 3)
        return vectors

    def image(self, name: str) -> Pixels:
        image = PngImageFile(io.BytesIO(self.read(f"{name}.png")))
        self._pixels_left -= image.width * image.height
        if max(image.size) > MOST_TEXTURE_SIZE or self._pixels_left < 0:
            raise ValueError(f"{name} is past the limit of {MOST_TEXTURE_SIZE} pixels a side")
        return np.array(image.convert("RGBA" if image.has_transparency_data else "RGB"))

    def _array(self, name: str, kind: str, shape: tuple[int | None, ...]) -> NDArray[Any]:
        stream = io.BytesIO(self.read(f"{name}.npy"))
        npy.read_magic(stream)
        found, by_column, dtype = npy.read_array_header_1_0(stream)
        if dtype != np.dtype(STORED_TYPES[kind]) or by_column:
            raise ValueError(f"{name} is not an array of {np.dtype(STORED_TYPES[kind])} by rows")
        if len(found) != len(shape) or any(
            wanted not in (None, length) for wanted, length in zip(shape, found, strict=True)
        ):
            raise ValueError(f"{name} has the wrong shape, {found}")
        content = stream.read()
        if len(content) != math.prod(found) * dtype.itemsize:
            raise ValueError(f"{name} does not hold as much as its header says")
        return np.frombuffer(content, dtype).reshape(found)
