"""Fit a displaced subdivision surface to sculpted vertices, by least squares."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from mien.compute.arrays import Floats, Ints
from mien.fitting.editing.alignment import aligned
from mien.fitting.editing.vertex_order import find_skin
from mien.geometry.mesh.displaced_subdivision import (
    build_levels,
    displaced,
    refinements,
    surface_normals,
)
from mien.geometry.solvers.sparse_solve import factor
from mien.head import Skin

TOLERANCE = 3e-4  # Metres within which a pose should give the sculpt back.
ROUNDING = 3e-6  # A file's digits move a vertex less than this.
STEPS = 6
REWEIGHTINGS = 8


@dataclass(frozen=True, eq=False)
class Sculpt:
    """(V, 3) vertices of the skin at a level, in head space, and whether any skin stayed still."""

    vertices: Floats
    level: int
    anchored: bool

    def misses(self, skin: Skin, control: Floats) -> Floats:
        """(V,) distances to the skin's surface over some (N, 3) control vertices."""
        surface = displaced(control, build_levels(skin.triangles, self.level), skin.detail)
        misses: Floats = np.linalg.norm(self.vertices - surface, axis=1)
        return misses


def sculpt_of(skin: Skin, points: Floats, triangles: Ints | None) -> Sculpt:
    """The skin among a file's points, in head space."""
    vertices, level = find_skin(skin, points, triangles)
    rest = displaced(skin.vertices, build_levels(skin.triangles, level), skin.detail)
    vertices, anchored = aligned(vertices, rest, skin.triangles, len(skin.vertices))
    return Sculpt(vertices, level, anchored)


def fit_control(skin: Skin, sculpt: Sculpt) -> Floats:
    """(N, 3) control vertices that come nearest to the sculpt under the skin's own detail.

    Vertices beyond the tolerance are given more weight, as in Lawson's minimax algorithm, if
    that brings them all within it.
    """
    weights = np.ones(len(sculpt.vertices))
    control = plain = _least_squares(skin, sculpt, skin.vertices, weights)
    for _ in range(REWEIGHTINGS):
        misses = sculpt.misses(skin, control)
        if misses.max() <= TOLERANCE:
            return control
        if misses.max() > 4 * TOLERANCE:
            break
        weights *= np.maximum(misses / (0.7 * TOLERANCE), 1) ** 2
        control = _least_squares(skin, sculpt, control, weights)
    return plain


def fit_neutral(skin: Skin, sculpt: Sculpt) -> Skin:
    """The skin with the sculpt's control vertices, and with what they cannot hold as detail."""
    control = fit_control(skin, sculpt)
    if sculpt.misses(skin, control).max() < TOLERANCE / 10:
        return replace(skin, vertices=control)
    levels = build_levels(skin.triangles, sculpt.level)
    detail = [*skin.detail, *(np.zeros(it.refine.shape[0]) for it in levels[len(skin.detail) :])]
    for depth, level in enumerate(levels):
        *_, (smooth, _) = refinements(control, levels[: depth + 1], detail)
        miss = (sculpt.vertices - displaced(control, levels, detail))[: len(smooth)]
        heights = (miss * surface_normals(smooth, level.triangles)).sum(axis=1)
        detail[depth] = detail[depth] + np.where(np.abs(heights) > ROUNDING, heights, 0)
    return replace(skin, vertices=control, detail=tuple(detail))


def _least_squares(skin: Skin, sculpt: Sculpt, control: Floats, weights: Floats) -> Floats:
    """Gauss–Newton steps, with the subdivision matrix standing for the Jacobian."""
    levels = build_levels(skin.triangles, sculpt.level)
    refine = sparse.eye_array(len(control), format="csr")
    for level in levels:
        refine = level.refine @ refine
    weighted = refine.T @ sparse.diags_array(weights)
    solve = factor(weighted @ refine)
    for _ in range(STEPS):
        miss = sculpt.vertices - displaced(control, levels, skin.detail)
        control = control + solve(weighted @ miss)
    moved = np.linalg.norm(control - skin.vertices, axis=1, keepdims=True) > ROUNDING
    return np.where(moved, control, skin.vertices)
