"""Images of linear light, which Pillow does not read: OpenEXR, Radiance HDR and float TIFF."""

import io
import re
import struct
from dataclasses import dataclass

import numpy as np
from PIL import Image, TiffImagePlugin

from mien.geometry.image.srgb import to_srgb

EXR_WINDOW = re.compile(rb"(?:data|display)Window\0box2i\0\x10\0\0\0(.{16})", re.DOTALL)
HDR_SIZE = re.compile(rb"\n-Y (\d{1,9}) \+X (\d{1,9})\n")
HEADER_BYTES = 1 << 20
IEEE_FLOAT = 3  # A SampleFormat of TIFF.


@dataclass(frozen=True)
class DeepImage:
    """An image not yet decoded, whose values raised to `exponent` are linear light."""

    data: bytes
    codec: str
    size: tuple[int, int]
    exponent: float = 1.0

    def srgb(self) -> Image.Image:
        """The image in 8 bits. Light beyond 1 is clipped.

        Raises:
            ValueError: It cannot be decoded.
        """
        import av

        try:
            decoder = av.CodecContext.create(self.codec, "r")
            assert isinstance(decoder, av.VideoCodecContext)
            frame, *_ = decoder.decode(av.Packet(self.data)) or decoder.decode(None)
            levels = np.asarray(frame.to_ndarray(format="rgb48le"), np.uint16)
        except av.FFmpegError as error:
            raise ValueError(self.codec) from error
        return Image.fromarray(to_srgb(np.linspace(0, 1, 1 << 16) ** self.exponent)[levels])


def deep_image(data: bytes) -> DeepImage | None:
    """The image in `data`, if it is of one of these formats.

    Raises:
        ValueError: It is, but cannot be decoded.
    """
    if data.startswith(b"v/1\x01"):
        boxes = [struct.unpack("<4i", box) for box in EXR_WINDOW.findall(data, 0, HEADER_BYTES)]
        width = max(right - left + 1 for left, _, right, _ in boxes)
        return DeepImage(data, "exr", (width, max(low - top + 1 for _, top, _, low in boxes)))
    if data.startswith(b"#?") and (size := HDR_SIZE.search(data, 0, HEADER_BYTES)):
        return DeepImage(data, "hdr", (int(size[2]), int(size[1])))
    if data.startswith((b"II*\0", b"MM\0*")):
        tags, file = TiffImagePlugin.ImageFileDirectory_v2(data[:8]), io.BytesIO(data)
        file.seek(tags.next)
        tags.load(file)
        if IEEE_FLOAT in tags.get(TiffImagePlugin.SAMPLEFORMAT, ()):
            if set(tags[TiffImagePlugin.BITSPERSAMPLE]) != {32}:
                raise ValueError("FFmpeg would take half floats for integers")
            width, height = tags[TiffImagePlugin.IMAGEWIDTH], tags[TiffImagePlugin.IMAGELENGTH]
            return DeepImage(data, "tiff", (width, height))
    return None
