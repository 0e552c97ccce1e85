"""A person, and a take in which they talk and turn as they cry."""

import math
from functools import cache

import igl
import numpy as np

from mien.jobs.simulate import invent_person


@cache
def person():
    return invent_person(3).head


def take(seconds=7.0, fps=5):
    for time in np.arange(round(seconds * fps)) / fps:
        wave = [(1 - math.cos(pace * time)) / 2 for pace in (7, 3, 2, 1.3)]
        face = {"jawOpen": 0.5 * wave[0], "viseme_O": 0.6 * wave[1], "sadness": wave[2]}
        turn = {
            "head.yaw": 50 * wave[3] - 25,
            "head.pitch": -15 * wave[2],
            "head.roll": 8 * wave[1],
        }
        yield float(time), face | turn | {"AU12": 0.4 * wave[3], "tears": float(time > 0)}


def heights_mm(points, skin):
    """Signed distances from the skin, as libigl measures them."""
    sign = igl.SIGNED_DISTANCE_TYPE_PSEUDONORMAL
    return 1000 * igl.signed_distance(points, skin.vertices, skin.triangles, sign)[0]
