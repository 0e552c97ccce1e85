"""Masses and springs, by projective dynamics (Liu et al. 2013; Bouaziz et al. 2014).

The unknowns are offsets from a rest shape, which may change at every step. The matrices do not
depend on that shape, so each is factored once.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from mien.compute.arrays import Floats, Ints
from mien.compute.jit import kernel
from mien.geometry.mesh.operators import area_vectors, graph_laplacian, unique_edges
from mien.geometry.solvers.sparse_solve import Solver, factor

# This share of a spring turns freely, and the rest keeps its direction. That stands for the
# thickness of the sheet: one of springs alone crumples when it is pushed together.
TURNING = 0.4
# Each round leaves about half of the error, so far fewer than this are needed.
MOST_ROUNDS = 60

Projection = Callable[[Floats], Floats]
"""(N, 3) offsets to the nearest ones that meet a constraint."""


@dataclass(frozen=True, eq=False)
class SpringMesh:
    """Vertices tied to each other, to their places at rest, and to a constraint.

    Attributes:
        edges: (E, 2).
        stiffness: (E,) of each edge's spring.
        anchors: (N,) stiffness of the spring from each vertex to its place at rest.
        grips: (N,) stiffness of the spring from each vertex to its projection.
        masses: (N,).
        free: (F,) the vertices that move. The others stay at rest.
        step: Seconds.
    """

    edges: Ints
    stiffness: Floats
    anchors: Floats
    grips: Floats
    masses: Floats
    free: Ints
    step: float

    def settled(self, rest: Floats, forces: Floats, project: Projection, within: float) -> Floats:
        """(N, 3) offsets at which the springs balance (N, 3) forces, to about `within`."""
        offsets: Floats = np.zeros(rest.shape)
        for _ in range(MOST_ROUNDS):
            last, offsets = offsets, self._round(self._static, rest, forces, project, offsets)
            if np.abs(offsets - last).max() < within:
                break
        return offsets

    def stepped(
        self, rest: Floats, forces: Floats, project: Projection, coasting: Floats
    ) -> Floats:
        """(N, 3) offsets after an implicit Euler step, given those that momentum alone reaches.

        One round is enough: what it leaves undone acts as a little more mass, which is stable.
        """
        momentum = self._inertia * coasting
        return self._round(self._dynamic, rest, forces + momentum, project, coasting)

    @cached_property
    def _inertia(self) -> Floats:
        """(N, 3), as NumPy is slow to broadcast along so short an axis."""
        return np.outer(self.masses / self.step**2, np.ones(3))

    @cached_property
    def _grips(self) -> Floats:
        """(N, 3) likewise."""
        return np.outer(self.grips, np.ones(3))

    @cached_property
    def _static(self) -> Solver:
        return self._factored(self.anchors + self.grips)

    @cached_property
    def _dynamic(self) -> Solver:
        return self._factored(self.anchors + self.grips + self._inertia[:, 0])

    def _factored(self, diagonal: Floats) -> Solver:
        springs = graph_laplacian(self.edges, len(diagonal), self.stiffness)
        return factor((springs + sparse.diags_array(diagonal)).tocsr()[self.free][:, self.free])

    def _round(
        self, solve: Solver, rest: Floats, forces: Floats, project: Projection, guess: Floats
    ) -> Floats:
        """Project every constraint on its own, then find the offsets nearest to them all."""
        pulls = forces + self._grips * project(guess)
        _add_turning(rest, guess, self.edges, self.stiffness, pulls)
        offsets = np.zeros(rest.shape)
        offsets[self.free] = solve(pulls.take(self.free, axis=0))
        return offsets


def membrane(vertices: Floats, triangles: Ints) -> tuple[Ints, Floats]:
    """(E, 2) edges, and (E,) stiffnesses that make uneven triangles a uniform elastic sheet.

    A spring is as stiff as its triangles' area over its length squared (Van Gelder 1998).
    """
    edges, sides = unique_edges(triangles)
    areas = np.linalg.norm(area_vectors(vertices, triangles), axis=1)
    squared = ((vertices[edges[:, 0]] - vertices[edges[:, 1]]) ** 2).sum(axis=1)
    beside = np.bincount(sides.ravel(), np.repeat(areas, 3))
    return edges, 2 / 3 * beside / np.maximum(squared, 1e-6 * squared.mean())


@kernel
def _add_turning(
    rest: Floats, offsets: Floats, edges: Ints, stiffness: Floats, pulls: Floats
) -> None:
    for e in range(len(edges)):
        a, b = edges[e, 0], edges[e, 1]
        before = after = 1e-30
        for axis in range(3):
            span = rest[a, axis] - rest[b, axis]
            before += span**2
            after += (span + offsets[a, axis] - offsets[b, axis]) ** 2
        scale = np.sqrt(before / after)
        for axis in range(3):
            span = rest[a, axis] - rest[b, axis]
            turned = scale * (span + offsets[a, axis] - offsets[b, axis])
            pull = TURNING * stiffness[e] * (turned - span)
            pulls[a, axis] += pull
            pulls[b, axis] -= pull
