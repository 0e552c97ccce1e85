"""A Fit of the toy head, for tests of what is done with one."""

import numpy as np
from toy_head import toy_head

from mien.animation import pose
from mien.fitting import Fit
from mien.geometry.mesh.displaced_subdivision import build_levels
from mien.geometry.transforms import transform

# The scan is in millimetres, with Z up.
SCAN_TO_HEAD = np.array([[1, 0, 0, 40], [0, 0, 1, 0], [0, -1, 0, 0], [0, 0, 0, 1000]]) / 1000


class ToyFit(Fit):
    def report(self):
        face = {"resolution_mm": 1.0, "noise_mm": 0.1}
        return {
            "verdict": "check",
            "check": ["ears"],
            "scan_quality": {"grade": "sharp", "regions": {"face": face}},
            "face_mm": {"width": 140},
            "unit": {"name": "mm"},
            "scan_expression": dict(self.expression),
            "warnings": list(self.warnings),
            "seconds": {"find": 1.0},
        }


def toy_fit():
    """Its left half is 2 mm from the scan, and its right half exactly on it."""
    head, expression = toy_head(), {"jawOpen": 0.5}
    frame = pose(head, expression)
    vertices = frame.meshes["skin"].vertices
    return ToyFit(
        head=head,
        surface=transform(vertices, np.linalg.inv(SCAN_TO_HEAD)),
        triangles=build_levels(head.skin.triangles, len(head.skin.detail))[-1].triangles,
        errors=np.where(vertices[:, 0] > 0, 0.002, 0),
        scan_to_head=SCAN_TO_HEAD,
        expression=expression,
        warnings=("The ears are a guess.",),
        landmarks=np.zeros((68, 3)),
        _record=None,
    )
