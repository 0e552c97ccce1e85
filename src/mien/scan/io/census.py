"""Count what a large text holds while it streams past, so that too much is refused unread."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mien.compute.arrays import Ints
from mien.compute.jit import kernel
from mien.scan.io.limits import check_lines
from mien.scan.io.source import Source

LEAST_COUNTED_BYTES = 1 << 25  # A smaller file is quickly read, whatever it holds.
LF, CR, SPACE, HASH, COMMA, ZERO, NINE = b"\n\r #,09"
LOWER_CASE = 0x20
V, F, VERTEX = (int.from_bytes(word) for word in (b"v", b"f", b"vertex"))


class Census(NamedTuple):
    """Counts in a text so far, comments aside.

    Attributes:
        lines: Blank or not.
        rows: Lines with a digit.
        words: Runs between white space.
        commas: In JSON, about one for each value.
        points: OBJ's `v` lines.
        triangles: In OBJ's `f` lines.
        corners: STL's `vertex` lines.
    """

    lines: int
    rows: int
    words: int
    commas: int
    points: int
    triangles: int
    corners: int


def running_census(source: Source) -> Iterator[Census]:
    """The counts after each block of a large file; nothing for a small one."""
    if source.size < LEAST_COUNTED_BYTES:
        return
    counts, state = np.zeros(len(Census._fields), np.int64), np.zeros(5, np.int64)
    for block in source.blocks():
        _count(np.frombuffer(block, np.uint8), counts, state)
        census = Census(*counts.tolist())
        check_lines(census.lines, partial=True)
        yield census


def running_counts(source: Source, phrases: tuple[bytes, ...]) -> Iterator[tuple[int, ...]]:
    """How often each phrase has stood in a file, after each block."""
    counts, tail, longest = [0] * len(phrases), b"", max(map(len, phrases))
    for block in source.blocks():
        text = tail + block
        for at, phrase in enumerate(phrases):
            counts[at] += text.count(phrase) - tail.count(phrase)
        tail = text[-longest:]
        yield tuple(counts)


@kernel
def _count(block: NDArray[np.uint8], counts: Ints, state: Ints) -> None:
    """Add to `counts`. `state` carries an unfinished line to the next block."""
    lines, rows, words, commas, points, triangles, corners = counts
    previous, place, keyword, numbered, remark = state
    for byte in block:
        if byte == 0 or byte >= 0x80:  # The other bytes of wide characters, and byte-order marks.
            continue
        if byte > SPACE:
            commas += byte == COMMA
            if previous <= SPACE:
                remark |= byte == HASH
                place += not remark
                words += not remark
                triangles += keyword == F and place > 3 and not remark
            if not remark:
                numbered |= ZERO <= byte <= NINE
                if place == 1 and keyword <= VERTEX:
                    keyword = keyword << 8 | byte | LOWER_CASE
        elif byte == CR or (byte == LF and previous != CR):
            lines += 1
            rows += numbered
            points += keyword == V
            corners += keyword == VERTEX
            place = keyword = numbered = remark = 0
        previous = byte
    for at, count in enumerate((lines, rows, words, commas, points, triangles, corners)):
        counts[at] = count
    state[0], state[1], state[2], state[3], state[4] = previous, place, keyword, numbered, remark
