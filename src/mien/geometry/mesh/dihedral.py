"""Dihedral angles: how sharply a triangle mesh bends at its edges."""

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.compute.jit import kernel


def edge_flaps(triangles: Ints) -> Ints:
    """(H, 4) edge flaps: each inner edge's two ends, and the far corners of its two triangles."""
    start, end, far = (np.roll(triangles, -k, axis=1).ravel() for k in range(3))
    keys = np.minimum(start, end).astype(np.int64) << 32 | np.maximum(start, end)
    order = np.argsort(keys)
    paired = np.flatnonzero(np.diff(keys[order]) == 0)
    first, second = np.sort([order[paired], order[paired + 1]], axis=0)
    return np.column_stack([start[first], end[first], far[first], far[second]])


def fold_cosines(vertices: Floats, joints: Ints) -> Floats:
    """(H,) cosines between the two normals of each edge flap: 1 flat, -1 folded back."""
    cosines = np.empty(len(joints))
    vertices = np.require(vertices, float, ["C", "W"])
    _fill_cosines(vertices, np.require(joints, np.int64, ["C", "W"]), cosines)
    return cosines


@kernel
def _fill_cosines(vertices: Floats, joints: Ints, cosines: Floats) -> None:
    """By Lagrange's identity, which needs only the products of the edge and the two wings."""
    for h in range(len(joints)):
        ee = el = er = ll = rr = lr = 0.0
        for a in range(3):
            start = vertices[joints[h, 0], a]
            edge = vertices[joints[h, 1], a] - start
            left, right = vertices[joints[h, 2], a] - start, vertices[joints[h, 3], a] - start
            ee, el, er = ee + edge * edge, el + edge * left, er + edge * right
            ll, rr, lr = ll + left * left, rr + right * right, lr + left * right
        areas = (ee * ll - el * el) * (ee * rr - er * er)
        cosines[h] = (el * er - ee * lr) / np.sqrt(areas) if areas > 0 else 0.0
