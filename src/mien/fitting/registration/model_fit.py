"""From a first alignment to the nearest head in the template's shape space."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mien.compute.arrays import Floats
from mien.compute.threads import ahead
from mien.fitting.core.metrics import Doubt
from mien.fitting.core.proxy import Mould, region
from mien.fitting.core.sampling import Ball
from mien.fitting.landmarks.constraints import (
    Marks,
    Pins,
    face_marks,
    pin_landmarks,
    pin_marks,
    twin_marks,
)
from mien.fitting.landmarks.expression_bounds import read_expression
from mien.fitting.landmarks.given_landmarks import check_given, pin_given
from mien.fitting.landmarks.lid_landmarks import EyeState
from mien.fitting.landmarks.lip_landmarks import PARTING, smile_bounds, without_bias
from mien.fitting.landmarks.scan_quality import ScanQuality, measure_quality
from mien.fitting.registration.morphable_model import Shape, fit_shape
from mien.fitting.registration.plausibility import first_objection, objection
from mien.fitting.registration.segmentation import Segmentation, segment
from mien.fitting.registration.visible_points import outer_surface
from mien.geometry.points.surfels import Cloud
from mien.geometry.transforms import scale_of
from mien.template.ibug import landmarks_on

HEAD_SAMPLES = 400_000  # Three to a vertex of the face at level 2; more would only be averaged.
HEAD_RADIUS = 0.22  # Holds a tall hat.
FEWEST_SAMPLES = 300
ROUGH, CLOSER, FINAL = (0.012, 0.008, 0.006), (0.004, 0.003), (0.003, 0.003, 0.002)  # Tolerances.
ROUGH_LUMPS, ROUGH_LABELS = 0.001, 15_000  # What a rough fit may miss by, and samples to label.
NOSE_TIP, NOSE_REACH, NOSE_WEIGHT = 30, 0.012, 12.0
FINAL_MARKS = 0.04  # The share of their weight that marks keep in the last round, on a sharp scan.
LEAST_BELIEF = 0.15  # Neighbouring vertices share a lump's error, so each counts for this little.


@dataclass(frozen=True, eq=False)
class Likeness:
    """A scan and its nearest modelled head, at the template's size and in its space.

    Attributes:
        scan_to_head: From the scan's own coordinates.
        cloud: The outside of the scanned head.
        shape: The modelled head.
        pins: What later stages must keep in place.
        quality: Of the cloud.
        labels: Which of the cloud is skin.
        warnings: About the expression and the given landmarks.
    """

    scan_to_head: Floats
    cloud: Cloud
    shape: Shape
    pins: list[Pins]
    quality: ScanQuality
    labels: Segmentation
    warnings: tuple[Doubt, ...]

    @cached_property
    def unoccluded(self) -> Cloud:
        """The cloud without what lies in front of the face."""
        return self.labels.without(self.labels.occluders, self.cloud)


def fit_likeness(
    sample: Callable[[Ball], Cloud],
    start: Floats,
    given: Mapping[int, Floats],
    eyes: EyeState = "auto",
) -> Likeness | str:
    """Fit from the similarity `start`, with any given landmarks; or say why no head is there."""
    inverse = np.linalg.inv(start)
    cloud = sample(Ball(inverse[:3, 3], HEAD_RADIUS * scale_of(inverse)))
    if len(cloud) < FEWEST_SAMPLES or len(cloud := _outside(cloud.moved(start))) < FEWEST_SAMPLES:
        return "the scan has almost no points there"
    clicked = pin_given(given, start)
    shape, _ = _rough_fit(Shape.average(), cloud, cloud, clicked, ROUGH)
    if reason := first_objection(shape.mould, cloud.moved(shape.motion), vouched=bool(given)):
        return reason
    skin = _unoccluded(shape, cloud.thinned(HEAD_SAMPLES // 4))
    shape, marks = _rough_fit(shape, cloud, skin, clicked, CLOSER)
    start, cloud = shape.motion @ start, cloud.moved(shape.motion)
    given, doubts = check_given(given, start, shape.mould, cloud, seen=marks is not None)
    shape = replace(shape, motion=np.eye(4))
    return _final_fit(shape, start, cloud, pin_given(given, start), eyes, doubts)


def _outside(cloud: Cloud) -> Cloud:
    """The outer surface in a tree's order, so that it thins evenly whatever the file's order."""
    return outer_surface(cloud[cloud.tree.order])


def _rough_fit(
    shape: Shape, cloud: Cloud, skin: Cloud, clicked: list[Pins], tolerances: tuple[float, ...]
) -> tuple[Shape, Marks | None]:
    """Fit to the skin, led by the whole cloud's marks; by clicks only where it shows no face."""
    placed = cloud.moved(shape.motion)
    marks = face_marks(placed, colored=True, rough=True) or face_marks(placed, rough=True)
    bounds = dict.fromkeys(PARTING, (0.0, 1.0))
    if marks is None:
        return fit_shape(shape, skin, clicked, tolerances, bounds), None
    twins = twin_marks(shape.mould, marks, rough=True)
    pins = pin_marks(shape.mould, marks, twins).moved(np.linalg.inv(shape.motion))
    return fit_shape(shape, skin, [pins], tolerances, bounds | smile_bounds(marks.points)), marks


def _unoccluded(shape: Shape, cloud: Cloud) -> Cloud:
    """A thin cloud without what lies in front of a rough fit's face."""
    placed = cloud.moved(shape.motion)
    labels = segment(shape.mould, placed, ROUGH_LUMPS, ROUGH_LABELS)
    return labels.without(labels.occluders, placed).moved(np.linalg.inv(shape.motion))


def _final_fit(
    shape: Shape,
    start: Floats,
    cloud: Cloud,
    fixed: list[Pins],
    eyes: EyeState,
    doubts: list[Doubt],
) -> Likeness | str:
    """Measure the scan, read its expression, and fit the model once more in their light."""
    mould, vouched = shape.mould, bool(fixed)
    measuring = ahead(lambda: _measure(mould, cloud))
    clay, painted = face_marks(cloud), face_marks(cloud, colored=True)
    marks = painted or clay
    twins = twin_marks(mould, marks) if marks else None
    if painted and twins is not None:
        painted = without_bias(painted, twins, mould)
    quality, labels, skin = measuring()
    reading = read_expression(mould, cloud, skin, clay, painted, quality, eyes)
    fixed = [*fixed, *reading.pins, _pin_nose_tip(mould, skin).weighted(quality.evenness)]
    belief = LEAST_BELIEF + (1 - LEAST_BELIEF) * quality.reliability
    if marks and twins is not None:
        fixed.append(_giving_way(pin_marks(mould, marks, twins), mould, quality, marks.colored))
    shape = fit_shape(shape, skin, fixed, FINAL, reading.bounds, belief)
    motion = shape.motion
    if reason := objection(shape, skin.moved(motion), quality, [clay, painted], vouched=vouched):
        return reason
    kept = [pins.moved(motion).weighted(pins.lasting) for pins in fixed]
    labels, warnings = labels.moved(motion), (*doubts, *reading.warnings)
    return Likeness(motion @ start, cloud.moved(motion), shape, kept, quality, labels, warnings)


def _measure(mould: Mould, cloud: Cloud) -> tuple[ScanQuality, Segmentation, Cloud]:
    quality = measure_quality(mould, cloud)
    labels = segment(mould, cloud, quality.lumps)
    return quality, labels, labels.without(labels.occluders, cloud)


def _giving_way(pins: Pins, mould: Mould, quality: ScanQuality, colored: bool) -> Pins:
    """Marks are coarser than the traced lids and a sharp surface, so they give way to those."""
    needed = colored * (1 - pins.places @ (mould.spread @ quality.reliability))
    lids = pins.places @ (mould.spread @ region("eyelids"))
    return pins.weighted((FINAL_MARKS + (1 - FINAL_MARKS) * needed) * (1 - lids))


def _pin_nose_tip(mould: Mould, cloud: Cloud) -> Pins:
    """Pin the tip to the height of the scan's foremost patch, or the mesh could slide over it."""
    tip = landmarks_on(mould.control)[[NOSE_TIP]]
    near = cloud.points[np.linalg.norm(cloud.points - tip, axis=1) < NOSE_REACH]
    if len(near):
        foremost = near[:, 2] >= np.quantile(near[:, 2], 0.8)
        tip[0, 1] = near[foremost, 1].mean()
    return pin_landmarks(mould, [NOSE_TIP], tip, NOSE_WEIGHT, (0, 1, 0))
