"""FBX 6 and 7: the meshes of a scene, placed by their models. Skins and shapes are not applied."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, reduce
from itertools import repeat
from pathlib import PureWindowsPath
from typing import Any, TypeAlias

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.scan.io.colors import from_fractions
from mien.scan.io.limits import cut_off, damaged
from mien.scan.io.materials import (
    Material,
    clamped,
    corner_rows,
    polygon_mesh,
    srgb_fractions,
    unread_color,
)
from mien.scan.io.raw_scan import Contents
from mien.scan.io.scene_graph import flatten, rotation, scaling, translation
from mien.scan.io.source import Source
from mien.scan.readers.fbx_records import Record, parse_fbx
from mien.scan.textures.texture_files import SUFFIXES, Picture
from mien.scan.textures.udim import with_tiles
from mien.text import excerpt

Properties: TypeAlias = dict[str, list[Any]]
Item: TypeAlias = tuple[Record, ...]  # A model alone, or a mesh followed by its materials.

ROTATION_ORDERS = ("xyz", "xzy", "yzx", "yxz", "zxy", "zyx", "xyz")  # The first axis turns first.
# By preference. Maya's and 3ds Max's own shaders have their own names; unlit scans use emission.
COLOR_SLOTS = (r"diffuse(_?color)?(_map)?$|base_?color|color_map|albedo", r"emissi|ambientcolor")
MAPPINGS = {"ByPolygonVertex": "corner", "ByPolygon": "polygon", "AllSame": "mesh"}
NONE, ONES = (0.0, 0.0, 0.0), (1.0, 1.0, 1.0)


def read_fbx(source: Source) -> Contents:
    """All meshes as one, in the file's own unit and axes."""
    try:
        scene = _Scene(source)
        top: Item = (scene.root,)
        return with_tiles(flatten(top, scene.children, _size, scene.mesh), repeat(scene.image))
    except (LookupError, TypeError, ValueError, OverflowError) as error:
        raise damaged("an FBX record has too few or the wrong values") from error


class _Scene:
    """A file's objects and their connections. Version 7 knows them by number, and 6 by name."""

    def __init__(self, source: Source) -> None:
        document = parse_fbx(source.read())
        if not document["Connections"].name:
            raise cut_off("it ends before the connections of its objects")
        self.root, self._source = Record("Model"), source
        objects = {each.values[0]: each for each in document["Objects"].children if each.values}
        objects |= {0: self.root, "Model::Scene": self.root}
        self._links: defaultdict[Record, list[tuple[Record, str]]] = defaultdict(list)
        for link in document["Connections"].children:
            _, child, parent, *slot = link.values
            if child in objects and parent in objects:
                self._links[objects[parent]].append((objects[child], str(slot[0]) if slot else ""))
        # Where several videos show one file, only one of them holds it.
        videos = [each for each in document["Objects"].all("Video") if each["Content"].values]
        self._embedded = {name: video for video in videos for name in _file_names(video)}
        self._material, self._content = cache(self._read_material), cache(Record.content)

    def children(self, item: Item) -> Iterator[tuple[Item, Floats]]:
        model, *materials = item
        if materials or model.name != "Model":
            return
        given = _properties(model)
        offset = (
            translation(given.get("GeometricTranslation", NONE))
            @ _euler(given.get("GeometricRotation", NONE))
            @ scaling(given.get("GeometricScaling", ONES))
        )
        materials = self._linked(model, "Material") or [self.root]
        for mesh in [*self._linked(model, "Geometry"), model]:  # In version 6 a model is its mesh.
            if mesh["Vertices"].name:
                layered = mesh["LayerElementTexture"].name and self._linked(model, "Texture")
                yield (mesh, *(layered or materials)), offset
        for child in self._linked(model, "Model"):
            yield (child,), _local_matrix(_properties(child))

    def mesh(self, item: Item) -> Contents:
        mesh, *materials = item
        points = mesh["Vertices"].array().reshape(-1, 3).astype(float)
        listed = mesh["PolygonVertexIndex"].array().astype(np.int64)
        sides = np.diff(np.flatnonzero(listed < 0), prepend=-1)  # A last corner is complemented.
        corners = np.where(listed < 0, ~listed, listed)
        owners = corners if len(corners) else np.arange(len(points))
        colors = _layer(mesh["LayerElementColor"], "Colors", "ColorIndex", 4, sides, owners)
        uv_sets = {
            layer["Name"].text(): uv
            for layer in mesh.all("LayerElementUV")
            if (uv := _layer(layer, "UV", "UVIndex", 2, sides, corners)) is not None
        }
        if materials[0].name == "Texture":
            layer, name = mesh["LayerElementTexture"], "TextureId"
        else:
            layer, name = mesh["LayerElementMaterial"], "Materials"
        chosen = layer[name].array().astype(np.int64)
        if not len(corners):
            return Contents(
                points, colors=None if colors is None else from_fractions(colors[:, :3])
            )
        return polygon_mesh(
            points,
            sides,
            corners,
            corner_colors=None if colors is None else colors[:, :3],
            uv_sets=uv_sets,
            materials=[self._material(each) for each in materials],
            polygon_material=np.resize(chosen, len(sides)),  # One entry stands for all.
        )

    def image(self, *names: str) -> Picture:
        """An embedded image, or a file; the FBX SDK unpacks those into a folder NAME.fbm."""
        for name in names:
            if name in self._embedded and (data := self._content(self._embedded[name]["Content"])):
                return Picture(names[0], data)
        unpacked = [f"{self._source.name.stem}.fbm/{PureWindowsPath(name).name}" for name in names]
        files = (self._source.neighbour(name, SUFFIXES) for name in (*names, *unpacked))
        return Picture(names[0], next(filter(None, files), None))

    def _linked(self, parent: Record, kind: str) -> list[Record]:
        return [child for child, _ in self._links[parent] if child.name == kind]

    def _read_material(self, material: Record) -> Material:
        if material.name == "Texture":
            return self._textured(material)
        slots = [(each, slot) for each, slot in self._links[material] if "Texture" in each.name]
        for pattern in COLOR_SLOTS:
            for texture, slot in slots:
                if re.search(pattern, slot.lower()):
                    return self._textured(texture)
        color = _properties(material).get("DiffuseColor", ONES)
        cause = f"the texture in {excerpt(slots[0][1])} is not known as a colour" if slots else ""
        return Material(
            srgb_fractions(np.array(color[:3], float)).tolist(),
            warning=unread_color(cause) if cause else None,
        )

    def _textured(self, texture: Record) -> Material:
        layers = self._linked(texture, "Texture") or [texture]
        texture = layers[0]
        given, picture = _properties(texture), self._picture(texture)
        shift = given.get("Translation") or texture["ModelUVTranslation"].values or NONE
        stretch = given.get("Scaling") or texture["ModelUVScaling"].values or ONES
        u, v = (given.get(name) == [1] for name in ("WrapModeU", "WrapModeV"))
        unread = layers[1:] or picture is None
        return Material(
            picture=picture and clamped(picture, u, v),
            uv_set=str(given.get("UVSet", [""])[0]),
            uv_matrix=translation(shift) @ _euler(given.get("Rotation", NONE)) @ scaling(stretch),
            warning=unread_color("a texture is not a single image") if unread else None,
        )

    def _picture(self, texture: Record) -> Picture | None:
        videos = self._linked(texture, "Video")
        names = [name for each in (texture, *videos) for name in _file_names(each)]
        for video in videos:
            if content := self._content(video["Content"]):
                return Picture(names[0] if names else "an embedded image", content)
        return self.image(*names) if names else None


def _size(item: Item) -> tuple[int, int]:
    mesh, *materials = item
    if not materials:
        return 0, 0
    return mesh["Vertices"].count() // 3, mesh["PolygonVertexIndex"].count() // 3


def _file_names(record: Record) -> list[str]:
    names = (record[key].text() for key in ("RelativeFilename", "FileName", "Filename"))
    return [name for name in names if name]


def _properties(record: Record) -> Properties:
    """Values by name, without the types and flags that come before them."""
    old = {each.text(): each.values[3:] for each in record["Properties60"].children}
    return old | {each.text(): each.values[4:] for each in record["Properties70"].children}


def _euler(degrees: list[float] | tuple[float, ...], order: str = "xyz") -> Floats:
    axes = ["xyz".index(letter) for letter in reversed(order)]
    return reduce(np.matmul, (rotation(np.eye(3)[at], np.radians(degrees[at])) for at in axes))


def _local_matrix(given: Properties) -> Floats:
    """T Roff Rp Rpre R Rpost⁻¹ Rp⁻¹ Soff Sp S Sp⁻¹, as the FBX SDK composes it."""

    def vector(name: str) -> Floats:
        return np.array(given.get(name, NONE), float)

    active = given if given.get("RotationActive", [0])[0] else {}
    order = ROTATION_ORDERS[active.get("RotationOrder", [0])[0]]
    turn = (
        _euler(active.get("PreRotation", NONE))
        @ _euler(given.get("Lcl Rotation", NONE), order)
        @ _euler(active.get("PostRotation", NONE)).T
    )
    return (
        translation(vector("Lcl Translation") + vector("RotationOffset") + vector("RotationPivot"))
        @ turn
        @ translation(vector("ScalingOffset") + vector("ScalingPivot") - vector("RotationPivot"))
        @ scaling(given.get("Lcl Scaling", ONES))
        @ translation(-vector("ScalingPivot"))
    )


def _layer(
    layer: Record, name: str, index_name: str, width: int, sides: Ints, corners: Ints
) -> Floats | None:
    """(C, width) values of a layer at each corner; NaN where its index is -1."""
    if not layer[name].count():
        return None
    mapping = layer["MappingInformationType"].text()
    places = corner_rows(MAPPINGS.get(mapping, "point"), sides, corners)
    if layer["ReferenceInformationType"].text() != "Direct" and layer[index_name].count():
        places = layer[index_name].array().astype(np.int64)[places]
    values = layer[name].array().reshape(-1, width).astype(np.float32)[np.maximum(places, 0)]
    values[places < 0] = np.nan
    return values
