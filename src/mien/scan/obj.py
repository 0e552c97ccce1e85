"""Wavefront OBJ, with the colour maps of its MTL files."""

import re
from dataclasses import replace
from functools import cache

import numpy as np

from mien.errors import InputError
from mien.geometry.arrays import Floats, Ints, Pixels
from mien.scan.colors import as_pixels
from mien.scan.contents import Contents
from mien.scan.images import Picture
from mien.scan.limits import MOST_SMALL_FILE_BYTES, check_points, check_triangles, cut_off, damaged
from mien.scan.numerals import Lines
from mien.scan.polygons import checked_indices, fans
from mien.scan.source import Source
from mien.text import as_utf8, decode, naming

MOST_LIBRARIES = 64  # Real files name one or two; each is searched for on disk.
# OBJ has no end mark, but faces come last, so a cut leaves points that no face uses.
LOOSE_SHARE_OF_A_CUT = 0.02  # Proof enough where the last line is also unfinished.
LOOSE_SHARE_TO_WARN_OF = 0.25
LINES_COMPARED = 100  # Enough to meet a short number if the writer drops trailing zeros.

CONTINUATION = re.compile(rb"\\\n(?<=[\d \t]\\\n)")
FACE_COUNT_COMMENT = re.compile(rb"^# Faces: (\d{1,12})$", re.MULTILINE)
POLYPAINT = re.compile(rb"#MRGB ((?:[0-9a-fA-F]{8})+)")
MAP_OPTIONS = re.compile(r"(-[ost](\s+[-+.\d]+(?=\s)){1,3}\s+|-mm\s+\S+\s+\S+\s+|-\w+\s+\S+\s+)*")


def read_obj(source: Source) -> Contents:
    """All objects and groups as one mesh, or as a cloud if there are no faces."""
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
        fan_corners, polygons = fans(sides)
        indices = _from_zero(corners[:, 0], vertices, faces, sides)
        contents = replace(contents, triangles=checked_indices(indices, len(vertices))[fan_corners])
        if len(coordinates):
            uv = _corner_uv(corners[:, 1], coordinates, faces, sides)
            contents = replace(contents, corner_uv=uv[fan_corners])
            contents = _with_materials(contents, source, lines, faces.starts[polygons])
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


def _columns(values: Floats, counts: Ints, wanted: range) -> Floats:
    """(L, len(wanted)) numbers of ragged lines; zero where a line ends sooner."""
    if len(counts) and counts.min() == counts.max() >= wanted.stop:
        return values.reshape(len(counts), -1)[:, wanted.start : wanted.stop]
    places = (np.cumsum(counts) - counts)[:, None] + wanted
    return np.where(counts[:, None] > wanted, values.take(places, mode="clip"), 0)


def _vertices(lines: Lines) -> Contents:
    values, counts = lines.numbers()
    _check_lengths(lines, counts, 3)
    colored = counts >= 6
    colors = _polypaint(lines)
    if colored.any():
        colors = as_pixels(_columns(values, counts, range(3, 6)))
        colors[~colored] = colors[colored].mean(axis=0)
    return Contents(_columns(values, counts, range(3)), colors=colors)


def _polypaint(vertices: Lines) -> Pixels | None:
    """ZBrush's vertex colours, which it writes in comments as mask, red, green and blue."""
    paint = bytes.fromhex(b"".join(POLYPAINT.findall(vertices.text)).decode())
    if not paint or len(paint) != 4 * len(vertices):
        return None
    return np.frombuffer(paint, np.uint8).reshape(-1, 4)[:, 1:].copy()


def _from_zero(numbers: Floats, targets: Lines, faces: Lines, sides: Ints) -> Floats:
    """OBJ counts from 1, or backwards from the last target above the face."""
    if numbers.min(initial=0) >= 0:
        return numbers - 1
    above = np.repeat(np.searchsorted(targets.starts, faces.starts), sides)
    return np.where(numbers < 0, numbers + above, numbers - 1)


def _corner_uv(numbers: Floats, coordinates: Lines, faces: Lines, sides: Ints) -> Floats:
    """(C, 2) coordinates of all corners; NaN where a corner names none."""
    values, counts = coordinates.numbers()
    _check_lengths(coordinates, counts, 1)
    table = (_columns(values, counts, range(2)) * [1, -1] + [0, 1]).astype(np.float32)
    indices = np.where(numbers == 0, 0, _from_zero(numbers, coordinates, faces, sides))
    uv: Floats = table[checked_indices(indices, len(table), "texture coordinates")]
    uv[numbers == 0] = np.nan
    return uv


def _with_materials(contents: Contents, source: Source, lines: Lines, starts: Ints) -> Contents:
    """Give a picture to each triangle, whose face is at `starts` in the text."""
    libraries, lost = _libraries(source, lines.after(b"mtllib"))
    maps = {name: each for library in libraries for name, each in _color_maps(library).items()}
    uses = lines.after(b"usemtl")
    runs, triangle_run = np.unique(np.searchsorted(uses.starts, starts), return_inverse=True)
    names = [uses.content(run - 1).casefold() if run else "" for run in runs]

    @cache
    def picture(name: str) -> Picture | None:
        if name not in maps and lost:
            return Picture(lost[0], None)
        if not maps and libraries and not libraries[0].size:
            return Picture(str(libraries[0].name), libraries[0])  # Reported as damaged.
        # Edited files lose their usemtl or rename the material. A sole material is still meant.
        color_map = next(iter(maps.values())) if len(maps) == 1 else maps.get(name)
        return Picture.beside(*color_map) if color_map else None

    numbers: dict[Picture, int] = {}
    chosen = [
        numbers.setdefault(each, len(numbers)) if each else -1 for each in map(picture, names)
    ]
    return replace(
        contents, pictures=tuple(numbers), triangle_picture=np.array(chosen)[triangle_run]
    )


def _libraries(source: Source, lines: Lines) -> tuple[list[Source], list[str]]:
    """The MTL files, and the names of lost ones. One renamed along with the scan is found."""
    found: list[Source] = []
    lost = []
    for line in list(dict.fromkeys(map(lines.content, range(len(lines)))))[:MOST_LIBRARIES]:
        # A space may be part of one name, or divide several.
        whole = source.neighbour(line.strip('"'))
        several = [whole] if whole else list(map(source.neighbour, line.split()[:MOST_LIBRARIES]))
        found += filter(None, several)
        if not any(several):
            lost.append(line)
    if not found:
        for name in (f"{source.name.stem}.mtl", f"{source.name}.mtl"):
            if namesake := source.neighbour(name):
                return [namesake], []
    return found, lost


def _color_maps(library: Source) -> dict[str, tuple[Source, str] | None]:
    """For each material, the library and the name of its diffuse or else its ambient map."""
    with naming(str(library.name)):
        text = decode(library.read(MOST_SMALL_FILE_BYTES))
    maps: dict[str, tuple[Source, str] | None] = {}
    material = ""
    for line in text.split("\n"):
        keyword, rest = [*line.strip().split(maxsplit=1), "", ""][:2]
        keyword = keyword.lower()
        if keyword == "newmtl":
            material = rest.casefold()
            maps[material] = None
        elif rest and (keyword == "map_kd" or (keyword == "map_ka" and not maps.get(material))):
            maps[material] = library, MAP_OPTIONS.sub("", rest, count=1).strip('"')
    return maps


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
    return replace(contents, warnings=(*contents.warnings, warning))
