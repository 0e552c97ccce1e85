"""The homotopy sweep: contours blended along a trajectory (Moubaraki et al. 1993, chapter 2)."""

from collections.abc import Callable, Sequence
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from mien.compute.arrays import Floats, Ints
from mien.errors import InputError
from mien.geometry.curves.bishop_frames import rotation_minimising_frames
from mien.geometry.curves.contour_matching import match_contours, without_repeats
from mien.geometry.curves.homotopy import Scaling, rational_blend, sloped_scaling, smooth_blend
from mien.geometry.mesh.grid_mesh import lattice_triangles
from mien.geometry.mesh.operators import unit

Trajectory: TypeAlias = ArrayLike | Callable[[float], ArrayLike]

BLENDS = {"smooth": smooth_blend, "rational": rational_blend}
TRAJECTORY_SAMPLES = 2048  # A frame carried round ten turns of a helix then errs by 0.01°.
NUDGE = 1e-6  # The step over which a scaling function's slope is measured.


def sweep(
    contours: Sequence[ArrayLike],
    trajectory: Trajectory = ((0, 0, 0), (0, 0, 1)),
    *,
    stations: ArrayLike | None = None,
    blend: Literal["smooth", "rational"] = "smooth",
    n: ArrayLike = 0.0,
    scale_x: Scaling | Sequence[Scaling] | None = None,
    scale_y: Scaling | Sequence[Scaling] | None = None,
    slopes: ArrayLike | Literal["averaged"] | None = None,
    closed: bool = True,
    steps: int = 32,
) -> tuple[Floats, Ints]:
    """A surface through K contours that stand across a trajectory.

    Between two contours the section is `((1 − R(v)) C1 + R(v) C2) · (1 + Sx(v), 1 + Sy(v))`.

    Args:
        contours: (N, 2) points each, in any number, in either order and from any start.
        trajectory: (M, 3) points that a cubic spline joins, or a function from 0..1 to a point.
        stations: (K,) rising shares of the trajectory's length; evenly spaced by default.
        blend: R. The `smooth` one is level at both ends, as G1 joins need.
        n: The blend's parameter, above -1, or one for each span. More brings the far contour on
            sooner.
        scale_x: Sx, a function of an array of v that is zero at 0 and 1, or one for each span.
        scale_y: Sy, likewise.
        slopes: Makes the joins G1, by bending Sx and Sy to have these slopes at the contours:
            (K, 2) per unit of length, or `averaged` for the mean of the two sides' own.
        closed: Whether the contours are closed.
        steps: Rows of triangles in each span.

    Returns:
        (V, 3) vertices, in `(K − 1) · steps + 1` rows of equal length, and (T, 3) triangles,
        which face outwards if the contours are closed.

    Raises:
        InputError: An argument makes no sense.
    """
    sections = _sections(contours, closed)
    if blend not in BLENDS:
        raise InputError(f"`blend` is {blend!r}. Choose 'smooth' or 'rational'.")
    if blend == "rational" and slopes is not None:
        raise InputError("The rational blend has slopes of its own. Use 'smooth' with `slopes`.")
    if steps < 1:
        raise InputError(f"`steps` is {steps}. It must be 1 or more.")
    spans = len(sections) - 1
    biases, shares = _biases(n, spans), _stations(stations, spans)
    rows = np.arange(spans * steps + 1)
    span = np.minimum(rows // steps, spans - 1)
    fraction = rows / steps - span
    centres, frames, length = _along(trajectory, shares[span] + fraction * np.diff(shares)[span])
    scales = [_per_span(scale_x, "scale_x", spans), _per_span(scale_y, "scale_y", spans)]
    scaling = _scaling(scales, slopes, length * np.diff(shares), span, fraction)
    weight = BLENDS[blend](fraction, biases[span])[:, None, None]
    flat = ((1 - weight) * sections[span] + weight * sections[span + 1]) * (1 + scaling[:, None])
    vertices = (centres[:, None] + flat @ frames[:, :2]).reshape(-1, 3)
    return vertices, lattice_triangles(np.arange(len(vertices)).reshape(len(rows), -1), closed)


def _sections(contours: Sequence[ArrayLike], closed: bool) -> Floats:
    """(K, columns, 2) matched contours."""
    flat = [_points(contour, 2, "Each contour") for contour in contours]
    if len(flat) < 2 or not any(np.ptp(contour, axis=0).any() for contour in flat):
        raise InputError("A sweep needs two or more contours, and not all may be single points.")
    size = max(np.abs(contour).max() for contour in flat)
    stacked = [np.c_[each, np.full(len(each), at * size)] for at, each in enumerate(flat)]
    return match_contours(stacked, closed)[..., :2]


def _points(given: ArrayLike, width: int, name: str) -> Floats:
    points = np.asarray(given, float)
    if points.shape[1:] != (width,) or not len(points) or not np.isfinite(points).all():
        raise InputError(f"{name} must be an (N, {width}) array of finite numbers.")
    return points


def _biases(n: ArrayLike, spans: int) -> Floats:
    biases = np.asarray(n, float)
    if biases.shape not in ((), (spans,)) or not (np.isfinite(biases) & (biases > -1)).all():
        raise InputError(f"`n` must be a number above -1, or {spans} of them.")
    return np.broadcast_to(biases, spans)


def _stations(stations: ArrayLike | None, spans: int) -> Floats:
    shares = np.linspace(0, 1, spans + 1) if stations is None else np.asarray(stations, float)
    rising = shares.shape == (spans + 1,) and (np.diff(shares) > 0).all()
    if not rising or shares[0] < 0 or shares[-1] > 1:
        raise InputError(f"`stations` must be {spans + 1} rising numbers from 0 to 1.")
    return shares


def _along(trajectory: Trajectory, shares: Floats) -> tuple[Floats, Floats, float]:
    """(S, 3) points and (S, 3, 3) frames at shares of a trajectory's length, and that length."""
    from scipy.interpolate import CubicSpline

    even = np.linspace(0, 1, TRAJECTORY_SAMPLES)
    given = np.array([trajectory(at) for at in even]) if callable(trajectory) else trajectory
    points = without_repeats(_points(given, 3, "The trajectory"), closed=False)
    if len(points) < 2:
        raise InputError("The trajectory has no length. Give two or more different points.")
    if loop := len(points) > 3 and len(without_repeats(points, closed=True)) < len(points):
        points[-1] = points[0]
    for _ in range(2):  # The first spline runs by chords, and the second by the first's length.
        lengths = np.r_[0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum()]
        curve = CubicSpline(
            lengths / lengths[-1], points, bc_type="periodic" if loop else "not-a-knot"
        )
        points = np.vstack([curve(even[:-1]), points[-1]])
    tangents = unit(curve(even, 1))
    if ((tangents[1:] * tangents[:-1]).sum(axis=1) <= 0).any():
        raise InputError("The trajectory doubles back on itself. Round the turn with more points.")
    normals = CubicSpline(even, rotation_minimising_frames(tangents, loop=loop)[:, 0])(shares)
    tangents = unit(curve(shares, 1))
    binormals = unit(np.cross(tangents, normals))
    frames = np.stack([np.cross(binormals, tangents), binormals, tangents], axis=1)
    return curve(shares), frames, float(lengths[-1])


def _per_span(
    scale: Scaling | Sequence[Scaling] | None, name: str, spans: int
) -> Sequence[Scaling]:
    scale = np.zeros_like if scale is None else scale
    scales = [scale] * spans if callable(scale) else scale
    ends = np.array([0.0, 1.0])
    if len(scales) != spans or not all(np.allclose(each(ends), 0) for each in scales):
        raise InputError(f"`{name}` must be a function that is zero at 0 and 1, or {spans} such.")
    return scales


def _scaling(
    scales: list[Sequence[Scaling]],
    slopes: ArrayLike | None,
    lengths: Floats,
    span: Ints,
    fraction: Floats,
) -> Floats:
    """(rows, 2) Sx and Sy, bent to meet any `slopes`."""
    scaling = np.zeros((len(span), 2))
    own = np.zeros((2, len(lengths), 2))  # Per unit length, at each span's start and at its end.
    for axis, functions in enumerate(scales):
        for at, function in enumerate(functions):
            scaling[span == at, axis] = function(fraction[span == at])
            near_ends = function(np.array([NUDGE, 1 - NUDGE]))
            own[:, at, axis] = near_ends * np.array([1, -1]) / (NUDGE * lengths[at])
    if slopes is None:
        return scaling
    wanted = _join_slopes(slopes, own)
    lacking = (np.stack([wanted[:-1], wanted[1:]]) - own) * lengths[:, None]
    return scaling + sloped_scaling(lacking[:, span], fraction[:, None])


def _join_slopes(slopes: ArrayLike, own: Floats) -> Floats:
    if isinstance(slopes, str) and slopes == "averaged":
        return np.vstack([own[0, :1], (own[0, 1:] + own[1, :-1]) / 2, own[1, -1:]])
    shape = (own.shape[1] + 1, 2)
    if np.shape(slopes) != shape or not np.isfinite(np.asarray(slopes, float)).all():
        raise InputError(f"`slopes` must be 'averaged', or a {shape} array of finite numbers.")
    return np.asarray(slopes, float)
