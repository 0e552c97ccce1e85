"""Cubic B-spline curves and surfaces, with clamped knots from 0 to 1."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse

from mien.compute.arrays import Floats, Ints
from mien.geometry.mesh.operators import unit
from mien.geometry.spatial.mesh_queries import blend_operator

DEGREE = 3
PROJECTION_STEPS = 3  # From a start within a millimetre or two, more change nothing.
LONGEST_STEP = 0.01  # In parameters. Gauss–Newton overshoots from the hollow side of a bend.


def clamped(breaks: Floats) -> Floats:
    """The knots of a spline whose pieces meet at the rising breaks, and that ends on its ends."""
    return np.pad(breaks, DEGREE, mode="edge")


def greville(knots: Floats) -> Floats:
    """Greville abscissae, one a control point: as values, these give a straight line."""
    return np.convolve(knots[1:-1], np.full(DEGREE, 1 / DEGREE), mode="valid")


def basis(knots: Floats, places: Floats, *, slope: bool = False) -> tuple[Ints, Floats]:
    """(N, 4) the control points that act at (N,) places, and their weights, by Cox–de Boor.

    With `slope`, the weights give the first derivative. The last span includes its end.
    """
    spans = (np.searchsorted(knots, places, side="right") - 1).clip(DEGREE, len(knots) - DEGREE - 2)
    weights = np.ones((len(places), 1))
    for degree in range(1, DEGREE + 1):
        ends = spans[:, None] + np.arange(1, degree + 1)
        low, high = knots[ends - degree], knots[ends]
        shares, weights = weights / (high - low), np.zeros((len(places), degree + 1))
        derived = slope and degree == DEGREE
        weights[:, :-1] += shares * (-degree if derived else high - places[:, None])
        weights[:, 1:] += shares * (degree if derived else places[:, None] - low)
    return spans[:, None] + np.arange(-DEGREE, 1), weights


def basis_matrix(knots: Floats, places: Floats) -> sparse.csr_array:
    """(N, K) from a curve's control points to its points at (N,) places."""
    return blend_operator(*basis(knots, places), len(knots) - DEGREE - 1)


def lattice(rows: int, columns: int) -> Floats:
    """(rows × columns, 2) even parameters over the whole square, row by row."""
    axes = np.meshgrid(np.linspace(0, 1, rows), np.linspace(0, 1, columns), indexing="ij")
    return np.stack(axes, axis=-1).reshape(-1, 2)


@dataclass(frozen=True, eq=False)
class Curve:
    """(K + 4,) knots and (K, D) control points."""

    knots: Floats
    control_points: Floats

    @classmethod
    def through(cls, points: Floats, count: int) -> Self:
        """The least-squares curve of `count` control points on (N, D) points at even parameters.

        It keeps the first point and the last exactly.
        """
        knots = clamped(np.linspace(0, 1, count - DEGREE + 1))
        blend = basis_matrix(knots, np.linspace(0, 1, len(points))).toarray()
        inner = np.linalg.lstsq(blend[:, 1:-1], points - blend[:, [0, -1]] @ points[[0, -1]])[0]
        return cls(knots, np.vstack([points[0], inner, points[-1]]))

    def __call__(self, places: Floats) -> Floats:
        """(N, D) points at (N,) parameters."""
        return np.asarray(basis_matrix(self.knots, places) @ self.control_points)

    def reversed(self) -> Self:
        return type(self)(1 - self.knots[::-1], self.control_points[::-1])


@dataclass(frozen=True, eq=False)
class Surface:
    """A bicubic tensor product: (nu + 4,) and (nv + 4,) knots, and (nu, nv, 3) control points."""

    knots_u: Floats
    knots_v: Floats
    control_points: Floats

    def __call__(self, uv: Floats) -> Floats:
        """(N, 3) points at (N, 2) parameters."""
        return np.asarray(self.blend(uv) @ self.control_points.reshape(-1, 3))

    def blend(self, uv: Floats, along: int | None = None) -> sparse.csr_array:
        """(N, nu × nv) from control points to points, or to their derivatives along an axis."""
        nu, nv, _ = self.control_points.shape
        rows, down = basis(self.knots_u, uv[:, 0], slope=along == 0)
        columns, across = basis(self.knots_v, uv[:, 1], slope=along == 1)
        indices = (rows[:, :, None] * nv + columns[:, None]).reshape(len(uv), -1)
        return blend_operator(indices, down[:, :, None] * across[:, None], nu * nv)

    def tangents(self, uv: Floats) -> Floats:
        """(2, N, 3) derivatives along u and along v."""
        return np.array([self.blend(uv, k) @ self.control_points.reshape(-1, 3) for k in (0, 1)])

    def normals(self, uv: Floats) -> Floats:
        """(N, 3) of unit length, on the side from which u turns counter-clockwise into v."""
        return unit(np.cross(*self.tangents(uv)))

    def nearest(self, points: Floats, uv: Floats) -> Floats:
        """(N, 2) parameters of the feet of (N, 3) points, from parameters that are nearly right."""
        for _ in range(PROJECTION_STEPS):
            tangents = self.tangents(uv)
            (e, f), (_, g) = np.einsum("and,bnd->abn", tangents, tangents)
            p, q = np.einsum("and,nd->an", tangents, points - self(uv))
            step = np.column_stack([g * p - f * q, e * q - f * p]) / (e * g - f * f)[:, None]
            uv = (uv + step.clip(-LONGEST_STEP, LONGEST_STEP)).clip(0, 1)
        return uv

    def with_points(self, control_points: Floats) -> Self:
        """The same knots under other control points, as a grid or in a row."""
        return replace(self, control_points=control_points.reshape(self.control_points.shape))

    def bending(self) -> sparse.csr_array:
        """(nu × nv, nu × nv) a quadratic form on control points that is zero for a bilinear net."""
        down, across = (_bending(knots) for knots in (self.knots_u, self.knots_v))
        return sparse.csr_array(sparse.kronsum(across, down))


def _bending(knots: Floats) -> sparse.csr_array:
    places = greville(knots)
    slopes = np.diff(np.eye(len(places)), axis=0) / np.diff(places)[:, None]
    turns = np.diff(slopes, axis=0)
    return sparse.csr_array(turns.T @ turns)
