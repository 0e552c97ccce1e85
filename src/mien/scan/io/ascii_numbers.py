"""Parse numbers from the ragged lines of OBJ, PLY, PCD and STL text, without a Python loop.

NumPy's readers need rows of one length, and stop at the decimal commas and the `1.#QNAN` that
exporters write under Windows.
"""

import re
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from mien.compute.arrays import Floats, Ints
from mien.compute.jit import kernel
from mien.compute.threads import in_slices
from mien.errors import InputError
from mien.scan.io.limits import check_lines
from mien.text import as_utf8, excerpt

LF, SPACE, HASH, PLUS, COMMA, MINUS, POINT, SLASH, ZERO, NINE = b"\n #+,-./09"
A, E, F, I_, N = b"aefin"
LOWER_CASE = 0x20
POWERS_OF_TEN = np.array([float(f"1e{power}") for power in range(309)])


@dataclass(frozen=True)
class Lines:
    """Some lines of a text.

    Attributes:
        text: The whole text, in UTF-8, without indents, ending in LF.
        starts: (L,) where each line's content starts.
    """

    text: bytes
    starts: NDArray[np.int64]

    @classmethod
    def of(cls, data: bytes) -> Self:
        """All the lines of a file."""
        text = re.sub(rb"\n[ \t]+", b"\n", as_utf8(data).lstrip(b" \t"))
        text = text if text.endswith(b"\n") else text + b"\n"
        ends = np.frombuffer(text, np.uint8) == LF
        check_lines(int(np.count_nonzero(ends)))
        return cls(text, np.concatenate([[0], np.flatnonzero(ends[:-1]) + 1]))

    def __len__(self) -> int:
        return len(self.starts)

    def below(self, pattern: re.Pattern[bytes]) -> Self:
        """The lines after the first match; none if there is no match."""
        match = pattern.search(self.text)
        first = np.searchsorted(self.starts, match.end() if match else len(self.text))
        return type(self)(self.text, self.starts[first:])

    def after(self, keyword: bytes) -> Self:
        """The rest of each line whose first word is the lower-case `keyword`, in any case."""
        text, starts = np.frombuffer(self.text, np.uint8), self.starts
        for letter in keyword:
            starts = starts[text[starts] | LOWER_CASE == letter] + 1
        return type(self)(self.text, starts[text[starts] <= SPACE])

    def content(self, index: int) -> str:
        """One line, trimmed."""
        start = int(self.starts[index])
        return self.text[start : self.text.index(b"\n", start)].decode().strip()

    def line_number(self, index: int) -> int:
        """Where a line is in the file, from 1."""
        return self.text.count(b"\n", 0, int(self.starts[index])) + 1

    def numbers(self, parts: int = 1) -> tuple[Floats, Ints]:
        """(W, parts) values of all words, and (L,) the words in each line, comments aside.

        A word's parts are divided by slashes, as in OBJ's `7/2/5`. Absent parts are zero.
        """
        text, counts = np.frombuffer(self.text, np.uint8), np.zeros(len(self), np.int64)
        in_slices(lambda some: _count_words(text, self.starts[some], counts[some]), len(self))
        firsts = np.cumsum(counts) - counts
        values = np.zeros((int(counts.sum()), parts))

        def parse(some: slice) -> int:
            fault = _parse(text, self.starts[some], firsts[some], counts[some], values)
            return fault if fault < 0 else fault + int(some.start)

        for fault in in_slices(parse, len(self)):
            if fault >= 0:
                raise InputError(
                    f"line {self.line_number(fault)} has {excerpt(self.content(fault))} where "
                    "numbers belong. Correct the line, or export the scan again."
                )
        return values, counts


@kernel
def _count_words(text: NDArray[np.uint8], starts: Ints, counts: Ints) -> None:
    for line in range(len(starts)):
        at, count, in_word = starts[line], 0, False
        while text[at] != LF and (in_word or text[at] != HASH):
            count += text[at] > SPACE and not in_word
            in_word = text[at] > SPACE
            at += 1
        counts[line] = count


@kernel
def _parse(
    text: NDArray[np.uint8], starts: Ints, firsts: Ints, counts: Ints, values: Floats
) -> int:
    """Fill `values`; return the first line with a word that is no number, or -1."""
    for line in range(len(starts)):
        at = starts[line]
        for word in range(firsts[line], firsts[line] + counts[line]):
            while text[at] <= SPACE:
                at += 1
            values[word, 0], at = _number(text, at)
            part = 1
            while text[at] == SLASH and values.shape[1] > 1:
                value, at = _number(text, at + 1)
                if part < values.shape[1]:
                    values[word, part] = value
                part += 1
            if text[at] > SPACE:
                return line
    return -1


@kernel
def _number(text: NDArray[np.uint8], start: int) -> tuple[float, int]:
    """The number at `start`, exact up to 15 digits, and where it ends: `start` if it is none."""
    at = start + (text[start] == MINUS or text[start] == PLUS)
    value, digits, power, fraction = 0.0, 0, 0, False
    while True:
        if ZERO <= text[at] <= NINE:
            value = value * 10 + (text[at] - ZERO)
            digits += 1
            power -= fraction
        elif fraction or (text[at] != POINT and text[at] != COMMA):
            break
        else:
            fraction = True
        at += 1
    letter = text[at] | LOWER_CASE
    if (fraction and text[at] == HASH) or (
        not digits
        and (
            (letter == N and text[at + 1] | LOWER_CASE == A and text[at + 2] | LOWER_CASE == N)
            or (letter == I_ and text[at + 1] | LOWER_CASE == N and text[at + 2] | LOWER_CASE == F)
        )
    ):
        while text[at] > SPACE:
            at += 1
        return np.nan, at
    if not digits:
        return 0.0, start
    if letter == E:
        sign, exponent = -1 if text[at + 1] == MINUS else 1, 0
        at += 1 + (text[at + 1] == MINUS or text[at + 1] == PLUS)
        if not ZERO <= text[at] <= NINE:
            return 0.0, start
        while ZERO <= text[at] <= NINE:
            exponent = min(exponent * 10 + (text[at] - ZERO), 9999)
            at += 1
        power += sign * exponent
    scale = POWERS_OF_TEN[min(abs(power), len(POWERS_OF_TEN) - 1)]
    value = value / scale if power < 0 else value * scale
    return -value if text[start] == MINUS else value, at
