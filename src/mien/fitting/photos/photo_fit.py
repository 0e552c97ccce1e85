"""The stages of a head from photographs, in order."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from mien.compute.arrays import Floats
from mien.errors import NoHeadError
from mien.fitting.assembly import assemble_head
from mien.fitting.core.stages import Stages
from mien.fitting.photos.observations import MM
from mien.fitting.photos.photo_texture import colour_head
from mien.fitting.photos.reconstruction import Measurement, measure_head
from mien.fitting.photos.views import Shot, sort_shots
from mien.fitting.registration.coarse_to_fine import LEVELS
from mien.fitting.rig import build_rig
from mien.fitting.texture.canvas import Canvas
from mien.geometry.mesh.displaced_subdivision import build_levels, displaced
from mien.geometry.pinhole import Pinhole
from mien.head.head import Head
from mien.scan.inputs.landmark_names import INDEX_BY_NAME
from mien.scan.inputs.photograph import Photograph
from mien.template import load_template
from mien.template.ibug import landmarks_on

# Mean distances between the two profiles, beyond which the fit is doubtful, and is no head's.
DOUBTFUL, HOPELESS = 1.0 * MM, 4.0 * MM
EXPRESSIVE = 0.25  # The weight of any shape.
MISPLACED = 4 * MM  # A given point this far from the fitted one disagrees with the rest.


@dataclass(frozen=True, eq=False)
class PhotoFit:
    """A head, and how it was got from the front view and the profile."""

    head: Head
    shots: tuple[Shot, Shot]
    measurement: Measurement
    warnings: tuple[str, ...]
    seconds: Mapping[str, float]

    @property
    def profile(self) -> str:
        """The side of the head that was photographed."""
        return "left" if self.measurement.cameras[1].position[0] > 0 else "right"

    def report(self) -> dict[str, Any]:
        """What report.json holds."""
        measured, gaps = self.measurement, self.measurement.profile_gaps / MM
        front, side = (
            _view_report(*view) for view in zip(self.shots, measured.cameras, strict=True)
        )
        return {
            "front": front,
            "side": side,
            "profile": self.profile,
            "profile_distance_mm": {"mean": round(gaps.mean(), 2), "max": round(gaps.max(), 2)},
            "ear_found": measured.ear_found,
            "expression": {name: round(w, 3) for name, w in measured.expression.items()},
            "landmarks": landmarks_on(measured.control).round(5).tolist(),
            "warnings": list(self.warnings),
            "seconds": {stage: round(taken, 3) for stage, taken in self.seconds.items()},
        }


def fit_to_photographs(
    first: Photograph,
    second: Photograph,
    pairs: Floats | None = None,
    texture_size: int = 2048,
    progress: Callable[[str], None] | None = None,
) -> PhotoFit:
    """See `mien.fit_photos`. Here `pairs` is what `read_point_pairs` gives."""
    stage, template = Stages(progress), load_template()
    with threadpool_limits(1):
        with stage("find"):
            given = np.full((2, 68, 2), np.nan) if pairs is None else pairs
            front, side, warnings = sort_shots(first, second, given)
        with stage("shape"):
            measured = measure_head(front, side)
            warnings += _judge(front, side, measured)
        with stage("rig"):
            rig = build_rig(template, measured.control, measured.expression)
        with stage("texture"):
            levels = build_levels(template.triangles, LEVELS)
            canvas = Canvas(
                template, measured.control, levels, displaced(measured.control, levels, ())
            )
            photographs = (front.photograph, side.photograph)
            views = list(zip(photographs, measured.cameras, measured.mattes, strict=True))
            materials = colour_head(
                canvas, views, rig, measured.expression, texture_size, measured.ear_found
            )
    smooth = tuple(np.zeros(level.refine.shape[0]) for level in levels)
    head = assemble_head(smooth, rig, materials)
    return PhotoFit(head, (front, side), measured, tuple(warnings), stage.seconds)


def _judge(front: Shot, side: Shot, measured: Measurement) -> list[str]:
    """Warnings. Raises NoHeadError if the outline found is no profile."""
    name, gap, warnings = side.photograph.name, measured.profile_gaps.mean(), []
    advice = "Use a plainer background that differs from the skin, or give `points`."
    if gap > HOPELESS and not side.placed_by_points:
        raise NoHeadError(f"{name}: the profile's outline was not found. {advice}")
    if gap > DOUBTFUL or measured.profile_gaps.max() > HOPELESS:
        worst = measured.profile_gaps.max() / MM
        warnings.append(f"The profile is up to {worst:.1f} mm from its outline in {name}. {advice}")
    if not measured.ear_found:
        warnings.append(f"No ear was found in {name}, so the ears are modelled and painted.")
    if max(measured.expression.values(), default=0) > EXPRESSIVE:
        warnings.append(
            f"The face in {front.photograph.name} is not at rest, and the profile is taken to "
            "have the same expression. Open eyes and a closed, relaxed mouth give a better head."
        )
    names = {index: label for label, index in INDEX_BY_NAME.items()}
    for shot, camera in zip((front, side), measured.cameras, strict=True):
        missed = camera.project(landmarks_on(measured.control)) - shot.given
        warnings += [
            f"The point {names.get(index, index + 1)} in {shot.photograph.name} disagrees with "
            "the rest. Measure it again; left and right are the subject's own."
            for index in np.flatnonzero(np.hypot(*missed.T) > MISPLACED * camera.scale).tolist()
        ]
    return warnings


def _view_report(shot: Shot, camera: Pinhole) -> dict[str, Any]:
    return {
        "file": shot.photograph.name,
        "focal_length_from": "exif" if camera.focal == shot.photograph.focal else "assumed",
        "focal_length_px": round(camera.focal / shot.photograph.zoom, 1),
        "camera_position": camera.position.round(4).tolist(),
        "points_given": len(shot.measured),
    }
