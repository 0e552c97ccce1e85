"""Fit the morphable model (3DMM) coarse to fine with landmarks, from an initial alignment."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mien.compute.arrays import Floats
from mien.compute.threads import ahead
from mien.fitting.core.metrics import Doubt
from mien.fitting.core.proxy import ProxyMesh, region
from mien.fitting.core.sampling import Ball
from mien.fitting.core.settings import (
    CLOSER_FIT_TOLERANCES,
    FINAL_FIT_TOLERANCES,
    HEAD_SAMPLES,
    ROUGH_FIT_TOLERANCES,
)
from mien.fitting.landmarks.constraints import (
    Constraints,
    DenseLandmarks,
    constrain_dense_landmarks,
    constrain_landmarks,
    face_landmarks,
    twin_landmarks,
)
from mien.fitting.landmarks.expression_bounds import read_expression
from mien.fitting.landmarks.given_landmarks import check_given, constrain_given
from mien.fitting.landmarks.lid_landmarks import EyeState
from mien.fitting.landmarks.lip_landmarks import PARTING, smile_bounds, without_bias
from mien.fitting.landmarks.scan_quality import ScanQuality, measure_quality
from mien.fitting.registration.morphable_model import ModelParams, fit_shape
from mien.fitting.registration.plausibility import early_rejection_reason, rejection_reason
from mien.fitting.registration.segmentation import Segmentation, segment
from mien.fitting.registration.visible_points import outer_surface
from mien.geometry.points.surfels import Surfels
from mien.geometry.transforms import scale_of
from mien.template.ibug import landmarks_on

HEAD_RADIUS = 0.22  # Holds a tall hat.
FEWEST_SAMPLES = 300
ROUGH_LUMPS, ROUGH_LABELS = 0.001, 15_000  # What a rough fit may miss by, and samples to label.
NOSE_TIP, NOSE_REACH, NOSE_WEIGHT = 30, 0.012, 12.0
# The share of their weight that landmarks keep in the last round, on a sharp scan.
FINAL_DENSE_WEIGHT = 0.04
# Neighbouring vertices share a lump's error, so each counts for this little.
LEAST_DATA_WEIGHT = 0.3


@dataclass(frozen=True, eq=False)
class ModelFit:
    """A scan and the morphable model fitted to it, at the template's size and in its space.

    Attributes:
        scan_to_head: From the scan's own coordinates.
        cloud: The outside of the scanned head.
        shape: The modelled head.
        constraints: What later stages must keep in place.
        quality: Of the cloud.
        labels: Which of the cloud is skin.
        warnings: About the expression and the given landmarks.
    """

    scan_to_head: Floats
    cloud: Surfels
    shape: ModelParams
    constraints: list[Constraints]
    quality: ScanQuality
    labels: Segmentation
    warnings: tuple[Doubt, ...]

    @cached_property
    def unoccluded(self) -> Surfels:
        """The cloud without what lies in front of the face."""
        return self.labels.without(self.labels.occluders, self.cloud)


def fit_model(
    sample: Callable[[Ball], Surfels],
    start: Floats,
    given: Mapping[int, Floats],
    eyes: EyeState = "auto",
) -> ModelFit | str:
    """Fit from the similarity `start`, with any given landmarks; or say why no head is there."""
    inverse = np.linalg.inv(start)
    cloud = sample(Ball(inverse[:3, 3], HEAD_RADIUS * scale_of(inverse)))
    if len(cloud) < FEWEST_SAMPLES or len(cloud := _outside(cloud.moved(start))) < FEWEST_SAMPLES:
        return "the scan has almost no points there"
    clicked = constrain_given(given, start)
    shape, _ = _rough_fit(ModelParams.average(), cloud, cloud, clicked, ROUGH_FIT_TOLERANCES)
    if reason := early_rejection_reason(
        shape.proxy, cloud.moved(shape.motion), vouched=bool(given)
    ):
        return reason
    skin = _skin_of(shape, cloud.thinned(HEAD_SAMPLES // 4))
    shape, dense_landmarks = _rough_fit(shape, cloud, skin, clicked, CLOSER_FIT_TOLERANCES)
    start, cloud = shape.motion @ start, cloud.moved(shape.motion)
    given, doubts = check_given(given, start, shape.proxy, cloud, seen=dense_landmarks is not None)
    shape = replace(shape, motion=np.eye(4))
    return _final_fit(shape, start, cloud, constrain_given(given, start), eyes, doubts)


def _outside(cloud: Surfels) -> Surfels:
    """The outer surface in a tree's order, so that it thins evenly whatever the file's order."""
    return outer_surface(cloud[cloud.tree.order])


def _rough_fit(
    shape: ModelParams,
    cloud: Surfels,
    skin: Surfels,
    clicked: list[Constraints],
    tolerances: tuple[float, ...],
) -> tuple[ModelParams, DenseLandmarks | None]:
    """Fit to the skin, led by the cloud's landmarks; by clicks only where it shows no face."""
    placed = cloud.moved(shape.motion)
    dense_landmarks = face_landmarks(placed, colored=True, rough=True) or face_landmarks(
        placed, rough=True
    )
    bounds = dict.fromkeys(PARTING, (0.0, 1.0))
    if dense_landmarks is None:
        return fit_shape(shape, skin, clicked, tolerances, bounds), None
    twins = twin_landmarks(shape.proxy, dense_landmarks, rough=True)
    constraints = constrain_dense_landmarks(shape.proxy, dense_landmarks, twins).moved(
        np.linalg.inv(shape.motion)
    )
    return fit_shape(
        shape, skin, [constraints], tolerances, bounds | smile_bounds(dense_landmarks.points)
    ), dense_landmarks


def _skin_of(shape: ModelParams, cloud: Surfels) -> Surfels:
    """A thin cloud without what lies on a rough fit's skin."""
    placed = cloud.moved(shape.motion)
    labels = segment(shape.proxy, placed, ROUGH_LUMPS, ROUGH_LABELS)
    return labels.without(labels.misleading, placed).moved(np.linalg.inv(shape.motion))


def _final_fit(
    shape: ModelParams,
    start: Floats,
    cloud: Surfels,
    fixed: list[Constraints],
    eyes: EyeState,
    doubts: list[Doubt],
) -> ModelFit | str:
    """Measure the scan, read its expression, and fit the model once more in their light."""
    proxy, vouched = shape.proxy, bool(fixed)
    measuring = ahead(lambda: _measure(proxy, cloud))
    clay, painted = face_landmarks(cloud), face_landmarks(cloud, colored=True)
    dense_landmarks = painted or clay
    twins = twin_landmarks(proxy, dense_landmarks) if dense_landmarks else None
    if painted and twins is not None:
        painted = without_bias(painted, twins, proxy)
    quality, labels, skin = measuring()
    reading = read_expression(proxy, cloud, skin, clay, painted, quality, eyes)
    fixed = [
        *fixed,
        *reading.constraints,
        _constrain_nose_tip(proxy, skin).weighted(quality.evenness),
    ]
    data_weight = LEAST_DATA_WEIGHT + (1 - LEAST_DATA_WEIGHT) * quality.reliability
    if dense_landmarks and twins is not None:
        fixed.append(
            _giving_way(
                constrain_dense_landmarks(proxy, dense_landmarks, twins),
                proxy,
                quality,
                dense_landmarks.colored,
            )
        )
    shape = fit_shape(shape, skin, fixed, FINAL_FIT_TOLERANCES, reading.bounds, data_weight)
    motion = shape.motion
    if reason := rejection_reason(
        shape, skin.moved(motion), quality, [clay, painted], vouched=vouched
    ):
        return reason
    kept = [constraints.moved(motion).weighted(constraints.lasting) for constraints in fixed]
    labels, warnings = labels.moved(motion), (*doubts, *reading.warnings)
    return ModelFit(motion @ start, cloud.moved(motion), shape, kept, quality, labels, warnings)


def _measure(proxy: ProxyMesh, cloud: Surfels) -> tuple[ScanQuality, Segmentation, Surfels]:
    quality = measure_quality(proxy, cloud)
    labels = segment(proxy, cloud, quality.lumps)
    return quality, labels, labels.without(labels.misleading, cloud)


def _giving_way(
    constraints: Constraints, proxy: ProxyMesh, quality: ScanQuality, colored: bool
) -> Constraints:
    """Landmarks are coarser than the traced lids and a sharp surface, so they give way to those."""
    needed = colored * (1 - constraints.places @ (proxy.spread @ quality.reliability))
    lids = constraints.places @ (proxy.spread @ region("eyelids"))
    return constraints.weighted(
        (FINAL_DENSE_WEIGHT + (1 - FINAL_DENSE_WEIGHT) * needed) * (1 - lids)
    )


def _constrain_nose_tip(proxy: ProxyMesh, cloud: Surfels) -> Constraints:
    """Hold the tip at the height of the scan's foremost patch, or the mesh could slide over it."""
    tip = landmarks_on(proxy.control)[[NOSE_TIP]]
    near = cloud.points[np.linalg.norm(cloud.points - tip, axis=1) < NOSE_REACH]
    if len(near):
        foremost = near[:, 2] >= np.quantile(near[:, 2], 0.8)
        tip[0, 1] = near[foremost, 1].mean()
    return constrain_landmarks(proxy, [NOSE_TIP], tip, NOSE_WEIGHT, (0, 1, 0))
