"""Texture images, measured before they are decoded."""

import io
import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from PIL import Image, ImageChops, ImageCms

from mien.compute.arrays import Pixels
from mien.errors import InputError
from mien.geometry.image.srgb import LINEAR_OF_CODE, to_srgb
from mien.scan.io.limits import MOST_IMAGE_SIDE, MOST_PIXELS
from mien.scan.io.source import Source
from mien.scan.textures import ktx
from mien.scan.textures.deep_images import DeepImage, deep_image
from mien.scan.textures.wrap_modes import Wrap
from mien.text import excerpt

FORMATS = ("PNG", "JPEG", "BMP", "TIFF", "WEBP", "GIF", "PPM", "SGI", "TGA")
SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".webp", ".tga", ".exr")
LONGEST_KEPT_SIDE = 8192  # Finer than any texture baked from it, at a quarter of 16k's memory.
WHITE = (1.0, 1.0, 1.0)
SRGB_GAMMA = 1 / 2.2  # As a PNG's gAMA chunk gives it.

DECODING_ERRORS = (OSError, ValueError, SyntaxError, EOFError, TypeError, struct.error)

_Opened: TypeAlias = Image.Image | DeepImage | ktx.KtxImage


@dataclass(frozen=True)
class Picture:
    """An image that a scan calls for.

    Attributes:
        name: What the scan calls it.
        content: Its file or its encoded bytes; None if it was not found.
        tint: Linear factors on red, green and blue.
        levels: A base and a gain: each stored value from 0 to 1 becomes base + gain × value.
        wrap: How it continues beyond its edges, across and down.
        profiled: Whether its own colour profile or gamma counts. In glTF they do not.
        modulated: Whether the points' colours multiply it.
        emission: An image on the same coordinates that shows where it is the brighter.
    """

    name: str
    content: Source | bytes | None
    tint: tuple[float, ...] = WHITE
    levels: tuple[float, float] = (0.0, 1.0)
    wrap: tuple[Wrap, Wrap] = (Wrap.REPEAT, Wrap.REPEAT)
    profiled: bool = True
    modulated: bool = False
    emission: "Picture | None" = None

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
    total = sum(image.size[0] * image.size[1] for image in map(_open, pictures) if image)
    if total > MOST_PIXELS:
        raise InputError(
            f"its textures have {total / 1e6:,.0f} megapixels in all, and the limit is "
            f"{MOST_PIXELS / 1e6:,.0f}. Scale them down."
        )
    return [np.array(image) if image else None for image in map(_decoded, pictures)]


def eight_bit(image: Image.Image) -> Image.Image:
    """The image with 8 bits a channel. Pillow itself would clip 16-bit grey."""
    deep = image.mode.startswith("I")
    return Image.fromarray((np.asarray(image) >> 8).astype(np.uint8)) if deep else image


def _open(picture: Picture) -> _Opened | None:
    data = picture.content.read() if isinstance(picture.content, Source) else picture.content
    try:
        image = _identified(data or b"", picture.profiled)
        if max(image.size) <= MOST_IMAGE_SIDE:
            return image
    except (*DECODING_ERRORS, KeyError):  # The last from a Pillow that is older than its AVIF.
        return None
    except Image.DecompressionBombError:
        pass
    raise InputError(
        f"the texture {excerpt(picture.name)} is past the limit of {MOST_IMAGE_SIDE:,} pixels "
        "a side. Scale it down."
    )


def _identified(data: bytes, profiled: bool) -> _Opened:
    if data.startswith(ktx.SIGNATURE):
        return ktx.KtxImage(data)
    if deep := deep_image(data):
        return deep
    formats = ("AVIF",) if data[4:12] == b"ftypavif" else ("DDS", *FORMATS)
    image = Image.open(io.BytesIO(data), formats=formats)
    gamma = image.info.get("gamma") if image.format == "PNG" else None
    overruled = not profiled or "srgb" in image.info or "icc_profile" in image.info
    if gamma and abs(gamma - SRGB_GAMMA) > 0.01 and not overruled:
        return DeepImage(data, "png", image.size, 1 / gamma)  # Pillow would keep only 8 bits.
    return image


def _decoded(picture: Picture) -> Image.Image | None:
    opened = _open(picture)
    if opened is None:
        return None
    try:
        image = opened if isinstance(opened, Image.Image) else opened.srgb()
        image = _reduced_rgb(image, picture.profiled)
    except DECODING_ERRORS:
        return None
    if picture.tint != WHITE or picture.levels != (0, 1):
        base, gain = picture.levels
        codes = np.nan_to_num(255 * base + gain * np.arange(256)).clip(0, 255).round().astype(int)
        image = image.point(to_srgb(np.outer(picture.tint, LINEAR_OF_CODE[codes])).ravel().tolist())
    if picture.emission and (emitted := _decoded(picture.emission)):
        size = max(image.width, emitted.width), max(image.height, emitted.height)
        image = ImageChops.lighter(image.resize(size), emitted.resize(size))
    return image


def _reduced_rgb(image: Image.Image, profiled: bool) -> Image.Image:
    if max(image.size) > LONGEST_KEPT_SIDE:  # JPEG can decode straight to half size.
        image.draft("RGB", (max(image.width // 2, 1), max(image.height // 2, 1)))
    image.load()
    profile = image.info.get("icc_profile") if profiled or image.mode == "CMYK" else None
    image = eight_bit(image)
    if image.has_transparency_data:
        image = _opaque(image.convert("RGBA"))
    if profile:
        image = _from_profile(image, profile)
    if image.mode != "RGB":
        image = image.convert("RGB")
    return image.reduce(2) if max(image.size) > LONGEST_KEPT_SIDE else image


def _from_profile(image: Image.Image, profile: bytes) -> Image.Image:
    """The image in sRGB. A profile that is broken or is for other channels is passed over."""
    with suppress(ImageCms.PyCMSError, OSError):
        own = ImageCms.ImageCmsProfile(io.BytesIO(profile))
        if not ImageCms.getProfileDescription(own).startswith("sRGB IEC61966"):
            image = image.convert("RGB") if image.mode == "P" else image
            target = ImageCms.createProfile("sRGB")
            return ImageCms.profileToProfile(image, own, target, outputMode="RGB") or image
    return image


def _opaque(image: Image.Image) -> Image.Image:
    """RGBA as RGB. Clear pixels keep their colour, unless it was erased to black or white."""
    colors, alpha = image.convert("RGB"), image.getchannel("A")
    clear = alpha.point([255] + [0] * 255)
    if not clear.getbbox() or not alpha.getbbox():
        return colors
    counts = np.reshape(colors.histogram(clear), (3, 256))
    erased = counts[:, 0].sum() == counts.sum() or counts[:, 255].sum() == counts.sum()
    return _filled(image) if erased else colors


def _filled(image: Image.Image) -> Image.Image:
    """RGBA as RGB, with clear pixels coloured from their surroundings by push-pull."""
    colors, shown = image.convert("RGB"), image.getchannel("A").point([0] + [255] * 255)
    if shown.getextrema()[0] or max(image.size) == 1:
        return colors
    coarse = _filled(Image.merge("RGBA", (*colors.split(), shown)).reduce(2))
    return Image.composite(colors, coarse.resize(image.size, Image.Resampling.NEAREST), shown)
