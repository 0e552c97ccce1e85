"""Divide what is worn into hair and body by a random walker (Grady 2006), and bind it to joints."""

from collections.abc import Mapping

import numpy as np
from scipy import sparse

from mien.compute.arrays import Floats, Ints
from mien.fitting.core.proxy import region
from mien.fitting.parts.cutting import OVERLAP
from mien.fitting.parts.skin_distance import SkinSurface
from mien.fitting.registration.segmentation import color_odds, log_colors
from mien.geometry.mesh.operators import (
    component_labels,
    graph_laplacian,
    unique_edges,
    vertex_areas,
    vertex_normals,
)
from mien.geometry.smoothstep import smoothstep
from mien.geometry.solvers.sparse_solve import diffuse
from mien.geometry.spatial.knn import PointTree
from mien.template import load_template

SKULL, CHEST = -0.015, -0.17  # Heights above which all is on the head, and below which it is not.
SKULL_RADIUS = 0.19  # A raised arm lies further out.
ON_FACE = 0.02  # What lies this near the face is a beard, or is worn on it.
COLOR_EDGE, NORMAL_EDGE = 0.2, 0.5  # Differences at which an edge is a third as easy to cross.
SEED, HINT = 1 / 0.003**2, 1 / 0.06**2  # Weights of a square metre of seed, and of likely colour.
LEAST_LOCK = 20e-4  # Square metres. A smaller island on the body is a shadow in a collar.
ON_SKIN = (0.014, 0.004)  # Distances at which a surface moves on its own, and as the skin does.
JAW_SHAPES = ("jawOpen", "jawLeft", "jawRight", "jawForward")
BEARD_WIDTH, BEARD_DEPTH = (0.075, 0.055), (0.01, 0.04)  # |X| and Z over which a beard fades in.
BEARD_TOP = (-0.02, -0.04)


def hairness(vertices: Floats, triangles: Ints, colors: Floats | None, skin: SkinSurface) -> Floats:
    """(N,) above a half on what belongs to the head, and under it on the body."""
    feet, (x, y, z) = skin.feet(vertices), vertices.T
    areas, edges = vertex_areas(vertices, triangles), unique_edges(triangles)[0]
    on_face = (skin.spread(region("face", "ear"))[feet.vertices] > 0.9) & (feet.distances < ON_FACE)
    head = (y > SKULL) & (np.hypot(x, z) < SKULL_RADIUS) | on_face & (y > -0.07)
    neckline = (skin.from_rim[feet.vertices] < OVERLAP) & (feet.distances < OVERLAP)
    body = ((y < CHEST) | neckline) & ~head
    features = vertex_normals(vertices, triangles) / NORMAL_EDGE
    odds: Floats = np.zeros(len(vertices))
    if colors is not None:
        logs = log_colors(colors)
        features = np.hstack([features, logs / COLOR_EDGE])
        odds = color_odds(logs, body * areas / areas.mean(), head * areas / areas.mean())
        body &= odds < 1  # Long hair reaches the chest.
    ease = np.exp(-((features[edges[:, 0]] - features[edges[:, 1]]) ** 2).sum(axis=1)) + 0.01
    confidence = areas * np.where(head | body, SEED, HINT * np.abs(odds)) + 1e-9
    wanted = np.where(head | body, head, np.where(odds == 0, y > CHEST / 2, odds > 0)) * 1.0
    chance = diffuse(wanted, confidence, graph_laplacian(edges, len(vertices), ease))
    chosen = edges[(chance[edges] > 0.5).all(axis=1)]
    patches = component_labels(chosen, len(chance))
    stray = (np.bincount(patches, head) == 0) & (np.bincount(patches, areas) < LEAST_LOCK)
    return np.where(stray[patches] & (y < CHEST / 2), np.minimum(chance, 0.4), chance)


def joint_weights(
    vertices: Floats, triangles: Ints, hair: Floats, skin: SkinSurface, skin_weights: Floats
) -> Floats:
    """(N, 3) weights of the root, neck and head, in one smooth field over hair and body.

    What touches the skin takes its (V, 3) weights, so no gap opens. Hair on the skull follows it,
    the body stays, and hair that hangs from one to the other stretches evenly between them.
    """
    feet, y = skin.feet(vertices), vertices[:, 1]
    touching, on_hair = smoothstep(feet.distances, *ON_SKIN), hair > 0.5
    carried = on_hair * smoothstep(y, SKULL - 0.03, SKULL)
    resting = np.where(on_hair, smoothstep(y, CHEST + 0.02, CHEST - 0.02), hair < 0.1)
    resting *= smoothstep(feet.distances, ON_SKIN[0], 2 * ON_SKIN[0])
    pulls = touching[:, None] * skin_weights[feet.vertices] + np.outer(resting, (1, 0, 0))
    pulls += np.outer(carried + 1e-6 * on_hair, (0, 0, 1)) + np.array([1e-7, 0, 0])
    held = pulls.sum(axis=1)
    laplacian = graph_laplacian(unique_edges(triangles)[0], len(vertices))
    confidence = SEED * vertex_areas(vertices, triangles) * held + 1e-9
    return diffuse(pulls / held[:, None], confidence, sparse.csr_array(laplacian)).clip(0, 1)


def beard_shapes(
    vertices: Floats, control: Floats, shapes: Mapping[str, Floats]
) -> dict[str, Floats]:
    """(N, 3) offsets by which hair before and below the jaw follows the nearest of its skin."""
    x, y, z = vertices.T
    beard = smoothstep(np.abs(x), *BEARD_WIDTH) * smoothstep(z, *BEARD_DEPTH)
    beard *= smoothstep(y, *BEARD_TOP)
    if not beard.any():
        return {}
    outer = (region("face") > 0.9) & (region("mouth_cavity") < 0.5)
    face = np.flatnonzero(outer & (load_template().vertices[:, 1] < 0))
    distances, near = PointTree(control[face]).nearest(vertices, 8)
    weights = 1 / (distances + 1e-4) ** 2
    weights *= (beard / weights.sum(axis=1))[:, None]
    return {name: np.einsum("nk,nkd->nd", weights, shapes[name][face[near]]) for name in JAW_SHAPES}
