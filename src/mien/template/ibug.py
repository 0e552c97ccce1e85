"""The 68 iBUG landmarks on the template."""

from functools import cache

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.geometry.spatial.mesh_queries import closest_points
from mien.template import load_template

# Millimetres in head space, for the midline and the subject's left. Each is the place on
# the template that a fit puts nearest the known landmarks of simulated scans, but for
# the nose tip, which is the template's own.
LEFT_AND_MIDLINE_MM = {
    8: (0.0, -79.9, 92.9),
    9: (14.3, -77.0, 91.5),
    10: (29.0, -73.5, 77.1),
    11: (40.9, -66.0, 63.8),
    12: (53.2, -49.2, 54.3),
    13: (60.5, -28.5, 46.8),
    14: (65.0, -10.3, 42.6),
    15: (67.7, 9.1, 38.2),
    16: (67.6, 30.5, 36.6),
    22: (11.2, 48.0, 103.9),
    23: (23.2, 51.1, 102.4),
    24: (36.2, 52.4, 97.1),
    25: (46.8, 50.6, 89.2),
    26: (55.1, 44.1, 78.6),
    27: (0.0, 26.8, 101.3),
    28: (0.0, 14.2, 106.4),
    29: (0.0, 4.5, 113.0),
    30: (0.0, -8.3, 120.1),
    33: (0.0, -20.3, 109.2),
    34: (6.4, -19.5, 107.4),
    35: (12.8, -18.2, 103.3),
    42: (18.0, 24.9, 90.0),
    43: (26.5, 31.6, 94.6),
    44: (36.1, 31.6, 92.1),
    45: (41.8, 28.7, 85.6),
    46: (36.1, 23.5, 91.8),
    47: (26.0, 23.3, 92.9),
    51: (0.0, -31.7, 112.4),
    52: (7.0, -31.3, 111.1),
    53: (16.6, -33.8, 106.7),
    54: (24.7, -41.3, 97.7),
    55: (17.0, -47.0, 103.5),
    56: (9.4, -49.9, 106.2),
    57: (0.0, -51.4, 107.6),
    62: (0.0, -40.0, 107.2),
    63: (9.8, -39.7, 105.5),
    64: (21.5, -41.1, 97.6),
    65: (10.0, -41.1, 104.7),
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
