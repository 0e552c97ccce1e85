"""A photograph as its camera meant it: upright, in sRGB, and with its focal length."""

import io
import math
import warnings
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from PIL import ExifTags, Image, ImageOps

from mien.compute.arrays import Floats, Pixels
from mien.errors import InputError
from mien.geometry.image.bilinear import sample_image
from mien.scan.io.source import open_source
from mien.scan.textures.texture_files import DECODING_ERRORS, FORMATS, eight_bit
from mien.text import naming

MOST_BYTES = 400_000_000
MOST_PIXELS = 130_000_000  # A phone's 108 megapixels, with room.
LEAST_SIDE = 64
LONGEST_KEPT_SIDE = 3200  # A head half as tall as this has more pixels than its texture has texels.
FULL_FRAME_DIAGONAL_MM = math.hypot(36, 24)
LENSES_MM = (10, 1200)  # Full-frame focal lengths. Any other is a camera's way of saying unknown.
MM_BY_UNIT = {2: 25.4, 3: 10.0, 4: 1.0}  # EXIF's FocalPlaneResolutionUnit.
BEHIND_CUTOUT = (128, 128, 128)


@dataclass(frozen=True, eq=False)
class Photograph:
    """An upright picture. Its places are in pixels from the top left corner.

    Attributes:
        name: What messages call it.
        pixels: (H, W, 3) sRGB.
        focal: In these pixels, if the camera recorded it.
        zoom: These pixels to one of the file's.
        opacity: (H, W, 1) if the background was cut away.
    """

    name: str
    pixels: Pixels
    focal: float | None = None
    zoom: float = 1.0
    opacity: Pixels | None = None

    @property
    def size(self) -> Floats:
        """Width and height."""
        return np.array(self.pixels.shape[1::-1], float)

    def holds(self, places: Floats) -> np.ndarray:
        """Which of (..., 2) places lie in the picture."""
        return np.asarray(((places >= 0) & (places <= self.size)).all(axis=-1))

    def colors(self, places: Floats, footprint: float = 1.0) -> Floats:
        """(..., 3) from 0 to 255 at (..., 2) places, each a mean over about so many pixels."""
        level = int(np.clip(np.log2(footprint) + 0.5, 0, len(self._halvings) - 1))
        colors = sample_image(self._halvings[level], places.reshape(-1, 2) / self.size)
        return colors.reshape(*places.shape[:-1], 3)

    @cached_property
    def _halvings(self) -> list[Pixels]:
        images = [Image.fromarray(self.pixels)]
        while min(images[-1].size) > LEAST_SIDE:
            half = (images[-1].width // 2, images[-1].height // 2)
            images.append(images[-1].resize(half, Image.Resampling.BILINEAR))
        return [np.asarray(image) for image in images]


def read_photograph(path: str | Path) -> Photograph:
    """Read an image file, turned as its EXIF says and reduced if it is very large.

    Raises:
        InputError: The file is no image, is damaged, or is too large or too small.
    """
    with naming(path), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Pillow warns of large images and of broken EXIF.
        data = open_source(Path(path)).read(MOST_BYTES)
        try:
            return _decoded(str(path), _opened(data))
        except Image.DecompressionBombError as error:
            raise _too_large() from error
        except (*DECODING_ERRORS, RuntimeError) as error:
            if data[4:8] == b"ftyp":
                raise InputError(
                    "it is a damaged HEIC, or AVIF or a film. Export it as a JPEG."
                ) from error
            raise InputError(
                "it is not an image, or it is cut off or damaged. Save it again as JPEG or PNG."
            ) from error


def _opened(data: bytes) -> Image.Image:
    """An image, not yet decoded. libheif turns a HEIC upright itself, and resets its EXIF."""
    if data[4:8] != b"ftyp":
        return Image.open(io.BytesIO(data), formats=FORMATS)
    from pi_heif import HeifImageFile

    image: Image.Image = HeifImageFile(io.BytesIO(data))
    return image


def _too_large() -> InputError:
    return InputError(f"it has over {MOST_PIXELS // 10**6} megapixels. Scale it down.")


def _decoded(name: str, image: Image.Image) -> Photograph:
    if image.width * image.height > MOST_PIXELS:
        raise _too_large()
    if min(image.size) < LEAST_SIDE:
        raise InputError(f"it is only {image.width}×{image.height} pixels. Use a larger one.")
    longest, lens = max(image.size), _full_frame_lens(image)
    shrink = min(LONGEST_KEPT_SIDE / 2 / longest, 1)
    image.draft(None, (math.ceil(shrink * image.width), math.ceil(shrink * image.height)))
    profile = image.info.get("icc_profile")
    image = eight_bit(ImageOps.exif_transpose(image))
    image = image.convert("RGBA" if image.has_transparency_data else "RGB")
    image.thumbnail((LONGEST_KEPT_SIDE, LONGEST_KEPT_SIDE))
    opacity = None
    if image.mode == "RGBA":
        alpha = image.getchannel("A")
        opacity = np.asarray(alpha)[..., None] if np.mean(np.asarray(alpha) < 128) > 0.05 else None
        image = Image.composite(
            image.convert("RGB"), Image.new("RGB", image.size, BEHIND_CUTOUT), alpha
        )
    focal = lens and lens * math.hypot(*image.size) / FULL_FRAME_DIAGONAL_MM
    pixels = np.asarray(_in_srgb(image, profile) if profile else image)
    return Photograph(name, pixels, focal, max(image.size) / longest, opacity)


def _in_srgb(image: Image.Image, profile: bytes) -> Image.Image:
    """Phones save Display P3, in which skin looks dull if it is read as sRGB."""
    from PIL import ImageCms

    with suppress(ImageCms.PyCMSError):
        srgb = ImageCms.createProfile("sRGB")
        return ImageCms.profileToProfile(image, io.BytesIO(profile), srgb) or image
    return image


def _full_frame_lens(image: Image.Image) -> float | None:
    """The focal length in millimetres that would give this view on 36×24 mm film."""
    tag = ExifTags.Base
    with suppress(*DECODING_ERRORS, KeyError, ZeroDivisionError):
        exif = image.getexif().get_ifd(ExifTags.IFD.Exif)
        lens = float(exif.get(tag.FocalLengthIn35mmFilm, 0))
        if not lens:
            sides = (
                exif.get(tag.ExifImageWidth, image.width),
                exif.get(tag.ExifImageHeight, image.height),
            )
            unit = MM_BY_UNIT[exif.get(tag.FocalPlaneResolutionUnit, 2)]
            sensor = math.hypot(*sides) * unit / float(exif[tag.FocalPlaneXResolution])
            lens = float(exif[tag.FocalLength]) * FULL_FRAME_DIAGONAL_MM / sensor
        return lens if LENSES_MM[0] <= lens <= LENSES_MM[1] else None
    return None
