"""The 68 iBUG landmarks on the template."""

from functools import cache

import numpy as np

from mien.geometry.arrays import Floats, Ints
from mien.geometry.queries import closest_points
from mien.template import load_template

# Millimetres in head space, for the midline and the subject's left. Each is the median place on
# the template at which the known landmarks of simulated scans fall after a fit.
LEFT_AND_MIDLINE_MM = {
    8: (0.0, -78.7, 94.2),
    9: (14.3, -75.4, 92.9),
    10: (30.2, -72.0, 77.6),
    11: (41.5, -65.2, 64.0),
    12: (53.5, -48.2, 55.1),
    13: (60.4, -28.4, 48.3),
    14: (65.4, -7.6, 43.3),
    15: (67.9, 12.6, 37.9),
    16: (67.6, 32.2, 35.6),
    22: (10.2, 46.9, 103.9),
    23: (21.8, 52.1, 102.7),
    24: (34.9, 53.7, 97.4),
    25: (45.8, 51.8, 89.6),
    26: (54.7, 45.0, 79.1),
    27: (0.0, 27.2, 101.3),
    28: (0.0, 14.6, 106.2),
    29: (0.0, 5.2, 112.5),
    30: (0.0, -4.6, 119.0),
    33: (0.0, -19.8, 109.3),
    34: (6.9, -18.7, 107.1),
    35: (13.7, -17.6, 102.7),
    42: (17.7, 24.9, 90.1),
    43: (27.3, 31.7, 93.4),
    44: (37.2, 31.4, 90.8),
    45: (42.9, 27.7, 85.6),
    46: (37.6, 23.9, 90.3),
    47: (26.7, 23.5, 92.8),
    51: (0.0, -30.8, 111.8),
    52: (7.3, -30.3, 110.6),
    53: (17.3, -33.7, 106.2),
    54: (25.8, -41.1, 97.7),
    55: (19.4, -47.8, 101.7),
    56: (10.6, -50.9, 105.3),
    57: (0.0, -52.3, 107.1),
    62: (0.0, -40.7, 106.2),
    63: (11.0, -40.4, 103.9),
    64: (22.6, -41.1, 97.2),
    65: (11.5, -40.4, 103.8),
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
