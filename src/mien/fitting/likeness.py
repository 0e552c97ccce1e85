"""From a first alignment to the nearest head in the template's shape space."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from mien.fitting.expression import read_expression
from mien.fitting.lips import PARTING, smile_bounds
from mien.fitting.marks import Pins, pin_landmarks, pin_marks, steady_marks
from mien.fitting.mould import Mould, region
from mien.fitting.outside import outer_surface
from mien.fitting.sampling import Ball
from mien.fitting.shape import Shape, fit_shape
from mien.geometry.arrays import Floats
from mien.geometry.cloud import Cloud
from mien.geometry.similarity import scale_of
from mien.template.landmarks import landmarks_on

HEAD_SAMPLES = 400_000  # Three to a vertex of the face at level 2; more would only be averaged.
HEAD_RADIUS = 0.22  # Holds a tall hat.
FEWEST_SAMPLES = 300
ROUGH, CLOSER, FINAL = (0.012, 0.008, 0.006), (0.004, 0.003), (0.003, 0.003, 0.002)  # Tolerances.
NOSE_TIP, NOSE_REACH, NOSE_WEIGHT = 30, 0.012, 12.0
GIVEN_WEIGHT = 3.0  # A user's landmark is only as good as a click.
FINAL_MARKS = 0.04  # The share of their weight that marks keep in the last round.


@dataclass(frozen=True, eq=False)
class Likeness:
    """A scan and its nearest modelled head, at the template's size and in its space.

    Attributes:
        scan_to_head: From the scan's own coordinates.
        cloud: The outside of the scanned head.
        shape: The modelled head.
        pins: What later stages must keep in place.
        presence: The landmark network's log odds that the bare shape is a face.
    """

    scan_to_head: Floats
    cloud: Cloud
    shape: Shape
    pins: list[Pins]
    presence: float


def fit_likeness(
    sample: Callable[[Ball], Cloud], start: Floats, given: Mapping[int, Floats]
) -> Likeness | None:
    """Fit from the similarity `start`, with any given landmarks; None if nothing is there."""
    inverse = np.linalg.inv(start)
    cloud = sample(Ball(inverse[:3, 3], HEAD_RADIUS * scale_of(inverse)))
    if len(cloud) < FEWEST_SAMPLES or len(cloud := outer_surface(cloud.moved(start))) == 0:
        return None
    shape = Shape.average()
    fixed = [_pin_given(shape.mould, given).moved(start)] if given else []
    for tolerances in (ROUGH, CLOSER):
        marks, presence = _marks(cloud, shape, rough=True)
        unread = dict.fromkeys(PARTING, (0.0, 1.0)) | ({} if marks is None else smile_bounds(marks))
        shape = fit_shape(shape, cloud, fixed + _pins(shape, marks, rough=True), tolerances, unread)
    marks, presence = _marks(cloud, shape)
    bounds, pins = read_expression(shape.mould, cloud.moved(shape.motion), marks)
    pins.append(_pin_nose_tip(shape.mould, cloud.moved(shape.motion)))
    fixed += [p.moved(np.linalg.inv(shape.motion)) for p in pins]
    loose = [_finest(pins, shape.mould) for pins in _pins(shape, marks)]
    shape = fit_shape(shape, cloud, fixed + loose, FINAL, bounds)
    kept = [p.moved(shape.motion).weighted(p.lasting) for p in fixed + loose]
    return Likeness(shape.motion @ start, cloud.moved(shape.motion), shape, kept, presence)


def _marks(cloud: Cloud, shape: Shape, *, rough: bool = False) -> tuple[Floats | None, float]:
    """The scan's clay marks in the shape's space, unless the network sees no face there."""
    marks, presence = steady_marks(cloud.moved(shape.motion), rough=rough)
    return marks if presence > 0 and np.isfinite(marks).all() else None, presence


def _pins(shape: Shape, marks: Floats | None, *, rough: bool = False) -> list[Pins]:
    if marks is None:
        return []
    return [pin_marks(shape.mould, marks, rough=rough).moved(np.linalg.inv(shape.motion))]


def _finest(pins: Pins, mould: Mould) -> Pins:
    """Marks are coarser than the surface and the traced lids, so they give way to those."""
    return pins.weighted(FINAL_MARKS * (1 - pins.places @ (mould.spread @ region("eyelids"))))


def _pin_nose_tip(mould: Mould, cloud: Cloud) -> Pins:
    """Pin the tip to the height of the scan's foremost patch, or the mesh could slide over it."""
    tip = landmarks_on(mould.control)[[NOSE_TIP]]
    near = cloud.points[np.linalg.norm(cloud.points - tip, axis=1) < NOSE_REACH]
    if len(near):
        foremost = near[:, 2] >= np.quantile(near[:, 2], 0.8)
        tip[0, 1] = near[foremost, 1].mean()
    return pin_landmarks(mould, [NOSE_TIP], tip, NOSE_WEIGHT, (0, 1, 0))


def _pin_given(mould: Mould, given: Mapping[int, Floats]) -> Pins:
    targets = np.array(list(given.values()))
    return pin_landmarks(mould, list(given), targets, GIVEN_WEIGHT, (1, 1, 1))
