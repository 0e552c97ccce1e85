"""The stages of a fit, in order."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from threadpoolctl import threadpool_limits

from mien.choices import EyeState, Hair
from mien.compute.arrays import Floats
from mien.compute.threads import ahead
from mien.errors import InputError
from mien.fitting.assembly import (
    assemble_head,
    enlarged,
    eyes_and_expression,
    paint,
    prepare,
    rig_skin,
)
from mien.fitting.core.metrics import eye_points
from mien.fitting.core.stages import Stages
from mien.fitting.core.units import METRES, Size, choose_size
from mien.fitting.parts import ScanParts, cut_parts
from mien.fitting.parts.part_colors import delit
from mien.fitting.registration.coarse_to_fine import FittedSkin, fit_skin
from mien.fitting.registration.initial_alignment import locate_head
from mien.fitting.registration.model_fit import ModelFit
from mien.fitting.registration.quality import FitQuality, measure_fit_quality
from mien.fitting.result import Fit, Record, Registration
from mien.fitting.texture.canvas import Canvas
from mien.fitting.texture.color_transfer import color_source
from mien.fitting.texture.delighting import Lighting, estimate_lighting
from mien.geometry.transforms import scale_of, similarity, transform
from mien.head import Head
from mien.scan import Scan
from mien.template import load_template
from mien.template.ibug import landmarks_on


def fit(
    scan: Scan,
    *,
    landmarks: Mapping[int, Floats] | None = None,
    units: str | None = None,
    hair: Hair = "keep",
    eyes: EyeState = "auto",
    texture_size: int = 2048,
    delight: float = 0.0,
    progress: Callable[[str], None] | None = None,
) -> Fit:
    """See `mien.fit`, which checks the options. Here `landmarks` maps iBUG indices to points."""
    stage = Stages(progress)
    # The matrices here are small: BLAS threads would only spin, and make sums vary in order.
    with threadpool_limits(1):
        ahead(lambda: prepare(texture_size))
        found = _find_skin(scan, landmarks, units, hair, eyes, stage)
        rigging = stage.beside("rig", lambda: rig_skin(scan, found.skin, found.eye_points()))
        lighting = found.lighting(scan, delight) if delight else None
        if hair == "keep":
            cutting = stage.beside("parts", lambda: found.parts(scan, texture_size, lighting))
        measuring_fit = ahead(found.fit_quality)
        with stage("texture"):
            skin_material = paint(scan, found.model_fit, found.skin, texture_size, hair, lighting)
        rig = rigging()
        with stage("verdict"):
            fit_quality = measuring_fit()
        head = assemble_head(found.skin.detail, rig, {"skin": skin_material, **rig.materials})
        if hair == "keep":
            head, fit_quality = _with_parts(head, cutting, found, fit_quality)
    registration = _registration(scan, found, rig.expression, fit_quality, stage)
    return Fit(**vars(registration), head=enlarged(head, found.growth))


def register(
    scan: Scan,
    *,
    landmarks: Mapping[int, Floats] | None = None,
    units: str | None = None,
    hair: Hair = "keep",
    eyes: EyeState = "auto",
    progress: Callable[[str], None] | None = None,
) -> Registration:
    """`fit` without the rig and the paint."""
    stage = Stages(progress)
    with threadpool_limits(1):
        found = _find_skin(scan, landmarks, units, hair, eyes, stage)
        with stage("verdict"):
            fit_quality = found.fit_quality()
        _, expression = eyes_and_expression(scan, found.skin)
    return _registration(scan, found, expression, fit_quality, stage)


@dataclass(frozen=True, eq=False)
class _Found:
    """A fitted skin, the model fit that it started from, and what placed it there."""

    skin: FittedSkin
    model_fit: ModelFit
    size: Size
    found_by: str
    hair: Hair

    @property
    def growth(self) -> float:
        """From the human size at which the skin is kept, to the head's true size."""
        return self.size.over_template / self.size.working

    def eye_points(self) -> Floats:
        if self.model_fit.quality.evenness < 0.5:
            return np.empty((0, 3))
        return self.size.working * eye_points(
            self.skin.proxies["global"], self.model_fit.unoccluded
        )

    def lighting(self, scan: Scan, amount: float) -> Lighting | None:
        skin = self.skin
        canvas = Canvas(load_template(), skin.control, skin.levels, skin.surface)
        source = color_source(scan, skin.scan_to_head, canvas)
        return estimate_lighting(canvas, source, amount) if source else None

    def parts(self, scan: Scan, texture_size: int, lighting: Lighting | None) -> ScanParts:
        cut = cut_parts(scan, self.model_fit, self.skin, texture_size)
        if lighting is None:
            return cut
        materials = {
            name: delit(cut.materials[name], it, lighting) for name, it in cut.parts.items()
        }
        return replace(cut, materials=materials)

    def fit_quality(self) -> FitQuality:
        return measure_fit_quality(self.skin, self.model_fit, self.size, self.hair == "keep")


def _with_parts(
    head: Head, cutting: Callable[[], ScanParts], found: _Found, quality: FitQuality
) -> tuple[Head, FitQuality]:
    """The head with its hair and body; or as it is, with a warning, if those could not be cut."""
    try:
        return cutting().on(head, found.skin.expression), quality
    except (ValueError, RuntimeError, ArithmeticError, MemoryError) as error:
        lost = f"The hair and body could not be cut from the scan ({error}), so the head is bare."
        return head, replace(
            quality, faults=(*quality.faults, "hair"), warnings=(*quality.warnings, lost)
        )


def _find_skin(
    scan: Scan,
    landmarks: Mapping[int, Floats] | None,
    units: str | None,
    hair: Hair,
    eyes: EyeState,
    stage: Stages,
) -> _Found:
    _check_scan(scan)
    model_fit, found_by = locate_head(scan, landmarks or {}, METRES.get(units or ""), stage, eyes)
    size = choose_size(scale_of(model_fit.scan_to_head), units)
    skin = fit_skin(model_fit, size.working, hair, stage)
    return _Found(skin, model_fit, size, found_by, hair)


def _check_scan(scan: Scan) -> None:
    points = getattr(scan, "points", None)
    if not isinstance(points, np.ndarray) or points.shape[1:] != (3,):
        raise InputError("`scan` must come from `read_scan`, or be a Scan of an (N, 3) array.")


def _registration(
    scan: Scan,
    found: _Found,
    expression: Mapping[str, float],
    fit_quality: FitQuality,
    stage: Stages,
) -> Registration:
    skin = found.skin
    surface = transform(skin.surface, np.linalg.inv(skin.scan_to_head))
    return Registration(
        surface,
        skin.levels[-1].triangles,
        fit_quality.errors,
        similarity(np.eye(3), found.growth) @ skin.scan_to_head,
        landmarks_on(surface),
        dict(expression),
        (*scan.warnings, *fit_quality.warnings),
        Record(found.size, found.found_by, fit_quality, stage.seconds),
    )
