"""FACS action units as moves of control points.

The paper prints no displacements. Here each unit is a field of motion over the modelled head,
so it has the face's own size and places, and control points move to follow it by least squares.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.registration.morphable_model import ModelParams
from mien.geometry.curves.bspline import Surface, lattice
from mien.geometry.solvers.sparse_solve import factor
from mien.template import load_template
from mien.template.ibug import RIGHT_TWINS, landmarks_on

SAMPLES = (80, 90)  # Two to the finest span.
FAINT = 0.04  # A control point stays put if the skin over it has under this share of the motion.
STEADINESS = 1e-7  # Against the ripples that a coarse net makes in following a sharp field.
RELAXED = 0.65  # The share of a scan's expression that is undone. All of a smile leaves a frown.


@dataclass(frozen=True)
class Pull:
    """The skin about an iBUG landmark on the left moves, and its mirror image too. In mm."""

    landmark: int
    move: tuple[float, float, float]
    reach: tuple[float, float]  # Across and up.


@dataclass(frozen=True)
class Action:
    """The template's shapes, by their names less the side, and pulls for what those lack."""

    shapes: Mapping[str, float] = field(default_factory=dict)
    pulls: tuple[Pull, ...] = ()


# Without wrinkles a mask must say it all by outline, so these are stronger than the rig's.
ACTIONS = {
    "AU1": Action(
        {"browInnerUp": 0.3}, (Pull(22, (-0.5, 5.5, 0), (16, 18)), Pull(25, (0, -1.5, 0), (16, 16)))
    ),
    "AU2": Action({"browOuterUp": 0.55}),
    "AU4": Action({"browDown": 0.2}, (Pull(22, (-1.6, -5, 1), (19, 18)),)),
    "AU5": Action({"eyeWide": 1}),
    "AU6": Action({"cheekSquint": 1}),
    "AU7": Action({"eyeSquint": 1}),
    "AU9": Action({"noseSneer": 0.5}),
    "AU12": Action({"mouthSmile": 0.8}),
    "AU15": Action({"mouthFrown": 0.6}, (Pull(54, (0.5, -2.5, 0), (13, 18)),)),
    "AU17": Action({"mouthShrugLower": 0.7}),
    "AU24": Action({"mouthPress": 1}),
}
EXPRESSIONS = {
    "neutral": {"relax": 1.0},
    "friendly": {"relax": 1.0, "AU2": 0.25, "AU6": 0.6, "AU12": 1.0},
    "angry": {
        "relax": 1.0,
        "AU2": 0.7,
        "AU4": 1.0,
        "AU7": 0.4,
        "AU9": 0.25,
        "AU15": 0.5,
        "AU24": 0.4,
    },
    "sad": {"relax": 1.0, "AU1": 1.0, "AU4": 0.15, "AU15": 1.0, "AU17": 0.4},
}


def action_moves(surface: Surface, shape: ModelParams) -> dict[str, Floats]:
    """(nu, nv, 3) moves for each of ACTIONS, and for `relax`, which undoes the scan's own smile."""
    uv, proxy, shapes = lattice(*SAMPLES), shape.proxy, load_template().shapes
    fields = {name: _motion(action, proxy.control) for name, action in ACTIONS.items()}
    fields["relax"] = np.zeros_like(proxy.control)
    for name, weight in shape.expression.items():
        if not name.startswith("eyeBlink"):  # No surface of one piece can open an eye.
            fields["relax"] -= RELAXED * weight * shapes[name]
    carry = proxy.nearest(surface(uv))[1] @ proxy.spread
    blend = surface.blend(uv) / np.sqrt(len(uv))
    system, shares = blend.T @ blend + STEADINESS * surface.bending(), blend.sum(axis=0)
    moves: dict[str, Floats] = {}
    for name, offsets in fields.items():
        wanted, move = carry @ offsets, np.zeros((len(shares), 3))
        lengths = np.linalg.norm(wanted, axis=1)
        if (free := blend.T @ lengths > FAINT * lengths.max() * shares).any():
            move[free] = factor(system[free][:, free])((blend.T @ wanted)[free] / np.sqrt(len(uv)))
        moves[name] = move.reshape(surface.control_points.shape)
    return moves


def _motion(action: Action, control: Floats) -> Floats:
    """(N, 3) offsets of a modelled head's vertices."""
    offsets, landmarks = np.zeros_like(control), landmarks_on(control)
    for name, shape in load_template().shapes.items():
        offsets += action.shapes.get(name.removesuffix("Left").removesuffix("Right"), 0) * shape
    for pull in action.pulls:
        for landmark, side in ((pull.landmark, 1), (RIGHT_TWINS[pull.landmark], -1)):
            away = 1000 * (control - landmarks[landmark])[:, :2] / pull.reach
            offsets += np.outer(np.exp(-(away**2).sum(axis=1)), pull.move) * (side, 1, 1) / 1000
    return offsets
