"""Add the cheek's bulge and the nasolabial fold to a smile, which would else only bare teeth."""

from collections.abc import Mapping

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.geometry.mesh.operators import vertex_normals

# In millimetres on the template. The fold's distance from the midline at each height, from below
# the mouth's corner up to the wing of the nose.
FOLD = ((-56, 30), (-40, 32), (-24, 27), (-10, 20), (0, 17))
# Each swelling's height, its middle as a distance outside the fold and a level, and its two radii.
SWELLINGS = (
    (2.0, (9, -27), (9, 20)),
    (0.9, (20, -2), (19, 18)),
    (-1.4, (-1, -28), (4.5, 17)),
)


def full_cheek(vertices: Floats, triangles: Ints, regions: Mapping[str, Floats]) -> Floats:
    """(N, 3) offsets that bunch the left cheek."""
    x, y, _ = 1000 * vertices.T
    cheek = regions["face"]
    for part in ("nose", "lips", "mouth_cavity", "eyelids.left", "socket.left"):
        cheek = cheek * (1 - regions[part])
    places = np.column_stack([x - np.interp(y, *np.transpose(FOLD)), y])
    heights = sum(
        height * np.exp(-(((places - middle) / radii) ** 2).sum(axis=1))
        for height, middle, radii in SWELLINGS
    )
    offsets: Floats = (cheek * heights / 1000)[:, None] * vertex_normals(vertices, triangles)
    return offsets
