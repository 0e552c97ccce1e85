"""The stages of a fit, in order."""

from collections.abc import Callable, Mapping

import numpy as np

from mien.errors import NoHeadError
from mien.fitting.assembly import assemble_head
from mien.fitting.detail import measure_detail
from mien.fitting.finding.search import find_faces
from mien.fitting.hair import swell_to_hair
from mien.fitting.likeness import fit_likeness
from mien.fitting.local import fit_features
from mien.fitting.matches import ramp
from mien.fitting.measures import errors_at, eye_points
from mien.fitting.mould import region
from mien.fitting.result import Fit, Record
from mien.fitting.rig import build_rig
from mien.fitting.size import choose_size
from mien.fitting.stages import Stages
from mien.fitting.texture import eye_colors, paint_skin
from mien.fitting.warp import warp
from mien.geometry.arrays import Floats
from mien.geometry.hierarchy import build_levels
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
    levels: int = 2,
    progress: Callable[[str], None] | None = None,
) -> Fit:
    stage, template = Stages(progress), load_template()
    with stage("find"):
        sighting = next(find_faces(scan), None)
        if sighting is None or not sighting.sure:
            raise NoHeadError("No face was found.")
    with stage("shape"):
        like = fit_likeness(scan, sighting.scan_to_head)
    cloud, expression = like.cloud, like.shape.expression
    with stage("local"):
        mould, missing = fit_features(
            like.shape.mould, cloud, like.shape.mould.exposure(), like.pins
        )
    trust = 1 - region(*missing) if missing else np.ones(len(template.vertices))
    with stage("global"):
        mould = warp(swell_to_hair(mould, cloud), cloud, mould.exposure(), trust, like.pins)
    hierarchy = build_levels(template.triangles, levels)
    with stage("detail"):
        trust = trust * ramp(mould.exposure()[: len(trust)], (0.02, 0.2))
        detail, surface = measure_detail(mould.control, hierarchy, cloud, trust)
    size = choose_size(scale_of(like.scan_to_head), units)
    k = size.over_template
    scan_to_head, control = similarity(np.eye(3), k) @ like.scan_to_head, k * mould.control
    with stage("rig"):
        eyes = k * eye_points(mould, cloud)
        rig = build_rig(template, control, expression, eyes)
    with stage("texture"):
        marks = landmarks_on(k * surface)
        texture = paint_skin(
            scan,
            scan_to_head,
            template,
            control,
            k * surface,
            hierarchy,
            marks,
            expression,
            texture_size,
        )
        colors = eye_colors(
            scan, scan_to_head, rig.eye_centres, rig.eye_radius, template, control, expression
        )
    head = assemble_head(rig, tuple(k * d for d in detail), texture, colors)
    back = np.linalg.inv(scan_to_head)
    record = Record(size, "detector", {}, {}, stage.seconds)
    return Fit(
        head,
        transform(k * surface, back),
        hierarchy[-1].triangles,
        k * errors_at(surface, cloud),
        scan_to_head,
        transform(marks, back),
        expression,
        scan.warnings,
        record,
    )
