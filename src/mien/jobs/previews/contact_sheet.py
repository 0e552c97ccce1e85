"""A contact sheet: captioned pictures in a grid, under a line of text."""

from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from mien.compute.arrays import Pixels

PAPER, INK, FAINT_INK = (18, 20, 24), (236, 238, 242), (150, 156, 168)
MARGIN, GAP, HEADER, CAPTION = 20, 8, 76, 34


class Sheet:
    """An image being laid out. Places are in pixels from its top left corner."""

    def __init__(self, columns: int, rows: int, panel: tuple[int, int]) -> None:
        self._cell = (panel[0] + GAP, panel[1] + CAPTION + GAP)
        width, height = self.corner(columns, rows)
        self._image = Image.new("RGB", (width - GAP + MARGIN, height), PAPER)
        self._pen = ImageDraw.Draw(self._image)

    def corner(self, column: int, row: int) -> tuple[int, int]:
        return MARGIN + column * self._cell[0], HEADER + row * self._cell[1]

    def panel(self, column: int, row: int, picture: Pixels, caption: str, note: str = "") -> None:
        x, y = self.corner(column, row)
        self.paste((x, y), picture)
        self.line((x + 2, y + len(picture) + 23), [(caption, INK), (note, FAINT_INK)], 16)

    def paste(self, place: tuple[int, int], picture: Pixels) -> None:
        self._image.paste(Image.fromarray(picture), place)

    def line(
        self, start: tuple[float, float], phrases: Sequence[tuple[str, tuple[int, ...]]], size: int
    ) -> None:
        """Phrases, each in its colour, along a baseline."""
        font, (x, y) = ImageFont.load_default(size), start
        for text, color in phrases:
            self._pen.text((x, y), text, color, font, anchor="ls")
            x += font.getlength(text) + size * 0.6

    def tick(self, place: tuple[float, float], text: str) -> None:
        """A small label, centred under a place on a scale."""
        self._pen.text(place, text, FAINT_INK, ImageFont.load_default(13), anchor="ma")

    def pixels(self) -> Pixels:
        return np.asarray(self._image)
