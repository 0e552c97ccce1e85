"""A run of numbers in a text, counted and parsed only when it is needed."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mien.compute.arrays import Floats
from mien.errors import InputError
from mien.scan.io.ascii_numbers import SPACE, Lines

CHUNK_BYTES = 1 << 22  # Bounds the memory that counting takes.
SHORT_BYTES = 200  # Up to here, starting the parallel parser takes longer than Python does.


@dataclass(frozen=True, eq=False)
class NumberRun:
    """Numbers between two places in a text, divided by white space and perhaps by `separator`."""

    text: bytes
    start: int
    end: int
    separator: bytes = b" "

    def __len__(self) -> int:
        count, start, after_gap = 0, self.start, True
        while start < self.end:
            end = min(start + CHUNK_BYTES, self.end)
            if self.text.find(b"#", start, end) >= 0:  # A comment must not be cut in two.
                end = self.text.find(b"\n", end, self.end) + 1 or self.end
            gaps = np.frombuffer(self._spaced(start, end), np.uint8) <= SPACE
            count += int(np.count_nonzero(gaps[:-1] & ~gaps[1:])) + int(after_gap and not gaps[0])
            start, after_gap = end, bool(gaps[-1])
        return count

    def array(self) -> Floats:
        """(W,) values."""
        words = self._spaced(self.start, self.end)
        try:
            if len(words) <= SHORT_BYTES:
                return np.array([float(word) for word in words.split()])
            return Lines.of(words).numbers()[0].ravel()
        except (
            InputError,
            ValueError,
        ):  # Again with the lines above, so that the error counts them.
            above = b"\n" * self.text.count(b"\n", 0, self.start)
            return Lines.of(above + words).numbers()[0].ravel()

    def words(self) -> Iterator[bytes]:
        """The numbers as they are written."""
        return (word[0] for word in re.finditer(rb"\S+", self._spaced(self.start, self.end)))

    def _spaced(self, start: int, end: int) -> bytes:
        words = self.text[start:end].replace(self.separator, b" ")
        return re.sub(rb"#(?!QNAN|SNAN|IND|INF).*", b" ", words) if b"#" in words else words
