"""Procedural skin, painted from nothing but a tone.

Colours are sRGB from 0 to 255. Tints multiply them, so they suit dark skin as well as pale.
"""

from dataclasses import dataclass

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.texture.brows import Brows, draw_brows
from mien.fitting.texture.canvas import MM, Canvas, Spots, lay
from mien.geometry.noise import noise
from mien.geometry.smoothstep import smoothstep

TONE = (204, 160, 136)

# The painter's zones of a face: golden brow, red middle, cool jaw.
FOREHEAD = (1.015, 1.025, 1.0)
BLUSH = (1.0, 0.92, 0.925)
JAW = (0.965, 0.98, 0.99)
ORBIT = (0.90, 0.865, 0.89)
EAR = (0.99, 0.935, 0.94)
SHAVED = (0.90, 0.925, 0.95)
LIP = (0.89, 0.74, 0.79)
WET_FLESH = (0.88, 0.64, 0.70)
NOSTRIL = (0.45, 0.36, 0.35)
BROW = (0.27, 0.225, 0.22)

# Solid noise: the width of its blots, and its deviation in red, green and blue.
BLOTCHES = (11 * MM, (0.005, 0.009, 0.009))
MOTTLING = (2.2 * MM, (0.006, 0.012, 0.013))
PORES = (0.38 * MM, (0.014, 0.020, 0.022))
LIP_LINES = 0.022  # Deviation of the fine upright creases of the lips.


@dataclass(frozen=True, eq=False)
class ProceduralSkin:
    """Skin as (V, ...) float32 values at the canvas's vertices, and the detail between them.

    Attributes:
        brows: Seen from the front.
        colors: (V, 3).
        places: (V, 3) where the noise is read: on the template with its lids half shut, so that
            a blink stretches it little.
        lips: (V,) how much of the lips' creases shows.
        forehead: (V,) where brows may grow.
        vertices: (V, 3) of the canvas.
        brow_color: (3,).
    """

    brows: Brows
    colors: Floats
    places: Floats
    lips: Floats
    forehead: Floats
    vertices: Floats
    brow_color: Floats

    def __call__(self, spots: Spots) -> Floats:
        """(S, 3) colours."""
        places = spots.read(self.places)
        colors = spots.read(self.colors) * _grain(places, MOTTLING, PORES)
        lips = spots.read(self.lips)
        on = np.flatnonzero(lips > 0)
        creases = noise(places[on] * (1, 0.12, 0.12), 0.45 * MM)
        colors[on] *= (1 + LIP_LINES * lips[on] * creases)[:, None]
        on = np.flatnonzero(spots.read(self.forehead) > 0.5)
        opacity = self.brows.opacity(spots[on].read(self.vertices))
        lay(colors, on, self.brow_color, opacity)
        return colors


def procedural_skin(canvas: Canvas, landmarks: Floats, tone: Floats) -> ProceduralSkin:
    """The skin of a (3,) tone for this canvas, with brows at the (68, 3) landmarks."""
    template = canvas.template
    blink = template.shapes["eyeBlinkLeft"] + template.shapes["eyeBlinkRight"]
    places = canvas.refined(template.vertices + 0.6 * blink)
    lips = smoothstep(canvas.refined(template.regions["lips"]), 0.3, 1.0)
    colors = tone * _grain(places, BLOTCHES)
    for tint, weights in [*_zones(canvas), *_openings(canvas, lips)]:
        colors *= 1 + weights[:, None] * (np.array(tint) - 1)
    above_eyes = canvas.generic[:, 1] > template.eye_centres[0, 1]
    forehead = above_eyes * canvas.region("face") * (canvas.region("socket") == 0)
    fields = (colors, places, lips, forehead, canvas.vertices, tone * BROW)
    return ProceduralSkin(draw_brows(landmarks), *(values.astype(np.float32) for values in fields))


Tint = tuple[tuple[float, float, float], Floats]


def _zones(canvas: Canvas) -> list[Tint]:
    """The broad changes of hue, placed in millimetres from the template's eyes and mouth."""
    template = canvas.template
    folded = np.column_stack([np.abs(canvas.generic[:, 0]), canvas.generic[:, 1:]])
    eye, mouth = template.eye_centres[0], template.vertices[template.loops["lip.upper"]].mean(0)
    nose_tip = template.vertices[template.vertices[:, 2].argmax()]

    def about(anchor: Floats, offset: tuple[int, int, int], radii: tuple[int, int, int]) -> Floats:
        scaled = ((folded - anchor) / MM - offset) / radii
        return np.asarray(np.exp(-np.einsum("ij,ij->i", scaled, scaled)))

    return [
        (FOREHEAD, about(eye, (-30, 48, 15), (55, 28, 50))),
        (
            BLUSH,
            about(eye, (13, -34, 4), (24, 21, 30)) + 0.8 * about(nose_tip, (0, 2, 0), (19, 18, 22)),
        ),
        (BLUSH, 0.4 * about(mouth, (0, -30, 0), (18, 13, 25))),
        (JAW, about(mouth, (15, -16, -12), (50, 34, 55))),
        (
            ORBIT,
            0.8 * about(eye, (0, 4, 10), (19, 10, 20))
            + 0.7 * about(eye, (-9, -6, 10), (12, 9, 20)),
        ),
        (EAR, canvas.region("ear")),
        (SHAVED, canvas.region("scalp")),
    ]


def _openings(canvas: Canvas, lips: Floats) -> list[Tint]:
    """Lips, nostrils and lid margins, and the wet flesh behind them."""
    from_lips = canvas.distance_from_loops("lip.", 4 * MM)
    from_lids = canvas.distance_from_loops("lid.", 4 * MM)
    inside = smoothstep(canvas.region("mouth_cavity") + canvas.region("socket"), 0, 0.2)
    margins = smoothstep(from_lids, 1.3 * MM, 0.2 * MM)
    wet = np.maximum.reduce([inside, 0.55 * margins, 0.8 * smoothstep(from_lips, 3.5 * MM, 0)])
    return [
        (LIP, lips * (1 - wet)),
        (WET_FLESH, wet),
        (NOSTRIL, smoothstep(canvas.region("nostrils"), 0.3, 1.0)),
    ]


def _grain(places: Floats, *kinds: tuple[float, tuple[float, float, float]]) -> Floats:
    """(S, 3) factors about one, from the sum of those kinds of noise."""
    values = np.array([noise(places, cell) for cell, _ in kinds])
    factors: Floats = 1 + values.T @ np.array([deviations for _, deviations in kinds], np.float32)
    return factors
