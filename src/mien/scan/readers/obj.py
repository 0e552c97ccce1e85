"""Wavefront OBJ, with the colour maps of its MTL files."""

import re
from dataclasses import replace

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.errors import InputError
from mien.scan.io.ascii_numbers import Lines
from mien.scan.io.census import running_census
from mien.scan.io.colors import with_gaps_filled
from mien.scan.io.detail_levels import finest_level
from mien.scan.io.limits import (
    MOST_WORDS,
    check_count,
    check_points,
    check_triangles,
    cut_off,
    damaged,
)
from mien.scan.io.raw_scan import Contents, warned
from mien.scan.io.source import Source
from mien.scan.io.triangulation import checked_indices, triangulated
from mien.scan.readers.mtl import with_materials
from mien.text import as_utf8

# OBJ has no end mark, but faces come last, so a cut leaves points that no face uses.
LOOSE_SHARE_OF_A_CUT = 0.02  # Proof enough where the last line is also unfinished.
LOOSE_SHARE_TO_WARN_OF = 0.25
LINES_COMPARED = 100  # Enough to meet a short number if the writer drops trailing zeros.

CONTINUATION = re.compile(rb"\\\n(?<=[\d \t]\\\n)")
FACE_COUNT_COMMENT = re.compile(rb"^# Faces: (\d{1,12})$", re.MULTILINE)
POLYPAINT = re.compile(rb"#MRGB ((?:[0-9a-fA-F]{8})+)")


def read_obj(source: Source) -> Contents:
    """All objects and groups as one mesh, or as a cloud if there are no faces."""
    for census in running_census(source):
        check_points(census.points, partial=True)
        check_triangles(census.triangles, partial=True)
        check_count(census.words, MOST_WORDS, "words", partial=True)
    text = CONTINUATION.sub(b" ", as_utf8(source.read()))
    lines = Lines.of(text)
    vertices, coordinates, faces = (lines.after(word) for word in (b"v", b"vt", b"f"))
    check_points(len(vertices))
    check_triangles(len(faces))
    _check_face_count(lines, len(faces), len(coordinates))
    contents = _vertices(vertices)
    if len(faces):
        corners, sides = faces.numbers(parts=2)
        if sides[-1] < 3 and _is_last(faces, len(faces) - 1):  # Elsewhere it is only degenerate.
            raise cut_off("its last face has too few corners")
        indices = checked_indices(_from_zero(corners[:, 0], vertices, faces, sides), len(vertices))
        chosen, polygons = triangulated(contents.points, indices, sides)
        contents, starts = replace(contents, triangles=indices[chosen]), faces.starts[polygons]
        if len(coordinates):
            uv = _corner_uv(corners[:, 1], coordinates, faces, sides)
            contents = replace(contents, corner_uv=uv[chosen])
        libraries = lines.after(b"mtllib")
        references = list(map(libraries.content, range(len(libraries))))
        materials = _in_force(lines.after(b"usemtl"), starts)
        contents = with_materials(contents, source, references, *materials)
        for keyword in (b"o", b"g"):
            if contents.triangles is not None and len(contents.triangles) == len(starts):
                contents = finest_level(contents, *_in_force(lines.after(keyword), starts))
    finished = text.endswith(b"\n")
    if not finished and not len(faces) and _stops_within_a_number(vertices):
        raise cut_off("it stops in the middle of a number")
    return _checked_for_a_cut(contents, finished)


def _check_face_count(lines: Lines, faces: int, coordinates: int) -> None:
    """MeshLab writes the count at the top, and a last line that shows the file to be whole."""
    if b"# End of File" in lines.text[-1024:]:
        return
    promised = FACE_COUNT_COMMENT.search(lines.text, 0, 1024)
    if promised and faces < int(promised[1]):
        raise cut_off(f"it has {faces:,} of the {int(promised[1]):,} faces in its header")
    if coordinates and not faces:
        raise cut_off("it has texture coordinates but no faces")


def _check_lengths(lines: Lines, counts: Ints, least: int) -> None:
    short = np.flatnonzero(counts < least)
    if len(short):
        evidence = f"line {lines.line_number(short[0])} has too few numbers"
        raise cut_off(evidence) if _is_last(lines, int(short[0])) else damaged(evidence)


def _is_last(lines: Lines, index: int) -> bool:
    return lines.text.index(b"\n", lines.starts[index]) == len(lines.text) - 1


def _columns(values: Floats, counts: Ints, wanted: range, absent: float = 0) -> Floats:
    """(L, len(wanted)) numbers of ragged lines; `absent` where a line ends sooner."""
    if len(counts) and counts.min() == counts.max() >= wanted.stop:
        return values.reshape(len(counts), -1)[:, wanted.start : wanted.stop]
    places = (np.cumsum(counts) - counts)[:, None] + wanted
    return np.where(counts[:, None] > wanted, values.take(places, mode="clip"), absent)


def _vertices(lines: Lines) -> Contents:
    values, counts = lines.numbers()
    _check_lengths(lines, counts, 3)
    points = _columns(values, counts, range(3))
    if counts.max(initial=0) < 6:
        return _with_polypaint(Contents(points), lines)
    # Seven numbers are x y z r g b a, or x y z w r g b if the fourth is always 1.
    weighted = bool((counts == 7).all() and (values[3::7] == 1).all() and (values[6::7] != 1).any())
    channels = _columns(values, counts, range(3 + weighted, 6 + weighted), np.nan)
    colors, warnings = with_gaps_filled(channels)
    return Contents(points, colors=colors, warnings=warnings)


def _with_polypaint(contents: Contents, lines: Lines) -> Contents:
    """ZBrush's vertex colours, which it writes in comments as mask, red, green and blue."""
    paint = bytes.fromhex(b"".join(POLYPAINT.findall(lines.text)).decode())
    if not paint:
        return contents
    if len(paint) != 4 * len(contents.points):
        counts = f"{len(paint) // 4:,} colours for {len(contents.points):,} points"
        return warned(contents, f"The polypaint is not used, as it has {counts}.")
    return replace(contents, colors=np.frombuffer(paint, np.uint8).reshape(-1, 4)[:, 1:].copy())


def _from_zero(numbers: Floats, targets: Lines, faces: Lines, sides: Ints) -> Floats:
    """OBJ counts from 1, or backwards from the last target above the face."""
    if numbers.min(initial=0) >= 0:
        return numbers - 1
    above = np.repeat(np.searchsorted(targets.starts, faces.starts), sides)
    return np.where(numbers < 0, numbers + above, numbers - 1)


def _corner_uv(numbers: Floats, coordinates: Lines, faces: Lines, sides: Ints) -> Floats:
    """(C, 2) coordinates of all corners, with v upwards; NaN where a corner names none."""
    values, counts = coordinates.numbers()
    _check_lengths(coordinates, counts, 1)
    table = _columns(values, counts, range(2)).astype(np.float32)
    indices = np.where(numbers == 0, 0, _from_zero(numbers, coordinates, faces, sides))
    uv: Floats = table[checked_indices(indices, len(table), "texture coordinates")]
    uv[numbers == 0] = np.nan
    return uv


def _in_force(statements: Lines, starts: Ints) -> tuple[list[str], Ints]:
    """The names that statements such as `usemtl` give, and which holds at each of `starts`."""
    runs = np.searchsorted(statements.starts, starts)
    numbers: dict[str, int] = {}
    of_run = np.zeros(len(statements) + 1, np.int32)
    for run in np.flatnonzero(np.bincount(runs)).tolist():
        of_run[run] = numbers.setdefault(statements.content(run - 1) if run else "", len(numbers))
    return list(numbers), of_run[runs]


def _stops_within_a_number(vertices: Lines) -> bool:
    """Whether the last number has fewer decimals than each of those above it."""
    if len(vertices) < LINES_COMPARED:
        return False
    words = (vertices.content(at).split()[-1] for at in range(-LINES_COMPARED, 0))
    *above, last = (len(word.partition(".")[2]) for word in words)
    return last < min(above)


def _checked_for_a_cut(contents: Contents, finished: bool) -> Contents:
    loose = 0.0
    if contents.triangles is not None:
        uses = np.bincount(contents.triangles.ravel(), minlength=len(contents.points))
        loose = float(np.mean(uses == 0))
    evidence = f"{loose:.0%} of its points belong to no face"
    if not finished and loose > LOOSE_SHARE_OF_A_CUT:
        raise InputError(
            f"it looks cut off (its last line has no end, and {evidence}). "
            "Copy or export it again; if it is whole, add a line break at its end."
        )
    if not finished and contents.triangles is None:
        evidence = "it has no faces and its last line has no end"
    elif loose <= LOOSE_SHARE_TO_WARN_OF:
        return contents
    warning = f"The scan may be cut off: {evidence}. If the head looks wrong, export it again."
    return warned(contents, warning)
