"""The glTF 2.0 container: buffer views, accessors, images, and the GLB that holds them."""

import json
import struct
from typing import Any, TypeAlias

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.export.model.texture_encoding import ImageFile

Json: TypeAlias = dict[str, Any]

UNSIGNED_BYTE, UNSIGNED_SHORT, UNSIGNED_INT, FLOAT = 5121, 5123, 5125, 5126
VERTEX_BUFFER, INDEX_BUFFER = 34962, 34963
LINEAR, TRILINEAR = 9729, 9987


class Document:
    """A glTF being put together. Each method returns the index of what it adds."""

    def __init__(self) -> None:
        self._json: Json = {"asset": {"version": "2.0", "generator": "mien"}}
        self._binary = bytearray()
        self._zeros: dict[tuple[int, bool], int] = {}

    def add(self, kind: str, entry: Json) -> int:
        entries = self._json.setdefault(kind, [])
        entries.append(entry)
        return len(entries) - 1

    def use(self, extension: str, entry: Json) -> Json:
        """Declare an extension, and return the entry under its name."""
        if extension not in (used := self._json.setdefault("extensionsUsed", [])):
            used.append(extension)
        return {extension: entry}

    def view(self, content: bytes, **fields: int) -> int:
        place = {"buffer": 0, "byteOffset": len(self._binary), "byteLength": len(content)}
        self._binary += content + bytes(-len(content) % 4)
        return self.add("bufferViews", place | fields)

    def attribute(self, values: Floats) -> int:
        """An accessor of (N, K) values, one row a vertex."""
        stored = values.astype("<f4")
        view = self.view(stored.tobytes(), target=VERTEX_BUFFER)
        return self.add("accessors", {"bufferView": view} | _vectors(len(stored), stored))

    def joints(self, joints: Ints) -> int:
        """An accessor of the (N, 4) joints that move each vertex."""
        view = self.view(joints.astype("u1").tobytes(), target=VERTEX_BUFFER)
        entry = {"bufferView": view, "componentType": UNSIGNED_BYTE, "count": len(joints)}
        return self.add("accessors", entry | {"type": "VEC4"})

    def numbers(self, values: Floats) -> int:
        """An accessor of (N,) scalars, (N, K) vectors or (N, 4, 4) matrices that no GPU draws."""
        stored = values.astype("<f4")
        view = self.view(stored.tobytes())
        entry = {"bufferView": view} | _vectors(len(stored), stored.reshape(len(stored), -1))
        kind = ("SCALAR", entry["type"], "MAT4")[stored.ndim - 1]
        return self.add("accessors", entry | {"type": kind})

    def triangles(self, triangles: Ints) -> int:
        content, component = _indices(triangles)
        view = self.view(content, target=INDEX_BUFFER)
        entry = {"bufferView": view, "componentType": component, "count": triangles.size}
        return self.add("accessors", entry | {"type": "SCALAR"})

    def zeros(self, count: int, *, dense: bool = True) -> int:
        """An accessor of `count` zero vectors, shared by all that ask for it.

        Unless it is `dense` it lists one zero, as Blender does, so that it is never without data.
        """
        if (count, dense) not in self._zeros:
            self._zeros[count, dense] = (
                self.attribute(np.zeros((count, 3)))
                if dense
                else self._sparse(count, np.zeros(1, int), np.zeros((1, 3)))
            )
        return self._zeros[count, dense]

    def sparse(self, zeros: int, rows: Ints, values: Floats) -> int:
        """An accessor like `zeros`, but for (K, 3) values at the (K,) rising rows."""
        if not len(rows):
            return zeros
        return self._sparse(self._json["accessors"][zeros]["count"], rows, values)

    def _sparse(self, count: int, rows: Ints, values: Floats) -> int:
        """It has no buffer view: Babylon.js writes into one, so targets that share it add up."""
        stored = values.astype("<f4")
        bounded = stored if len(rows) == count else np.vstack([stored, np.zeros(3)])
        content, component = _indices(rows)
        sparse = {
            "count": len(rows),
            "indices": {"bufferView": self.view(content), "componentType": component},
            "values": {"bufferView": self.view(stored.tobytes())},
        }
        return self.add("accessors", _vectors(count, bounded) | {"sparse": sparse})

    def dense(self, zeros: int, rows: Ints, values: Floats) -> int:
        """The same values as `sparse` gives, with every row written out."""
        if not len(rows):
            return zeros
        whole = np.zeros((self._json["accessors"][zeros]["count"], 3), np.float32)
        whole[rows] = values
        return self.attribute(whole)

    def texture(self, name: str, image: ImageFile) -> int:
        if "samplers" not in self._json:
            self.add("samplers", {"magFilter": LINEAR, "minFilter": TRILINEAR})
        view = self.view(image.content)
        entry = {"name": name, "mimeType": f"image/{image.kind}", "bufferView": view}
        return self.add("textures", {"sampler": 0, "source": self.add("images", entry)})

    def glb(self, roots: list[int]) -> bytes:
        """The finished file, whose one scene holds the given nodes."""
        scene = {"scene": 0, "scenes": [{"nodes": roots}]}
        whole = self._json | scene | {"buffers": [{"byteLength": len(self._binary)}]}
        text = json.dumps(whole, separators=(",", ":"), allow_nan=False).encode()
        text += b" " * (-len(text) % 4)
        chunks = [struct.pack("<I4s", len(text), b"JSON"), text]
        chunks += [struct.pack("<I4s", len(self._binary), b"BIN"), bytes(self._binary)]
        return b"".join([struct.pack("<4sII", b"glTF", 2, 12 + sum(map(len, chunks))), *chunks])


def _vectors(count: int, bounded: Floats) -> Json:
    columns = np.ascontiguousarray(bounded.T)
    return {
        "componentType": FLOAT,
        "count": count,
        "type": f"VEC{len(columns)}",
        "min": columns.min(axis=1).tolist(),
        "max": columns.max(axis=1).tolist(),
    }


def _indices(values: Ints) -> tuple[bytes, int]:
    if values.max() < 0xFFFF:  # The largest value is reserved.
        return values.astype("<u2").tobytes(), UNSIGNED_SHORT
    return values.astype("<u4").tobytes(), UNSIGNED_INT
