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
    8: (0.0, -80.1, 92.6),
    9: (14.6, -76.8, 91.1),
    10: (29.3, -73.1, 76.3),
    11: (41.0, -66.1, 63.0),
    12: (53.2, -49.6, 53.5),
    13: (60.4, -29.1, 47.0),
    14: (64.9, -10.3, 42.6),
    15: (67.7, 8.3, 38.1),
    16: (67.7, 29.7, 36.7),
    22: (11.3, 48.2, 103.9),
    23: (23.3, 51.4, 102.4),
    24: (36.3, 52.5, 96.9),
    25: (46.9, 50.7, 89.2),
    26: (55.1, 43.5, 78.6),
    27: (0.0, 27.2, 101.3),
    28: (0.0, 14.4, 106.3),
    29: (0.0, 4.5, 112.9),
    30: (0.0, -8.3, 120.1),
    33: (0.0, -20.5, 109.1),
    34: (6.6, -19.4, 107.3),
    35: (13.1, -18.1, 103.2),
    42: (18.3, 25.1, 89.9),
    43: (26.8, 31.9, 94.8),
    44: (36.2, 31.6, 92.0),
    45: (41.8, 28.6, 85.7),
    46: (36.4, 23.5, 91.7),
    47: (26.5, 23.3, 92.9),
    51: (0.0, -32.7, 112.3),
    52: (7.2, -32.6, 110.9),
    53: (16.9, -34.1, 106.4),
    54: (24.9, -41.1, 97.7),
    55: (17.6, -47.0, 103.0),
    56: (10.0, -49.9, 105.9),
    57: (0.0, -52.5, 106.9),
    62: (0.0, -40.4, 106.6),
    63: (10.1, -39.8, 105.3),
    64: (21.9, -41.1, 97.5),
    65: (10.6, -41.0, 104.7),
    66: (0.0, -41.4, 106.8),
}
RIGHT_TWINS = {
    **{16 - i: i for i in range(8)},
    **{26 - i: 17 + i for i in range(5)},
    35: 31,
    34: 32,
    45: 36,
    44: 37,
    43: 38,
    42: 39,
    47: 40,
    46: 41,
    54: 48,
    53: 49,
    52: 50,
    55: 59,
    56: 58,
    64: 60,
    63: 61,
    65: 67,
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
