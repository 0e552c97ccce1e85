"""Binary PLY of triangles, with the vertices in their own order."""

import numpy as np

from mien.compute.arrays import Floats, Ints, Pixels
from mien.export.output import Output
from mien.head import Frame

# Beyond this many of its own sizes from the origin, single precision would roughen a surface.
FAR_FROM_ORIGIN = 50

HEADER = """ply
format binary_little_endian 1.0
comment mien
element vertex {vertices}
property {number} x
property {number} y
property {number} z
{colors}element face {faces}
property list uchar int vertex_indices
end_header
"""
COLORS = "property uchar red\nproperty uchar green\nproperty uchar blue\n"


def write_frame(frame: Frame, output: Output) -> None:
    """The skin alone."""
    output.write(ply_bytes(frame.meshes["skin"].vertices, frame.skin_triangles))


def ply_bytes(vertices: Floats, triangles: Ints, colors: Pixels | None = None) -> bytes:
    far = np.abs(vertices).max() > FAR_FROM_ORIGIN * np.ptp(vertices, axis=0).max()
    number, dtype = ("double", "<f8") if far else ("float", "<f4")
    faces = np.empty(len(triangles), [("count", "u1"), ("corners", "<i4", 3)])
    faces["count"], faces["corners"] = 3, triangles
    rows, painted = vertices.astype(dtype, order="C").view(np.uint8), ""
    if colors is not None:
        rows, painted = np.hstack([rows, colors]), COLORS
    header = HEADER.format(vertices=len(rows), faces=len(faces), number=number, colors=painted)
    return header.encode() + rows.tobytes() + faces.tobytes()
