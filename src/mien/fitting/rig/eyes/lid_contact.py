"""Lid contact: keep the lids on a round eyeball in every shape, and make them meet in a blink."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mien.compute.arrays import Floats, Ints
from mien.fitting.rig.eyes.eyeballs import Ball
from mien.template import Opening

# In eye radii, the height of the margin over the ball.
MARGIN_HEIGHT = 0.012
# Half way through a morph, or in a sum of shapes, a lid may thin to this share.
PASSING_THICKNESS = 0.75
# How much of the margin's movement the next rings share: on to the ball, and along it.
SNAP_FALLOFF = (0.6, 0.25)
SLIDE_FALLOFF = (1.0, 0.9, 0.7, 0.5, 0.3, 0.15)
# Shut lids cross by this many eye radii, so that no slit shows after subdivision.
OVERLAP = 0.03
# The upper lid's next rings then lie this far above the lower's, and at least this far in front.
UPPER_LID_LEAD = ((0, 0.005, 0.015), (0, 0.05, 0.03))
LEAD_FALLOFF = (1.0, 0.85, 0.5, 0.2)
# The lids' inner wall runs back into the ball, so no gap can open between them. In eye radii: its
# depth, how far it leans from the other lid, and the furthest it ends from the centre.
WALL_DEPTH = 0.17
WALL_FLARE = 0.06
WALL_REACH = 0.86


@dataclass(frozen=True, eq=False)
class Lids:
    """One eye's lids about its ball.

    Attributes:
        opening: Their rings.
        ball: The eyeball.
        skin: (K,) the vertices outside the margin that are near the ball.
        thickness: (K,) their least height over it.
        edges: (E, 2) the edges between them.
        midpoints: (E, N) gives the vertex that subdivision puts on each. In a crease it lies deeper
            than either end.
        forced: The share of a blink by which they were opened further than the scan has them.
    """

    opening: Opening
    ball: Ball
    skin: Ints
    thickness: Floats
    edges: Ints
    midpoints: sparse.csr_array
    forced: float

    def rest_on_ball(self, vertices: Floats) -> Floats:
        """(N, 3) vertices with the margin on the ball, the wall inside it and the skin outside."""
        eye, ball, moved = self.opening, self.ball, vertices.copy()
        rim = vertices[eye.rim]
        snap = ball.lift(rim, MARGIN_HEIGHT * ball.radius - ball.heights(rim))
        moved[eye.rings] += eye.falloff((), SNAP_FALLOFF) * snap
        return self.keep_clear(moved)

    def keep_clear(self, vertices: Floats) -> Floats:
        """(N, 3) vertices with the skin off the ball, and the wall behind the margin."""
        eye, ball = self.opening, self.ball
        moved = vertices + self.push(vertices)
        wall = vertices[eye.rim] - (0, 0, WALL_DEPTH * ball.radius)
        wall[:, 1] += WALL_FLARE * ball.radius * eye.sides * np.sqrt(eye.clear_of_corners(3)[:, 0])
        sink = np.minimum((WALL_REACH - 1) * ball.radius - ball.heights(wall), 0)
        moved[eye.rings[eye.margin - 1]] = wall + ball.lift(wall, sink)
        return moved

    def push(self, vertices: Floats, share: float = 1.0) -> Floats:
        """(N, 3) offsets that lift the skin to a share of its thickness over the ball."""
        sunk = np.zeros(len(vertices))
        sunk[self.skin] = np.maximum(
            share * self.thickness - self.ball.heights(vertices[self.skin]), 0
        )
        between = share * self.thickness.min() - self.ball.heights(self.midpoints @ vertices)
        np.maximum.at(sunk, self.edges, between[:, None])
        offsets = np.zeros_like(vertices)
        offsets[self.skin] = self.ball.lift(vertices[self.skin], sunk[self.skin])
        return offsets

    def slide(self, neutral: Floats, shape: Floats) -> Floats:
        """(N, 3) a shape's offsets, bent so that the lids go over the ball and not through it."""
        shape = self.rest_on_ball(neutral + shape) - neutral
        return shape + 2 * self.push(neutral + shape / 2, PASSING_THICKNESS)

    def shut(self, nearly: Floats) -> Floats:
        """(N, 3) vertices of nearly shut lids, with the upper one landed on the lower."""
        eye, ball, posed = self.opening, self.ball, nearly.copy()
        rim, taper = posed[eye.rim], eye.clear_of_corners(2)
        across = eye.across(rim)
        taper[eye.lower] = 0
        miss = (across @ rim - rim) * taper
        posed[eye.rings] += eye.falloff((), SLIDE_FALLOFF) * miss * (0, 1, 0)
        rim = rim + miss - taper * (0, OVERLAP * ball.radius, 0)
        posed[eye.rim] = rim + ball.lift(rim, MARGIN_HEIGHT * ball.radius - ball.heights(rim))
        posed = self.keep_clear(posed)
        for row, lead in enumerate(UPPER_LID_LEAD, start=eye.margin + 1):
            edge = posed[eye.rings[row]]
            lack = across @ edge + np.multiply(lead, ball.radius) - edge
            lack = np.clip(lack, (0, -np.inf, 0), (0, np.inf, np.inf))
            for ring, share in zip(eye.rings[row:], LEAD_FALLOFF, strict=False):
                posed[ring] += share * taper * lack
        return posed


def closure(neutral: Floats, blink: Floats, eye: Opening) -> float:
    """The weight at which a blink brings the lids together."""
    rim, travel = neutral[eye.rim], blink[eye.rim]
    across = eye.across(rim)
    gap, closing = (across @ rim - rim)[eye.upper, 1], (travel - across @ travel)[eye.upper, 1]
    return float(gap @ closing / (closing @ closing))
