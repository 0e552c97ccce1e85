"""Geomview's OFF in ASCII, with colours at vertices or faces and with UVs."""

import re
from dataclasses import replace

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.errors import InputError
from mien.scan.io.ascii_numbers import Lines
from mien.scan.io.colors import as_pixels
from mien.scan.io.limits import check_points, check_triangles, cut_off, damaged
from mien.scan.io.materials import polygon_mesh, unread_color
from mien.scan.io.raw_scan import Contents
from mien.scan.io.source import Source
from mien.scan.io.triangulation import ranks
from mien.text import as_utf8

_GAP = rb"(?:\s|#.*)*+"
_KEYWORD = rb"(?P<columns>(?:ST|C|N)*)(?P<space>4?n?)OFF(?![A-Za-z])"
_HEADER = re.compile(
    rb"(?:%b%b)?%b(?P<points>\d{1,18})\s+(?P<faces>\d{1,18})\b.*" % (_GAP, _KEYWORD, _GAP)
)


def is_off(source: Source) -> bool:
    """The keyword is optional, so under the usual suffix the line of counts is enough."""
    text = as_utf8(source.head)
    counted = source.name.suffix.lower() == ".off" and _HEADER.match(text)
    return bool(counted or re.match(_GAP + _KEYWORD + rb"(?![ \t]+(?!BINARY)[A-Za-z])", text))


def read_off(source: Source) -> Contents:
    """The mesh, or the cloud if there are no faces."""
    header = _HEADER.match(as_utf8(source.head))
    if not header or header["space"]:
        raise InputError("it is no three-dimensional OFF file in ASCII. Export it again as one.")
    points, faces = int(header["points"]), int(header["faces"])
    check_points(points)
    check_triangles(faces)
    values, counts = Lines.of(source.read()).below(_HEADER).numbers()
    values, counts = values.ravel(), counts[counts > 0]
    if len(counts) < points + faces:
        raise cut_off(f"it lacks some of the {points:,} points and {faces:,} faces in its header")
    width = int(counts[0]) if points else 3
    if width < 3 or (counts[:points] != width).any():
        raise damaged("a point lacks some of its numbers")
    table = values[: points * width].reshape(points, width)
    colors, uv = _vertex_columns(table[:, 3:], header["columns"] or b"")
    counts = counts[points : points + faces]
    starts = points * width + np.cumsum(counts) - counts
    if not ((values[starts] >= 0) & (values[starts] < counts)).all():
        raise cut_off("a face lacks some of its corners")
    sides = values[starts].astype(np.int64)
    corners = values[np.repeat(starts + 1, sides) + ranks(sides)].astype(np.int64)
    spare = counts - sides - 1
    tinted = None if colors is not None else _face_colors(values, starts + sides + 1, spare)
    mesh = polygon_mesh(
        table[:, :3],
        sides,
        corners,
        colors=None if colors is None else as_pixels(colors),
        corner_colors=None if tinted is None else np.repeat(tinted, sides, axis=0),
        uv_sets=None if uv is None else {"": uv.take(corners, axis=0, mode="clip")},
    )
    if mesh.colors is None and (b"C" in (header["columns"] or b"") or (spare == 1).any()):
        return replace(mesh, warnings=(unread_color("it is not given as red, green and blue"),))
    return mesh


def _vertex_columns(rest: Floats, letters: bytes) -> tuple[Floats | None, Floats | None]:
    """Colours and UVs. Geomview's CNOFF has the normal first, and MeshLab's NCOFF the colour."""
    uv = None
    if b"ST" in letters and rest.shape[1] >= 2:
        rest, uv = rest[:, :-2], rest[:, -2:]
    if b"N" in letters:
        rest = rest[:, :-3] if b"NC" in letters else rest[:, 3:]
    return rest[:, :3] if b"C" in letters and rest.shape[1] >= 3 else None, uv


def _face_colors(values: Floats, starts: Ints, spare: Ints) -> Floats | None:
    """(P, 3) from 0 to 1, NaN for a face with fewer than three numbers after its corners."""
    given = spare >= 3
    if not given.any():
        return None
    colors = np.full((len(starts), 3), np.nan, np.float32)
    colors[given] = as_pixels(values[starts[given, None] + np.arange(3)]) / 255
    return colors
