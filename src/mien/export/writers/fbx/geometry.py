"""A Body as one FBX mesh with blend shapes, so one weight moves lips, teeth and tongue together.

Its vertices are not cut at seams, as FBX has texture coordinates for each corner.
"""

from collections.abc import Mapping

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.export.model.model import Body
from mien.export.model.one_mesh import first_rows, joined_morph
from mien.export.model.polygons import polygon_corners
from mien.export.model.seams import unit_or
from mien.export.writers.fbx.document import CENTIMETRES, Document, Id, properties, setting
from mien.export.writers.fbx.records import Record, Value, block, doubles, fields, integers
from mien.geometry.image.srgb import to_srgb

UV_SET = "UVMap"
PERCENT = 100.0  # The weight of a shape that is fully on.


def add_geometry(document: Document, body: Body, *, quads: bool = False) -> Id:
    """Its polygons count the materials in the order of the body's meshes."""
    firsts, owners = first_rows(body)
    points = np.vstack([body.meshes[name].vertices for name in owners])
    normals = np.vstack([body.meshes[name].normals for name in owners])
    normals = unit_or(normals, np.array([0.0, 0.0, 1.0]))
    faces = {name: polygon_corners(mesh, quads=quads) for name, mesh in body.meshes.items()}
    polygons = [
        body.meshes[name].triangles.ravel()[rows] + first
        for name, first in firsts.items()
        for rows in faces[name]
    ]
    materials = np.repeat(np.arange(len(faces)), [sum(map(len, own)) for own in faces.values()])
    corners = {name: np.concatenate(own, axis=None) for name, own in faces.items()}
    layers = [
        _layer("Normal", "ByVertice", "Direct", Normals=doubles(normals)),
        # Unreal complains of a mesh that has no smoothing group.
        _layer("Smoothing", "ByPolygon", "Direct", Smoothing=integers(np.ones_like(materials))),
        *_color_layers(body, corners),
        _uv_layer(body, corners),
        _layer("Material", "ByPolygon", "IndexToDirect", Materials=integers(materials)),
    ]
    listed = [block("LayerElement", children=fields(Type=e.name, TypedIndex=0)) for e in layers]
    return document.add(
        "Geometry",
        body.name,
        "Mesh",
        *fields(
            Vertices=doubles(CENTIMETRES * points),
            PolygonVertexIndex=integers(np.concatenate([_corners(rows) for rows in polygons])),
            GeometryVersion=124,
        ),
        *layers,
        block("Layer", 0, children=[*fields(Version=100), *listed]),
    )


def add_shapes(document: Document, body: Body, geometry: Id) -> dict[str, Id]:
    """Returns the channel of each shape."""
    if not body.morphs:
        return {}
    deformer = document.add("Deformer", "shapes", "BlendShape", *fields(Version=100))
    document.connect(deformer, geometry)
    owners, channels = first_rows(body)[1], {}
    for name, morphs in body.morphs.items():
        morph = joined_morph(morphs, owners)
        offsets = fields(
            Version=100,
            Indexes=integers(morph.rows),
            Vertices=doubles(CENTIMETRES * morph.travel),
            Normals=doubles(morph.turn),
        )
        channels[name] = document.add(
            "Deformer",
            name,
            "BlendShapeChannel",
            *fields(Version=100),
            properties(setting("DeformPercent", "Number", 0.0)),
            *fields(DeformPercent=0.0, FullWeights=doubles([PERCENT])),
        )
        document.connect(channels[name], deformer)
        document.connect(document.add("Geometry", name, "Shape", *offsets), channels[name])
    return channels


def _corners(polygons: Ints) -> Ints:
    """(P, K) polygons of any K as one list, in which each one's last corner is complemented."""
    return np.column_stack([polygons[:, :-1], ~polygons[:, -1]]).ravel()


def _layer(kind: str, mapping: str, reference: str, name: str = "", **arrays: Value) -> Record:
    head = fields(
        Version=102 if kind == "Smoothing" else 101,
        Name=name,
        MappingInformationType=mapping,
        ReferenceInformationType=reference,
    )
    return block(f"LayerElement{kind}", 0, children=[*head, *fields(**arrays)])


def _uv_layer(body: Body, corners: Mapping[str, Ints]) -> Record:
    """FBX counts v from an image's bottom."""
    used = np.vstack([body.meshes[n].corner_uv.reshape(-1, 2)[own] for n, own in corners.items()])
    pairs, rows = np.unique(used.astype(np.float32).view(np.int64), return_inverse=True)
    uv = doubles(pairs.view(np.float32).reshape(-1, 2) * (1, -1) + (0, 1))
    return _layer("UV", "ByPolygonVertex", "IndexToDirect", UV_SET, UV=uv, UVIndex=integers(rows))


def _color_layers(body: Body, corners: Mapping[str, Ints]) -> list[Record]:
    """The vertex colours, if any mesh has them. Importers take them to be sRGB."""
    if all(mesh.colors is None for mesh in body.meshes.values()):
        return []
    colors: list[Floats] = []
    rows: list[Ints] = []
    for name, mesh in body.meshes.items():
        own = np.ones((len(mesh.vertices), 4)) if mesh.colors is None else mesh.colors
        rows.append(mesh.triangles.ravel()[corners[name]] + sum(map(len, colors)))
        colors.append(np.column_stack([to_srgb(own[:, :3]) / 255, own[:, 3]]))
    table, index = doubles(np.vstack(colors)), integers(np.concatenate(rows))
    return [
        _layer("Color", "ByPolygonVertex", "IndexToDirect", "Color", Colors=table, ColorIndex=index)
    ]
