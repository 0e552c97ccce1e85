"""The steps from a located head to its mask, in order."""

from collections.abc import Iterator

import numpy as np

from mien.fitting.core.units import Size, choose_size
from mien.fitting.registration.model_fit import ModelFit
from mien.geometry.transforms import scale_of, similarity, transform
from mien.scan import Scan
from mien.surfaces.mask import knot_layout
from mien.surfaces.mask.actions import action_moves
from mien.surfaces.mask.control_points import fit_surface, rms_distances
from mien.surfaces.mask.face_range import cut_face
from mien.surfaces.mask.mask import Mask
from mien.surfaces.mask.mask_texture import paint_mask
from mien.surfaces.mask.trimming import trace_openings

THIN_COVERAGE = 0.9


def build_mask(
    scan: Scan, model_fit: ModelFit, grid: tuple[int, int], *, refine: bool, units: str | None
) -> Mask:
    """Work at the template's size, so that no tolerance depends on the unit; then go back."""
    shape, size = model_fit.shape, choose_size(scale_of(model_fit.scan_to_head), units)
    face = cut_face(model_fit.cloud, shape.proxy)
    surface = fit_surface(
        face, knot_layout.knots(grid, refine=refine), knot_layout.feature_points(shape.proxy)
    )
    to_mask, to_scan = rms_distances(surface, face)
    back, coverage = np.linalg.inv(model_fit.scan_to_head), float(face.measured.mean())
    return Mask(
        surface.with_points(transform(surface.control_points, back)),
        trace_openings(surface, face, shape),
        {name: moves @ back[:3, :3].T for name, moves in action_moves(surface, shape).items()},
        *paint_mask(scan, model_fit, surface),
        similarity(np.eye(3), size.over_template) @ model_fit.scan_to_head,
        size.unit,
        1000 * size.over_template * to_mask,
        1000 * size.over_template * to_scan,
        coverage,
        (*scan.warnings, *_doubts(size, coverage)),
    )


def _doubts(size: Size, coverage: float) -> Iterator[str]:
    if size.unit is None:
        yield "No unit makes the head a human size, so millimetres are those of an average adult."
    elif not size.human:
        times = f"{size.over_template:.3g} times an average adult's size"
        yield f"With `units={size.unit!r}`, the head is {times}. Leave that out to have it guessed."
    if coverage < THIN_COVERAGE:
        yield f"Only {coverage:.0%} of the mask is taken from the scan; the rest is modelled."
