"""The mask's parameterisation: where a face lies on the unit square, and where the knots fall.

`u` runs from the forehead down to the chin, and `v` from the subject's right to the left. Every
face gives a feature the same parameters, and those are knots: so the same control points lie
under everyone's brows and lips (section 3.2 of the paper).
"""

from itertools import pairwise

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.core.proxy import ProxyMesh
from mien.geometry.curves.bspline import DEGREE, clamped
from mien.geometry.points.range_map import Cylinder
from mien.template import load_template
from mien.template.ibug import RIGHT_TWINS, landmarks_on

CYLINDER = Cylinder(depth=0.02, radius=0.08)  # It lies along the template's cheeks.
HEIGHT, WIDTH = 0.155, 0.18  # Of the template's mask, unrolled.

# The knots of the 13×16 grid, by their distance on the template from the top and from the midline.
ROWS = np.array([0, 24, 37, 49, 67, 83, 94, 106, 116, 129, 155]) / 1000 / HEIGHT
_LEFT = np.array([4.5, 12.5, 20, 29, 44, 62, 90]) / 1000 / WIDTH
COLUMNS = 0.5 + np.concatenate([-_LEFT[::-1], _LEFT])

# The parameters of iBUG landmarks on the midline and the subject's left.
FEATURE_PARAMETERS = {
    22: (ROWS[1], COLUMNS[8]),  # The brow's inner end,
    26: (ROWS[1], COLUMNS[12]),  # and its outer.
    42: (ROWS[3], COLUMNS[9]),  # The eye's inner corner,
    45: (ROWS[3], COLUMNS[11]),  # and its outer.
    30: (ROWS[5], 0.5),  # The nose's tip,
    35: (ROWS[6], COLUMNS[8]),  # and its wing.
    51: (ROWS[7], 0.5),  # The top of the upper lip.
    54: (ROWS[8], COLUMNS[10]),  # The mouth's corner.
}
# The left half of the mask's edge: parameters, and millimetres on the template. It runs under
# the hairline, down in front of the ear, and along the jaw.
OUTLINE = {
    (0.0, 0.5): (0, 77, 98),
    (0.0, 0.75): (34, 75, 89),
    (0.0, 1.0): (53, 66, 73),
    (0.25, 1.0): (62, 38, 62),
    (0.5, 1.0): (65, 5, 56),
    (0.75, 1.0): (60, -28, 53),
    (1.0, 1.0): (48, -59, 59),
    (1.0, 0.8): (33, -71, 74),
    (1.0, 0.65): (17, -77, 88),
    (1.0, 0.5): (0, -79, 93),
}
# The rows and the columns that cross the eyes or the mouth, and the longest spans, in metres,
# that refinement leaves there and elsewhere. A lid or the red of a lip is two fine spans high.
FINE_ROWS = ((ROWS[2], ROWS[4]), (ROWS[6], ROWS[9]))
FINE_COLUMNS = ((COLUMNS[2], COLUMNS[11]),)
FINE_SPAN, COARSE_SPAN = 0.004, 0.009


def feature_points(proxy: ProxyMesh) -> tuple[Floats, Floats]:
    """(P, 2) the parameters of the feature points, and (P, 3) those points on a modelled head."""
    features = FEATURE_PARAMETERS | {
        RIGHT_TWINS[i]: (u, 1 - v) for i, (u, v) in FEATURE_PARAMETERS.items() if i in RIGHT_TWINS
    }
    return np.array(list(features.values())), landmarks_on(proxy.control)[list(features)]


def on_cylinder(proxy: ProxyMesh, uv: Floats) -> Floats:
    """(N, 2) places for (N, 2) parameters, by a thin-plate spline through features and outline."""
    from scipy.interpolate import RBFInterpolator

    parameters, points = map(np.vstack, zip(feature_points(proxy), _outline(proxy), strict=True))
    return np.asarray(RBFInterpolator(parameters, CYLINDER.places(points))(uv))


def knots(grid: tuple[int, int], *, refine: bool) -> tuple[Floats, Floats]:
    """The knots in u and v for so many control points. Refining only inserts more."""
    features = np.array(list(FEATURE_PARAMETERS.values()))
    beside = features[features[:, 1] != 0.5, 1]
    rows = _breaks(ROWS, grid[0], features[:, 0])
    columns = _breaks(COLUMNS, grid[1], np.concatenate([beside, 1 - beside]))
    if refine:
        rows, columns = _split(rows, FINE_ROWS, HEIGHT), _split(columns, FINE_COLUMNS, WIDTH)
    return clamped(rows), clamped(columns)


def _outline(proxy: ProxyMesh) -> tuple[Floats, Floats]:
    right = {(u, 1 - v): (-x, y, z) for (u, v), (x, y, z) in OUTLINE.items()}
    whole = OUTLINE | right
    _, blend = ProxyMesh(load_template().vertices).nearest(np.array(list(whole.values())) / 1000)
    return np.array(list(whole)), blend @ proxy.vertices


def _breaks(usual: Floats, count: int, features: Floats) -> Floats:
    """Breaks for `count` control points, crowded like the usual ones.

    Each feature point takes its nearest.

    Of two feature points that want one break, the nearer has it.
    """
    stations = np.linspace(0, len(usual) - 1, count - DEGREE + 1)
    breaks: Floats = np.interp(stations, np.arange(len(usual)), usual)
    gaps = np.abs(features[:, None] - breaks[1:-1])
    for feature in np.argsort(-gaps.min(axis=1)):
        breaks[1 + gaps[feature].argmin()] = features[feature]
    return breaks


def _split(breaks: Floats, fine: tuple[tuple[float, float], ...], length: float) -> Floats:
    pieces = []
    for start, end in pairwise(breaks):
        crossing = any(low < (start + end) / 2 < high for low, high in fine)
        count = np.ceil(round((end - start) * length / (FINE_SPAN if crossing else COARSE_SPAN), 6))
        pieces.append(np.linspace(start, end, int(count), endpoint=False))
    return np.append(np.concatenate(pieces), 1.0)
