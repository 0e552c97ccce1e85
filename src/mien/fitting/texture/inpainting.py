"""Inpaint unseen texels with procedural skin and hair.

A screened Poisson solve blends them into the scan's colours.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from mien.compute.arrays import Bools, Floats
from mien.fitting.texture.canvas import MM, Canvas, Spots, mix
from mien.fitting.texture.hair_paint import Hair, grow_hair, under_fringe
from mien.fitting.texture.palette import DIM, LEAST_SKIN, Palette
from mien.fitting.texture.procedural_skin import ProceduralSkin
from mien.geometry.mesh.operators import area_vectors, graph_laplacian, unique_edges, vertex_areas
from mien.geometry.smoothstep import smoothstep
from mien.geometry.solvers.sparse_solve import factor

# Lengths over which what was seen gives way to what is expected.
HAIRLINE_FADE = 14 * MM
SHADE_FADE = 45 * MM
LID_FADE = 5 * MM  # Short, or the shadow of an open eye's crease would darken the whole lid.
LID = (12 * MM, 6 * MM)  # Distances from a margin between which skin becomes lid.
FRINGE = (45 * MM, 25 * MM)  # Distances from the scalp between which dark colour becomes hair.
DARKEST_LID = -0.2  # As a logarithm. Any darker, and a blink shows a black eye.
BROW_SHADES = (-0.15, -0.3)  # Logarithms between which skin in shadow becomes hair.
SHADOWS = (-0.3, -0.1)  # Logarithms between which skin comes out of shadow.
SHADOW_FADE = 10 * MM  # Beyond this, paint keeps a shadow's darkness but not its hue.
GRIP = 1 * MM  # What was seen is followed down to about this size.


@dataclass(frozen=True, eq=False)
class Inpainting:
    """Colours for unseen skin, from float32 values at the vertices.

    Attributes:
        skin: Painted in the scan's tone.
        hair: Over it.
        shades: (V, 3) factors that make the paint meet the scan.
    """

    skin: ProceduralSkin
    hair: Hair
    shades: Floats

    def __call__(self, spots: Spots) -> Floats:
        """(S, 3) colours."""
        colors = self.hair.over(self.skin(spots), spots)
        return (colors + DIM) * spots.read(self.shades) - DIM


def inpaint(
    canvas: Canvas, skin: ProceduralSkin, palette: Palette, colors: Floats, confidence: Floats
) -> Inpainting:
    """Inpaint the skin, continuing the (V, 3) colours from where they have (V,) confidence."""
    # Shadows, brows and beards are dark too, but only the scalp's hair goes on out of sight.
    possible = smoothstep(canvas.distance_from(canvas.region("scalp") > 0.5, FRINGE[0]), *FRINGE)
    seen_hair = palette.hairiness(colors) * possible
    if palette.hair is None:
        hair = grow_hair(canvas, palette.skin, np.zeros(len(colors), bool))
    else:
        hair = grow_hair(canvas, palette.hair, _haired(canvas, seen_hair, confidence))
    hairiness, taken = hair.hairiness, confidence * (palette.hairiness(colors) < 0.7)
    confidence = confidence * smoothstep(
        np.abs(seen_hair - hairiness), 0.5, 0.1
    )  # Stray locks would smudge.
    plain = Inpainting(skin, hair, np.ones(colors.shape, np.float32))
    painted = plain(canvas.vertex_spots)
    ratios = np.log((colors + DIM) / (painted + DIM))
    # Above the eyes, what is dark is a brow or a fringe, and neither goes on up the forehead.
    high = (canvas.generic[:, 1] > canvas.template.eye_centres[0, 1]) & (hairiness < 0.2)
    confidence = confidence * (1 - high * smoothstep(ratios.mean(axis=1), *BROW_SHADES))
    # The sides of a head are seldom lit like its cheeks, and the back should match the sides.
    away = smoothstep(canvas.distance_from(canvas.region("face") > 0.5, SHADE_FADE), 0, SHADE_FADE)
    weights = canvas.areas * confidence * (hairiness < 0.2) * (away > 0)
    expected = away[:, None] * (weights @ ratios) / (weights.sum() + LEAST_SKIN)
    lids = smoothstep(canvas.distance_from_loops("lid.", LID[0]), *LID)
    fade = SHADE_FADE + lids[: len(canvas.control)] * (LID_FADE - SHADE_FADE)
    shades = expected + poisson_extend(canvas, ratios - expected, confidence, fade)
    bare = 1 - hairiness
    hue = _lit_hue(canvas, painted, ratios, confidence * (hairiness < 0.2), fade, shades)
    beyond = smoothstep(canvas.distance_from(confidence > 0.5, SHADOW_FADE), 0, SHADOW_FADE)
    shades = mix(shades, hue, beyond * bare)
    # A shadow that was taken for a stray lock must still be met without a step.
    met = poisson_extend(canvas, ratios - shades, taken * bare, np.full(len(fade), SHADOW_FADE))
    shades += met * (bare * ~high * smoothstep(canvas.region("face"), 1, 0))[:, None]
    shades += lids[:, None] * np.maximum(DARKEST_LID - shades.mean(axis=1, keepdims=True), 0)
    return replace(plain, shades=np.exp(shades).astype(np.float32))


def _lit_hue(
    canvas: Canvas,
    painted: Floats,
    ratios: Floats,
    confidence: Floats,
    fade: Floats,
    shades: Floats,
) -> Floats:
    """(V, 3) shades as dark as those given, in the hue of the nearest skin that is well lit.

    Skin in shadow is redder than it is in the light, and would turn ears and neck orange.
    """
    lit = poisson_extend(canvas, ratios, confidence * smoothstep(ratios.mean(1), *SHADOWS), fade)
    darker = np.exp((shades - lit).mean(axis=1, keepdims=True))
    colors = np.maximum((painted + DIM) * np.exp(lit) - DIM, 0) * darker
    return np.asarray(np.log((colors + DIM) / (painted + DIM)))


def _haired(canvas: Canvas, seen_hair: Floats, confidence: Floats) -> Bools:
    """(V,) the hair that was seen, giving way to the template's hairline."""
    scalp = canvas.region("scalp")
    surprise = (seen_hair - scalp)[:, None]
    fade = np.full(len(canvas.control), HAIRLINE_FADE)
    haired = scalp + poisson_extend(canvas, surprise, confidence, fade)[:, 0] > 0.5
    return np.asarray(haired | (under_fringe(canvas) & (confidence < 0.5)))


def poisson_extend(
    canvas: Canvas, values: Floats, confidence: Floats, fade: Floats, grip: float = GRIP
) -> Floats:
    """Extend (V, K) values beyond where they have confidence, fading over (N,) lengths `fade`.

    This solves a screened Poisson equation on the control mesh, so it crosses the atlas's cuts.
    """
    weights = confidence * canvas.areas / grip**2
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
