"""3MF: the objects of the build, with the materials and production extensions."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import TypeAlias
from urllib.parse import unquote
from xml.parsers import expat

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.errors import InputError
from mien.scan.io.census import running_counts
from mien.scan.io.limits import check_points, check_triangles, damaged
from mien.scan.io.materials import Material, clamped, polygon_mesh, unread_color
from mien.scan.io.raw_scan import Contents
from mien.scan.io.scene_graph import IDENTITY, check_nodes, flatten
from mien.scan.io.source import Source
from mien.scan.io.triangulation import checked_indices
from mien.scan.io.zip_source import ZIP_SIGNATURES, zip_in
from mien.scan.textures.texture_files import Picture
from mien.text import excerpt

Attributes: TypeAlias = dict[str, str]
Address: TypeAlias = tuple[str, int]  # A model's path in the package, and a resource's id.

BUILD = -1  # The id under which a model's build is kept, as an object of components.
USUAL_ROOT = "3d/3dmodel.model"
GROUPS = ("basematerials", "colorgroup", "texture2dgroup", "multiproperties", "compositematerials")
PAINT = (b"paint_color=", b"mmu_segmentation=")  # How slicers store their filaments.


@dataclass
class _Resource:
    """An object, a texture or a group of properties.

    Attributes:
        numbers: An object's coordinates, or a group's colours, UVs or indices, row after row.
        triangles: Of each, three points, a group's id or -1, and three indices into that group.
        components: The attributes of an object's components or of the build's items.
    """

    kind: str
    attributes: Attributes
    numbers: "array[float]" = field(default_factory=lambda: array("d"))
    triangles: "array[int]" = field(default_factory=lambda: array("i"))
    components: list[Attributes] = field(default_factory=list)


def is_3mf(source: Source) -> bool:
    """A zip with the suffix, or with a model among its first members."""
    named = source.name.suffix.lower() == ".3mf"
    listed = re.search(rb"(?is)PK\x03\x04.{26}3D/[^\0]{1,200}?\.model", source.head)
    return source.head.startswith(ZIP_SIGNATURES) and bool(named or listed)


def read_3mf(source: Source) -> Contents:
    """All the build's items as one mesh."""
    try:
        package = _Package(source)
        return flatten((package.root, BUILD), package.children, package.size, package.mesh)
    except expat.ExpatError as error:
        raise damaged(f"its XML is faulty or ends early: {error}") from error
    except (LookupError, ValueError, OverflowError) as error:
        raise damaged("a 3MF element lacks a value, or refers to one that is absent") from error


class _Package:
    def __init__(self, source: Source) -> None:
        self._parts = {part.path.lower(): part for part in zip_in(source).sources()}
        self._model = cache(lambda path: _resources(self._part(path)))
        models = [path for path in self._parts if path.endswith(".model")]
        if not models:
            raise damaged("it holds no 3D model")
        # `_rels/.rels` names the root, but a ZipFolder hides it. Only the root should have a build.
        models.sort(key=lambda path: path != USUAL_ROOT)
        self.root = next(
            (path for path in models if self._model(path)[BUILD].components), models[0]
        )

    def children(self, address: Address) -> Iterator[tuple[Address, Floats]]:
        for each in self._resource(address).components:
            matrix = IDENTITY.copy()
            if "transform" in each:
                matrix[:3] = np.array(each["transform"].split(), float).reshape(4, 3).T
            path = next((value for name, value in each.items() if name.endswith(":path")), "")
            yield (_part_name(path) or address[0], int(each["objectid"])), matrix

    def size(self, address: Address) -> tuple[int, int]:
        found = self._resource(address)
        return len(found.numbers) // 3, len(found.triangles) // 7

    def mesh(self, address: Address) -> Contents:
        found = self._resource(address)
        rows = np.array(found.triangles, np.int32).reshape(-1, 7)
        ids, chosen = np.unique(rows[:, 3], return_inverse=True)
        colors = np.full((len(rows), 3, 3), np.nan, np.float32)
        uv = np.full((len(rows), 3, 2), np.nan, np.float32)
        materials = []
        groups = np.split(np.argsort(chosen), np.cumsum(np.bincount(chosen))[:-1])
        for number, own in zip(ids.tolist(), groups, strict=False):
            material, values = self._property((address[0], number), rows[own, 4:])
            materials.append(material)
            if values is not None:
                (uv if material.picture else colors)[own] = values
        if "painted" in found.attributes:
            warning = unread_color("a slicer's painting is not read")
            materials = [each if each.picture else Material(warning=warning) for each in materials]
        flat = np.isfinite(colors).any()
        return polygon_mesh(
            np.array(found.numbers).reshape(-1, 3),
            np.full(len(rows), 3),
            rows[:, :3].ravel(),
            corner_colors=colors.reshape(-1, 3) if flat else None,
            uv_sets={"": uv.reshape(-1, 2)} if np.isfinite(uv).any() else None,
            materials=materials,
            polygon_material=chosen,
        )

    def _property(self, address: Address, indices: Ints) -> tuple[Material, Floats | None]:
        """A group's material, and its UVs or colours at (T, 3) indices."""
        path, number = address
        if number < 0:
            return Material(), None
        if number not in self._model(path):
            return Material(warning=unread_color("a group of properties is absent")), None
        group = self._resource(address)
        if group.kind == "multiproperties":  # The top layer hides the others, unless it is clear.
            layers = group.attributes["pids"].split()
            if self._resource((path, int(layers[-1]))).kind != group.kind:
                top = _rows(group, len(layers), indices)[..., -1].astype(np.int64)
                return self._property((path, int(layers[-1])), top)
        if group.kind in ("basematerials", "colorgroup"):
            return Material(), _rows(group, 3, indices) / 255
        if group.kind != "texture2dgroup":
            return Material(warning=unread_color("mixtures of materials are not read")), None
        texture = self._resource((path, int(group.attributes["texid"]))).attributes
        picture = Picture(texture["path"], self._parts.get(_part_name(texture["path"])))
        u, v = (texture.get(name) in ("clamp", "none") for name in ("tilestyleu", "tilestylev"))
        return Material(picture=clamped(picture, u, v)), _rows(group, 2, indices)

    def _resource(self, address: Address) -> _Resource:
        return self._model(address[0])[address[1]]

    def _part(self, path: str) -> Source:
        if path not in self._parts:
            raise damaged(f"it lacks its part {excerpt(path)}")
        return self._parts[path]


def _part_name(reference: str) -> str:
    return unquote(reference).lstrip("/").lower()


def _rows(group: _Resource, width: int, indices: Ints) -> Floats:
    table = np.frombuffer(group.numbers).reshape(-1, width)
    return table[checked_indices(indices, len(table), "properties")]


def _resources(model: Source) -> dict[int, _Resource]:
    """A model's resources by id. No tree is built: it would take some 500 bytes a point."""
    painted = False
    for points, triangles, *paint in running_counts(model, (b"<vertex ", b"<triangle ", *PAINT)):
        check_points(points, partial=True)
        check_triangles(triangles, partial=True)
        painted = any(paint)
    current = build = _Resource("object", {})
    found = {BUILD: build}

    def start(name: str, given: Attributes) -> None:
        nonlocal current
        name = name.rpartition(":")[2]
        if name == "triangle":
            current.triangles.extend(_triangle(given, current.attributes))
        elif name == "vertex":
            current.numbers.extend((float(given["x"]), float(given["y"]), float(given["z"])))
        elif name == "tex2coord":
            current.numbers.extend((float(given["u"]), float(given["v"])))
        elif name in ("color", "base"):
            red, green, blue = bytes.fromhex((given.get("color") or given["displaycolor"])[1:7])
            current.numbers.extend((red, green, blue))
        elif name == "multi":
            layers = len(current.attributes["pids"].split())
            current.numbers.extend(map(int, (given["pindices"].split() + ["0"] * layers)[:layers]))
        elif name in ("component", "item"):
            components = (build if name == "item" else current).components
            components.append(given)
            check_nodes(len(components))
        elif name in ("object", "texture2d", *GROUPS):
            given |= {"painted": ""} if painted else {}
            current = found[int(given["id"])] = _Resource(name, given)
            check_nodes(len(found))

    def refuse_doctype(*_: object) -> None:
        raise InputError("its XML has a document type, which 3MF forbids. Export it again.")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.StartDoctypeDeclHandler = start, refuse_doctype
    for block in model.blocks():
        parser.Parse(block)
    parser.Parse(b"", True)
    return found


def _triangle(given: Attributes, owner: Attributes) -> Iterator[int]:
    """A row of `_Resource.triangles`. With no index of its own, it has its object's property."""
    first = given.get("p1")
    group = (first and given.get("pid")) or owner.get("pid", "-1")
    first = first or owner.get("pindex", "0")
    corners = given["v1"], given["v2"], given["v3"]
    return map(int, (*corners, group, first, given.get("p2", first), given.get("p3", first)))
