"""Count a large VRML file's points and triangles while it streams past."""

import re
from collections.abc import Iterator

from mien.scan.io import census
from mien.scan.io.limits import check_points, check_triangles
from mien.scan.io.number_runs import NumberRun
from mien.scan.io.source import Source

LONGEST_CARRIED = 1 << 16  # Bytes of an unfinished line. A longer one is cut where it stands.
_COMMENT = re.compile(rb"#[^\r\n]*")
_LIST = re.compile(rb"Coordinate(?<!TextureCoordinate)\s*\{\s*point\s*\[|coordIndex\s*\[")


def check_size(source: Source) -> None:
    """Refuse a large file as soon as its lists pass a limit. Those that are missed count later."""
    if source.size < census.LEAST_COUNTED_BYTES:
        return
    coordinates = indices = 0
    opened = b""
    for text in _without_comments(source):
        at = 0
        while at < len(text):
            if not opened:
                if not (found := _LIST.search(text, at)):
                    break
                opened, at = found[0], found.end()
            closing = text.find(b"]", at)
            end = len(text) if closing < 0 else closing
            count = len(NumberRun(text, at, end, b","))
            if opened.startswith(b"Coordinate"):
                coordinates += count
            else:
                indices += count
            opened, at = opened if closing < 0 else b"", end
        check_points(coordinates // 3, partial=True)
        check_triangles(indices // 4, partial=True)


def _without_comments(source: Source) -> Iterator[bytes]:
    """Blocks of whole lines."""
    tail = b""
    for block in source.blocks():
        text = tail + block
        end = text.rfind(b"\n") + 1
        end = len(text) if len(text) - end > LONGEST_CARRIED else end
        text, tail = text[:end], text[end:]
        yield _COMMENT.sub(b"", text) if b"#" in text else text
