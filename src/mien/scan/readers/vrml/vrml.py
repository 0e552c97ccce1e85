"""VRML 2: the face sets and point sets of a scene, placed by its transforms."""

import base64
import io
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from urllib.parse import unquote

import numpy as np
from PIL import Image

from mien.compute.arrays import Floats, Ints
from mien.errors import InputError
from mien.scan.io.colors import as_pixels
from mien.scan.io.limits import damaged
from mien.scan.io.materials import Material, clamped, polygon_mesh, unread_color
from mien.scan.io.raw_scan import Contents
from mien.scan.io.scene_graph import (
    IDENTITY,
    flatten,
    reversed_winding,
    rotation,
    scaling,
    translation,
)
from mien.scan.io.source import Source
from mien.scan.io.triangulation import checked_indices
from mien.scan.readers.vrml.vrml_census import check_size
from mien.scan.readers.vrml.vrml_nodes import Node, Parser
from mien.scan.textures.texture_files import Picture
from mien.scan.textures.udim import with_tiles
from mien.text import as_utf8, excerpt, naming

GEOMETRY = ("IndexedFaceSet", "PointSet")
NO_TURN = (0, 0, 1, 0)


def read_vrml(source: Source) -> Contents:
    """All shapes as one mesh. Lines, primitives such as boxes, and prototypes are left out."""
    scene = _Scene()
    try:
        contents = flatten((scene.root(source), source.path), scene.children, _size, scene.shape)
    except (LookupError, TypeError, ValueError, OverflowError, RecursionError) as error:
        raise damaged("a VRML field has too few or the wrong values") from error
    return replace(contents, warnings=(*contents.warnings, *dict.fromkeys(scene.warnings)))


class _Scene:
    """A file and those that it inlines. A node goes with the path of its file."""

    def __init__(self) -> None:
        self.warnings: list[str] = []
        self._files: dict[str, tuple[Source, Node, set[str]]] = {}
        self._material = cache(self._read_material)

    def root(self, source: Source) -> Node:
        if source.path not in self._files:
            check_size(source)
            parser = Parser(as_utf8(source.read()))
            self._files[source.path] = source, parser.scene(), parser.prototypes
        return self._files[source.path][1]

    def children(self, item: tuple[Node, str]) -> Iterator[tuple[tuple[Node, str], Floats]]:
        node, path = item
        source, _, prototypes = self._files[path]
        below = node.nodes("children") + node.nodes("level")[:1]
        if node.kind == "Switch":
            choice = int(node.numbers("whichChoice", -1)[0])
            below = node.nodes("choice")[choice : choice + 1] if choice >= 0 else []
        elif node.kind in prototypes:
            self.warnings.append(f"Nodes of the prototype {excerpt(node.kind)} were left out.")
            below = []
        elif node.kind == "Inline" and (urls := node.strings("url")):
            file = next(filter(None, (source.neighbour(unquote(url)) for url in urls)), None)
            if file is None:
                raise InputError(f"it needs {excerpt(urls[0])}. Put that file in the same folder.")
            with naming(excerpt(file.path)):
                yield (self.root(file), file.path), IDENTITY
        matrix = _transform(node) if node.kind == "Transform" else IDENTITY
        yield from (((child, path), matrix) for child in below)

    def shape(self, item: tuple[Node, str]) -> Contents:
        node, path = item
        geometry = node.node("geometry")
        points = geometry.node("coord").numbers("point").reshape(-1, 3)
        palette = as_pixels(geometry.node("color").numbers("color").reshape(-1, 3))
        if geometry.kind == "PointSet":
            colors = palette[np.arange(len(points))] if len(palette) else None
            return Contents(points, colors=colors)
        listed = geometry.numbers("coordIndex").astype(np.int64)
        places = np.flatnonzero(listed != -1)
        sides = np.diff(np.flatnonzero(np.append(listed, -1) == -1), prepend=-1) - 1
        sides, corners = sides[sides > 0], listed[places]

        def indices(name: str, where: Ints, default: Ints, count: int, things: str) -> Ints:
            own = geometry.numbers(name)
            return checked_indices(own[where] if len(own) else default, count, things)

        tints, uv = None, geometry.node("texCoord").numbers("point").reshape(-1, 2)
        if len(palette):
            faces = np.repeat(np.arange(len(sides)), sides)
            where, default = (
                (places, corners) if geometry.flag("colorPerVertex") else (faces, faces)
            )
            tints = palette[indices("colorIndex", where, default, len(palette), "colours")]
        if len(uv):
            uv = uv[indices("texCoordIndex", places, corners, len(uv), "UVs")]
        looks = node.node("appearance")
        mesh = polygon_mesh(
            points,
            sides,
            corners,
            corner_colors=None if tints is None else tints / np.float32(255),
            uv_sets={"": uv} if len(uv) else None,
            materials=[self._material(looks, path)],
        )
        mesh = with_tiles(mesh, [partial(Picture.beside, self._files[path][0])])
        return mesh if geometry.flag("ccw") else reversed_winding(mesh)

    def _read_material(self, appearance: Node, path: str) -> Material:
        source, texture = self._files[path][0], appearance.node("texture")
        picture = _picture(texture, source)
        unread = texture.kind and picture is None
        return Material(
            appearance.node("material").numbers("diffuseColor", 1, 1, 1).tolist(),
            picture and clamped(picture, not texture.flag("repeatS"), not texture.flag("repeatT")),
            uv_matrix=_uv_transform(appearance.node("textureTransform")),
            warning=unread_color(f"its {excerpt(texture.kind)} has no image") if unread else None,
        )


def _size(item: tuple[Node, str]) -> tuple[int, int]:
    geometry = item[0].node("geometry")
    if geometry.kind not in GEOMETRY:
        return 0, 0
    coordinates = sum(map(len, geometry.node("coord").runs("point")))
    return coordinates // 3, sum(map(len, geometry.runs("coordIndex"))) // 4


def _transform(node: Node) -> Floats:
    """T C R SR S SR⁻¹ C⁻¹, as clause 6.52 has it."""
    centre = node.numbers("center", 0, 0, 0)
    turn, axes = (node.numbers(name, *NO_TURN) for name in ("rotation", "scaleOrientation"))
    frame = rotation(axes[:3], axes[3])
    stretch = frame @ scaling(node.numbers("scale", 1, 1, 1)) @ frame.T
    moved = translation(node.numbers("translation", 0, 0, 0) + centre)
    return moved @ rotation(turn[:3], turn[3]) @ stretch @ translation(-centre)


def _uv_transform(node: Node) -> Floats:
    """C⁻¹ S R C T, as clause 6.49 has it."""
    centre = node.numbers("center", 0, 0)
    turn = rotation((0, 0, 1), node.numbers("rotation", 0)[0])
    moved = translation(centre + node.numbers("translation", 0, 0))
    return translation(-centre) @ scaling(node.numbers("scale", 1, 1)) @ turn @ moved


def _picture(texture: Node, source: Source) -> Picture | None:
    """The first image that is found among a texture's addresses, or the one that it spells out."""
    if texture.kind == "PixelTexture":
        return _spelt_out(texture)
    urls = texture.strings("url") if texture.kind == "ImageTexture" else []
    for url in urls:
        if url.startswith("data:"):
            return Picture("an embedded image", base64.b64decode(url.partition(",")[2]))
        for spelling in (url, unquote(url)):
            if (picture := Picture.beside(source, spelling)).content:
                return picture
    return Picture(urls[0], None) if urls else None


def _spelt_out(texture: Node) -> Picture | None:
    """An SFImage: width, height and channels, then one integer a pixel from the bottom left."""
    words = (word for run in texture.runs("image") for word in run.words())
    values = np.fromiter((int(word, 16 if b"x" in word.lower() else 10) for word in words), ">i8")
    if len(values) <= 3:
        return None
    width, height, channels = values[:3]
    levels = values[3:].view(np.uint8).reshape(height, width, 8)[::-1, :, 8 - channels :]
    file = io.BytesIO()
    Image.fromarray(levels[..., [0, 1, 2] if channels > 2 else [0, 0, 0]]).save(file, "BMP")
    return Picture("an embedded image", file.getvalue())
