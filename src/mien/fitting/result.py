"""What a fit returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from mien.compute.arrays import Floats, Ints
from mien.fitting.core.units import Size
from mien.fitting.registration.quality import FitQuality
from mien.head.head import Head


@dataclass(frozen=True, eq=False)
class Registration:
    """How the template's skin lies on a scan. `report()` gives the figures of the fit.

    Attributes:
        surface: (V, 3) the finest skin in the scan's own coordinates and expression.
        triangles: (T, 3) of that surface.
        errors: (V,) metres from each of its vertices to the scan, NaN where the scan has no data.
        scan_to_head: A 4×4 similarity.
        landmarks: (68, 3) in iBUG order, in the scan's own coordinates and expression.
        expression: The scan's ARKit weights by name; those left out are zero.
        warnings: What is doubtful, in sentences.
    """

    surface: Floats
    triangles: Ints
    errors: Floats
    scan_to_head: Floats
    landmarks: Floats
    expression: Mapping[str, float]
    warnings: tuple[str, ...]
    _record: "Record"

    def report(self) -> dict[str, Any]:
        """The content of report.json."""
        record, fit_quality = self._record, self._record.fit_quality
        return {
            "scan_to_head": self.scan_to_head.tolist(),
            "landmarks": self.landmarks.tolist(),
            "scan_expression": {name: round(w, 3) for name, w in self.expression.items()},
            "unit": {"name": record.size.unit, "why": record.size.why},
            "found_by": record.found_by,
            "distances_mm": {name: round(1000 * d, 4) for name, d in fit_quality.distances.items()},
            "coverage": {name: round(share, 3) for name, share in fit_quality.coverage.items()},
            "scan_quality": {
                "grade": fit_quality.grade,
                "regions": {
                    name: {f"{figure}_mm": round(1000 * v, 2) for figure, v in figures.items()}
                    for name, figures in fit_quality.regions.items()
                },
            },
            "face_mm": {side: round(1000 * length) for side, length in fit_quality.sides.items()},
            "verdict": "check" if fit_quality.faults else "good",
            "check": list(fit_quality.faults),
            "warnings": list(self.warnings),
            "seconds": {name: round(taken, 3) for name, taken in record.seconds.items()},
        }


@dataclass(frozen=True, eq=False)
class Fit(Registration):
    """A Head, and how it lies on its scan. `report()` gives the figures of the fit.

    Attributes:
        head: Neutral, rigged and textured, in head space.
        surface, triangles, errors, scan_to_head, landmarks, expression, warnings: Those of a
            `Registration`, with `surface` in the scan's own coordinates and expression.
    """

    head: Head


@dataclass(frozen=True)
class Record:
    """The figures that only the report needs."""

    size: Size
    found_by: str
    fit_quality: FitQuality
    seconds: Mapping[str, float]
