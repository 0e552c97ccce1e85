"""Binary STL."""

import numpy as np

from mien.compute.arrays import Floats, Ints, Pixels
from mien.export.output import Output
from mien.geometry.mesh.operators import unit
from mien.head import Frame
from mien.scan.readers.stl import FACET


def write_frame(frame: Frame, output: Output) -> None:
    """The opaque meshes. Lashes and corneas make sense only with their transparency."""
    opaque = [mesh for mesh in frame.meshes.values() if not mesh.material.translucent]
    corners = np.concatenate([mesh.vertices[mesh.triangles] for mesh in opaque])
    output.write(facet_bytes(corners, b"mien head, in metres"))


def mesh_stl(vertices: Floats, triangles: Ints, colors: Pixels | None) -> bytes:
    """One mesh. The format has no colour."""
    return facet_bytes(vertices[triangles], b"mien")


def facet_bytes(corners: Floats, title: bytes) -> bytes:
    """The file of (T, 3, 3) triangles."""
    facets = np.zeros(len(corners), FACET)
    facets["corners"] = corners
    facets["normal"] = unit(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
    return title.ljust(80) + len(facets).to_bytes(4, "little") + facets.tobytes()
