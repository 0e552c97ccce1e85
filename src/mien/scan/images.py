"""Texture images, measured before they are decoded."""

import io
import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from PIL import Image

from mien.errors import InputError
from mien.geometry.arrays import Pixels
from mien.geometry.color import LINEAR_OF_CODE, to_srgb
from mien.scan.limits import MOST_IMAGE_SIDE, MOST_PIXELS
from mien.scan.source import Source
from mien.text import excerpt

FORMATS = ("PNG", "JPEG", "BMP", "TIFF", "WEBP", "GIF", "PPM", "SGI", "TGA")
SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".webp", ".tga")
LONGEST_KEPT_SIDE = 8192  # Finer than any texture baked from it, at a quarter of 16k's memory.
WHITE = (1.0, 1.0, 1.0)

DECODING_ERRORS = (OSError, ValueError, SyntaxError, EOFError, TypeError, struct.error)


@dataclass(frozen=True)
class Picture:
    """An image that a scan calls for.

    Attributes:
        name: What the scan calls it.
        content: Its file or its encoded bytes; None if it was not found.
        tint: Linear factors on red, green and blue.
    """

    name: str
    content: Source | bytes | None
    tint: tuple[float, ...] = WHITE

    @classmethod
    def beside(cls, source: Source, reference: str) -> "Picture":
        """The image file that `source` names."""
        return cls(reference, source.neighbour(reference, SUFFIXES))


@contextmanager
def _allowing_16k() -> Iterator[None]:
    """Pillow's own guard refuses 16k textures, and has no setting but a global one."""
    limit = Image.MAX_IMAGE_PIXELS
    Image.MAX_IMAGE_PIXELS = limit and max(limit, MOST_IMAGE_SIDE**2)
    try:
        yield
    finally:
        Image.MAX_IMAGE_PIXELS = limit


@_allowing_16k()
def load_pictures(pictures: Sequence[Picture]) -> list[Pixels | None]:
    """(H, W, 3) pixels of each picture, or None for one that is missing or cannot be decoded."""
    total = sum(image.width * image.height for image in map(_open, pictures) if image)
    if total > MOST_PIXELS:
        raise InputError(
            f"its textures have {total / 1e6:,.0f} megapixels in all, and the limit is "
            f"{MOST_PIXELS / 1e6:,.0f}. Scale them down."
        )
    return [_pixels(picture) for picture in pictures]


def eight_bit(image: Image.Image) -> Image.Image:
    """Pillow would clip 16-bit grey."""
    deep = image.mode.startswith("I")
    return Image.fromarray((np.asarray(image) >> 8).astype(np.uint8)) if deep else image


def _open(picture: Picture) -> Image.Image | None:
    data = picture.content.read() if isinstance(picture.content, Source) else picture.content
    try:
        image = Image.open(io.BytesIO(data or b""), formats=FORMATS)
        if max(image.size) <= MOST_IMAGE_SIDE:
            return image
    except DECODING_ERRORS:
        return None
    except Image.DecompressionBombError:
        pass
    raise InputError(
        f"the texture {excerpt(picture.name)} is past the limit of {MOST_IMAGE_SIDE:,} pixels "
        "a side. Scale it down."
    )


def _pixels(picture: Picture) -> Pixels | None:
    image = _open(picture)
    if image is None:
        return None
    try:
        image = _reduced_rgb(image)
    except DECODING_ERRORS:
        return None
    if picture.tint != WHITE:
        levels = to_srgb(np.outer(picture.tint, LINEAR_OF_CODE))
        image = image.point(levels.ravel().tolist())
    return np.array(image)


def _reduced_rgb(image: Image.Image) -> Image.Image:
    if max(image.size) > LONGEST_KEPT_SIDE:  # JPEG can decode straight to half size.
        image.draft("RGB", (max(image.width // 2, 1), max(image.height // 2, 1)))
    image.load()
    image = eight_bit(image)
    if image.mode != "RGB":
        image.info.pop("transparency", None)
        image = image.convert("RGB")
    return image.reduce(2) if max(image.size) > LONGEST_KEPT_SIDE else image
