"""Split the irises' places in a scan into a passing gaze and the person's own eyes at rest."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.rig.eyes.eyeballs import USUAL_IRIS, Iris, rim_at
from mien.fitting.rig.eyes.iris import PUPIL
from mien.fitting.rig.eyes.lid_contact import Lids
from mien.geometry.mesh.morphs import blend
from mien.template import Template
from mien.template.arkit import GAZE_ASIDE, GAZE_DOWN, GAZE_UP

OUTWARDS = {"Left": 1, "Right": -1}
RISE = (0.0, 0.0015)  # In metres, an iris's usual place from the middle of the eye's corners.
# The least and the most that a resting iris lies outwards and up from there. The rest is gaze.
OWN_OFFSETS = ((-0.001, -0.0006), (0.001, 0.0015))
# In iris radii: the upper lid hides at least this much at rest, and at most this.
COVER = (0.16, 0.72)
LOWER_COVER = 0.12
IRIS_SIZES = (0.39, 0.53)  # Of the eyeball's radius.
LEAST_WEIGHT = 0.02


@dataclass(frozen=True, eq=False)
class ScannedIrises:
    """Both irises as a scan shows them from the front.

    Attributes:
        centres: (2, 2) X and Y in head space of the left and the right.
        radius: Of each.
        pupil: The pupil's share of that.
    """

    centres: Floats
    radius: float
    pupil: float = PUPIL


def usual_places(template: Template, control: Floats, expression: Mapping[str, float]) -> Floats:
    """(2, 2) X and Y of irises that look ahead, from the eyes' corners at rest."""
    rest = blend(control, template.shapes, {name: -weight for name, weight in expression.items()})
    eyes = (template.openings[f"eye.{side.lower()}"] for side in OUTWARDS)
    return np.array([rest[eye.rim[[0, eye.corner]], :2].mean(axis=0) + RISE for eye in eyes])


def with_gaze(
    template: Template, control: Floats, expression: Mapping[str, float], irises: ScannedIrises
) -> dict[str, float]:
    """The scan's ARKit weights, with the `eyeLook` shapes that turn the eyes as it has them."""
    offsets = irises.centres - usual_places(template, control, expression)
    shared = np.array([(offsets[0, 0] - offsets[1, 0]) / 2, offsets[:, 1].mean()])
    apart, up = shared - shared.clip(*OWN_OFFSETS)
    weights, depth = dict(expression), _iris_depth(template.eye_radius, irises.radius)
    for side, outwards in OUTWARDS.items():
        out = apart + outwards * offsets[:, 0].mean()
        yaw, pitch = np.array([out, up]) / depth / np.sin(np.radians(_ranges(up > 0)))
        for name, weight in {"Out": yaw, "In": -yaw, "Up": pitch, "Down": -pitch}.items():
            if weight > LEAST_WEIGHT:
                weights[f"eyeLook{name}{side}"] = min(float(weight), 1.0)
        # A glance down lowers the lid, which the fit has taken for part of a blink.
        blink, down = f"eyeBlink{side}", f"eyeLookDown{side}"
        if blink in weights and down in weights:
            lid = template.loops[f"lid.upper.{side.lower()}"]
            share = template.shapes[down][lid, 1].min() / template.shapes[blink][lid, 1].min()
            weights[blink] = max(weights[blink] - float(share) * weights[down], 0.0)
    return weights


def resting_iris(
    lids: Lids,
    side: str,
    neutral: Floats,
    expression: Mapping[str, float],
    irises: ScannedIrises | None,
) -> Iris:
    """One eye's iris at rest: the scan's with its gaze undone, or else a usual one."""
    if irises is None:
        return USUAL_IRIS
    ball, eye, rim = lids.ball, lids.opening, neutral[lids.opening.rim]
    size = float(np.clip(irises.radius / ball.radius, *IRIS_SIZES))
    out, inwards, up, down = (
        expression.get(f"eyeLook{name}{side}", 0.0) for name in ("Out", "In", "Up", "Down")
    )
    turn = np.sin(np.radians(_ranges(up > 0))) * (OUTWARDS[side] * (out - inwards), up - down)
    scanned = irises.centres[list(OUTWARDS).index(side)]
    place = scanned - turn * _iris_depth(ball.radius, size * ball.radius)
    top, bottom = (rim_at(rim[lid], place[0])[1] for lid in (eye.upper, eye.lower))
    # White above or below an iris makes the eye stare. The upper lid has the last word.
    place[1] = min(place[1], bottom + (1 - LOWER_COVER) * size * ball.radius)
    place[1] = np.clip(place[1], *(top - (1 - np.array(COVER)) * size * ball.radius))
    sines = (place - ball.centre[:2]) / _iris_depth(ball.radius, size * ball.radius)
    yaw, pitch = np.degrees(np.arcsin(sines.clip(-0.5, 0.5)))
    return Iris(size, irises.pupil, float(yaw), float(pitch))


def _ranges(upwards: bool) -> tuple[float, float]:
    """Degrees of yaw and of pitch at a weight of one."""
    return GAZE_ASIDE, GAZE_UP if upwards else GAZE_DOWN


def _iris_depth(ball: float, iris: float) -> float:
    """How far the plane of the iris's edge lies from the ball's centre."""
    return float(np.sqrt(ball**2 - iris**2))
