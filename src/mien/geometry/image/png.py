"""Images as PNG, quickly."""

import struct
import zlib

import numpy as np

from mien.compute.arrays import Pixels

QUICKEST = 1  # Higher zlib levels take three times as long to save a tenth.
PNG_SIGNATURE, PNG_FILTER_UP = b"\x89PNG\r\n\x1a\n", 2
PNG_COLOR_TYPES = {1: 0, 2: 4, 3: 2, 4: 6}  # By the number of channels.


def png_bytes(image: Pixels) -> bytes:
    """An (H, W) or (H, W, 1 to 4) image, with each row stored as its change from the one above.

    Pillow tries every filter on every row, which takes twice as long and saves nothing on skin.
    """
    height, width, channels = np.atleast_3d(image).shape
    rows = image.reshape(height, -1)
    filtered = np.empty((height, 1 + width * channels), np.uint8)
    filtered[:, 0], filtered[0, 1:] = PNG_FILTER_UP, rows[0]
    np.subtract(rows[1:], rows[:-1], out=filtered[1:, 1:])
    deflater = zlib.compressobj(QUICKEST, strategy=zlib.Z_RLE)
    header = struct.pack(">2I5B", width, height, 8, PNG_COLOR_TYPES[channels], 0, 0, 0)
    chunks = (
        b"IHDR" + header,
        b"IDAT" + deflater.compress(filtered.data) + deflater.flush(),
        b"IEND",
    )
    return PNG_SIGNATURE + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )
