"""Stanford PLY: meshes, point clouds and Gaussian splats."""

import re
from dataclasses import replace

import numpy as np

from mien.errors import InputError
from mien.geometry.arrays import Floats, Ints
from mien.scan.colors import at_points
from mien.scan.contents import Contents
from mien.scan.fields import colors_of, points_of, stacked
from mien.scan.images import Picture
from mien.scan.limits import damaged
from mien.scan.ply_elements import END_OF_HEADER, Element, read_elements
from mien.scan.polygons import checked_indices, fans, ranks, strips
from mien.scan.source import Source

UV_NAMES = ("s t", "u v", "texture_u texture_v", "texture_s texture_t")
TEXTURE_COMMENT = re.compile(r"comment\s+TextureFile\s+(.+)", re.IGNORECASE)


def read_ply(source: Source) -> Contents:
    """The vertices, with the faces or triangle strips and the textures if it has them."""
    header = source.header(END_OF_HEADER)
    elements = read_elements(source, header)
    if "vertex" not in elements:
        raise InputError("it holds no points. Export the scan again.")
    vertices = elements["vertex"].scalars
    contents = Contents(points_of(vertices), colors=colors_of(vertices))
    if "face" in elements:
        contents = _with_faces(contents, elements["face"])
    elif "tristrips" in elements:
        triangles = _strip_triangles(elements["tristrips"], len(contents.points))
        contents = replace(contents, triangles=triangles)
    uv = contents.corner_uv
    if uv is None and contents.triangles is not None:
        point_uv = stacked(vertices, *UV_NAMES)
        uv = None if point_uv is None else point_uv[contents.triangles]
    names = [match[1].strip('"') for match in map(TEXTURE_COMMENT.match, header) if match]
    chosen = contents.triangle_picture
    return replace(
        contents,
        corner_uv=None if uv is None else (uv * [1, -1] + [0, 1]).astype(np.float32),
        pictures=tuple(Picture.beside(source, name) for name in names),
        triangle_picture=None if chosen is None else np.where(chosen < len(names), chosen, -1),
    )


def _corners(faces: Element) -> tuple[Floats | Ints, Ints]:
    for name in ("vertex_indices", "vertex_index"):
        if name in faces.lists:
            return faces.lists[name]
    raise damaged("its faces have no vertex_indices")


def _with_faces(contents: Contents, faces: Element) -> Contents:
    indices, sides = _corners(faces)
    corners, polygons = fans(sides)
    triangles = checked_indices(indices, len(contents.points))[corners]
    colors = contents.colors
    if colors is None and (face_colors := colors_of(faces.scalars)) is not None:
        colors = at_points(face_colors[polygons], triangles, len(contents.points))
    uv = _corner_uv(*faces.lists["texcoord"], sides) if "texcoord" in faces.lists else None
    numbers = faces.scalars.get("texnumber")
    return Contents(
        contents.points,
        triangles,
        colors,
        corner_uv=None if uv is None else uv[corners],
        triangle_picture=None if numbers is None else numbers.astype(np.int32)[polygons].clip(-1),
    )


def _corner_uv(values: Floats, lengths: Ints, sides: Ints) -> Floats:
    """(C, 2) coordinates of all corners; NaN for faces whose list does not fit them."""
    fits = lengths == 2 * sides
    uv = np.full((sides.sum(), 2), np.nan, np.float32)
    uv[np.repeat(fits, sides)] = values[np.repeat(fits, lengths)].reshape(-1, 2)
    return uv


def _strip_triangles(element: Element, point_count: int) -> Ints:
    """A strip ends with its list, or at an index of -1."""
    indices, lengths = _corners(element)
    breaks = indices == -1
    strip_numbers = np.cumsum(breaks | (ranks(lengths) == 0))[~breaks]
    return checked_indices(indices[~breaks], point_count)[strips(np.bincount(strip_numbers))]
