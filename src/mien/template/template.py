"""The generic head that every fit starts from."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from mien.compute.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Opening:
    """The concentric edge loops about an eye or the mouth.

    Attributes:
        rings: (R, C) vertices, from deep inside the head out onto the face. Each column is a chain
            of edges. Column 0 is the inner or right corner; the upper side comes next.
        margin: The row on which the lids touch the eyeball, or the lips each other.
        corner: The column of the other corner.
    """

    rings: Ints
    margin: int
    corner: int

    @property
    def upper(self) -> Ints:
        """The upper side's columns, from the first corner to the other."""
        return np.arange(self.corner + 1)

    @property
    def lower(self) -> Ints:
        """The lower side's columns, from the first corner to the other."""
        return np.append(0, np.arange(self.rings.shape[1] - 1, self.corner - 1, -1))

    @property
    def sides(self) -> Ints:
        """(C,) 1 for the upper side's columns, -1 for the lower's, and 0 for the corners."""
        columns = np.arange(self.rings.shape[1])
        signs: Ints = np.sign(columns * (self.corner - columns))
        return signs

    @property
    def rim(self) -> Ints:
        """(C,) the vertices of the margin."""
        vertices: Ints = self.rings[self.margin]
        return vertices

    def falloff(self, inwards: tuple[float, ...], outwards: tuple[float, ...]) -> Floats:
        """(R, 1, 1) weights: one on the margin, those given for the next rings, then zero."""
        weights = np.zeros((len(self.rings), 1, 1))
        rows = slice(self.margin - len(inwards), self.margin + len(outwards) + 1)
        weights[rows, 0, 0] = [*inwards[::-1], 1, *outwards]
        return weights

    def clear_of_corners(self, columns: int) -> Floats:
        """(C, 1) weights that rise from zero at each corner to one past so many columns.

        A corner that is pressed wholly shut folds flat.
        """
        count = self.rings.shape[1]
        steps = np.abs(np.arange(count)[:, None] - [0, self.corner, count]).min(axis=1)
        weights: Floats = np.minimum(steps[:, None] / (columns + 1), 1) ** 2
        return weights

    def across(self, rim: Floats) -> Floats:
        """(C, C) operator that gives each point of a (C, 3) rim the point opposite, at its X."""
        operator = np.zeros((len(rim), len(rim)))
        along = rim[:, 0] * np.sign(rim[self.corner, 0] - rim[0, 0])
        for side, other in ((self.upper, self.lower), (self.lower, self.upper)):
            stations = np.maximum.accumulate(along[other])
            for column, hat in zip(other, np.eye(len(other)), strict=True):
                operator[side[1:-1], column] = np.interp(along[side[1:-1]], stations, hat)
        operator[0, 0] = operator[self.corner, self.corner] = 1
        return operator


@dataclass(frozen=True, eq=False)
class Template:
    """An average adult's head and neck in head space, symmetric in X, eyes open, lips together.

    The origin lies between the ear canals.

    Attributes:
        vertices: (N, 3) the skin, with its eye sockets and mouth cavity.
        triangles: (T, 3), counter-clockwise from outside. The neck is the only boundary.
        corner_uv: (T, 3, 2) texture coordinates; (0, 0) is the image's top left corner.
        mirror: (N,) each vertex's twin on the other side.
        modes: (K, N, 3) principal modes of identity, each one standard deviation long,
            with rigid motion and size taken out.
        shapes: The 52 ARKit shapes by name, as (N, 3) offsets. `tongueOut` moves no skin.
        regions: (N,) weights from 0 to 1 by name: `face`, `scalp`, `neck`, `nose`, `nostrils`,
            `mouth` (the lips and the skin about them), `lips`, `mouth_cavity`, and `ear`,
            `eyelids` and `socket`, each of those three with `.left` and `.right`.
            `mouth_cavity` and `socket` are 1 beyond the lip and lid loops and 0 elsewhere.
        loops: Ordered vertex chains by name. `lid.upper.left`, `lid.lower.left` and their
            `.right` twins are the margins that touch the eyeball, from the inner corner to the
            outer. `lip.upper` and `lip.lower` are the lines on which the lips meet, from the
            right corner to the left. Upper and lower chains share their ends. `neck` is the
            boundary.
        eye_centres: (2, 3) centres of the left and right eyeballs.
        eye_radius: Of each eyeball.
        openings: The rings about `eye.left`, `eye.right` and `mouth`.
        jaw_motions: For each shape that moves the jaw, the (3, 4) rigid motion of the lower teeth.
    """

    vertices: Floats
    triangles: Ints
    corner_uv: Floats
    mirror: Ints
    modes: Floats
    shapes: Mapping[str, Floats]
    regions: Mapping[str, Floats]
    loops: Mapping[str, Ints]
    eye_centres: Floats
    eye_radius: float
    openings: Mapping[str, Opening]
    jaw_motions: Mapping[str, Floats]
