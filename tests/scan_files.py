"""One small coloured, textured mesh, written in each scan format."""

import base64
import io
import json
import struct
import zipfile

import numpy as np
from PIL import Image

from mien.scan import read_scan

# A square pyramid. Its numbers are exact in single precision and in a few decimals.
POINTS = np.array([[-1.5, 0, -1], [1.25, 0, -1], [1.25, 0.5, 2], [-1.5, 0.5, 2], [0.125, 3, 0.75]])
POLYGONS = [[1, 0, 4], [0, 1, 2, 3], [2, 1, 4], [3, 2, 4], [0, 3, 4]]
TRIANGLES = np.array([[1, 0, 4], [0, 1, 2], [0, 2, 3], [2, 1, 4], [3, 2, 4], [0, 3, 4]])
COLORS = np.array([[255, 0, 9], [7, 200, 0], [0, 30, 180], [90, 60, 30], [5, 5, 5]], np.uint8)
UV = np.array([[0, 0], [1, 0], [1, 0.75], [0, 0.75], [0.5, 0.25]])  # From the top left.
UV_UP = UV * [1, -1] + [0, 1]
IMAGE = np.arange(4 * 6 * 3, dtype=np.uint8).reshape(4, 6, 3) * 3
RED, GREEN, BLUE, GREY = [200, 40, 40], [40, 200, 40], [40, 40, 200], [90, 90, 90]
QUARTERS = np.array([[RED, BLUE], [GREEN, GREY]], np.uint8).repeat(4, axis=0).repeat(4, axis=1)
PLY_CODES = {"uchar": "B", "short": "h", "ushort": "H", "int": "i", "float": "f", "double": "d"}


def save(folder, files):
    """Write files by name, and return the first one's path."""
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
    return folder / next(iter(files))


def read(folder, files, **options):
    return read_scan(save(folder, files), **options)


def image(pixels=IMAGE, kind="PNG"):
    buffer = io.BytesIO()
    Image.fromarray(pixels).save(buffer, kind)
    return buffer.getvalue()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name) if isinstance(name, str) else name, data, method)
    return buffer.getvalue()


def rows(values, start="", between=" "):
    return "".join(start + between.join(f"{v:.9g}" for v in row) + "\n" for row in values)


def obj(library="head.mtl"):
    faces = "".join("f " + " ".join(f"{i + 1}/{i + 1}" for i in p) + "\n" for p in POLYGONS)
    return f"mtllib {library}\n{rows(POINTS, 'v ')}{rows(UV_UP, 'vt ')}usemtl skin\n{faces}"


def textured_obj(reference="skin.png"):
    return {"head.obj": obj(), "head.mtl": f"newmtl skin\nKd 0.8 0.8 0.8\nmap_Kd {reference}\n"}


def columns(kind, names, values):
    return {f"{kind} {name}": column for name, column in zip(names.split(), values.T, strict=True)}


XYZ = columns("float", "x y z", POINTS)
RGB = columns("uchar", "red green blue", COLORS)
FACES = {"list uchar int vertex_indices": POLYGONS}


def ply(encoding="binary_little_endian", comment="made for a test", **elements):
    """Each element maps property declarations to their values."""
    header, body = ["ply", f"format {encoding} 1.0", f"comment {comment}"], b""
    for name, properties in elements.items():
        header.append(f"element {name} {len(next(iter(properties.values())))}")
        header += [f"property {declaration}" for declaration in properties]
        for row in zip(*properties.values(), strict=True):
            codes, values = "", []
            for declaration, value in zip(properties, row, strict=True):
                kinds = [PLY_CODES[word] for word in declaration.split() if word in PLY_CODES]
                codes += kinds[0] + kinds[1] * len(value) if kinds[1:] else kinds[0]
                values += [len(value), *value] if kinds[1:] else [value]
            if encoding == "ascii":
                body += rows([values]).encode()
            else:
                body += struct.pack((">" if "big" in encoding else "<") + codes, *values)
    return "\n".join([*header, "end_header\n"]).encode() + body


def pcd(encoding, points=POINTS):
    """As PCL writes PointXYZRGB: with padding, and the colour packed into a float."""
    table = np.zeros(5, [("x", "<f4"), ("y", "<f4"), ("z", "<f4"), ("_", "u1", 4), ("rgb", "<f4")])
    table["x"], table["y"], table["z"] = points.T
    table["rgb"] = (COLORS @ [1 << 16, 1 << 8, 1]).astype("<u4").view("<f4")
    header = (
        "# .PCD v0.7 - Point Cloud Data file format\nVERSION 0.7\nFIELDS x y z _ rgb\n"
        "SIZE 4 4 4 1 4\nTYPE F F F U F\nCOUNT 1 1 1 4 1\nWIDTH 5\nHEIGHT 1\n"
        f"VIEWPOINT 0 0 0 1 0 0 0\nPOINTS 5\nDATA {encoding}\n"
    ).encode()
    if encoding == "ascii":
        return header + rows(np.column_stack([points, table["rgb"]])).encode()
    if encoding == "binary":
        return header + table.tobytes()
    packed = b"".join(b"\x13" + table[name].tobytes() for name in ("x", "y", "z", "rgb"))
    return header + struct.pack("<2I", len(packed), 80) + packed


def binary_stl():
    facets = (struct.pack("<12x9f2x", *corners.ravel()) for corners in POINTS[TRIANGLES])
    return b"solid, yet binary".ljust(80) + struct.pack("<I", 6) + b"".join(facets)


def ascii_stl():
    facet = "  facet normal 0 0 0\n    outer loop\n{}    endloop\n  endfacet\n"
    facets = (facet.format(rows(corners, "      vertex ")) for corners in POINTS[TRIANGLES])
    return f"solid head\n{''.join(facets)}endsolid head\n".encode()


def cyberware(samples, **keys):
    """(longitudes, latitudes) samples round a full circle, in units of 8 microns."""
    count, height = samples.shape
    steps = {"LGINCR": round(2e6 * np.pi / count), "LTINCR": 1000}
    keys = {"NLG": count, "NLT": height, "RSHIFT": 3} | steps | keys
    lines = "".join(f"{key}={value}\n" for key, value in keys.items())
    return f"Cyberware Digitizer Data\n{lines}DATA=\n".encode() + samples.astype(">i2").tobytes()


class Gltf:
    """A document with the textured mesh, which tests go on to change."""

    def __init__(self):
        self.binary = b""
        self.tree = {"asset": {"version": "2.0"}, "bufferViews": [], "accessors": []}
        self.attributes = {"POSITION": self.accessor(POINTS), "TEXCOORD_0": self.accessor(UV)}
        indices = self.accessor(TRIANGLES.reshape(-1, 1), "<u2")
        self.primitive = {"attributes": self.attributes, "indices": indices, "material": 0}
        self.material = {"baseColorTexture": {"index": 0}}
        self.tree |= {
            "scenes": [{"nodes": [0]}],
            "nodes": [{"mesh": 0}],
            "meshes": [{"primitives": [self.primitive]}],
            "materials": [{"pbrMetallicRoughness": self.material}],
            "textures": [{"source": 0}],
            "images": [{"bufferView": self.view(image()), "mimeType": "image/png"}],
        }

    def view(self, data):
        view = {"buffer": 0, "byteOffset": len(self.binary), "byteLength": len(data)}
        self.tree["bufferViews"].append(view)
        self.binary += data + bytes(-len(data) % 4)
        return len(self.tree["bufferViews"]) - 1

    def accessor(self, values, kind="<f4", **more):
        accessor = {
            "bufferView": self.view(values.astype(kind).tobytes()),
            "componentType": {"<f4": 5126, "<u2": 5123, "u1": 5121, "<i2": 5122}[kind],
            "count": len(values),
            "type": {1: "SCALAR", 2: "VEC2", 3: "VEC3", 4: "VEC4", 16: "MAT4"}[values.shape[1]],
        }
        self.tree["accessors"].append(accessor | more)
        return len(self.tree["accessors"]) - 1

    def gltf(self, uri=None):
        uri = (
            uri or "data:application/octet-stream;base64," + base64.b64encode(self.binary).decode()
        )
        buffers = [{"uri": uri, "byteLength": len(self.binary)}]
        return json.dumps(self.tree | {"buffers": buffers}).encode()

    def glb(self):
        text = json.dumps({"buffers": [{"byteLength": len(self.binary)}]} | self.tree).encode()
        text += b" " * (-len(text) % 4)
        body = struct.pack("<I4s", len(text), b"JSON") + text
        body += struct.pack("<I4s", len(self.binary), b"BIN") + self.binary
        return struct.pack("<4s2I", b"glTF", 2, 12 + len(body)) + body


def flat(color):
    return image(np.full((4, 4, 3), color, np.uint8))


def shown(scan, weights=(1 / 3, 1 / 3, 1 / 3)):
    """The colour at one place in each triangle, by the rules in Scan's docstring; or None."""
    colors = []
    for number, corners in enumerate(scan.triangles):
        if scan.texture is not None and (index := scan.texture.triangle_image[number]) >= 0:
            pixels = scan.texture.images[index]
            column, row = weights @ scan.texture.corner_uv[number] % 1 * pixels.shape[1::-1]
            colors.append(pixels[int(row), int(column)].tolist())
        else:
            known = scan.colors is not None
            colors.append((weights @ scan.colors[corners]).round().tolist() if known else None)
    return colors


def assert_is_the_mesh(scan):
    np.testing.assert_allclose(scan.points[scan.triangles], POINTS[TRIANGLES], atol=1e-6)


def assert_is_textured(scan, pixels=IMAGE):
    assert_is_the_mesh(scan)
    np.testing.assert_allclose(scan.texture.corner_uv, UV[TRIANGLES], atol=1e-6)
    np.testing.assert_array_equal(scan.texture.images, [pixels])
    assert scan.texture.triangle_image.tolist() == [0] * 6
    assert scan.warnings == ()
