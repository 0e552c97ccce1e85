"""Pictures to a looping GIF, written as they come.

Each frame repaints only the pixels that have changed, with a palette made for those. So what
stands still does not flicker, and teeth that first show late still get their own colours.
"""

import struct
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path

import numpy as np
from PIL import GifImagePlugin, Image

from mien.compute.arrays import Bools, Pixels
from mien.export.output import Output

UNNOTICED = 3  # A pixel is left until it is wrong by more sRGB codes than this.
CLEAR = 255  # The palette's last index, which leaves a pixel as it was.
RARE = 64  # Of the colours, those kept for what is small but striking, such as a glint.
KEEP_PREVIOUS = 1
LOOP_FOREVER = b"!\xff\x0bNETSCAPE2.0\x03\x01\x00\x00\x00"


def write_film(pictures: Iterable[Pixels], output: Output) -> None:
    write_gif(output.start(), pictures, output.size, output.fps)


def write_gif(path: Path, pictures: Iterable[Pixels], size: tuple[int, int], fps: Fraction) -> None:
    """Write (H, W, 3) pictures. Each starts at the hundredth of a second nearest its time."""
    painted = np.full((size[1], size[0], 3), -255, np.int16)
    with path.open("wb") as file:
        file.write(b"GIF89a" + struct.pack("<HHBBB", *size, 0x70, 0, 0) + LOOP_FOREVER)
        for index, picture in enumerate(pictures):
            drift = np.abs(picture - painted) > UNNOTICED
            changed = drift[..., 0] | drift[..., 1] | drift[..., 2]
            changed[0, 0] |= not changed.any()  # A frame cannot be empty.
            indices, palette = _reduced(picture[changed])
            painted[changed] = palette[indices]
            hundredths = round(100 * (index + 1) / fps) - round(100 * index / fps)
            file.write(_frame(changed, indices, palette, hundredths))
        file.write(b";")


def _frame(changed: Bools, indices: Pixels, palette: Pixels, hundredths: int) -> bytes:
    """The box about the (H, W) changed pixels, which take these indices into the palette."""
    whole = np.full(changed.shape, CLEAR, np.uint8)
    whole[changed] = indices
    rows, columns = (np.flatnonzero(changed.any(axis)) for axis in (1, 0))
    box = Image.fromarray(whole[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1])
    box.putpalette(palette.tobytes().ljust(3 * 256, b"\0"))
    blocks = GifImagePlugin.getdata(
        box,
        (int(columns[0]), int(rows[0])),
        duration=10 * hundredths,
        transparency=CLEAR,
        disposal=KEEP_PREVIOUS,
        include_color_table=True,
    )
    return b"".join(blocks)


def _reduced(colors: Pixels) -> tuple[Pixels, Pixels]:
    """(N,) indices and a (K, 3) palette for (N, 3) colours.

    The median cut serves broad gradients but neglects rare colours, which get a second palette.
    """
    indices, palette = _quantized(colors, CLEAR - RARE, Image.Quantize.MEDIANCUT)
    missed = (np.abs(palette[indices] - colors.astype(np.int16)) > 2 * UNNOTICED).any(axis=1)
    if not missed.any():
        return indices, palette
    rare_indices, rare = _quantized(colors[missed], RARE, Image.Quantize.MAXCOVERAGE)
    indices[missed] = len(palette) + rare_indices
    return indices, np.vstack([palette, rare])


def _quantized(colors: Pixels, most: int, method: Image.Quantize) -> tuple[Pixels, Pixels]:
    image = Image.fromarray(colors[None]).quantize(most, method)
    return np.array(image)[0], np.array(image.getpalette(), np.uint8).reshape(-1, 3)[:most]
