"""Add the cheek's bulge and the nasolabial fold to the smiles, which would else only bare teeth."""

import numpy as np

from mien.compute.arrays import Floats
from mien.geometry.mesh.operators import vertex_normals
from mien.template import Template

# In millimetres on the template. The fold's distance from the midline at each height, from below
# the mouth's corner up to the wing of the nose.
FOLD = ((-56, 30), (-40, 32), (-24, 27), (-10, 20), (0, 17))
# Each swelling's height, its middle as a distance outside the fold and a level, and its two radii.
SWELLINGS = (
    (3.2, (10, -22), (9, 20)),
    (2.0, (20, -4), (17, 14)),
    (-1.8, (-1, -28), (4.5, 17)),
)


def with_full_cheeks(template: Template) -> dict[str, Floats]:
    """The template's (N, 3) shapes by name, with each smile bunching the cheek on its side."""
    x, y, _ = 1000 * template.vertices.astype(float).T
    normals = vertex_normals(template.vertices, template.triangles)
    regions, shapes = template.regions, dict(template.shapes)
    cheek = regions["face"] * (1 - regions["nose"]) * (1 - regions["lips"])
    for part in ("mouth_cavity", "eyelids.left", "eyelids.right", "socket.left", "socket.right"):
        cheek = cheek * (1 - regions[part])
    for name, side in (("mouthSmileLeft", 1), ("mouthSmileRight", -1)):
        places = np.column_stack([side * x - np.interp(y, *np.transpose(FOLD)), y])
        heights = sum(
            height * np.exp(-(((places - middle) / radii) ** 2).sum(axis=1))
            for height, middle, radii in SWELLINGS
        )
        shapes[name] = shapes[name] + (cheek * heights / 1000)[:, None] * normals
    return shapes
