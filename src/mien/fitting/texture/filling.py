"""Colour for what the scan did not show: painted skin and hair, bent to meet what it did."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from mien.fitting.texture.canvas import MM, Canvas, Spots, mix, ramp
from mien.fitting.texture.complexion import Complexion
from mien.fitting.texture.palette import DIM, LEAST_SKIN, Palette
from mien.geometry.arrays import Floats
from mien.geometry.diffusion import factor
from mien.geometry.mesh import area_vectors, graph_laplacian, unique_edges, unit, vertex_areas
from mien.geometry.noise import noise

# Lengths over which what was seen gives way to what is expected.
HAIRLINE_FADE = 14 * MM
SHADE_FADE = 45 * MM
LID_FADE = 5 * MM  # Short, or the shadow of an open eye's crease would darken the whole lid.
LID = (12 * MM, 6 * MM)  # Distances from a margin between which skin becomes lid.
FRINGE = (45 * MM, 25 * MM)  # Distances from the scalp between which dark colour becomes hair.
DARKEST_LID = -0.3  # As a logarithm. Any darker, and a blink shows a black eye.
GRIP = 1 * MM  # What was seen is followed down to about this size.

STRANDS = ((0.5 * MM, 0.11), (2.5 * MM, 0.08))  # Width and deviation of hairs, and of locks.
STRAND_LENGTH = 25  # In widths.
THINNING = 12 * MM  # To either side of the hairline.
HAIRLINE = (0.1, 0.85)  # The hairiness at which hair begins, and at which it hides the skin.
RAGGED_HAIRLINE = 2.5  # How far strands carry the edge of the hair in and out.


@dataclass(frozen=True, eq=False)
class Filling:
    """A brush for unseen skin, from float32 values at the vertices.

    Attributes:
        skin: Painted in the scan's tone.
        hair: (3,) its colour.
        hairiness: (V,) above a half where hair grows.
        combing: (V, 3) places at which solid noise looks like hair that falls from the crown.
        shades: (V, 3) factors that make the paint meet the scan.
    """

    skin: Complexion
    hair: Floats
    hairiness: Floats
    combing: Floats
    shades: Floats

    def __call__(self, spots: Spots) -> Floats:
        """(S, 3) colours."""
        colors, hairiness = self.skin(spots), spots.read(self.hairiness)
        on = np.flatnonzero(hairiness > 0.02)
        combing = spots[on].read(self.combing)
        hairs, locks = (noise(combing, width) * deviation for width, deviation in STRANDS)
        strands = hairs + locks
        edge = hairiness[on] - RAGGED_HAIRLINE * strands * hairiness[on] * (1 - hairiness[on])
        colors[on] = mix(
            colors[on], self.hair + (self.hair + DIM / 2) * strands[:, None], ramp(edge, *HAIRLINE)
        )
        return (colors + DIM) * spots.read(self.shades) - DIM


def filling(
    canvas: Canvas, skin: Complexion, palette: Palette, colors: Floats, trusted: Floats
) -> Filling:
    """The brush that continues the (V, 3) colours from where they are (V,) trusted."""
    hair = palette.skin if palette.hair is None else palette.hair
    # Shadows, brows and beards are dark too, but only the scalp's hair goes on out of sight.
    possible = ramp(canvas.distance_from(canvas.region("scalp") > 0.5, FRINGE[0]), *FRINGE)
    seen_hair = palette.hairiness(colors) * possible
    hairiness = seen_hair if palette.hair is None else _hairiness(canvas, seen_hair, trusted)
    trusted = trusted * ramp(np.abs(seen_hair - hairiness), 0.5, 0.1)  # Stray locks would smudge.
    fields = (hair, hairiness, _combing(canvas), np.ones_like(colors))
    plain = Filling(skin, *(values.astype(np.float32) for values in fields))
    ratios = np.log((colors + DIM) / (plain(canvas.vertex_spots) + DIM))
    # The sides of a head are seldom lit like its cheeks, and the back should match the sides.
    away = ramp(canvas.distance_from(canvas.region("face") > 0.5, SHADE_FADE), 0, SHADE_FADE)
    weights = (
        vertex_areas(canvas.vertices, canvas.triangles) * trusted * (hairiness < 0.2) * (away > 0)
    )
    expected = away[:, None] * (weights @ ratios) / (weights.sum() + LEAST_SKIN)
    lids = ramp(canvas.distance_from_loops("lid.", LID[0]), *LID)
    fade = SHADE_FADE + lids[: len(canvas.control)] * (LID_FADE - SHADE_FADE)
    shades = expected + _continued(canvas, ratios - expected, trusted, fade)
    shades += lids[:, None] * np.maximum(DARKEST_LID - shades.mean(axis=1, keepdims=True), 0)
    return replace(plain, shades=np.exp(shades).astype(np.float32))


def _hairiness(canvas: Canvas, seen_hair: Floats, trusted: Floats) -> Floats:
    """(V,) the hair that was seen, giving way to the template's hairline."""
    scalp = canvas.region("scalp")
    surprise = (seen_hair - scalp)[:, None]
    fade = np.full(len(canvas.control), HAIRLINE_FADE)
    haired = scalp + _continued(canvas, surprise, trusted, fade)[:, 0] > 0.5
    # Hair thins out over a short way, however slowly the evidence for it fades.
    depth = canvas.distance_from(~haired, THINNING) - canvas.distance_from(haired, THINNING)
    return (1 + depth / THINNING) / 2 * ramp(canvas.region("ear"), 0.6, 0.1)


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


def _continued(canvas: Canvas, values: Floats, trusted: Floats, fade: Floats) -> Floats:
    """(V, K) values as given where trusted, and dying away over the (N,) lengths `fade` beyond.

    This solves a screened Poisson equation on the control mesh, so it crosses the atlas's cuts.
    """
    weights = trusted * vertex_areas(canvas.vertices, canvas.triangles) / GRIP**2
    gathered = np.column_stack([weights, weights[:, None] * values])
    for level in reversed(canvas.levels):
        gathered = level.refine.maximum(0).T @ gathered
    vertices, triangles = canvas.template.vertices.astype(float), canvas.template.triangles
    edges, sides = unique_edges(triangles)
    corners = vertices[triangles]
    to_start, to_end = (np.roll(corners, k, 1) - np.roll(corners, 1, 1) for k in (0, -1))
    areas = np.linalg.norm(area_vectors(vertices, triangles), axis=1, keepdims=True)
    cotangents = np.einsum("tcd,tcd->tc", to_start, to_end) / np.maximum(4 * areas, 1e-14)
    stiffness = np.bincount(sides.ravel(), cotangents.ravel()).clip(0.01, 100)
    held = gathered[:, 0] + vertex_areas(vertices, triangles) / fade**2
    system = graph_laplacian(edges, len(vertices), stiffness) + sparse.diags_array(held)
    return canvas.refined(factor(system)(gathered[:, 1:]))
