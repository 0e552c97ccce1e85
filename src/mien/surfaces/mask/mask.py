"""The Mask: a face as one trimmed B-spline surface that can move."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mien.compute.arrays import Floats, Ints, Pixels
from mien.errors import InputError
from mien.geometry.curves.bspline import Surface
from mien.geometry.transforms import scale_of, transform
from mien.head import Material, Mesh
from mien.surfaces.mask.trimming import Opening, triangulate

ROUGHNESS = 0.6


@dataclass(frozen=True, eq=False)
class Mask:
    """A bicubic face. `u` runs from the forehead to the chin, `v` from its right to its left.

    Attributes:
        surface: In the scan's coordinates and expression. Call it with (N, 2) parameters.
        openings: The trim curves of `eye.left`, `eye.right` and `mouth`.
        actions: By name, (nu, nv, 3) moves of the control points, in the scan's coordinates.
        texture: (H, W, 3) sRGB, with v across and u down.
        colored: Whether the texture is the scan's. If not, it is a plain skin with no eyes.
        scan_to_head: (4, 4) from the scan's coordinates to head space.
        unit: The scan's, or None if it has none that makes the head a human size.
        scan_to_mask_mm: The RMS distance from the scanned face to the surface.
        mask_to_scan_mm: That from the surface, where the scan has no void, to the scan.
        coverage: The share of the range map that is not void.
        warnings: In sentences.
    """

    surface: Surface
    openings: Mapping[str, Opening]
    actions: Mapping[str, Floats]
    texture: Pixels
    colored: bool
    scan_to_head: Floats
    unit: str | None
    scan_to_mask_mm: float
    mask_to_scan_mm: float
    coverage: float
    warnings: tuple[str, ...]

    @property
    def mm_per_unit(self) -> float:
        return 1000 * scale_of(self.scan_to_head)

    def posed(self, weights: Mapping[str, float]) -> Surface:
        """The surface with its `actions` at these weights.

        Raises:
            InputError: A name is not among the actions, or a weight is not finite.
        """
        points = self.surface.control_points
        for name, weight in weights.items():
            if name not in self.actions:
                raise InputError(f"A mask has no action {name!r}. Try {', '.join(self.actions)}.")
            if not np.isfinite(weight):
                raise InputError(f"The weight of {name} is {weight}. Try one from 0 to 1.")
            points = points + weight * self.actions[name]
        return self.surface.with_points(points)

    def mesh(self, weights: Mapping[str, float] | None = None, *, trimmed: bool = True) -> Mesh:
        """Textured triangles in head space, the same ones for any weights."""
        uv, triangles = self._trimmed if trimmed else self._whole
        posed = self.posed(weights or {})
        surface = posed.with_points(transform(posed.control_points, self.scan_to_head))
        material = Material(roughness=ROUGHNESS, texture=self.texture, double_sided=True)
        return Mesh(surface(uv), surface.normals(uv), triangles, uv[triangles, ::-1], material)

    def report(self) -> dict[str, Any]:
        """What report.json holds."""
        return {
            "grid": list(self.surface.control_points.shape[:2]),
            "unit": self.unit,
            "rms_mm": {
                "scan_to_mask": round(self.scan_to_mask_mm, 3),
                "mask_to_scan": round(self.mask_to_scan_mm, 3),
            },
            "coverage": round(self.coverage, 3),
            "scan_to_head": self.scan_to_head.tolist(),
            "actions": list(self.actions),
            "warnings": list(self.warnings),
        }

    @cached_property
    def _trimmed(self) -> tuple[Floats, Ints]:
        return triangulate(self.openings.values())

    @cached_property
    def _whole(self) -> tuple[Floats, Ints]:
        return triangulate(())
