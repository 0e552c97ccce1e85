"""A Mesh's polygons, for the formats that can hold quads."""

import numpy as np

from mien.compute.arrays import Ints
from mien.geometry.mesh.quads import quad_corners
from mien.head import Mesh


def polygon_corners(mesh: Mesh, *, quads: bool) -> tuple[Ints, ...]:
    """For each size K of polygon, (P, K) indices into the flattened corners of the triangles."""
    if quads:
        return quad_corners(mesh.triangles, mesh.corner_uv)
    return (np.arange(mesh.triangles.size).reshape(mesh.triangles.shape),)
