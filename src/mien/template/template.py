"""The generic head that every fit starts from."""

from collections.abc import Mapping
from dataclasses import dataclass

from mien.geometry.arrays import Floats, Ints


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
        shapes: The 52 ARKit shapes by name, as (N, 3) offsets.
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
