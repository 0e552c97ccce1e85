"""The mesh of `scan_files`, written as FBX, USD, VRML, OFF, 3MF and VTK."""

import base64
import struct
import zlib

import numpy as np
import scan_files as made
from scan_files import COLORS, POINTS, POLYGONS, TRIANGLES, UV_UP

CORNERS = np.concatenate(POLYGONS)
OTHER_IMAGE = 255 - made.IMAGE


def record(name, *values, children=()):
    return name, values, list(children)


def properties(**given):
    """Underscores stand for spaces."""
    rows = (
        record("P", name.replace("_", " "), "", "", "A", *np.atleast_1d(value).tolist())
        for name, value in given.items()
    )
    return record("Properties70", children=rows)


def layer(kind, mapping, reference="Direct", **arrays):
    rows = [record(name, values) for name, values in arrays.items()]
    how = [record("MappingInformationType", mapping), record("ReferenceInformationType", reference)]
    return record(f"LayerElement{kind}", 0, children=how + rows)


class Fbx:
    """A document with the textured mesh, which tests go on to change."""

    MODEL, MESH, MATERIAL, TEXTURE, VIDEO = range(2**60 + 1, 2**60 + 6)  # Equal as floats.

    def __init__(self, embedded=True, name="skin.png"):
        self.objects, self.links = [], []
        listed = np.concatenate([[*polygon[:-1], ~polygon[-1]] for polygon in POLYGONS])
        uv = layer("UV", "ByPolygonVertex", "IndexToDirect", UV=UV_UP[::-1], UVIndex=4 - CORNERS)
        self.model = self.add("Model", self.MODEL, 0)
        self.mesh = self.add("Geometry", self.MESH, self.MODEL)
        self.mesh += [record("Vertices", POINTS), record("PolygonVertexIndex", listed), uv]
        self.add("Material", self.MATERIAL, self.MODEL)
        self.texture = self.add("Texture", self.TEXTURE, self.MATERIAL, "DiffuseColor")
        self.texture.append(record("RelativeFilename", name))
        video = self.add("Video", self.VIDEO, self.TEXTURE)
        video += [record("Content", made.image())] if embedded else []

    def add(self, kind, number, parent, *slot):
        self.objects.append(record(kind, number, f"{kind}::é", ""))
        self.link(number, parent, *slot)
        return self.objects[-1][2]

    def link(self, child, parent, *slot):
        self.links.append(record("C", "OP" if slot else "OO", child, parent, *slot))

    def tree(self):
        return [
            record("Objects", children=self.objects),
            record("Connections", children=self.links),
        ]

    def binary(self, version=7400):
        layout = struct.Struct("<3QB" if version >= 7500 else "<3IB")

        def packed(records, at):
            data = b""
            for name, values, children in records:
                listed = b"".join(map(_binary_value, values))
                start = at + len(data) + layout.size + len(name) + len(listed)
                below = packed(children, start) if children else b""
                data += layout.pack(start + len(below), len(values), len(listed), len(name))
                data += name.encode() + listed + below
            return data + bytes(layout.size)

        return (
            b"Kaydara FBX Binary  \0\x1a\0" + struct.pack("<I", version) + packed(self.tree(), 27)
        )

    def ascii(self):
        def written(name, values, children):
            below = "".join(written(*child) for child in children)
            block = f" {{\n; A comment.\n{below}}}" if children else ""
            return f"\t{name}: {', '.join(map(_ascii_value, values))}{block}\n"

        return ("; FBX 7.4.0 project file\n" + "".join(written(*r) for r in self.tree())).encode()


def _binary_value(value):
    if isinstance(value, np.ndarray):
        code = "d" if value.dtype.kind == "f" else "i"
        data = value.astype(f"<{code}").tobytes()
        data = zlib.compress(data) if code == "d" else data
        return code.encode() + struct.pack("<3I", value.size, code == "d", len(data)) + data
    if isinstance(value, str):
        data = "\0\1".join(value.split("::")[::-1]).encode()
        return b"S" + struct.pack("<I", len(data)) + data
    if isinstance(value, bytes):
        return b"R" + struct.pack("<I", len(value)) + value
    return (
        struct.pack("<cq", b"L", value)
        if isinstance(value, int)
        else struct.pack("<cd", b"D", value)
    )


def _ascii_value(value):
    if isinstance(value, np.ndarray):
        return f"*{value.size} {{\n\t\ta: {','.join(map(str, value.ravel()))}\n\t}}"
    if isinstance(value, bytes):
        return ",\n".join(
            ["", *(f'"{base64.b64encode(p).decode()}"' for p in (value[:9], value[9:]))]
        )
    return f'"{value}"' if isinstance(value, str) else str(value)


def usd_stage(image="skin.png"):
    """With the mesh at /Scan/Mesh, shaded as Apple's Object Capture does it."""
    from pxr import Sdf, Usd, UsdGeom, UsdShade

    types, stage = Sdf.ValueTypeNames, Usd.Stage.CreateInMemory()
    stage.SetDefaultPrim(UsdGeom.Xform.Define(stage, "/Scan").GetPrim())
    mesh = UsdGeom.Mesh.Define(stage, "/Scan/Mesh")
    mesh.CreatePointsAttr(POINTS)
    mesh.CreateFaceVertexCountsAttr([len(polygon) for polygon in POLYGONS])
    mesh.CreateFaceVertexIndicesAttr(CORNERS.tolist())
    uv = UsdGeom.PrimvarsAPI(mesh).CreatePrimvar("st", types.TexCoord2fArray, "faceVarying")
    uv.Set(UV_UP[::-1].tolist())
    uv.SetIndices((4 - CORNERS).tolist())
    UsdShade.MaterialBindingAPI.Apply(mesh.GetPrim()).Bind(usd_material(stage, "Skin", image))
    return stage


def usd_material(stage, name, image):
    from pxr import Sdf, UsdShade

    types, material = Sdf.ValueTypeNames, UsdShade.Material.Define(stage, f"/Scan/{name}")
    kinds = {
        "Surface": "UsdPreviewSurface",
        "Image": "UsdUVTexture",
        "UV": "UsdPrimvarReader_float2",
    }
    surface, texture, uv = (UsdShade.Shader.Define(stage, f"/Scan/{name}/{each}") for each in kinds)
    for shader, kind in zip((surface, texture, uv), kinds.values(), strict=True):
        shader.CreateIdAttr(kind)
    primvar = material.CreateInput("frame:stPrimvarName", types.Token)
    primvar.Set("st")
    uv.CreateInput("varname", types.Token).ConnectToSource(primvar)
    texture.CreateInput("file", types.Asset).Set(image)
    texture.CreateInput("st", types.Float2).ConnectToSource(uv.ConnectableAPI(), "result")
    surface.CreateInput("diffuseColor", types.Color3f).ConnectToSource(
        texture.ConnectableAPI(), "rgb"
    )
    material.CreateSurfaceOutput().ConnectToSource(surface.ConnectableAPI(), "surface")
    return material


def usda(stage=None):
    stage = stage or usd_stage()  # A layer dies with its stage.
    return stage.GetRootLayer().ExportToString().encode()


def usdc(folder):
    stage = usd_stage()
    stage.GetRootLayer().Export(str(folder / "layer.usdc"))
    return (folder / "layer.usdc").read_bytes()


def usdz(folder):
    from pxr import UsdUtils

    files = {"made/a.usda": usda(usd_stage("0/skin.png")), "made/0/skin.png": made.image()}
    UsdUtils.CreateNewARKitUsdzPackage(str(made.save(folder, files)), str(folder / "made/a.usdz"))
    return (folder / "made/a.usdz").read_bytes()


def vrml_shape(fields="", appearance=""):
    faces = ", ".join(" ".join(map(str, polygon)) + " -1" for polygon in POLYGONS)
    return (
        f"Shape {{ appearance Appearance {{ {appearance} }}\ngeometry IndexedFaceSet {{\n"
        f"coord Coordinate {{ point [ # Five points.\n{made.rows(POINTS)}] }}\n"
        f"coordIndex [ {faces} ]\n{fields} }} }}\n"
    )


VRML = "#VRML V2.0 utf8\n"
VRML_UV = f"texCoord TextureCoordinate {{ point [ {made.rows(UV_UP, between=', ')} ] }}"


def vrml():
    return (VRML + vrml_shape(VRML_UV, 'texture ImageTexture { url "skin.png" }')).encode()


def off(keyword="COFF", columns=(COLORS,), tail=""):
    faces = "".join(" ".join(map(str, [len(p), *p])) + f"{tail}\n" for p in POLYGONS)
    return f"{keyword}\n5 5 0\n{made.rows(np.column_stack([POINTS, *columns]))}{faces}".encode()


def threemf_object(triangle=lambda a, b, c: "", attributes=""):
    points = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>\n' for x, y, z in POINTS)
    faces = "".join(
        f'<triangle v1="{a}" v2="{b}" v3="{c}" {triangle(a, b, c)}/>\n' for a, b, c in TRIANGLES
    )
    mesh = f"<mesh><vertices>{points}</vertices><triangles>{faces}</triangles></mesh>"
    return f'<object id="1" {attributes}>{mesh}</object>'


def threemf_model(resources, build='<item objectid="1"/>'):
    spaces = (
        'xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02" '
        'xmlns:m="http://schemas.microsoft.com/3dmanufacturing/material/2015/02" '
        'xmlns:p="http://schemas.microsoft.com/3dmanufacturing/production/2015/06"'
    )
    return f"<model {spaces}><resources>{resources}</resources><build>{build}</build></model>"


def by_corner(a, b, c):
    return f'pid="2" p1="{a}" p2="{b}" p3="{c}"'


def threemf(model=None, more=()):
    uv = "".join(f'<m:tex2coord u="{u}" v="{v}"/>' for u, v in UV_UP)
    textured = (
        '<m:texture2d id="3" path="/3D/Textures/my%20skin.png"/>'
        f'<m:texture2dgroup id="2" texid="3">{uv}</m:texture2dgroup>{threemf_object(by_corner)}'
    )
    files = {
        "_rels/.rels": '<Relationships><Relationship Target="/3D/3dmodel.model"/></Relationships>',
        "3D/3dmodel.model": model or threemf_model(textured),
        "3D/Textures/my skin.png": made.image(),
    }
    return made.zipped(files | dict(more))


def vtk_data(polygons=POLYGONS, colors=COLORS):
    from vtkmodules.util.numpy_support import numpy_to_vtk
    from vtkmodules.vtkCommonCore import vtkPoints
    from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData

    data, points, cells = vtkPolyData(), vtkPoints(), vtkCellArray()
    points.SetData(numpy_to_vtk(POINTS, deep=True))
    for polygon in polygons:
        cells.InsertNextCell(len(polygon), polygon)
    data.SetPoints(points)
    data.SetPolys(cells)
    if colors is not None:
        data.GetPointData().SetScalars(numpy_to_vtk(colors, deep=True))
    return data


def vtk(folder, data=None, binary=False, version=51):
    from vtkmodules.vtkIOLegacy import vtkDataSetWriter, vtkPolyDataWriter

    data = data or vtk_data()
    writer = vtkPolyDataWriter() if data.IsA("vtkPolyData") else vtkDataSetWriter()
    writer.SetInputData(data)
    writer.SetFileName(str(folder / "written"))
    writer.SetFileType(1 + binary)
    writer.SetFileVersion(version)
    writer.Write()
    return (folder / "written").read_bytes()


# By file name, functions of a scratch folder. Those that need an image call it skin.png.
WRITERS = {
    "binary.fbx": lambda folder: Fbx().binary(),
    "ascii.fbx": lambda folder: Fbx().ascii(),
    "a.usda": lambda folder: usda(),
    "a.usdc": usdc,
    "a.usdz": usdz,
    "a.wrl": lambda folder: vrml(),
    "a.3mf": lambda folder: threemf(),
    "a.off": lambda folder: off(),
    "ascii.vtk": vtk,
    "binary.vtk": lambda folder: vtk(folder, binary=True),
}


def assert_corners(scan, expected):
    np.testing.assert_allclose(scan.points[scan.triangles], expected, atol=1e-5)


def assert_uv(scan, upward):
    expected = np.asarray(upward) * [1, -1] + [0, 1]
    np.testing.assert_allclose(scan.texture.corner_uv, expected[TRIANGLES], atol=1e-6)
