"""Twenty-eight teeth and their gums, in arch space.

Both are mapped by unrolling the arch: across an image is along the row, and down is to the roots.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from mien.compute.arrays import Floats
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
        table: Depth of the biting surface as a share of the crown's.
        corners: How far the edge falls back at its mesial and distal ends, which makes the
            embrasures. The mesial one is nearer to the midline.
        cusp: From 0, a straight edge with round corners, to 1, a point.
        short: How far the edge stops short of the biting plane.
        chroma: From 0 to 1, how much dentine yellows it.
    """

    width: float
    height: float
    depth: float
    table: float
    corners: tuple[float, float]
    cusp: float
    short: float
    chroma: float

    def edge(self, distal: Floats) -> Floats:
        """How far the edge falls back, from -1 at the mesial end to 1 at the distal."""
        fall: Floats = np.where(distal < 0, *self.corners) * np.abs(distal) ** (5 - 3.5 * self.cusp)
        return fall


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

    def places(self, distances: Floats) -> Floats:
        """Distances along the arch counted in teeth, on either side: 0.5 is the first's middle."""
        places: Floats = np.interp(np.abs(distances), self.borders, np.arange(len(self.borders)))
        return places

    def blend(self, values: list[float], distances: Floats) -> Floats:
        """One value for each tooth, interpolated along the arch."""
        blended: Floats = np.interp(self.places(distances), np.arange(len(values)) + 0.5, values)
        return blended

    def gum_line(self, distances: Floats) -> Floats:
        """The gum's rise from the biting plane: an arc over each crown, and papillae between."""
        heights = self.blend([tooth.height for tooth in self.teeth], distances)
        scallop = 1 - PAPILLA * np.abs(2 * (self.places(distances) % 1) - 1) ** 2.6
        return self.blend([tooth.short for tooth in self.teeth], distances) + heights * scallop

    def points(self, distances: Floats, rise: Floats, inwards: Floats) -> Floats:
        """(..., 3) points so far along the arch, towards the roots, and inside the outer faces."""
        centres, normals = along_arch(distances, self.inset)
        leaning = inwards + PROCLINATION * rise * normals[..., 2] ** 2
        points: Floats = centres - leaning[..., None] * normals
        points[..., 1] = self.bite + self.rootwards * rise - BITE_SLOPE * points[..., 2]
        return points

    def uv(self, distances: Floats, rise: Floats) -> Floats:
        """(..., 2) texture coordinates. The upper jaw has an image's top half."""
        down = np.interp(rise, MAPPED_RISE, (0, 0.5)) + (self.rootwards < 0) / 2
        return np.stack(np.broadcast_arrays((1 + distances / MAPPED_LENGTH) / 2, down), axis=-1)


# Widths and heights are near the means of dental anatomy's tables.
UPPER = Jaw(
    (
        Tooth(8.7, 11.0, 7.0, 0.18, (0.5, 1.0), 0.0, 0.0, 0.0),
        Tooth(6.6, 9.7, 6.2, 0.18, (0.7, 1.3), 0.3, 0.6, 0.2),
        Tooth(7.6, 10.9, 7.8, 0.25, (1.3, 1.9), 0.9, 0.0, 0.9),
        Tooth(6.9, 9.8, 8.8, 0.6, (1.5, 1.6), 0.85, 0.4, 0.6),
        Tooth(6.6, 9.0, 8.8, 0.6, (1.3, 1.3), 0.8, 0.7, 0.6),
        Tooth(10.2, 8.0, 10.5, 0.68, (1.0, 1.0), 0.4, 1.1, 0.8),
        Tooth(9.2, 7.0, 10.3, 0.68, (1.0, 1.0), 0.4, 1.6, 0.8),
    ),
    inset=0.0,
    bite=0.0,
    rootwards=1,
)
LOWER = Jaw(
    (
        Tooth(5.3, 8.8, 5.8, 0.22, (0.35, 0.45), 0.0, 0.0, 0.3),
        Tooth(5.8, 9.0, 6.0, 0.22, (0.4, 0.7), 0.0, 0.1, 0.4),
        Tooth(6.8, 10.0, 7.2, 0.28, (1.2, 2.0), 0.9, -0.4, 1.0),
        Tooth(7.0, 8.2, 7.2, 0.51, (1.3, 1.3), 0.8, 0.0, 0.7),
        Tooth(7.1, 7.6, 7.8, 0.65, (1.1, 1.1), 0.7, 0.1, 0.7),
        Tooth(11.0, 7.2, 9.4, 0.68, (0.9, 0.9), 0.3, 0.1, 0.8),
        Tooth(10.4, 6.8, 9.2, 0.68, (0.9, 0.9), 0.3, -0.3, 0.8),
    ),
    inset=2.4,
    bite=2.0,
    rootwards=-1,
)

# The biting plane rises towards the back, so that the upper teeth follow a smile's curve.
BITE_SLOPE = 0.09
# Front teeth lean out from their roots, and all lean towards the midline, by these slopes.
PROCLINATION, ANGULATION = 0.18, 0.06
# No row is even. The most that a crown is turned, as a slope, and raised, in millimetres.
TWIST, UNEVENNESS = 0.07, 0.2
# A crown's outline from above: shares of its half width, and of its depth from the outer face.
# The points crowd where the outline shows, at the sides of the outer face.
FRONT_OUTLINE = (
    *((x, 0.06 * x**2 + 0.13 * x**8) for x in (1, 0.9, 0.7, 0.38, 0, -0.38, -0.7, -0.9, -1)),
    *((-0.7, 0.85), (0, 1), (0.7, 0.85)),
)
BACK_OUTLINE = (
    *((x, 0.12 * x**2 + 0.18 * x**6) for x in (1, 0.78, 0.4, 0, -0.4, -0.78, -1)),
    *((-0.88, 0.8), (-0.35, 1), (0.35, 1), (0.88, 0.8)),
)
FRONT_TEETH = 3
# Each ring of a crown from the middle of its edge to inside the gum: height and width as shares of
# the crown's, and the share of the way from the edge's depth to the full depth.
CROWN = (
    (0.0, 0.0, 0.0),
    (0.0, 0.95, 0.0),
    (0.06, 1.0, 0.2),
    (0.3, 1.05, 0.6),
    (0.68, 1.04, 0.95),
    (1.12, 0.84, 1.0),
)
FOSSA = 1.2  # Depth of the hollow in a molar's biting surface.
# Gum reaches down between two teeth by this share of their height.
PAPILLA = 0.33
# Where the gum has points over a front tooth, and over a back one.
GUM_STEPS = (0, 0.1, 0.28, 0.5, 0.72, 0.9), (0, 0.14, 0.38, 0.62, 0.86)
GUM_TOP = 16.5
MAPPED_LENGTH, MAPPED_RISE = 56.0, (-3.0, 18.0)


@cache
def teeth(jaw: Jaw) -> Part:
    flaws = np.random.default_rng(len(jaw.teeth) + jaw.rootwards)
    row = joined(
        [
            _crown(jaw, index, side, flaws.uniform(-1, 1, 2))
            for index in range(len(jaw.teeth))
            for side in (1, -1)
        ]
    )
    return row if jaw.rootwards > 0 else turned_over(row)


def _crown(jaw: Jaw, index: int, side: int, flaws: Floats) -> Part:
    tooth, middle = jaw.teeth[index], side * jaw.borders[index : index + 2].mean()
    heights, widths, fullness = np.array(CROWN).T[..., None]
    across, back = np.array(FRONT_OUTLINE if index < FRONT_TEETH else BACK_OUTLINE).T
    across, back = across * (widths > 0), np.where(widths > 0, back, 0.5)
    rise = heights * tooth.height + tooth.edge(side * across) * np.maximum(1 - 1.6 * heights, 0)
    # A broad biting surface is smaller than its crown all round, where a blade is as wide.
    along = across * widths * tooth.width / 2 * (1 - 0.3 * (tooth.table - 0.2) * (1 - fullness))
    # The outer face curves in towards the edge, and is as round there as higher up.
    outer = 0.13 * tooth.depth * (1 - fullness) ** 2 + TWIST * flaws[0] * along * (1 - heights)
    depths = tooth.depth * (tooth.table + (1 - tooth.table) * fullness)
    inwards = outer + back * np.where(back < 0.5, (depths + tooth.depth * 0.6) / 1.6, depths)
    hollow = (widths == 0) * (tooth.table > 0.5)
    leaning = middle + along + side * ANGULATION * (rise - tooth.height / 2)
    rise += tooth.short
    # A back tooth's inner cusp is its lower one.
    sinking = FOSSA * hollow + (tooth.table > 0.5) * back**2 * (1 - fullness) ** 2
    points = jaw.points(leaning, rise + sinking + UNEVENNESS * flaws[1], inwards)
    return capsule(points, jaw.uv(middle + along, rise - 2.5 * hollow), closed=False)


@cache
def gums(jaw: Jaw) -> Part:
    """A ridge whose edge is scalloped about each crown, and which goes on as palate or floor."""
    count = len(jaw.teeth)
    places = [k + step for k in range(count) for step in GUM_STEPS[k >= FRONT_TEETH]]
    half = np.interp([*places, count], np.arange(count + 1), jaw.borders)
    distances = np.append(-half[:0:-1], half)
    depth = jaw.blend([tooth.depth for tooth in jaw.teeth], distances)
    neck = jaw.blend([tooth.short + tooth.height for tooth in jaw.teeth], distances)
    edge, top = jaw.gum_line(distances), np.full_like(neck, GUM_TOP)
    between = np.abs(2 * (jaw.places(distances) % 1) - 1) ** 3
    profile = (
        (0.8 + 0 * depth, top + 1),
        (-0.8 + 0.5 * between, neck + 3),
        (-0.4 + 1.2 * between, edge + 0.7),
        (0.3 + 1.5 * between, edge - 0.2),
        (depth - 1, edge - 1),
        (depth + 1, neck - 1.5),
        (depth + 9, top if jaw.rootwards > 0 else 0.3 * neck),
    )
    inwards, rise = (np.array([row[k] for row in profile]) for k in (0, 1))
    mapped = np.vstack([rise[:4], edge + 1, top - 1.5, top - 1])
    points = jaw.points(distances, rise, inwards)
    points[-1, :, 0] = 0  # The two sides meet under the tongue, or over it.
    ridge = sheet(points, jaw.uv(distances, mapped))
    return ridge if jaw.rootwards > 0 else turned_over(ridge)
