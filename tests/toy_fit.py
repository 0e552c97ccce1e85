"""A Fit of the toy head, for tests of what is done with one."""

from types import SimpleNamespace

import numpy as np
from toy_head import toy_head

from mien.animation import pose
from mien.geometry.similarity import transform

# The scan is in millimetres, with Z up.
SCAN_TO_HEAD = np.array([[1, 0, 0, 40], [0, 0, 1, 0], [0, -1, 0, 0], [0, 0, 0, 1000]]) / 1000


def toy_fit():
    """Its left half is 2 mm from the scan, and its right half exactly on it."""
    head, expression = toy_head(), {"jawOpen": 0.5}
    frame = pose(head, expression)
    vertices = frame.meshes["skin"].vertices
    return SimpleNamespace(
        head=head,
        surface=transform(vertices, np.linalg.inv(SCAN_TO_HEAD)),
        triangles=frame.skin_triangles,
        errors=np.where(vertices[:, 0] > 0, 0.002, 0),
        scan_to_head=SCAN_TO_HEAD,
        expression=expression,
        warnings=("The ears are a guess.",),
        report=lambda: {"warnings": ["The ears are a guess."], "seconds": {"find": 1.0}},
    )
