"""Trim the openings for the eyes and the mouth, and triangulate what they leave."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import Delaunay, KDTree

from mien.compute.arrays import Bools, Floats, Ints
from mien.fitting.core.proxy import SIDES
from mien.fitting.registration.morphable_model import ModelParams
from mien.geometry.curves.bspline import Curve, Surface, greville, lattice
from mien.surfaces.mask.control_points import feet
from mien.surfaces.mask.face_range import Face
from mien.surfaces.mask.knot_layout import HEIGHT
from mien.template import load_template

CONTROL_POINTS = 6  # Of each lid or lip: enough for a cupid's bow.
LEAST_GAP = 0.002  # Shut lips get a slit this high, as a hole of no area is no valid trim.
STATIONS = np.linspace(0, 1, 49)  # Along a trim curve; closer together than the mesh's vertices.
MESH = (100, 116)  # Rows and columns of vertices, about 1.6 mm apart.
CLEARANCE = 0.7 / MESH[1]  # With no vertex this near a curve, Delaunay's edges follow it.


@dataclass(frozen=True, eq=False)
class Opening:
    """Two curves in (u, v) that share their ends. Along both, v rises evenly."""

    upper: Curve
    lower: Curve

    @property
    def loop(self) -> tuple[Curve, Curve]:
        """Once round, clockwise from outside, as the edge of a hole runs."""
        return self.upper, self.lower.reversed()

    @property
    def rim(self) -> Floats:
        """(R, 2) the corners of a polygon that follows the loop."""
        return np.vstack([curve(STATIONS[:-1]) for curve in self.loop])

    def holds(self, uv: Floats) -> Bools:
        """(N,) which parameters lie within the rim."""
        top, bottom = (
            np.interp(uv[:, 1], *curve(STATIONS).T[::-1]) for curve in (self.upper, self.lower)
        )
        return np.asarray((top < uv[:, 0]) & (uv[:, 0] < bottom))


def trace_openings(surface: Surface, face: Face, shape: ModelParams) -> dict[str, Opening]:
    """The margins of the modelled lids and lips, on the surface. Shut eyes are cut open."""
    template, control = load_template(), shape.proxy.control
    for name, weight in shape.expression.items():
        if name.startswith("eyeBlink"):
            control = control - weight * template.shapes[name]
    margins = {f"eye.{side}": (f"lid.upper.{side}", f"lid.lower.{side}") for side in SIDES}
    margins["mouth"] = ("lip.upper", "lip.lower")
    return {
        name: _opening(*(_ahead(surface, face, control[template.loops[loop]]) for loop in loops))
        for name, loops in margins.items()
    }


def triangulate(openings: Iterable[Opening]) -> tuple[Floats, Ints]:
    """(N, 2) parameters and (T, 3) triangles, counter-clockwise, of the square less openings."""
    uv, openings = lattice(*MESH), list(openings)
    for opening in openings:
        clear = np.isinf(KDTree(opening.rim).query(uv, distance_upper_bound=CLEARANCE)[0])
        uv = np.vstack([uv[clear & ~opening.holds(uv)], opening.rim])
    triangles = Delaunay(uv).simplices
    for opening in openings:
        triangles = triangles[~opening.holds(uv[triangles].mean(axis=1))]
    return uv, triangles


def _ahead(surface: Surface, face: Face, points: Floats) -> Floats:
    """(N, 2) the parameters that cover points from the front.

    Margins lie deep in creases, so their feet would scatter over the walls on either side.
    """
    samples = surface(face.uv)
    nearest = KDTree(samples[:, :2]).query(points[:, :2])[1]
    return feet(surface, face, np.column_stack([points[:, :2], samples[nearest, 2]]))


def _opening(upper: Floats, lower: Floats) -> Opening:
    """From two (N, 2) chains of parameters. Control points kept apart keep the curves apart."""
    across = np.interp(STATIONS, (0, 1), np.sort(upper[[0, -1], 1]))
    curves = []
    for chain in (upper, lower):
        inner = chain[(chain[:, 1] > across[0]) & (chain[:, 1] < across[-1])]
        chain = np.vstack([upper[[0, -1]], inner])
        heights = np.interp(across, *chain[np.argsort(chain[:, 1])].T[::-1])
        curves.append(Curve.through(np.column_stack([heights, across]), CONTROL_POINTS))
    knots, (top, bottom) = curves[0].knots, (curve.control_points for curve in curves)
    least = LEAST_GAP / HEIGHT * np.sqrt((greville(knots) * (1 - greville(knots))).clip(0) * 4)
    parting = np.outer((least - (bottom - top)[:, 0]).clip(0) / 2, (1, 0))
    parting[[0, -1]] = 0
    return Opening(Curve(knots, top - parting), Curve(knots, bottom + parting))
