"""Shape from shading: least-squares terms for the head's identity, from bare skin.

No outline or landmark shows how full the cheeks are, but their shading does. Distant light on a
matt surface is nearly a quadratic in the normal (Basri and Jacobs 2003), so its nine coefficients
are unknowns beside the modes of identity, and are eliminated.
"""

from functools import cache

import numpy as np
from scipy.spatial import KDTree

from mien.compute.arrays import Floats, Ints
from mien.fitting.core.proxy import ProxyMesh, region
from mien.fitting.photos.observations import MM
from mien.fitting.photos.outline import skin_in
from mien.geometry.mesh.operators import unit, vertex_normals
from mien.geometry.pinhole import Pinhole
from mien.geometry.transforms import robust_weights
from mien.scan.inputs.photograph import Photograph
from mien.template import load_template
from mien.template.ibug import landmarks_on

PATCH = (6 * MM) ** 2  # The area over which skin's own colour errs alike,
ERROR = 0.03  # and by what share of its lightness.
OUTLYING = 3.0  # Times the median miss. Stubble, gloss and cast shadows miss by more.
LEAST_FACING = 0.35
CLEAR_OF_FEATURES = 9 * MM  # From brows, lids, nostrils and lips, whose colour is not shading.
FEWEST_VERTICES = 80
REWEIGHTINGS = 3


def shading_terms(
    photograph: Photograph, proxy: ProxyMesh, camera: Pinhole
) -> tuple[Floats, Floats]:
    """The (K, K) matrix and (K,) right side of the normal equations for a step of identity."""
    bare, turns = _bare_skin()
    points, normals = proxy.control[bare], proxy.normals[bare]
    colors = photograph.colors(camera.project(points), 2.5 * MM * camera.scale)
    palette = skin_in(photograph, proxy, camera)
    facing = np.einsum("nd,nd->n", normals, unit(camera.position - points))
    seen = (facing > LEAST_FACING) & palette.like_skin(colors)
    seen &= points[:, 0] * camera.axes[2, 0] > -20 * MM  # The far half is hidden in a profile.
    if seen.sum() < FEWEST_VERTICES:
        return np.zeros((turns.shape[2],) * 2), np.zeros(turns.shape[2])
    lightness, normals = colors[seen].sum(axis=1) / (palette.skin.sum() + 1), normals[seen]
    basis, areas = _quadratics(normals), proxy.areas[bare][seen] / PATCH
    weights = areas
    for _ in range(REWEIGHTINGS):
        light = np.linalg.lstsq(basis.T * weights @ basis, basis.T @ (weights * lightness))[0]
        gaps = lightness - basis @ light
        typical = float(np.median(np.abs(gaps)))
        weights = areas * robust_weights(gaps, OUTLYING * typical + ERROR)
    weights = weights / (ERROR**2 + (2 * typical) ** 2)
    slopes = [(_quadratics(normals + d) - _quadratics(normals - d)) @ light / 2 for d in np.eye(3)]
    rows = np.einsum("dn,ndk->nk", slopes, turns[seen])
    rows -= basis @ np.linalg.lstsq(basis.T * weights @ basis, basis.T * weights @ rows)[0]
    return rows.T * weights @ rows, rows.T @ (weights * gaps)


def _quadratics(normals: Floats) -> Floats:
    x, y, z = normals.T
    return np.column_stack([np.ones(len(x)), x, y, z, x * y, x * z, y * z, x * x, y * y])


@cache
def _bare_skin() -> tuple[Ints, Floats]:
    """(B,) vertices of plain skin, and (B, 3, K) how each mode turns their normals."""
    template = load_template()
    vertices = template.vertices.astype(float)
    features = np.vstack([landmarks_on(vertices)[17:27], landmarks_on(vertices)[31:]])
    clear = KDTree(features).query(vertices)[0] > CLEAR_OF_FEATURES
    others = region("eyelids", "lips", "nostrils", "socket", "mouth_cavity", "ear", "neck")
    bare = np.flatnonzero(clear & (region("face") > 0.2) & (others < 0.3))
    triangles = template.triangles[np.isin(template.triangles, bare).any(axis=1)]
    rest = vertex_normals(vertices, triangles)[bare]
    turns = [vertex_normals(vertices + mode, triangles)[bare] - rest for mode in template.modes]
    return bare, np.stack(turns, axis=-1)
