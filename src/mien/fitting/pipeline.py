"""The stages of a fit, in order. Up to the rig, they work at the template's size."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from mien.errors import InputError
from mien.fitting.assembly import Scanned, assemble_head, paint
from mien.fitting.detail import measure_detail
from mien.fitting.hair import bald, swell_to_hair
from mien.fitting.likeness import Likeness
from mien.fitting.local import fit_features
from mien.fitting.locating import locate_head
from mien.fitting.measures import errors_at, eye_points, face_points, mean_distance, region_errors
from mien.fitting.mould import Mould
from mien.fitting.result import Fit, Record
from mien.fitting.rig import build_rig
from mien.fitting.size import METRES, Size, choose_size
from mien.fitting.stages import Stages
from mien.fitting.trust import share_of_detail, trust_for_warp
from mien.fitting.verdict import doubts
from mien.fitting.warp import warp
from mien.geometry.arrays import Floats
from mien.geometry.hierarchy import build_levels
from mien.geometry.similarity import scale_of, similarity, transform
from mien.head.head import Head
from mien.scan import Scan
from mien.template import load_template
from mien.template.landmarks import landmarks_on

LEVELS = 2
UNCLEAR_EAR = 0.3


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
    if units is not None and units not in METRES:
        raise InputError(f"There is no unit named {units!r}. Try one of: {', '.join(METRES)}.")
    if hair not in ("follow", "ignore"):
        raise InputError(f"`hair` is {hair!r}. It must be 'follow' or 'ignore'.")
    stage = Stages(progress)
    # The matrices here are small: BLAS threads would only spin, and make sums vary in order.
    with threadpool_limits(1):
        likeness, found_by = locate_head(scan, landmarks or {}, METRES.get(units or ""), stage)
        size = choose_size(scale_of(likeness.scan_to_head), units)
        skin = _fit_skin(likeness, size.over_template, hair == "follow", stage)
        with stage("rig"):
            eyes = size.over_template * eye_points(skin.moulds["global"], likeness.cloud)
            rig = build_rig(load_template(), skin.scanned.control, skin.scanned.expression, eyes)
        with stage("texture"):
            head = assemble_head(skin.scanned, rig, paint(scan, skin.scanned, rig, texture_size))
        with stage("verdict"):
            return _conclude(scan, head, likeness, skin, size, found_by, stage)


@dataclass(frozen=True, eq=False)
class _Skin:
    """A fitted skin, with the mould after each stage and each ear's clarity."""

    scanned: Scanned
    moulds: Mapping[str, Mould]
    ears: Mapping[str, float]


def _fit_skin(likeness: Likeness, size: float, follow_hair: bool, stage: Stages) -> _Skin:
    cloud, pins, shaped = likeness.cloud, likeness.pins, likeness.shape.mould
    with stage("local"):
        local, ears = fit_features(shaped, cloud, pins)
    with stage("global"):
        dressed, ignored = swell_to_hair(local, cloud) if follow_hair else bald(local)
        trust = trust_for_warp(ears, ignored)
        warped = warp(dressed, cloud, trust, pins)
    with stage("detail"):
        levels = build_levels(load_template().triangles, LEVELS)
        share = share_of_detail(warped, cloud, trust.belief, likeness.shape.expression)
        detail, surface = measure_detail(warped.control, levels, cloud, share)
    scanned = Scanned(
        similarity(np.eye(3), size) @ likeness.scan_to_head,
        size * warped.control,
        levels,
        tuple(size * offsets for offsets in detail),
        size * surface,
        likeness.shape.expression,
    )
    aligned = Mould(load_template().vertices)
    moulds = {"alignment": aligned, "shape": shaped, "local": local, "global": warped}
    return _Skin(scanned, moulds, ears)


def _conclude(
    scan: Scan,
    head: Head,
    likeness: Likeness,
    skin: _Skin,
    size: Size,
    found_by: str,
    stage: Stages,
) -> Fit:
    cloud, scanned, warped = likeness.cloud, skin.scanned, skin.moulds["global"]
    scale, triangles = size.over_template, scanned.levels[-1].triangles
    meshes = {name: (mould.vertices, mould.triangles) for name, mould in skin.moulds.items()}
    meshes["detail"] = (scanned.surface / scale, triangles)
    points = face_points(warped, cloud)
    distances = {name: scale * mean_distance(points, *mesh) for name, mesh in meshes.items()}
    figures = region_errors(warped, cloud)
    unclear = [f"{ear[4:]} ear" for ear, clarity in skin.ears.items() if clarity < UNCLEAR_EAR]
    coverage = {name: covered for name, (covered, _) in figures.items()}
    surface = transform(scanned.surface, np.linalg.inv(scanned.scan_to_head))
    return Fit(
        head,
        surface,
        triangles,
        scale * errors_at(scanned.surface / scale, cloud),
        scanned.scan_to_head,
        landmarks_on(surface),
        scanned.expression,
        (*scan.warnings, *doubts(figures, unclear, float(np.median(cloud.noise)), size)),
        Record(size, found_by, distances, coverage, stage.seconds),
    )
