"""Stanford PLY: meshes, point clouds and Gaussian splats."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.errors import InputError
from mien.scan.io.colors import at_points
from mien.scan.io.fields import Fields, colors_of, points_of, stacked
from mien.scan.io.limits import damaged
from mien.scan.io.raw_scan import Contents, dropping_points, warned
from mien.scan.io.source import Source
from mien.scan.io.triangulation import checked_indices, ranks, strips, triangulated
from mien.scan.readers.ply import artec
from mien.scan.readers.ply.ply_elements import END_OF_HEADER, Element, read_elements
from mien.scan.textures.texture_files import Picture
from mien.scan.textures.udim import tiled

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
    polygons = None
    if "face" in elements:
        contents, polygons = _with_faces(contents, elements["face"])
    elif "tristrips" in elements:
        triangles = _strip_triangles(elements["tristrips"], len(contents.points))
        contents = replace(contents, triangles=triangles)
    names = [match[1].strip('"') for match in map(TEXTURE_COMMENT.match, header) if match]
    contents = replace(contents, pictures=tuple(Picture.beside(source, name) for name in names))
    if polygons is not None and {artec.VERTICES, artec.FACES} <= set(elements):
        return artec.with_artec_texture(contents, source, elements, polygons)
    contents = _with_texture(contents, source, vertices)
    if "f_dc_0" in vertices and not (faint := np.isnan(contents.points[:, 0])).all():
        return dropping_points(contents, faint, "they are nearly transparent splats")
    return contents


def _with_texture(contents: Contents, source: Source, vertices: Fields) -> Contents:
    uv, chosen, count = contents.corner_uv, contents.triangle_picture, len(contents.pictures)
    if uv is None and contents.triangles is not None:
        point_uv = stacked(vertices, *UV_NAMES)
        uv = None if point_uv is None else point_uv[contents.triangles]
    if uv is not None and count == 1 and (chosen is None or not chosen.any()):
        tiles, chosen = tiled(contents.pictures[0].name, uv, partial(Picture.beside, source))
        contents, count = replace(contents, pictures=tuple(tiles)), len(tiles)
    if chosen is not None and count and (beyond := np.count_nonzero(chosen >= count)):
        warning = f"{beyond:,} triangles have no colour: the header does not name their texture."
        contents = warned(contents, warning)
    return replace(
        contents,
        corner_uv=None if uv is None else (uv * [1, -1] + [0, 1]).astype(np.float32),
        triangle_picture=None if chosen is None else np.where(chosen < count, chosen, -1),
    )


def _corners(faces: Element) -> tuple[Floats | Ints, Ints]:
    for name in ("vertex_indices", "vertex_index"):
        if name in faces.lists:
            return faces.lists[name]
    raise damaged("its faces have no vertex_indices")


def _with_faces(contents: Contents, faces: Element) -> tuple[Contents, Ints]:
    """The mesh, and (T,) the face of each triangle."""
    indices, sides = _corners(faces)
    indices = checked_indices(indices, len(contents.points))
    corners, polygons = triangulated(contents.points, indices, sides)
    triangles = indices[corners]
    colors = contents.colors
    if colors is None and (face_colors := colors_of(faces.scalars)) is not None:
        colors = at_points(face_colors[polygons], triangles, len(contents.points))
    uv = _corner_uv(*faces.lists["texcoord"], sides) if "texcoord" in faces.lists else None
    numbers = faces.scalars.get("texnumber")
    mesh = Contents(
        contents.points,
        triangles,
        colors,
        corner_uv=None if uv is None else uv[corners],
        triangle_picture=None if numbers is None else numbers.astype(np.int32)[polygons].clip(-1),
    )
    return mesh, polygons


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
