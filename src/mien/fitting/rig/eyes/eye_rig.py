"""Rig one eye: open the lids, place the eyeball behind them, and keep every shape clear of it."""

import numpy as np
from scipy import sparse

from mien.compute.arrays import Floats, Ints
from mien.fitting.rig.eyes.eyeballs import Ball, place_ball
from mien.fitting.rig.eyes.lid_contact import PASSING_THICKNESS, Lids, closure
from mien.fitting.rig.fairing import evened, fairing_of
from mien.fitting.rig.rig_state import Blendshapes, RigInput
from mien.geometry.mesh.displaced_subdivision import build_levels
from mien.geometry.mesh.operators import unit
from mien.template import Opening, Template

SIDES = ("Left", "Right")
# A lid's edge is one arch, which a cubic can lean either way.
LID_DEGREE = 3
EVENING = (1.0, 0.9, 0.6, 0.25)
# The rings from the margin outwards that are lid, and move when the eye shuts.
LID_RINGS = 7
# A neutral eye is open at least this share of the template's. Narrower, it seems shut.
NARROWEST = 0.62
# An eye scanned shut opens to the template's, less this much of a blink.
RELAXED = 0.1
# Eyeballs differ less than the lids about them do, by this power: a child's are almost an adult's.
BALL_GROWTH = 0.4
# In eye radii, the least height over the ball of each ring outside the margin, and of other skin
# within reach of the centre.
THICKNESSES = (0.025, 0.05, 0.065, 0.075)
SKIN_REACH = 2.2
# The socket becomes a sphere of this size inside the ball, where it can never show.
SOCKET_SIZE = 0.7
# Rounds of smoothing that pull the crease out of a shut lid.
STRETCHING_ROUNDS = 8
# Shapes that press the lids on the ball, and often come together. The last of each makes room.
COMBINATIONS = (
    {"eyeSquint": 1.0, "cheekSquint": 1.0},
    {"mouthSmile": 1.0, "eyeSquint": 1.0, "cheekSquint": 1.0},
    {"eyeBlink": 1.0, "eyeSquint": 1.0},
    {"eyeBlink": 1.0, "eyeSquint": 1.0, "cheekSquint": 1.0},
    {"eyeBlink": 0.6, "eyeLookUp": 1.0},
    {"eyeBlink": 1.0, "eyeLookDown": 1.0},
    {"eyeBlink": 1.0, "browDown": 1.0},
    {"eyeSquint": 1.0, "browDown": 1.0, "noseSneer": 1.0},
)


def rig_eye(rig_input: RigInput, face: Blendshapes, side: str) -> tuple[Blendshapes, Lids]:
    """The face with its `Left` or `Right` lids open at rest and on the ball in every shape."""
    template, blink = rig_input.template, f"eyeBlink{side}"
    opening = template.openings[f"eye.{side.lower()}"]
    forced = max(1 - closure(face.neutral, face.shapes[blink], opening) / NARROWEST, 0)
    unseen = min(rig_input.expression.get(blink, 0.0) + forced, 1) ** 2
    neutral, shut = _open_and_shut(rig_input, face, side, forced, unseen)

    skin, thickness = _skin_about(template, side)
    ball = _ball(rig_input, neutral, opening, skin, thickness)
    lids = Lids(
        opening, ball, skin, thickness * ball.radius, *_subdivision_of(template, skin), forced
    )
    socket = template.regions[f"socket.{side.lower()}"] > 0
    spokes = template.vertices[socket] - template.eye_centres[SIDES.index(side)]
    neutral[socket] = shut[socket] = ball.centre + SOCKET_SIZE * ball.radius * unit(spokes)
    neutral = lids.rest_on_ball(neutral)
    shapes = {name: np.where(socket[:, None], 0, shape) for name, shape in face.shapes.items()}
    shapes[blink] = lids.shut(shut) - neutral
    return _moving(lids, side, Blendshapes(neutral, shapes)), lids


def _open_and_shut(
    rig_input: RigInput, face: Blendshapes, side: str, forced: float, unseen: float
) -> tuple[Floats, Floats]:
    """(N, 3) twice. Each comes from the scan as far as that shows it, and is made up otherwise."""
    name, fairing = f"eye.{side.lower()}", fairing_of(rig_input.template)
    eye, generic = rig_input.template.openings[name], rig_input.generic(name)
    blink, lid = face.shapes[f"eyeBlink{side}"], eye.rings[eye.margin : eye.margin + LID_RINGS]

    opened = evened(face.neutral - forced * NARROWEST * blink, generic, eye, LID_DEGREE, EVENING)
    opened = _as_generic(opened, generic + RELAXED * blink, eye, unseen)
    opened = fairing.unfolded(opened, generic, lid.ravel())

    lowered: Floats = opened + blink * closure(opened, blink, eye)
    lowered = fairing.smoothed(lowered, lid[3:, eye.upper[1:-1]].ravel(), STRETCHING_ROUNDS)
    seen = face.neutral + blink * closure(face.neutral, blink, eye)
    shut = evened(lowered + unseen * (seen - lowered), generic + blink, eye, LID_DEGREE, EVENING)
    return opened, fairing.unfolded(shut, generic + blink, lid.ravel())


def _as_generic(vertices: Floats, generic: Floats, eye: Opening, share: float) -> Floats:
    """(N, 3) vertices whose lids take on a share of the generic head's form.

    A scan of shut lids says where they are, but nothing of how they open.
    """
    rings = eye.rings[eye.margin : eye.margin + LID_RINGS + 1]
    departure = (vertices - generic)[rings]
    steps = np.linalg.norm(np.diff(generic[rings], axis=0, prepend=generic[rings[:1]]), axis=2)
    outwards = (np.cumsum(steps, axis=0) / steps.sum(axis=0))[..., None]
    at_margin = departure[:3].mean(axis=(0, 1))
    plain, moved = at_margin + outwards**2 * (departure[-1] - at_margin), vertices.copy()
    moved[rings] += share * (plain - departure)
    return moved


def _skin_about(template: Template, side: str) -> tuple[Ints, Floats]:
    """(K,) the vertices that the ball could break through, and their thickness in eye radii."""
    eye = template.openings[f"eye.{side.lower()}"]
    distances = np.linalg.norm(template.vertices - template.eye_centres[SIDES.index(side)], axis=1)
    near = distances < SKIN_REACH * template.eye_radius
    near[eye.rim] = False
    skin = np.flatnonzero(near & (template.regions[f"socket.{side.lower()}"] == 0))
    thickness = np.full(len(near), THICKNESSES[-1])
    for ring, least in zip(eye.rings[eye.margin + 1 :], THICKNESSES, strict=False):
        thickness[ring] = least
    return skin, thickness[skin]


def _subdivision_of(template: Template, skin: Ints) -> tuple[Ints, sparse.csr_array]:
    """The (E, 2) edges between some vertices, and the (E, N) rows of the subdivision on them."""
    level = build_levels(template.triangles, 1)[0]
    chosen = np.flatnonzero(np.isin(level.edges, skin).all(axis=1))
    return level.edges[chosen], level.refine[len(template.vertices) + chosen]


def _ball(
    rig_input: RigInput, neutral: Floats, eye: Opening, skin: Ints, thickness: Floats
) -> Ball:
    maps = rig_input.transfer_maps.openings
    width = np.mean([np.linalg.norm(maps[f"eye.{side.lower()}"][:3, 0]) for side in SIDES])
    radius = float(rig_input.template.eye_radius * width**BALL_GROWTH)
    outside, clearances = rig_input.scanned[skin], thickness * radius
    return place_ball(neutral[eye.rim], eye, radius, outside, clearances, rig_input.eye_points)


def _moving(lids: Lids, side: str, face: Blendshapes) -> Blendshapes:
    shapes = face.shapes
    for name, shape in shapes.items():
        if shape[lids.skin].any():
            shapes[name] = lids.slide(face.neutral, shape)
    for combination in COMBINATIONS:
        weights = {stem + side: weight for stem, weight in combination.items()}
        last = list(weights)[-1]
        shapes[last] = shapes[last] + lids.push(face.posed(weights), PASSING_THICKNESS)
    return face
