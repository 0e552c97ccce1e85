"""The container of glTF 2.0: JSON, buffers, and the accessors that read arrays from them.

The JSON is indexed without checks. `mien.scan.readers.gltf.gltf` reports a failed look-up as
damage.
"""

import base64
import json
import struct
from typing import Any, TypeAlias
from urllib.parse import unquote

import numpy as np
from numpy.typing import NDArray

from mien.compute.arrays import Floats
from mien.errors import InputError
from mien.scan.io.census import running_census
from mien.scan.io.limits import (
    MOST_JSON_VALUES,
    MOST_POINTS,
    MOST_UNPACKED_BYTES,
    check_count,
    cut_off,
    damaged,
)
from mien.scan.io.source import Source
from mien.scan.textures.texture_files import Picture
from mien.text import decode, excerpt

Json: TypeAlias = dict[str, Any]

MAGIC = b"glTF"
DRACO = "KHR_draco_mesh_compression"
MESHOPT = ("EXT_meshopt_compression", "KHR_meshopt_compression")
MOST_MESHOPT_RATIO = 1024  # No version of the codec packs bytes more tightly.
COMPONENT_TYPES = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}


class Document:
    """A .glb or .gltf file with the buffers that it names."""

    def __init__(self, source: Source) -> None:
        text, self._binary = _chunks(source) if source.head[:4] == MAGIC else (_text(source), None)
        check_count(text.count(b","), MOST_JSON_VALUES, "JSON values")
        try:
            self.tree: Json = json.loads(decode(text))
        except json.JSONDecodeError as error:
            raise InputError(
                f"it is cut off or damaged (its JSON breaks at line {error.lineno:,}, column "
                f"{error.colno:,}). Copy, download or export it again."
            ) from error
        self._source = source
        self._buffers: dict[str, memoryview] = {}
        self._unpacked: dict[int, memoryview] = {}
        self._unpacked_bytes = 0
        self._pictures: dict[int, Picture] = {}
        if not str(self.tree["asset"].get("version", "2")).startswith("2"):
            raise InputError("it is not glTF 2.0. Export it again with a current program.")

    def item(self, kind: str, index: int) -> Json:
        """One of the document's nodes, meshes, accessors and so on."""
        if not 0 <= index < len(self.tree[kind]):
            raise damaged(f"it refers to {kind} that it does not have")
        found: Json = self.tree[kind][index]
        return found

    def view(self, index: int) -> memoryview:
        """The bytes of a buffer view."""
        view = self.item("bufferViews", index)
        for name in MESHOPT:
            if packing := view.get("extensions", {}).get(name):
                if index not in self._unpacked:
                    self._unpacked[index] = self._unpack(packing)
                return self._unpacked[index]
        return self._range(view)

    def _unpack(self, packing: Json) -> memoryview:
        import meshopt

        packed, count, stride = self._range(packing), packing["count"], packing["byteStride"]
        if not 0 < count * stride <= MOST_MESHOPT_RATIO * len(packed):
            raise damaged("its meshopt data are too short for what they claim")
        self._unpacked_bytes += count * stride
        check_count(self._unpacked_bytes, MOST_UNPACKED_BYTES, "bytes of unpacked meshopt data")
        try:
            rows = meshopt.decode_gltf_buffer(
                bytes(packed), count, stride, packing["mode"], packing.get("filter")
            )
        except (ValueError, RuntimeError) as error:
            raise damaged("its meshopt data do not unpack") from error
        return np.asarray(rows).ravel().view(np.uint8).data

    def _range(self, view: Json) -> memoryview:
        buffer = self._buffer(self.item("buffers", view["buffer"]).get("uri"))
        start, length = view.get("byteOffset", 0), view["byteLength"]
        if not 0 <= start <= start + length <= len(buffer):
            raise cut_off("a buffer is shorter than its views")
        return buffer[start : start + length]

    def array(self, index: int) -> NDArray[Any]:
        """(count, width) values of an accessor as stored, with sparse changes made."""
        accessor = self.item("accessors", index)
        kind, shape = accessor["componentType"], (accessor["count"], WIDTHS[accessor["type"]])
        if "bufferView" in accessor:
            values = self._strided(accessor, kind, shape)
        elif shape[0] <= MOST_POINTS:
            values = np.zeros(shape, COMPONENT_TYPES[kind])
        else:
            raise damaged("an accessor has no data")
        if sparse := accessor.get("sparse"):
            count, indices = sparse["count"], sparse["indices"]
            places = self._strided(indices, indices["componentType"], (count, 1))
            values = values.copy()
            values[places[:, 0]] = self._strided(sparse["values"], kind, (count, shape[1]))
        return values

    def floats(self, index: int, stored: NDArray[Any] | None = None) -> Floats:
        """An accessor's values, or those `stored` for it, as fractions if it is normalised."""
        stored = self.array(index) if stored is None else stored
        values = stored.astype(np.float32)
        if self.item("accessors", index).get("normalized") and stored.dtype.kind in "iu":
            return np.maximum(values / np.iinfo(stored.dtype).max, -1)
        return values

    def picture(self, index: int) -> Picture:
        """An image, embedded or beside the file."""
        if index not in self._pictures:
            image = self.item("images", index)
            name, uri = str(image.get("name") or f"image {index}"), image.get("uri")
            if uri is None:
                self._pictures[index] = Picture(name, bytes(self.view(image["bufferView"])))
            elif uri.startswith("data:"):
                self._pictures[index] = Picture(name, _inline(uri))
            else:
                self._pictures[index] = Picture.beside(self._source, unquote(uri))
                if self._pictures[index].content is None and (raw := self._source.neighbour(uri)):
                    self._pictures[index] = Picture(uri, raw)
        return self._pictures[index]

    def _strided(self, place: Json, component: int, shape: tuple[int, int]) -> NDArray[Any]:
        kind, view = np.dtype(COMPONENT_TYPES[component]), self.view(place["bufferView"])
        row = kind.itemsize * shape[1]
        stride = self.item("bufferViews", place["bufferView"]).get("byteStride") or row
        start = place.get("byteOffset", 0)
        if stride < row or not 0 <= start <= len(view) - (shape[0] - 1) * stride - row:
            raise damaged("an accessor claims more than its buffer holds")
        return np.ndarray(shape, kind, view, start, (stride, kind.itemsize))

    def _buffer(self, uri: str | None) -> memoryview:
        if uri is None:
            if self._binary is None:
                raise cut_off("it has no binary chunk")
            return self._binary
        if uri not in self._buffers:
            data = _inline(uri) if uri.startswith("data:") else self._file(unquote(uri))
            self._buffers[uri] = memoryview(data)
        return self._buffers[uri]

    def _file(self, reference: str) -> bytes:
        if file := self._source.neighbour(reference):
            return file.read()
        raise InputError(
            f"its geometry is in {excerpt(reference)}, which is not in its folder. "
            "Put that file there, or export a .glb."
        )


def _text(source: Source) -> bytes:
    for census in running_census(source):
        check_count(census.commas, MOST_JSON_VALUES, "JSON values", partial=True)
    return source.read()


def _inline(uri: str) -> bytes:
    return base64.b64decode(uri.partition(",")[2])


def _chunks(source: Source) -> tuple[bytes, memoryview | None]:
    """The JSON and the binary chunk of a GLB."""
    if source.size < 20:
        raise cut_off("its header has no end")
    version, length, text_length = struct.unpack_from("<4x3I", source.head)
    if version != 2:
        raise InputError("it is not glTF 2.0. Export it again with a current program.")
    if source.size < max(length, 20 + text_length):
        raise cut_off(f"it has {source.size:,} of the {max(length, 20 + text_length):,} bytes due")
    data = memoryview(source.read())
    text, rest = data[20 : 20 + text_length], data[20 + text_length :]
    return bytes(text).rstrip(b"\0"), rest[8:] if bytes(rest[4:8]) == b"BIN\0" else None
