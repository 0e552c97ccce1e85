"""Lids that lie on a round eyeball in every shape, and meet in a blink."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from mien.fitting.rig.carry import Proportions
from mien.fitting.rig.eyeballs import Ball, place_ball
from mien.geometry.arrays import Floats, Ints
from mien.geometry.mesh import unit
from mien.template import Opening, Template

# In eye radii, the least height over the ball of each ring outside the margin, and of other skin.
THICKNESSES = (0.035, 0.075, 0.1, 0.11)
MARGIN_HEIGHT = 0.012
# Half way through a morph a lid cuts the corner, and may be this much thinner.
HALF_WAY_THICKNESS = 0.6
# How much of the margin's movement the next rings share: on to the ball, and along it.
SNAP_FALLOFF = (0.6, 0.25)
SLIDE_FALLOFF = (1.0, 0.9, 0.7, 0.5, 0.3, 0.15)
# Shut lids cross by this many eye radii, so that no slit shows after subdivision.
OVERLAP = 0.03
# The lids' inner wall runs back into the ball, so no gap can open between them. It is this deep in
# eye radii, and the rest of the socket is a sphere of this size inside the ball.
WALL_DEPTH = 0.17
WALL_REACH = 0.86
SOCKET_SIZE = 0.7
SKIN_REACH = 2.2


@dataclass(frozen=True, eq=False)
class Lids:
    """One eye's lids about its ball.

    Attributes:
        opening: Their rings.
        ball: The eyeball.
        skin: (K,) the vertices outside the margin that are near the ball.
        thickness: (K,) their least height over it.
    """

    opening: Opening
    ball: Ball
    skin: Ints
    thickness: Floats

    def rest_on_ball(self, vertices: Floats) -> Floats:
        """(N, 3) vertices with the margin on the ball, the wall inside it and the skin outside."""
        eye, ball, moved = self.opening, self.ball, vertices.copy()
        rim = vertices[eye.rim]
        snap = ball.lift(rim, MARGIN_HEIGHT * ball.radius - ball.heights(rim))
        moved[eye.rings] += eye.falloff((), SNAP_FALLOFF) * snap
        return self.keep_clear(moved)

    def keep_clear(self, vertices: Floats, share: float = 1.0) -> Floats:
        """(N, 3) vertices with the skin a share of its thickness off the ball, and a new wall."""
        eye, ball, moved = self.opening, self.ball, vertices.copy()
        skin = vertices[self.skin]
        moved[self.skin] += ball.lift(
            skin, np.maximum(share * self.thickness - ball.heights(skin), 0)
        )
        wall = vertices[eye.rim] - (0, 0, WALL_DEPTH * ball.radius)
        sink = np.minimum((WALL_REACH - 1) * ball.radius - ball.heights(wall), 0)
        moved[eye.rings[eye.margin - 1]] = wall + ball.lift(wall, sink)
        return moved

    def slide(self, neutral: Floats, shape: Floats) -> Floats:
        """(N, 3) a shape's offsets, bent so that the lids go over the ball and not through it."""
        posed = self.rest_on_ball(neutral + shape)
        skin = posed[self.skin]
        thinnest = np.minimum(
            HALF_WAY_THICKNESS * self.thickness, self.ball.heights(neutral[self.skin])
        )
        sunk = thinnest - self.ball.heights((neutral[self.skin] + skin) / 2)
        posed[self.skin] += self.ball.lift(skin, 2 * np.maximum(sunk, 0))
        return posed - neutral

    def shut(self, neutral: Floats, blink: Floats) -> Floats:
        """(N, 3) the blink's offsets, corrected so that the upper lid lands on the lower."""
        eye, posed = self.opening, neutral + blink
        for _ in range(2):
            rim = posed[eye.rim]
            miss = eye.across(rim) @ rim - rim - (0, OVERLAP * self.ball.radius, 0)
            miss[eye.lower] = 0
            posed[eye.rings] += eye.falloff((), SLIDE_FALLOFF) * miss * eye.clear_of_corners(1)
            posed = self.rest_on_ball(posed)
        return self.slide(neutral, posed - neutral)


def closure(neutral: Floats, blink: Floats, eye: Opening) -> float:
    """The weight at which a blink brings the lids together."""
    rim, travel = neutral[eye.rim], blink[eye.rim]
    across = eye.across(rim)
    gap, closing = (across @ rim - rim)[eye.upper, 1], (travel - across @ travel)[eye.upper, 1]
    return float(gap @ closing / (closing @ closing))


def relaxed(vertices: Floats, generic: Floats, eye: Opening, unseen: float) -> Floats:
    """(N, 3) vertices with an even lid margin.

    `unseen` is how far the scan's eye was shut. So far, the lids take the form of the `generic`
    head's, for a scan of shut lids says nothing of how they open.
    """
    moved, departure = vertices.copy(), (vertices - generic)[eye.rings[eye.margin :]]
    even = departure.copy()
    even[:3] += np.array([1.0, 0.7, 0.3])[:, None, None] * (_along_ring(departure[:3]) - even[:3])
    lid = len(SLIDE_FALLOFF) + 1
    plain = _spanning(generic[eye.rings[eye.margin :]], departure, lid)
    even[:lid] += unseen * (plain - even[:lid])
    moved[eye.rings[eye.margin :]] += even - departure
    return moved


def _along_ring(values: Floats) -> Floats:
    """(..., C, 3) values smoothed about each ring."""
    for _ in range(2):
        values = (np.roll(values, 1, axis=-2) + 2 * values + np.roll(values, -1, axis=-2)) / 4
    return values


def _spanning(rings: Floats, departure: Floats, count: int) -> Floats:
    """(count, C, 3) departures that move the margin rigidly and fade to those of ring `count`."""
    distances = np.cumsum(np.linalg.norm(np.diff(rings[: count + 1], axis=0), axis=2), axis=0)
    shares = np.vstack([0 * distances[0], distances[:-1]]) / distances[-1]
    middle = departure[:3].mean(axis=(0, 1))
    spanned: Floats = middle + shares[..., None] ** 2 * (departure[count] - middle)
    return spanned


def find_lids(
    template: Template, side: str, radius: float, poses: Mapping[str, Floats], points: Floats
) -> Lids:
    """The lids of the `left` or `right` eye, about a ball that fits under the skin.

    `poses` has the (N, 3) `neutral` and `scanned` faces, and `points` are the scan's on the eyes.
    """
    eye = template.openings[f"eye.{side}"]
    centre = template.eye_centres[("left", "right").index(side)]
    near = np.linalg.norm(template.vertices - centre, axis=1) < SKIN_REACH * template.eye_radius
    near[eye.rim] = False
    skin = np.flatnonzero(near & (template.regions[f"socket.{side}"] == 0))
    thickness = np.full(len(near), THICKNESSES[-1] * radius)
    for ring, share in zip(eye.rings[eye.margin + 1 :], THICKNESSES, strict=False):
        thickness[ring] = share * radius
    outside = np.vstack([pose[skin] for pose in poses.values()])
    clearances = np.tile(thickness[skin], len(poses))
    ball = place_ball(poses["neutral"][eye.rim], eye, radius, outside, clearances, points)
    return Lids(eye, ball, skin, thickness[skin])


def tuck_socket(vertices: Floats, template: Template, side: str, ball: Ball) -> Floats:
    """(N, 3) vertices with the socket inside the eyeball, where it can never show."""
    socket = template.regions[f"socket.{side}"] > 0
    spokes = template.vertices[socket] - template.eye_centres[("left", "right").index(side)]
    moved = vertices.copy()
    moved[socket] = ball.centre + SOCKET_SIZE * ball.radius * unit(spokes)
    return moved


def eye_radius(template: Template, proportions: Proportions) -> float:
    """Eyeballs differ less than the lids about them do: a child's are almost an adult's."""
    widths = [np.linalg.norm(proportions.openings[f"eye.{s}"][:3, 0]) for s in ("left", "right")]
    return float(template.eye_radius * np.mean(widths) ** 0.7)
