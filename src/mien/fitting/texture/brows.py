"""Eyebrows drawn hair by hair, as seen from the front."""

from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageChops, ImageDraw, ImageFilter

from mien.compute.arrays import Floats, Pixels
from mien.fitting.texture.canvas import MM
from mien.geometry.image.bilinear import sample_image
from mien.geometry.smoothstep import smoothstep

BROWS = ((21, 20, 19, 18, 17), (22, 23, 24, 25, 26))  # iBUG landmarks, from the nose outwards.
HAIRS = 760  # In each brow.
DRAWING_SIZE = (3000, 1200)  # A line one pixel wide is then about as fine as a hair.
SUPERSAMPLING = 3
BORDER = 12 * MM

# Along a brow, from its head by the nose to its tail: half its height, how far its middle lies
# below the landmarks, and the angle in degrees by which its hairs rise from its course.
ALONG = (0.0, 0.12, 0.35, 0.65, 0.85, 1.0)
HALF_HEIGHT_MM = (3.2, 4.2, 4.2, 3.8, 2.8, 1.4)
DROP_MM = (2.4, 2.6, 2.8, 2.5, 1.6, 0.5)
RISE = (72.0, 40.0, 15.0, 4.0, 0.0, 0.0)
CONVERGENCE = 22.0  # Degrees by which the upper and lower hairs lean towards the middle line.


@dataclass(frozen=True, eq=False)
class Brows:
    """An (H, W, 1) picture of their opacity, its (2,) corner of least X and Y, and its extent."""

    picture: Pixels
    corner: Floats
    extent: Floats

    def opacity(self, points: Floats) -> Floats:
        """(S,) from 0 to 1, in front of or behind (S, 3) points."""
        return sample_image(self.picture, (points[:, :2] - self.corner) / self.extent)[:, 0] / 255


def draw_brows(landmarks: Floats) -> Brows:
    """Brows that follow the (68, 3) landmarks."""
    courses = landmarks[np.array(BROWS), :2]
    corner = courses.min(axis=(0, 1)) - BORDER
    extent = courses.max(axis=(0, 1)) + BORDER - corner
    drawing, random = Image.new("L", DRAWING_SIZE), np.random.default_rng(0)
    pen = ImageDraw.Draw(drawing)
    for course in courses:
        hairs = (_hairs(course, random) - corner) / extent * DRAWING_SIZE
        for hair, ink in zip(hairs, random.integers(150, 256, len(hairs)).tolist(), strict=True):
            pen.line(hair[:3].ravel().tolist(), ink, width=2)
            pen.line(hair[2:].ravel().tolist(), ink, width=1)
    strokes = drawing.reduce(SUPERSAMPLING)
    shadow = strokes.filter(ImageFilter.GaussianBlur(5))  # Of the hairs, and their roots, on skin.
    return Brows(np.asarray(ImageChops.screen(strokes, shadow))[..., None], corner, extent)


def _hairs(course: Floats, random: np.random.Generator) -> Floats:
    """(K, 5, 2) curved strokes, root first, about the (5, 2) landmarks of one brow."""
    along = random.beta(1.25, 1.75, HAIRS)
    across = random.normal(0, 0.5, HAIRS).clip(-1.25, 1.25)
    curve = np.polynomial.polynomial.polyfit(np.linspace(0, 1, len(course)), course, 3)
    roots = np.polynomial.polynomial.polyval(along * 0.97 - 0.02, curve).T
    slope = np.polynomial.polynomial.polyval(along, np.polynomial.polynomial.polyder(curve)).T
    half_height, drop, rise = (np.interp(along, ALONG, v) for v in (HALF_HEIGHT_MM, DROP_MM, RISE))
    angle = np.arctan2(slope[:, 1], np.abs(slope[:, 0]))
    angle += np.radians(rise - CONVERGENCE * across + random.normal(0, 7, HAIRS))
    length = random.uniform(3.5, 7.0, HAIRS) * MM * (0.65 + 0.35 * smoothstep(along, 0, 0.25))
    bent = angle[:, None] + np.radians([8, 0, -8, -17])
    outwards = np.sign(course[-1, 0] - course[0, 0])
    steps = np.stack([outwards * np.cos(bent), np.sin(bent)], axis=2) * length[:, None, None] / 4
    roots[:, 1] += (across * half_height - drop) * MM - steps[:, :2, 1].sum(axis=1)
    return np.cumsum(np.concatenate([roots[:, None], steps], axis=1), axis=1)
