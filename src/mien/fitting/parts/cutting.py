"""Cut the bust's mesh along the smooth line where it stops being skin, and tuck that edge in."""

import numpy as np
from scipy import ndimage, sparse
from scipy.spatial import KDTree

from mien.compute.arrays import Bools, Floats, Ints
from mien.fitting.core.proxy import region
from mien.fitting.parts.bust_mesh import within_bust
from mien.fitting.parts.skin_distance import SkinSurface
from mien.fitting.registration.local_affine import around
from mien.fitting.registration.segmentation import Segmentation
from mien.fitting.texture.occlusion import JAW
from mien.geometry.mesh.edge_splits import compacted, cut, refined
from mien.geometry.mesh.operators import (
    area_vectors,
    boundary_edges,
    boundary_vertices,
    component_labels,
    graph_laplacian,
    unique_edges,
    vertex_areas,
    vertex_normals,
)
from mien.geometry.smoothstep import smoothstep
from mien.geometry.solvers.sparse_solve import diffuse
from mien.geometry.spatial.knn import PointTree
from mien.template.ibug import landmarks_on

BORDER_EDGE, REFINEMENTS = 0.004, 4  # Edges near the skin are halved until they are this short.
NEAR_SKIN = 0.008
LABEL_NEIGHBOURS, LABEL_WIDTH = 10, 0.0025
SMOOTHING_ROUNDS = 8
# Scan this far outside the skin is kept whatever its label: on the scalp and neck, and on the face.
MISSED, MISSED_FEATURE, MISSED_LUMPS = 0.004, 0.009, 2.5
OVERLAP = 0.012  # Of the body over the rim of the neck.
EYE_WINDOW = np.array([0.017, 0.009])  # Half sides of what is cut from a lens with an eye on it.

LEAST_PLANE = 0.08  # Square metres that lie in one plane: more than any back or chest.
PLANE_TRIALS, PLANE_THICKNESS = 100, 0.005
SHRED, SHREDDED = 0.008, 2.6  # A radius, and the length of edge within it over a straight one's.
JOINED = 0.008  # Things are joined to the person across gaps of one to two of these.
LEAST_AREA, LEAST_TORN_AREA = 1.5e-4, 25e-4  # Of a piece, and of one at the scan's own edge.
TUCK, LIFT = 0.0005, 0.0007  # An edge lies this far under the skin, and the rest this far over,
TUCK_WIDTHS = (0.01, 0.004)  # from this far in: on the neckline, and elsewhere.
HELD, EASED = 0.0007, 0.015  # Lengths over which a move is smoothed: on the skin, and beyond it.
TUCKED_FROM = (0.009, 0.005)  # Heights of an edge from which it is not tucked, and fully.


def worn_surface(
    vertices: Floats, triangles: Ints, skin: SkinSurface, labels: Segmentation, lumps: float
) -> tuple[Floats, Ints]:
    """What the skin does not stand for, of the mesh of a person's bust. It may be empty."""
    for _ in range(REFINEMENTS):
        corners = vertices[triangles]
        longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
        chosen = longest > BORDER_EDGE
        apart = skin.feet(corners[chosen].mean(axis=1)).distances
        chosen[chosen] = apart < NEAR_SKIN + longest[chosen] / 2
        vertices, triangles = refined(vertices, triangles, chosen, BORDER_EDGE)
    vertices, triangles = _above(vertices, triangles, within_bust(vertices))
    vertices, triangles = _above(vertices, triangles, _clear_of_planes(vertices, triangles, skin))
    if not len(triangles):
        return vertices, triangles
    sound = _clear_of_shreds(vertices, triangles)
    torn = boundary_vertices(triangles, len(vertices)) & (within_bust(vertices) > NEAR_SKIN)
    torn |= sound < 1
    wornness = _wornness(vertices, skin, labels, lumps) * sound
    field = _smoothed(wornness, triangles) - 0.5
    values, triangles = _above(np.column_stack([vertices, torn]), triangles, field)
    if len(triangles):
        values, triangles = compacted(values, triangles[_personal(values, triangles, skin)])
    return values[:, :3], triangles


def tucked(vertices: Floats, triangles: Ints, skin: SkinSurface) -> Floats:
    """The vertices, clear of the skin but for their edge, which dives under it where it is near."""
    feet = skin.feet(vertices)
    over = smoothstep(feet.distances - np.abs(feet.heights), 0.004, 0.002)
    near = over * smoothstep(np.abs(feet.heights), *TUCKED_FROM)
    edge = boundary_vertices(triangles, len(vertices)) & (near > 0)
    inland: Floats = np.ones(len(vertices))
    if edge.any():
        widths = np.interp(skin.from_rim[feet.vertices], (OVERLAP, 2 * OVERLAP), TUCK_WIDTHS)
        apart = PointTree(vertices[edge]).nearest(vertices, 1, max(TUCK_WIDTHS))[0]
        inland = smoothstep(apart, 0, widths)
    wanted = -TUCK + inland * (np.maximum(feet.heights, LIFT) + TUCK)
    moves = (wanted - feet.heights)[:, None] * feet.normals
    held = near / HELD**2 + 1 / EASED**2
    laplacian = graph_laplacian(unique_edges(triangles)[0], len(vertices))
    pulls = (near * near / HELD**2 / held)[:, None] * moves
    return vertices + diffuse(pulls, held * vertex_areas(vertices, triangles) + 1e-9, laplacian)


def facing_out(vertices: Floats, triangles: Ints) -> Ints:
    """The triangles, with each piece wound to face away from the head's axis on the whole."""
    pieces = _pieces(triangles, len(vertices))[triangles[:, 0]]
    centres = vertices[triangles].mean(axis=1)
    centres[:, 1] = np.maximum(centres[:, 1], 0)
    outwards = np.einsum("td,td->t", area_vectors(vertices, triangles), centres)
    inverted = np.bincount(pieces, outwards)[pieces] < 0
    return np.where(inverted[:, None], triangles[:, ::-1], triangles)


def _above(values: Floats, triangles: Ints, field: Floats) -> tuple[Floats, Ints]:
    if (field > 0).all():
        return values, triangles
    values, triangles, above = cut(values, triangles, field)
    return compacted(values, triangles[above])


def _wornness(vertices: Floats, skin: SkinSurface, labels: Segmentation, lumps: float) -> Floats:
    """(N,) from 0 on skin to 1 on what is labelled otherwise, or lies too far out to be skin."""
    feet, wornness = skin.feet(vertices), np.ones(len(vertices))
    near = np.flatnonzero(feet.distances < 3 * NEAR_SKIN)
    distances, samples = labels.samples.nearest(vertices[near], LABEL_NEIGHBOURS)
    weights = np.exp(-(distances**2 - distances[:, :1] ** 2) / (2 * LABEL_WIDTH**2))
    wornness[near] = np.average(labels.covering[samples], axis=1, weights=weights)
    features = skin.spread(np.maximum(region("face"), around("ear", 0.01)))[feet.vertices]
    missed = MISSED + (MISSED_FEATURE - MISSED) * features + MISSED_LUMPS * lumps
    wornness = np.maximum(wornness, smoothstep(feet.heights, 0.5 * missed, 1.5 * missed))
    from_rim = skin.from_rim[feet.vertices]
    wornness *= smoothstep(feet.heights, -2 * NEAR_SKIN, -NEAR_SKIN)  # Teeth, and inner shells.
    wornness = np.maximum(wornness, smoothstep(from_rim, 1.5 * OVERLAP, 0.5 * OVERLAP))
    return np.asarray(wornness * _clear_of_eyes(vertices, wornness, skin))


def _clear_of_eyes(vertices: Floats, wornness: Floats, skin: SkinSurface) -> Floats:
    """(N,) zero before a covered eye. A scanned lens is opaque, and would hide every blink."""
    eyes = landmarks_on(skin.vertices)[36:48].reshape(2, 6, 3).mean(axis=1)
    radii = np.linalg.norm((vertices[:, None, :2] - eyes[:, :2]) / EYE_WINDOW, axis=2)
    before = vertices[:, 2] > eyes[0, 2] - 0.03
    covered = ((radii < 0.3) & (before & (wornness > 0.5))[:, None]).any(axis=0)
    return np.where(before, smoothstep(np.where(covered, radii, 2).min(axis=1), 0.8, 1.2), 1)


def _clear_of_shreds(vertices: Floats, triangles: Ints) -> Floats:
    """(N,) zero where the hair's edge winds so much that it is a scanner's loss, and no hem."""
    ends = vertices[boundary_edges(triangles)]
    middles, lengths = ends.mean(axis=1), np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1)
    tree = KDTree(middles)
    near = tree.sparse_distance_matrix(tree, SHRED, output_type="coo_matrix")
    winding = np.bincount(near.row, np.minimum(lengths[near.col], SHRED), len(middles)) / (
        2 * SHRED
    )
    if not (shredded := (winding > SHREDDED) & (middles[:, 1] > JAW)).any():
        return np.ones(len(vertices))
    return smoothstep(PointTree(middles[shredded]).nearest(vertices, 1, SHRED)[0], SHRED / 2, SHRED)


def _clear_of_planes(vertices: Floats, triangles: Ints, skin: SkinSurface) -> Floats:
    """(N,) the distance, on the head's side, from a wall or a table that RANSAC finds."""
    areas, normals = vertex_areas(vertices, triangles), vertex_normals(vertices, triangles)
    generator = np.random.default_rng(0)
    voters = generator.choice(len(vertices), 20 * PLANE_TRIALS, p=areas / areas.sum())
    tried = normals[voters[:PLANE_TRIALS]]
    levels = np.einsum("kd,kd->k", tried, vertices[voters[:PLANE_TRIALS]])
    inliers = np.abs(vertices[voters] @ tried.T - levels) < PLANE_THICKNESS
    inliers &= np.abs(normals[voters] @ tried.T) > 0.95
    best = inliers.sum(axis=0).argmax()
    if inliers[:, best].mean() * areas.sum() < LEAST_PLANE:
        return np.ones(len(vertices))
    side = np.sign(skin.vertices.mean(axis=0) @ tried[best] - levels[best])
    return np.asarray(side * (vertices @ tried[best] - levels[best]) - 2 * PLANE_THICKNESS)


def _personal(values: Floats, triangles: Ints, skin: SkinSurface) -> Bools:
    """(T,) the pieces that are joined to the skin, and are no scraps. Column 3 marks torn edges."""
    vertices, pieces = values[:, :3], _pieces(triangles, len(values))
    areas = np.bincount(pieces, vertex_areas(vertices, triangles))
    least = np.where(np.bincount(pieces, values[:, 3]) > 0, LEAST_TORN_AREA, LEAST_AREA)
    points = np.vstack([skin.vertices[::8], vertices])
    cells = ((points - points.min(axis=0)) / JOINED).astype(int)
    filled = np.zeros(cells.max(axis=0) + 1, bool)
    filled[tuple(cells.T)] = True
    groups = ndimage.label(filled, np.ones((3, 3, 3)))[0][tuple(cells.T)]
    # Coarse triangles skip cells, so a piece joins all the groups that its vertices are in.
    own, count = groups[-len(vertices) :], groups.max() + 1
    joined = component_labels(np.column_stack([own, count + pieces]), count + len(areas))
    kept = np.isin(joined[count:], joined[groups[: -len(vertices)]]) & (areas > least)
    return np.asarray(kept[pieces[triangles[:, 0]]])


def _pieces(triangles: Ints, count: int) -> Ints:
    return component_labels(triangles[:, [0, 1, 1, 2]].reshape(-1, 2), count)


def _smoothed(values: Floats, triangles: Ints) -> Floats:
    laplacian = graph_laplacian(unique_edges(triangles)[0], len(values))
    step = sparse.diags_array(0.5 / laplacian.diagonal()) @ laplacian
    for _ in range(SMOOTHING_ROUNDS):
        values = values - step @ values
    return values
