"""The stages of a fit, in order."""

from collections.abc import Callable, Mapping

import numpy as np
from threadpoolctl import threadpool_limits

from mien.errors import InputError
from mien.fitting.assembly import assemble_head, enlarged, paint
from mien.fitting.locating import locate_head
from mien.fitting.measures import eye_points
from mien.fitting.result import Fit, Record
from mien.fitting.rig import build_rig
from mien.fitting.size import METRES, choose_size
from mien.fitting.skin import fit_skin
from mien.fitting.stages import Stages
from mien.fitting.survey import survey_fit
from mien.geometry.arrays import Floats
from mien.geometry.similarity import scale_of, similarity, transform
from mien.scan import Scan
from mien.template import load_template
from mien.template.landmarks import landmarks_on


def fit(
    scan: Scan,
    *,
    landmarks: Mapping[int, Floats] | None = None,
    units: str | None = None,
    hair: str = "follow",
    texture_size: int = 2048,
    progress: Callable[[str], None] | None = None,
) -> Fit:
    """See `mien.fit`. Here `landmarks` maps iBUG indices to points."""
    points = getattr(scan, "points", None)
    if not isinstance(points, np.ndarray) or points.shape[1:] != (3,):
        raise InputError("`scan` must come from `read_scan`, or be a Scan of an (N, 3) array.")
    if units is not None and units not in METRES:
        raise InputError(f"There is no unit named {units!r}. Try one of: {', '.join(METRES)}.")
    if hair not in ("follow", "ignore"):
        raise InputError(f"`hair` is {hair!r}. It must be 'follow' or 'ignore'.")
    stage = Stages(progress)
    # The matrices here are small: BLAS threads would only spin, and make sums vary in order.
    with threadpool_limits(1):
        likeness, found_by = locate_head(scan, landmarks or {}, METRES.get(units or ""), stage)
        size = choose_size(scale_of(likeness.scan_to_head), units)
        skin = fit_skin(likeness, size.working, hair == "follow", stage)
        with stage("rig"):
            eyes = size.working * eye_points(skin.moulds["global"], likeness.cloud)
            rig = build_rig(load_template(), skin.control, skin.expression, eyes)
        with stage("texture"):
            materials = paint(scan, skin, rig, texture_size, bald=hair == "ignore")
        with stage("verdict"):
            survey = survey_fit(skin, likeness.cloud, size)
    surface = transform(skin.surface, np.linalg.inv(skin.scan_to_head))
    growth = size.over_template / size.working
    return Fit(
        enlarged(assemble_head(skin.detail, rig, materials), growth),
        surface,
        skin.levels[-1].triangles,
        survey.errors,
        similarity(np.eye(3), growth) @ skin.scan_to_head,
        landmarks_on(surface),
        skin.expression,
        (*scan.warnings, *survey.warnings),
        Record(size, found_by, survey.distances, survey.coverage, stage.seconds),
    )
