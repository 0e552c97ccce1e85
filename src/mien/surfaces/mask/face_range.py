"""Cut the face out of a scan, as a range map over the mask's parameters."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from mien.compute.arrays import Bools, Floats, Ints
from mien.fitting.core.proxy import ProxyMesh
from mien.geometry.curves.bspline import lattice
from mien.geometry.mesh.operators import graph_laplacian
from mien.geometry.points.surfels import Surfels
from mien.geometry.solvers.harmonic_fill import fill_harmonic, grid_edges
from mien.surfaces.mask.knot_layout import CYLINDER, on_cylinder

SAMPLES = (130, 150)  # Rows and columns, about 1.2 mm apart: three to the finest span.
MODEL_SAMPLES = 60_000
REACH = 0.015  # What stands further than this from the face is a lock of hair, or a hand.
# Within this margin of the top and of the temples, in parameters, so is what stands this far out.
HAIRLINE, TUFT = 0.1, 0.004
TUFT_ROOTS = 3  # Samples about a tuft that are its slopes.
SLACK = 1e-3  # The pull of a void's filling towards the model, against its smoothness.


@dataclass(frozen=True, eq=False)
class Face:
    """A range map of N samples, in the template's space.

    Attributes:
        uv: (N, 2) their parameters, row by row.
        points: (N, 3), with the voids filled.
        measured: (N,) false in the voids.
        cloud: The scan within the map's edge, with what no ray sees, such as under the nose.
    """

    uv: Floats
    points: Floats
    measured: Bools
    cloud: Surfels


def cut_face(cloud: Surfels, proxy: ProxyMesh) -> Face:
    """The face of a cloud. Voids take the shape of its modelled head, bent to meet their edges."""
    uv = lattice(*SAMPLES)
    places = on_cylinder(proxy, uv)
    cloud = cloud[cloud.points[:, 2] > CYLINDER.depth]
    modelled = fill_voids(CYLINDER.ranges(proxy.cloud(MODEL_SAMPLES), places), 0)
    offsets = CYLINDER.ranges(cloud, places) - modelled
    bare = ~_hair(uv, offsets)
    measured = bare & (np.abs(offsets) < REACH)
    ranges = modelled + fill_voids(np.where(measured, offsets, np.nan), SLACK)
    points = CYLINDER.points(places, ranges)
    inner = np.append(bare & ((uv > 0) & (uv < 1)).all(axis=1), False)
    cloud = cloud[inner[_nearest(places, CYLINDER.places(cloud.points))]]
    cloud = cloud[inner[_nearest(points, cloud.points)]]  # The neck lies behind the jaw.
    return Face(uv, points, measured, cloud)


def fill_voids(values: Floats, slack: float) -> Floats:
    """Fill NaNs in (N,) or (N, K) samples harmonically; `slack` draws the fill to zero."""
    void = np.asarray(np.isnan(values).reshape(len(values), -1).any(axis=1))
    return fill_harmonic(values, void, graph_laplacian(grid_edges(SAMPLES), len(values)), slack)


def _hair(uv: Floats, offsets: Floats) -> Bools:
    """(N,) the samples on a fringe or a sideburn, from their heights over the modelled head."""
    u, v = uv.T
    exposed = (u < HAIRLINE) | ((u < 0.5) & (np.minimum(v, 1 - v) < HAIRLINE))
    tufts = (exposed & (offsets > TUFT)).reshape(SAMPLES)
    return np.asarray(ndimage.binary_dilation(tufts, iterations=TUFT_ROOTS).ravel())


def _nearest(samples: Floats, queries: Floats) -> Ints:
    """The index of each query's nearest sample, or their number if none is in reach."""
    return np.asarray(KDTree(samples).query(queries, distance_upper_bound=REACH)[1])
