"""Procedural hair in the texture: where it grows, and how its strands are drawn."""

from dataclasses import dataclass

import numpy as np

from mien.compute.arrays import Bools, Floats
from mien.fitting.texture.canvas import MM, Canvas, Spots, lay
from mien.fitting.texture.palette import DIM
from mien.geometry.mesh.operators import graph_laplacian, unique_edges, unit
from mien.geometry.noise import noise
from mien.geometry.smoothstep import smoothstep

STRANDS = ((0.5 * MM, 0.11), (2.5 * MM, 0.06))  # Width and deviation of hairs, and of locks.
STRAND_LENGTH = 14  # In widths.
THINNING = 12 * MM  # To either side of the hairline.
HAIRLINE = (0.1, 0.85)  # The hairiness at which hair begins, and at which it hides the skin.
RAGGED_HAIRLINE = 2.5  # How far strands carry the edge of the hair in and out.
LOCKS = (9 * MM, 3.5 * MM)  # Width and deviation of the hairline's waves.
FOREHEAD = 48 * MM  # Above the eyes. A fringe is not painted any lower.
# A tenth of a scalp with hair or a hat on it has bumps higher than this. Five bald heads reached
# 0.54 to 0.76 mm, and four others 1.2 to 2.2 mm.
BUMPS = 0.97 * MM


@dataclass(frozen=True, eq=False)
class Hair:
    """Strands over the skin, from float32 values at the vertices.

    Attributes:
        color: (3,).
        hairiness: (V,) above a half where hair grows.
        combing: (V, 3) places at which solid noise looks like hair that falls from the crown.
    """

    color: Floats
    hairiness: Floats
    combing: Floats

    def over(self, skin: Floats, spots: Spots) -> Floats:
        """(S, 3) the skin's colours at the spots, with the hair on them."""
        colors, hairiness = skin.copy(), spots.read(self.hairiness)
        on = np.flatnonzero(hairiness > 0.02)
        combing = spots[on].read(self.combing)
        hairs, locks = (noise(combing, width) * deviation for width, deviation in STRANDS)
        strands = hairs + locks
        hairiness = hairiness.take(on)
        edge = hairiness - RAGGED_HAIRLINE * strands * hairiness * (1 - hairiness)
        drawn = self.color[:, None] + (self.color[:, None] + DIM / 2) * strands
        lay(colors, on, drawn.T, smoothstep(edge, *HAIRLINE))
        return colors


def grow_hair(canvas: Canvas, color: Floats, haired: Bools) -> Hair:
    """Hair of a (3,) colour on the (V,) chosen vertices, which thins out at their edge."""
    depth = canvas.distance_from(~haired, THINNING) - canvas.distance_from(haired, THINNING)
    depth += LOCKS[1] * noise(canvas.generic, LOCKS[0]) * (1 - np.abs(depth) / THINNING)
    hairiness = (1 + depth / THINNING) / 2 * smoothstep(canvas.region("ear"), 0.95, 0.6)
    return Hair(*(values.astype(np.float32) for values in (color, hairiness, _combing(canvas))))


def under_fringe(canvas: Canvas) -> Bools:
    """(V,) the top of the forehead and all above it. Scanners lose hair there before skin."""
    high = canvas.generic[:, 1] > canvas.template.eye_centres[0, 1] + FOREHEAD
    return np.asarray(high & (canvas.region("scalp") > 0))


def is_covered(canvas: Canvas) -> bool:
    """Whether the scalp is too bumpy to be a bare skull."""
    template, count = canvas.template, len(canvas.control)
    laplacian = graph_laplacian(unique_edges(template.triangles)[0], count) / 6
    bumps = laplacian @ (laplacian @ (canvas.control - template.vertices))
    heights = np.abs(np.einsum("ij,ij->i", bumps, canvas.normals[:count]))
    return bool(np.quantile(heights[template.regions["scalp"] > 0.9], 0.9) > BUMPS)


def _combing(canvas: Canvas) -> Floats:
    """(V, 3) the skull squashed along its meridians, which start at the whorl."""
    skull = canvas.generic[canvas.region("scalp") > 0.5]
    offsets = canvas.generic - (skull.min(axis=0) + skull.max(axis=0)) / 2
    whorl = unit(np.array([0.0, 1.0, -0.3]))
    heights = offsets @ whorl
    around = offsets - heights[:, None] * whorl
    radius = np.ptp(skull[:, 0]) / 2
    arcs = radius * np.arctan2(np.linalg.norm(around, axis=1), heights)
    return np.asarray(radius * unit(around) + arcs[:, None] / STRAND_LENGTH * whorl)
