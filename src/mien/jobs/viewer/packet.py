"""Encode a message for a browser: JSON with binary arrays beside it, ready for the GPU.

A packet is the JSON's length in four bytes, the JSON, and then the arrays, all little-endian. In
the JSON an array is `{"$array": [type, start, count]}`, its start counted from the first array's.
"""

import json
import struct
from collections.abc import Mapping
from typing import Any

import numpy as np
from PIL import Image

from mien.compute.arrays import Floats, Pixels

ALIGNMENT = 4  # A typed array must start at a multiple of its element's size.
LARGEST_TEXTURE = 4096  # What tablets take.


def packet(message: Mapping[str, Any]) -> bytes:
    """Encode a message. Floats go as float32 and integers as uint32; float16 and uint8 stay."""
    blocks: list[bytes] = []

    def placed(array: Floats) -> dict[str, Any]:
        kind = "float32" if array.dtype.kind == "f" else "uint32"
        kind = array.dtype.name if array.dtype.name in ("float16", "uint8") else kind
        start = sum(map(len, blocks))
        blocks.append(_padded(array.astype(np.dtype(kind).newbyteorder("<")).tobytes()))
        return {"$array": [kind, start, array.size]}

    text = _padded(json.dumps(message, default=placed, allow_nan=False).encode())
    return b"".join([struct.pack("<I", len(text)), text, *blocks])


def texture_entry(pixels: Pixels | None, side: int = LARGEST_TEXTURE) -> dict[str, Any] | None:
    """An image as RGBA rows from the top, with no more than `side` pixels either way."""
    if pixels is None:
        return None
    image = Image.fromarray(pixels)
    image.thumbnail((side, side))
    return {"size": image.size, "pixels": np.asarray(image.convert("RGBA"))}


def _padded(data: bytes) -> bytes:
    return data + b" " * (-len(data) % ALIGNMENT)
