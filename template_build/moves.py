"""How far landmarks of the face move in the ARKit shapes that the source draws too freely.

The moves were measured on the mean face of ICT-FaceKit, rounded, and a few eased by eye.
NOTICE has the credit. Lengths are millimetres in head space. A sided shape is given for the left.
"""

from collections.abc import Mapping
from typing import NamedTuple

Vector = tuple[float, float, float]


class Moves(NamedTuple):
    """One shape's correction.

    Attributes:
        gain: The factor on the source's shape.
        reach: The distance at which a landmark's influence ends.
        at: The move of each landmark, by name. `far` before a name means the right side's.
        lips_part: Whether each lip moves without the other.
    """

    gain: float
    reach: float
    at: Mapping[str, Vector]
    lips_part: bool = False


# On the midline and the left of the template.
LANDMARKS: Mapping[str, Vector] = {
    "forehead": (0, 75, 100),
    "side of forehead": (32, 74, 92),
    "temple": (56, 58, 70),
    "glabella": (0, 45, 104),
    "inner brow": (11, 48, 104),
    "middle brow": (34, 52, 98),
    "outer brow": (53, 45, 81),
    "nose bridge": (0, 25, 102),
    "side of nose": (12, 10, 99),
    "nose tip": (0, -8, 120),
    "nose wing": (17, -12, 101),
    "nose base": (0, -20, 109),
    "under eye": (31, 9, 91),
    "cheekbone": (52, 10, 77),
    "upper cheek": (26, -5, 95),
    "cheek": (42, -12, 87),
    "outer cheek": (60, -15, 60),
    "fold": (27, -26, 96),
    "lower cheek": (46, -38, 76),
    "beside corner": (34, -42, 90),
    "jowl": (45, -58, 62),
    "upper lip": (0, -32, 112),
    "upper lip edge": (0, -38, 110),
    "side of upper lip": (16, -34, 107),
    "side of upper lip edge": (14, -39, 106),
    "corner": (25, -42, 97),
    "lower lip edge": (0, -44, 108),
    "side of lower lip edge": (13, -44, 105),
    "lower lip": (0, -52, 107),
    "side of lower lip": (16, -48, 103),
    "below corner": (26, -57, 92),
    "chin groove": (0, -60, 101),
    "chin": (0, -72, 100),
    "side of chin": (20, -71, 90),
    "under chin": (0, -83, 80),
}
MOVES: Mapping[str, Moves] = {
    "mouthSmileLeft": Moves(
        0.3,
        75,
        {
            "nose tip": (0, 0, 0),
            "nose wing": (2, 2.5, -0.5),
            "upper cheek": (2.5, 2.5, 0.5),
            "cheek": (4.5, 4.5, 1.5),
            "outer cheek": (3, 3, 0.5),
            "fold": (4.5, 5.5, -3),
            "lower cheek": (4.5, 6, -1),
            "beside corner": (5.5, 8.5, -4.5),
            "jowl": (0.5, 3, 1),
            "upper lip": (0, 1.5, -1),
            "side of upper lip": (5, 5, -5.5),
            "corner": (6.5, 10.5, -8),
            "lower lip": (0, 1.5, -1),
            "side of lower lip": (3.5, 4.5, -4),
            "side of chin": (1, 4.5, 0),
            "far corner": (0, 0, 0),
        },
    ),
    "mouthFunnel": Moves(
        0.5,
        60,
        {
            "nose base": (0, 0, -0.5),
            "upper cheek": (0, 1, 1),
            "lower cheek": (-2.5, 1, 2),
            "upper lip": (0, 4, 7),
            "upper lip edge": (0, 4, 7.5),
            "side of upper lip": (-0.5, 3, 8.5),
            "corner": (-4.5, -0.5, 8),
            "lower lip edge": (0, -7, 7),
            "lower lip": (0, -7.5, 4),
            "side of lower lip": (-1, -5.5, 6),
            "below corner": (-1, 1, 3),
        },
        lips_part=True,
    ),
    "mouthPucker": Moves(0.4, 60, {"lower cheek": (-3, 1.5, 2.5), "corner": (-4.5, 2, 9.5)}),
    "mouthLeft": Moves(
        0.5,
        75,
        {"corner": (6, 5.5, -3.5), "lower lip edge": (14.5, 1, -2), "far corner": (15, -0.5, 9)},
    ),
    "mouthFrownLeft": Moves(
        0.4, 45, {"fold": (0.5, -4, -2.5), "corner": (2, -4, -2), "below corner": (1, -2, 1.5)}
    ),
    "mouthDimpleLeft": Moves(
        0.3,
        45,
        {
            "cheek": (2, 1, 3.5),
            "fold": (2, 1, -1),
            "lower cheek": (2.5, -0.5, 1.5),
            "beside corner": (-1.5, 3.5, -2),
            "corner": (0.5, 3.5, -6),
            "below corner": (2, 5.5, -1),
        },
    ),
    "mouthStretchLeft": Moves(
        0.3,
        45,
        {
            "lower cheek": (3.5, 0.5, 0),
            "jowl": (2.5, 0.5, -0.5),
            "corner": (6, -2.5, -7),
            "below corner": (3, 1, -3),
        },
    ),
    "mouthRollLower": Moves(
        1.2,
        60,
        {
            "lower lip edge": (0, 4.5, -8),
            "lower lip": (0, 8, -3),
            "side of lower lip": (0, 5.5, -3.5),
            "chin": (0, 0.5, 0.5),
        },
        lips_part=True,
    ),
    "mouthRollUpper": Moves(
        0.9, 45, {"nose tip": (0, 0, 0), "fold": (1, -2.5, -1.5)}, lips_part=True
    ),
    "mouthShrugLower": Moves(
        1.1,
        60,
        {
            "upper lip": (0, 0, 0),
            "lower lip": (0, 6, 5.5),
            "lower lip edge": (0, 4.5, 6),
            "side of lower lip edge": (0, 4, 4.5),
            "side of chin": (-1, 6.5, 2.5),
            "under chin": (0, 2.5, 5),
        },
        lips_part=True,
    ),
    "mouthShrugUpper": Moves(0.3, 45, {"upper lip edge": (0, 5.5, 1.5)}, lips_part=True),
    "mouthPressLeft": Moves(
        0.6,
        75,
        {
            "cheek": (1, 1, 0.5),
            "outer cheek": (0, 0, 0),
            "corner": (0, 1.5, 0.5),
            "side of chin": (0, 3.5, 2),
        },
        lips_part=True,
    ),
    "mouthLowerDownLeft": Moves(
        0.4,
        60,
        {
            "corner": (0, -1, 0),
            "lower lip": (0, -3, -1),
            "side of lower lip": (1, -4, -1),
            "side of chin": (1.5, -2.5, -2),
            "far corner": (0, 0, 0),
        },
        lips_part=True,
    ),
    "mouthUpperUpLeft": Moves(
        0.7,
        75,
        {
            "cheek": (1, 3, 2),
            "upper lip": (0, 3.5, -0.5),
            "side of upper lip": (2, 7, 0),
            "corner": (0, 2.5, 0.5),
            "lower lip edge": (0, 0, 0),
            "side of lower lip edge": (0, 0, 0),
        },
        lips_part=True,
    ),
    "browDownLeft": Moves(
        0.3,
        60,
        {"temple": (-1.5, -0.5, 2.5), "inner brow": (-2.5, -3.5, 1.5), "middle brow": (-4, -4, 2)},
    ),
    "browInnerUp": Moves(
        1.0,
        75,
        {"side of forehead": (0.5, 1, 0.5), "outer brow": (0, 1, 0), "nose bridge": (0, 3, -0.5)},
    ),
    "browOuterUpLeft": Moves(0.8, 60, {"temple": (1, 3, -1.5), "middle brow": (2, 7, -1.5)}),
    "cheekPuff": Moves(1.1, 75, {"outer cheek": (3, 1, 3), "corner": (-2.5, 0.5, 13)}),
    "cheekSquintLeft": Moves(
        0.6, 75, {"cheekbone": (-1.5, 4, 2), "outer cheek": (0, 3.5, 2.5), "jowl": (1, 1, 1.5)}
    ),
    "noseSneerLeft": Moves(
        0.9,
        75,
        {"nose wing": (0, 8.5, 1.5), "cheek": (-1.5, 6.5, 3.5), "beside corner": (-1.5, 5.5, 2)},
        lips_part=True,
    ),
}
