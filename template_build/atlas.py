"""Texture coordinates: the skin as one chart, and a small disc for each hidden cavity."""

import numpy as np

from mien.compute.arrays import Bools, Floats, Ints
from template_build.flatten import circle, flatten, tutte
from template_build.topology import Topology

# Texels per millimetre away from the face, beside those on it.
SCALP_DENSITY = 0.4
# The seam runs from the nape up to where the crown is this far in front of the ears.
SEAM_END = 0.02
BORDER = 0.006
DISCS = {
    "mouth": (0.075, 0.925, 0.065),
    "eye.left": (0.96, 0.96, 0.03),
    "eye.right": (0.89, 0.96, 0.03),
}
# Each opening is spanned by a fan while the chart relaxes, so that its sides cannot overlap.
FAN_MIN_HEIGHT = 0.0004


def lay_out(vertices: Floats, topology: Topology, importance: Floats) -> Floats:
    """(T, 3, 2) coordinates that are true to the given pose, denser where importance is 1."""
    triangles = topology.triangles
    corner_uv = np.zeros((len(triangles), 3, 2))
    outside = np.ones(len(triangles), dtype=bool)
    rims = []
    for name, (u, v, radius) in DISCS.items():
        cavity = topology.beyond[name][triangles].any(axis=1)
        rims.append(_boundary(triangles[cavity]))
        disc = tutte(triangles[cavity], rims[-1], circle(len(rims[-1])))
        corner_uv[cavity] = (u, v) + disc[triangles[cavity]] * (radius, -radius)
        outside &= ~cavity
    density = SCALP_DENSITY + (1 - SCALP_DENSITY) * importance[triangles[outside]].mean(axis=1)
    shapes = _flat_triangles(vertices[triangles[outside]]) * density[:, None, None]
    chart = _cut_seam(vertices, triangles[outside], topology.mirror)
    for rim in rims:
        fan = np.stack([rim, np.roll(rim, -1), np.full(len(rim), chart.max() + 1)], axis=1)
        chart, shapes = np.vstack([chart, fan]), np.vstack([shapes, _fan_shapes(vertices[rim])])
    corners = flatten(chart, shapes, _boundary(chart))[chart[: outside.sum()]]
    corner_uv[outside] = _upright_in_square(corners, vertices[triangles[outside]], density == 1)
    return corner_uv


def _boundary(triangles: Ints) -> Ints:
    """The counter-clockwise boundary of a patch with no holes."""
    sides = set(zip(triangles.flat, np.roll(triangles, -1, axis=1).flat, strict=True))
    following = {a: b for a, b in sides if (b, a) not in sides}
    loop = [min(following)]
    while following[loop[-1]] != loop[0]:
        loop.append(following[loop[-1]])
    return np.array(loop)


def _cut_seam(vertices: Floats, triangles: Ints, mirror: Ints) -> Ints:
    """The triangles with the seam's vertices doubled."""
    _, y, z = vertices.T
    behind = z < np.where(y > 0, SEAM_END, -0.02)
    on_seam = (mirror == np.arange(len(mirror))) & behind
    on_right = vertices[triangles, 0].mean(axis=1, keepdims=True) < 0
    return np.where(on_seam[triangles] & on_right, triangles + len(vertices), triangles)


def _flat_triangles(corners: Floats) -> Floats:
    """(T, 3, 2) copies in the plane of (T, 3, 3) triangles."""
    first, second = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    base = np.linalg.norm(first, axis=1)
    flat = np.zeros((len(corners), 3, 2))
    flat[:, 1, 0] = base
    flat[:, 2, 0] = (first * second).sum(axis=1) / base
    flat[:, 2, 1] = np.linalg.norm(np.cross(first, second), axis=1) / base
    return flat


def _fan_shapes(rim: Floats) -> Floats:
    """(L, 3, 2) triangles from each edge of an (L, 3) rim to its middle, seen from the front."""
    rim = rim * (1, 1, 0)
    middle = np.broadcast_to(rim.mean(axis=0), rim.shape)
    shapes = _flat_triangles(np.stack([rim, np.roll(rim, -1, axis=0), middle], axis=1))
    shapes[:, 2, 1] = np.maximum(shapes[:, 2, 1], FAN_MIN_HEIGHT)
    return shapes


def _upright_in_square(corners: Floats, positions: Floats, on_face: Bools) -> Floats:
    """(T, 3, 2) corners turned so that +X runs right and +Y up, and stretched over the image."""
    flat, front = corners[on_face].reshape(-1, 2), positions[on_face].reshape(-1, 3)[:, :2]
    left, _, right = np.linalg.svd((flat - flat.mean(axis=0)).T @ (front - front.mean(axis=0)))
    turned = corners @ left @ right * (1, -1)
    low, high = turned.min(axis=(0, 1)), turned.max(axis=(0, 1))
    fitted: Floats = BORDER + (turned - low) / (high - low) * (1 - 2 * BORDER)
    return fitted
