"""Walking a quad mesh, and splitting it into triangles."""

import random

import numpy as np

from mien.compute.arrays import Bools, Floats, Ints
from mien.geometry.mesh.operators import area_vectors, unit

# Costs are whole numbers, so that rounding cannot change the topology between platforms.
VALENCE_COST = 10
LENGTH_COST = 150
FOLD_COST = 200
SWEEPS = 200
FIRST_TOLERANCE = 60
REGULAR_VALENCE = 6


class QuadMesh:
    """(Q, 4) counter-clockwise quads, with the steps that follow their rows."""

    def __init__(self, quads: Ints) -> None:
        self.quads = quads
        self._left: dict[tuple[int, int], tuple[int, int, int]] = {}
        for index, quad in enumerate(quads.tolist()):
            for turn in range(4):
                a, b, c, d = quad[turn:] + quad[:turn]
                self._left[a, b] = (index, c, d)

    def loop(self, start: int, second: int) -> Ints:
        """The closed edge loop that begins with these two vertices."""
        vertices = [start, second]
        while True:
            _, beside, _ = self._left[vertices[-2], vertices[-1]]
            _, ahead, _ = self._left[beside, vertices[-1]]
            if ahead == start:
                return np.array(vertices)
            vertices.append(ahead)

    def rings(self, loop: Ints, count: int) -> Ints:
        """(count, L) the loops that lie to the left of a loop, vertex beside vertex."""
        rings = [loop.tolist()]
        for _ in range(count):
            rings.append([self._left[edge][2] for edge in _edges(rings[-1])])
        return np.array(rings[1:])

    def left_of(self, loop: Ints) -> Bools:
        """(Q,) the quads that a loop encloses, going counter-clockwise."""
        walls = set(_edges(loop.tolist()))
        inside = np.zeros(len(self.quads), dtype=bool)
        waiting = list(walls)
        while waiting:
            index = self._left[waiting.pop()][0]
            if not inside[index]:
                inside[index] = True
                sides = _edges(self.quads[index].tolist())
                waiting += [(b, a) for a, b in sides if (a, b) not in walls]
        return inside

    def around(self, start: int, second: int) -> Ints:
        """The loop through an edge, from `start`, with the smaller part of the mesh on its left."""
        loop = self.loop(start, second)
        return loop if self.left_of(loop).mean() < 0.5 else reverse(loop)


def reverse(loop: Ints) -> Ints:
    """The loop from the same vertex, the other way round."""
    return np.roll(loop[::-1], 1)


def _edges(loop: list[int]) -> list[tuple[int, int]]:
    return list(zip(loop, loop[1:] + loop[:1], strict=True))


def triangulate(vertices: Floats, quads: Ints, mirror: Ints) -> Ints:
    """(2Q, 3) triangles, symmetric in X, with short flat diagonals and valences near six."""
    half = quads[vertices[quads, 0].mean(axis=1) > 0]
    choices = np.stack([half, np.roll(half, -1, axis=1)], axis=1)
    valences = np.bincount(quads.ravel())
    # The neck's boundary vertices have two quads, and are regular with two diagonal ends fewer.
    excess = np.where(valences == 2, -1, valences - REGULAR_VALENCE)
    on_midline = mirror == np.arange(len(mirror))
    picks = _anneal(choices[..., ::2], _shape_costs(vertices, choices), excess, on_midline)
    chosen = choices[np.arange(len(half)), picks]
    left = np.concatenate([chosen[:, [0, 1, 2]], chosen[:, [0, 2, 3]]])
    return np.concatenate([left, mirror[left][:, ::-1]])


def _shape_costs(vertices: Floats, choices: Ints) -> Ints:
    """(Q, 2) costs of splitting (Q, 2, 4) quads from their first corner to their third."""
    quads = choices.reshape(-1, 4)
    lengths = np.linalg.norm(vertices[quads[:, 0]] - vertices[quads[:, 2]], axis=1).reshape(-1, 2)
    first, second = (unit(area_vectors(vertices, quads[:, c])) for c in ([0, 1, 2], [0, 2, 3]))
    folds = 1 - (first * second).sum(axis=1).reshape(-1, 2)
    costs = LENGTH_COST * lengths / lengths.mean(axis=1, keepdims=True) + FOLD_COST * folds
    rounded: Ints = np.round(costs).astype(int)
    return rounded


def _anneal(diagonals: Ints, shape_costs: Ints, excess: Ints, on_midline: Bools) -> list[int]:
    """Which of its (Q, 2, 2) diagonals each quad takes, by threshold accepting."""
    picks: list[int] = shape_costs.argmin(axis=1).tolist()
    steps = np.where(on_midline, 2, 1)
    taken = np.bincount(diagonals[np.arange(len(picks)), picks].ravel(), minlength=len(excess))
    over, step = (excess + steps * taken).tolist(), steps.tolist()
    ends, costs, draw = diagonals.tolist(), shape_costs.tolist(), random.Random(0).random
    for sweep in reversed(range(SWEEPS)):
        for quad, old in enumerate(picks):
            (a, b), (c, d) = ends[quad][old], ends[quad][1 - old]
            rise = 2 * (over[c] + over[d] - over[a] - over[b])
            rise += step[a] + step[b] + step[c] + step[d]
            change = VALENCE_COST * rise + costs[quad][1 - old] - costs[quad][old]
            if change * SWEEPS < draw() * FIRST_TOLERANCE * sweep:
                picks[quad] = 1 - old
                for vertex, sign in ((a, -1), (b, -1), (c, 1), (d, 1)):
                    over[vertex] += sign * step[vertex]
    return picks
