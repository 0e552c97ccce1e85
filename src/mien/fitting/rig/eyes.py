"""One eye's rig: open the lids, place the ball behind them, and make every shape respect it."""

import numpy as np
from scipy import sparse

from mien.fitting.rig.eyeballs import Ball, place_ball
from mien.fitting.rig.face import Face, Sitter
from mien.fitting.rig.fairing import evened, fairing_of
from mien.fitting.rig.lids import PASSING_THICKNESS, Lids, closure
from mien.geometry.arrays import Floats, Ints
from mien.geometry.hierarchy import build_levels
from mien.geometry.mesh import unit
from mien.template import Opening, Template

SIDES = ("Left", "Right")
# A lid's edge is one arch, which a cubic can lean either way.
LID_DEGREE = 3
EVENING = (1.0, 0.9, 0.6, 0.25)
# The rings from the margin outwards that are lid, and move when the eye shuts.
LID_RINGS = 7
# A neutral eye is open at least this share of the template's. Narrower, it seems shut.
NARROWEST = 0.62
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


def rig_eye(sitter: Sitter, face: Face, side: str) -> tuple[Face, Lids]:
    """The face with its `Left` or `Right` lids open at rest and on the ball in every shape."""
    template, name = sitter.template, f"eye.{side.lower()}"
    opening, generic, blink = template.openings[name], sitter.generic(name), f"eyeBlink{side}"
    shut = sitter.expression.get(blink, 0.0)
    neutral = evened(face.neutral, generic, opening, LID_DEGREE, EVENING)
    forced = max(NARROWEST - closure(neutral, face.shapes[blink], opening), 0)
    neutral = neutral - forced * face.shapes[blink]
    neutral = _as_generic(neutral, generic, opening, min(shut + forced / NARROWEST, 1) ** 2)
    lid_rings = opening.rings[opening.margin : opening.margin + LID_RINGS].ravel()
    neutral = fairing_of(template).unfolded(neutral, generic, lid_rings)

    skin, thickness = _skin_about(template, side)
    ball = _ball(sitter, neutral, opening, skin, thickness)
    edges, midpoints = _subdivision_of(template, skin)
    lids = Lids(opening, ball, skin, thickness * ball.radius, edges, midpoints, forced / NARROWEST)
    socket = template.regions[f"socket.{side.lower()}"] > 0
    spokes = template.vertices[socket] - template.eye_centres[SIDES.index(side)]
    neutral[socket] = ball.centre + SOCKET_SIZE * ball.radius * unit(spokes)
    shapes = {name: np.where(socket[:, None], 0, shape) for name, shape in face.shapes.items()}
    return _moving(template, lids, side, Face(lids.rest_on_ball(neutral), shapes)), lids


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


def _ball(sitter: Sitter, neutral: Floats, eye: Opening, skin: Ints, thickness: Floats) -> Ball:
    maps = sitter.proportions.openings
    width = np.mean([np.linalg.norm(maps[f"eye.{side.lower()}"][:3, 0]) for side in SIDES])
    radius = float(sitter.template.eye_radius * width**BALL_GROWTH)
    outside, clearances = sitter.scanned[skin], thickness * radius
    return place_ball(neutral[eye.rim], eye, radius, outside, clearances, sitter.eye_points)


def _moving(template: Template, lids: Lids, side: str, face: Face) -> Face:
    eye, neutral, shapes = lids.opening, face.neutral, face.shapes
    for name, shape in shapes.items():
        if name == f"eyeBlink{side}":
            upper_lid = eye.rings[eye.margin + 3 : eye.margin + LID_RINGS, eye.upper[1:-1]].ravel()
            shut: Floats = neutral + lids.shut(neutral, shape * closure(neutral, shape, eye))
            shut = fairing_of(template).smoothed(shut, upper_lid, STRETCHING_ROUNDS)
            shapes[name] = lids.slide(neutral, shut - neutral)
        elif shape[lids.skin].any():
            shapes[name] = lids.slide(neutral, shape)
    for combination in COMBINATIONS:
        weights = {stem + side: weight for stem, weight in combination.items()}
        last = list(weights)[-1]
        shapes[last] = shapes[last] + lids.push(face.posed(weights), PASSING_THICKNESS)
    return face
