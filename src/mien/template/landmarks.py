"""The 68 iBUG landmarks on the template."""

from functools import cache

import numpy as np

from mien.geometry.arrays import Floats, Ints
from mien.geometry.queries import closest_points
from mien.template import load_template

# Millimetres in head space, for the midline and the subject's left. Each is the median place on
# the template at which the known landmarks of simulated scans fall after a fit, but for
# the nose tip, which is the template's own.
LEFT_AND_MIDLINE_MM = {
    8: (0.0, -80.2, 92.5),
    9: (14.3, -76.9, 91.0),
    10: (29.4, -73.4, 76.7),
    11: (40.8, -66.3, 63.0),
    12: (53.0, -49.8, 54.2),
    13: (60.1, -28.9, 48.6),
    14: (64.9, -9.7, 44.0),
    15: (67.6, 10.1, 39.5),
    16: (67.5, 31.1, 36.9),
    22: (11.1, 47.4, 103.9),
    23: (22.9, 50.4, 102.4),
    24: (36.0, 51.8, 97.3),
    25: (46.6, 50.2, 89.4),
    26: (54.9, 43.4, 78.8),
    27: (0.0, 26.3, 101.3),
    28: (0.0, 13.8, 106.7),
    29: (0.0, 3.9, 113.4),
    30: (0.0, -8.6, 120.1),
    33: (0.0, -20.2, 109.2),
    34: (6.6, -19.2, 107.3),
    35: (13.0, -18.1, 103.2),
    42: (18.2, 25.0, 89.9),
    43: (26.7, 31.8, 94.7),
    44: (36.2, 31.6, 92.1),
    45: (41.7, 28.7, 85.9),
    46: (36.3, 23.5, 91.8),
    47: (26.4, 23.3, 92.9),
    51: (0.0, -31.5, 112.2),
    52: (7.6, -31.6, 110.7),
    53: (17.3, -34.5, 106.0),
    54: (25.5, -41.2, 97.6),
    55: (18.5, -47.6, 102.4),
    56: (10.3, -50.7, 105.5),
    57: (0.0, -52.2, 107.2),
    62: (0.0, -40.7, 106.2),
    63: (10.6, -40.4, 104.2),
    64: (22.5, -41.1, 97.3),
    65: (11.2, -40.7, 104.1),
    66: (0.0, -40.7, 106.2),
}
RIGHT_TWINS = {
    **{16 - i: i for i in range(8)},
    **{26 - i: 17 + i for i in range(5)},
    **{35: 31, 34: 32, 45: 36, 44: 37, 43: 38, 42: 39, 47: 40, 46: 41},
    **{54: 48, 53: 49, 52: 50, 55: 59, 56: 58, 64: 60, 63: 61, 65: 67},
}
ON_LIP = {"lip.upper": (61, 62, 63), "lip.lower": (65, 66, 67)}


@cache
def landmark_places() -> tuple[Ints, Floats]:
    """(68, 3) the vertices about each landmark, and their (68, 3) barycentric weights."""
    template, points = load_template(), np.empty((68, 3))
    for index, place in LEFT_AND_MIDLINE_MM.items():
        points[index] = np.array(place) / 1000
        if index in RIGHT_TWINS:
            points[RIGHT_TWINS[index]] = points[index] * (-1, 1, 1)
    inside = sum(template.regions[name] for name in ("socket.left", "socket.right", "mouth_cavity"))
    skin = template.triangles[(np.asarray(inside)[template.triangles] < 0.5).all(axis=1)]
    owners, weights = closest_points(points, template.vertices, skin)
    corners = skin[owners]
    # Where the lips touch, nearness cannot tell which lip is meant.
    for loop, indices in ON_LIP.items():
        lip, chosen = skin[np.isin(skin, template.loops[loop][1:-1]).any(axis=1)], list(indices)
        owners, weights[chosen] = closest_points(points[chosen], template.vertices, lip)
        corners[chosen] = lip[owners]
    return corners, weights


def landmarks_on(vertices: Floats) -> Floats:
    """(68, 3) the landmarks of vertices in the template's order, or of a subdivision of them."""
    corners, weights = landmark_places()
    points: Floats = np.einsum("lc,lcd->ld", weights, vertices[corners])
    return points
