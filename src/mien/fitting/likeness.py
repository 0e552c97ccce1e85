"""From a first alignment to the nearest head in the template's shape space."""

from dataclasses import dataclass

import numpy as np

from mien.fitting.marks import Pins, clay_marks, pin_marks
from mien.fitting.outside import outer_surface
from mien.fitting.sampling import Ball, sample_scan
from mien.fitting.shape import Shape, fit_shape
from mien.geometry.arrays import Floats
from mien.geometry.cloud import Cloud
from mien.geometry.similarity import scale_of, transform
from mien.scan import Scan

HEAD_SAMPLES = 400_000
HEAD_RADIUS = 0.22
ROUNDS = ((0.01, 0.008, 0.006), (0.004, 0.003), (0.003, 0.002))


@dataclass(frozen=True, eq=False)
class Likeness:
    scan_to_head: Floats
    cloud: Cloud
    shape: Shape
    pins: list[Pins]


def fit_likeness(scan: Scan, scan_to_head: Floats) -> Likeness:
    inverse = np.linalg.inv(scan_to_head)
    ball = Ball(inverse[:3, 3], HEAD_RADIUS * scale_of(inverse))
    cloud = outer_surface(sample_scan(scan, HEAD_SAMPLES, ball).moved(scan_to_head))
    shape = Shape.average()
    for tolerances in ROUNDS:
        marks = transform(clay_marks(cloud.moved(shape.motion)), np.linalg.inv(shape.motion))
        pins = [pin_marks(shape.mould, marks)]
        shape = fit_shape(shape, cloud, pins, tolerances, {})
    pins = [Pins(p.places, transform(p.targets, shape.motion), p.weights * 0.1) for p in pins]
    return Likeness(shape.motion @ scan_to_head, cloud.moved(shape.motion), shape, pins)
