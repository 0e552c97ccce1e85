"""Point-to-plane and point-to-point least-squares terms, for points on a mesh."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from mien.compute.arrays import Floats, Ints
from mien.compute.jit import kernel


@dataclass(frozen=True, eq=False)
class DistanceTerms:
    """M distance terms, each between a point on the mesh and its target.

    Attributes:
        places: (M, N) how each place moves with the control vertices.
        gaps: (M, 3) from each place to its target.
        normals: (M, 3) of unit length.
        across: (M,) the weight of the squared gap along the normal.
        along: (M,) the weight of the rest of it.
    """

    places: sparse.csr_array
    gaps: Floats
    normals: Floats
    across: Floats
    along: Floats

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        columns = ([p.gaps, p.normals, p.across, p.along] for p in parts)
        places = sparse.vstack([p.places for p in parts], format="csr")
        return cls(places, *(np.concatenate(column) for column in zip(*columns, strict=True)))

    @property
    def heights(self) -> Floats:
        """(M,) how far the scan lies outside the mesh."""
        heights: Floats = np.einsum("md,md->m", self.gaps, self.normals)
        return heights

    def weighted(self, weights: Floats | float) -> Self:
        return replace(self, across=self.across * weights, along=self.along * weights)

    @property
    def pulls(self) -> Floats:
        """(N, 3) the right side of the normal equations for a step of the control vertices."""
        across = ((self.across - self.along) * self.heights)[:, None] * self.normals
        pulls: Floats = self.places.T @ (across + self.along[:, None] * self.gaps)
        return pulls

    def resistance(self, step: Floats) -> Floats:
        """Their matrix times an (N, 3) step. The matrix itself would take longer to make."""
        forces = np.zeros(step.shape)
        _resist(*self._arrays, np.ascontiguousarray(step), forces)
        return forces

    def overlap(self, weights: Floats) -> sparse.csr_array:
        """(N, N) the matrix for drawing the places, with these weights, along any one axis."""
        return sparse.csr_array(self.places.T @ (sparse.diags_array(weights) @ self.places))

    def in_basis(self, basis: Floats) -> tuple[Floats, Floats]:
        """The (K, K) matrix and (K,) right side for a step along (K, N, 3) modes."""
        # Single precision is ample for one step of an iteration, and twice as fast.
        modes = np.ascontiguousarray(basis.transpose(1, 2, 0), np.float32)
        forces = np.zeros_like(modes)
        _resist_modes(*self._arrays, modes, forces)
        columns = modes.reshape(-1, len(basis))
        matrix = (columns.T @ forces.reshape(columns.shape)).astype(float)
        right = self.pulls.ravel().astype(np.float32) @ columns
        return (matrix + matrix.T) / 2, right.astype(float)

    @cached_property
    def _arrays(self) -> tuple[Ints, Ints, Floats, Floats, Floats, Floats]:
        places = self.places
        starts, vertices = places.indptr.astype(np.int64), places.indices.astype(np.int64)
        normals, along = np.array(self.normals, float, order="C"), np.array(self.along, float)
        return starts, vertices, places.data.astype(float), normals, self.across - along, along


@kernel
def _resist(
    starts: Ints,
    vertices: Ints,
    shares: Floats,
    normals: Floats,
    extra: Floats,
    along: Floats,
    step: Floats,
    forces: Floats,
) -> None:
    for m in range(len(normals)):
        x = y = z = 0.0
        for i in range(starts[m], starts[m + 1]):
            v, share = np.uint32(vertices[i]), shares[i]
            x, y, z = x + share * step[v, 0], y + share * step[v, 1], z + share * step[v, 2]
        nx, ny, nz = normals[m, 0], normals[m, 1], normals[m, 2]
        push = extra[m] * (nx * x + ny * y + nz * z)
        x, y, z = along[m] * x + push * nx, along[m] * y + push * ny, along[m] * z + push * nz
        for i in range(starts[m], starts[m + 1]):
            v, share = np.uint32(vertices[i]), shares[i]
            forces[v, 0] += share * x
            forces[v, 1] += share * y
            forces[v, 2] += share * z


@kernel
def _resist_modes(
    starts: Ints,
    vertices: Ints,
    shares: Floats,
    normals: Floats,
    extra: Floats,
    along: Floats,
    modes: Floats,
    forces: Floats,
) -> None:
    """`_resist` for all of (N, 3, K) modes at once, with the loop over them innermost."""
    count = modes.shape[2]
    move, push = np.empty((3, count), np.float32), np.empty(count, np.float32)
    for m in range(len(normals)):
        if extra[m] == 0 and along[m] == 0:
            continue
        for k in range(count):
            move[0, k] = move[1, k] = move[2, k] = push[k] = 0
        for a in range(3):
            for i in range(starts[m], starts[m + 1]):
                v, share = vertices[i], np.float32(shares[i])
                for k in range(count):
                    move[a, k] += share * modes[v, a, k]
            normal = np.float32(normals[m, a])
            for k in range(count):
                push[k] += normal * move[a, k]
        for a in range(3):
            for i in range(starts[m], starts[m + 1]):
                v, sliding = vertices[i], np.float32(shares[i] * along[m])
                pressing = np.float32(shares[i] * extra[m] * normals[m, a])
                for k in range(count):
                    forces[v, a, k] += sliding * move[a, k] + pressing * push[k]
