"""Binary STL."""

import numpy as np

from mien.geometry.arrays import Floats
from mien.geometry.mesh import unit
from mien.head import Frame
from mien.scan.stl import FACET


def stl_bytes(frame: Frame) -> bytes:
    """The opaque meshes. Lashes and corneas make sense only with their transparency."""
    opaque = [mesh for mesh in frame.meshes.values() if not mesh.material.translucent]
    corners = np.concatenate([mesh.vertices[mesh.triangles] for mesh in opaque])
    return facet_bytes(corners, b"mien head, in metres")


def facet_bytes(corners: Floats, title: bytes) -> bytes:
    """The file of (T, 3, 3) triangles."""
    facets = np.zeros(len(corners), FACET)
    facets["corners"] = corners
    facets["normal"] = unit(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
    return title.ljust(80) + len(facets).to_bytes(4, "little") + facets.tobytes()
