"""Twenty-eight teeth and their gums, in arch space."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from mien.compute.arrays import Floats, Pixels
from mien.fitting.rig.mouth.dental_arch import along_arch
from mien.fitting.rig.primitives import capsule, joined, sheet, turned_over
from mien.head.head import Part


@dataclass(frozen=True)
class Tooth:
    """A crown, in millimetres.

    Attributes:
        width: Along the arch.
        height: From the biting edge to the gum.
        depth: From the lip's side to the tongue's.
        edge: Depth of the biting surface as a share of the crown's: a blade or a table.
        point: How far the edge's corners fall back from its middle.
        short: How far the edge stops short of the biting plane.
    """

    width: float
    height: float
    depth: float
    edge: float
    point: float
    short: float


@dataclass(frozen=True)
class Jaw:
    """One row of teeth.

    Attributes:
        teeth: From the central incisor to the second molar.
        inset: Of its outer faces, inside the upper teeth's.
        bite: Height of the incisors' edge.
        rootwards: 1 if the roots point up, and -1 if down.
    """

    teeth: tuple[Tooth, ...]
    inset: float
    bite: float
    rootwards: int

    @property
    def borders(self) -> Floats:
        """Distances along the arch at which one tooth ends and the next begins."""
        return np.append(0, np.cumsum([tooth.width for tooth in self.teeth]))


UPPER = Jaw(
    (
        Tooth(8.6, 10.5, 7.0, 0.2, 0.35, 0.0),
        Tooth(6.7, 9.0, 6.2, 0.2, 0.5, 0.5),
        Tooth(7.6, 10.0, 7.8, 0.3, 1.1, 0.2),
        Tooth(7.0, 9.0, 9.0, 0.65, 1.0, 0.5),
        Tooth(6.7, 8.2, 9.0, 0.7, 0.9, 0.8),
        Tooth(10.2, 6.8, 11.0, 0.8, 0.6, 1.6),
        Tooth(9.2, 6.4, 10.8, 0.8, 0.6, 2.2),
    ),
    inset=0.0,
    bite=0.0,
    rootwards=1,
)
LOWER = Jaw(
    (
        Tooth(5.3, 8.8, 5.8, 0.22, 0.2, 0.0),
        Tooth(5.8, 9.0, 6.0, 0.22, 0.3, 0.1),
        Tooth(6.8, 10.0, 7.2, 0.3, 1.5, -0.3),
        Tooth(7.0, 8.2, 7.6, 0.6, 1.3, -0.2),
        Tooth(7.1, 7.6, 8.2, 0.7, 1.1, -0.3),
        Tooth(11.0, 7.2, 10.3, 0.8, 0.6, -0.5),
        Tooth(10.4, 6.8, 10.0, 0.8, 0.6, -1.0),
    ),
    inset=2.6,
    bite=2.0,
    rootwards=-1,
)

# The biting plane rises towards the back, so that the upper teeth follow a smile's curve.
BITE_SLOPE = 0.07
SEGMENTS = 12
# Each ring of a crown from the middle of its edge to inside the gum: height and width as shares of
# the crown's, and the share of the way from the edge's depth to the full depth.
CROWN = (
    (0.0, 0.0, 0.0),
    (0.0, 0.8, 0.0),
    (0.06, 0.97, 0.12),
    (0.28, 1.04, 0.5),
    (0.6, 1.03, 0.9),
    (0.9, 0.92, 1.0),
    (1.2, 0.7, 0.9),
)
# Below 1, a crown's outline from above is squarer than an ellipse.
SQUARENESS = 0.6
# Gum reaches down between two teeth by this share of their height.
PAPILLA = 0.3
GUM_STEPS = 6
GUM_TOP = 16.5
ENAMEL = ((230, 223, 209), (244, 234, 215), (239, 226, 202), (222, 202, 170))
GUM = ((206, 128, 124), (190, 102, 104), (150, 66, 72), (110, 44, 50))
# Viewers without shadows would light molars like incisors, so their colour fades to this share.
BACK_SHADE = 0.36


@cache
def teeth(jaw: Jaw) -> Part:
    middles = (jaw.borders[1:] + jaw.borders[:-1]) / 2
    pairs = zip(jaw.teeth, middles, strict=True)
    row = joined([_crown(jaw, tooth, side * middle) for tooth, middle in pairs for side in (1, -1)])
    return row if jaw.rootwards > 0 else turned_over(row)


def _crown(jaw: Jaw, tooth: Tooth, middle: float) -> Part:
    heights, widths, fullness = np.array(CROWN).T[..., None]
    turns = np.linspace(0, 2 * np.pi, SEGMENTS, endpoint=False)
    across, out = (
        np.sign(wave) * np.abs(wave) ** SQUARENESS for wave in (np.cos(turns), np.sin(turns))
    )
    depths = tooth.depth * (tooth.edge + (1 - tooth.edge) * fullness)
    # The outer face is almost upright, and curves in towards the edge; the inner face slopes.
    inwards = depths / 2 * (1 - out * (widths > 0)) + 0.12 * tooth.depth * (1 - fullness) ** 2
    rise = heights * tooth.height + tooth.point * (across * widths) ** 2 * np.maximum(
        1 - 2 * heights, 0
    )
    rise[0] += max(tooth.edge - 0.5, 0) * 5
    centre, normal = along_arch(np.array(middle), jaw.inset)
    tangent = np.cross((0, 1, 0), normal)
    points = centre + (across * widths * tooth.width / 2)[..., None] * tangent
    points -= inwards[..., None] * normal
    points[..., 1] = _height(jaw, tooth.short + rise, points)
    return capsule(points, _uv(jaw, middle, heights / CROWN[-1][0]), closed=False)


@cache
def gums(jaw: Jaw) -> Part:
    """A ridge whose edge is scalloped about each crown, and which goes on as palate or floor."""
    count = len(jaw.teeth)
    steps = np.linspace(-count, count, 2 * count * GUM_STEPS + 1)
    distances = np.sign(steps) * np.interp(np.abs(steps), np.arange(count + 1), jaw.borders)

    def of_teeth(values: list[float]) -> Floats:
        between: Floats = np.interp(np.abs(steps), np.arange(count) + 0.5, values)
        return between

    height, depth = of_teeth([t.height for t in jaw.teeth]), of_teeth([t.depth for t in jaw.teeth])
    between = 1 - np.abs(np.sin(np.pi * steps)) ** 0.8
    neck = of_teeth([t.short for t in jaw.teeth]) + height
    edge, top = neck - PAPILLA * height * between, np.full_like(neck, GUM_TOP)
    profile = (
        (2.0 + 0 * depth, top + 2, 1.0),
        (-0.7 + 0.3 * between, top - 1, 0.6),
        (-0.7 + 0.5 * between, (neck + edge) / 2 + 1.6, 0.3),
        (-0.3 + 1.0 * between, edge + 0.3, 0.05),
        (0.5 + 1.2 * between, edge - 0.3, 0.0),
        (depth - 1, edge - 1, 0.1),
        (depth + 1, neck, 0.3),
        (depth + 6, top, 0.8),
    )
    centres, normals = along_arch(distances, jaw.inset)
    inwards, rise = (np.array([row[k] for row in profile]) for k in (0, 1))
    points = centres - inwards[..., None] * normals
    points[..., 1] = _height(jaw, rise, points)
    ridge = sheet(points, _uv(jaw, distances, np.array([[row[2]] for row in profile])))
    return ridge if jaw.rootwards > 0 else turned_over(ridge)


def _height(jaw: Jaw, rise: Floats, points: Floats) -> Floats:
    heights: Floats = jaw.bite + jaw.rootwards * rise - BITE_SLOPE * points[..., 2]
    return heights


def _uv(jaw: Jaw, distances: Floats | float, rootwards: Floats) -> Floats:
    """Coordinates in `shaded`: to the right is further back, and down is towards the roots."""
    u, v = np.broadcast_arrays(np.abs(distances) / jaw.borders[-1], rootwards)
    uv: Floats = 0.03 + 0.94 * np.stack([u, v], axis=-1)
    return uv


def shaded(colors: tuple[tuple[int, int, int], ...], size: int = 32) -> Pixels:
    """An image that runs down through the colours, and darkens to the right."""
    steps, stops = np.linspace(0, 1, size), np.linspace(0, 1, len(colors))
    column = np.stack(
        [np.interp(steps, stops, channel) for channel in np.transpose(colors)], axis=1
    )
    shade = np.interp(steps, (0.25, 1), (1, BACK_SHADE))
    image: Pixels = np.rint(column[:, None] * shade[:, None]).astype(np.uint8)
    return image
