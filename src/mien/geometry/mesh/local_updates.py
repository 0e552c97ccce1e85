"""A displaced subdivision surface that recomputes only what a change reaches.

This is section 6 of Jeong et al. 2002. A moved vertex reaches those of the next level whose
stencils hold it, and then one ring more, whose normals turn.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from threading import Lock
from typing import Self

import numpy as np
from scipy import sparse

from mien.compute.arrays import Bools, Floats, Ints
from mien.compute.jit import kernel
from mien.geometry.mesh.displaced_subdivision import Level, displace_rows, refinements

# With a larger share of the control vertices moved, tracing them costs more than it saves.
MOST_MOVED = 0.25
# Tracing must be compiled and set up, so a surface that is posed no more often goes without.
PATIENCE = 150
INDEX = np.uint32  # Compiled code need not check an unsigned index for counting from the end.


class Surface:
    """Gives what `displaced` gives, faster when little has moved since the last call."""

    def __init__(
        self, levels: Sequence[Level], detail: Sequence[Floats], patience: int = PATIENCE
    ) -> None:
        self._levels, self._detail, self._patience = levels, detail, patience
        self._control: Floats | None = None
        self._stages: list[tuple[Floats, Floats]] = []
        self._traced: tuple[Ints, list[_Support]] | None = None
        self._lock = Lock()

    def at(self, control: Floats) -> Floats:
        """(V, 3) vertices of the last level for (N, 3) control vertices. The caller owns both."""
        if not self._levels:
            return control
        control = np.array(control, float, order="C")
        with self._lock:
            # The stages match no control mesh until they are done, should this be interrupted.
            last, self._control = self._control, None
            self._patience -= 1
            moved = None if last is None or self._patience >= 0 else _differing(last, control)
            if moved is None or len(moved) > MOST_MOVED * len(control):
                self._stages = list(refinements(control, self._levels, self._detail))
            else:
                self._update(control, self._supports(moved))
            self._control = control
            return self._stages[-1][1].copy()

    def _update(self, coarser: Floats, supports: Sequence["_Support"]) -> None:
        for links, support, stage in zip(self._links, supports, self._stages, strict=True):
            links.update(support, coarser, *stage)
            coarser = stage[1]

    def _supports(self, moved: Ints) -> list["_Support"]:
        """The last are kept, as a brow or a lid goes on moving for many frames."""
        if self._traced is None or not np.array_equal(self._traced[0], moved):
            supports: list[_Support] = []
            for links in self._links:
                supports.append(links.support(supports[-1].changed if supports else moved))
            self._traced = moved, supports
        return self._traced[1]

    @cached_property
    def _links(self) -> list["_Links"]:
        detail = dict(enumerate(self._detail))
        return [_Links(level, detail.get(depth)) for depth, level in enumerate(self._levels)]


@dataclass(frozen=True, eq=False)
class _Support:
    """Of one level: the vertices to refine, all that change, and (T, 3) the triangles at those."""

    refined: Ints
    changed: Ints
    triangles: Ints


@dataclass(frozen=True, eq=False)
class _Rows:
    """Where the entries of a sparse matrix are."""

    starts: Ints
    columns: Ints
    width: int

    @classmethod
    def of(cls, matrix: sparse.sparray) -> Self:
        rows = matrix.tocsr()
        return cls(rows.indptr.astype(INDEX), rows.indices.astype(INDEX), rows.shape[1])

    def reached(self, rows: Ints) -> Ints:
        """The columns that those rows hold, in order."""
        marks = np.zeros(self.width, bool)
        _mark(self.starts, self.columns, rows, marks)
        return np.flatnonzero(marks)


class _Links:
    """What depends on what within one level."""

    def __init__(self, level: Level, detail: Floats | None) -> None:
        self._level, self._detail, self._children = level, detail, _Rows.of(level.refine.T)
        corners = level.triangles.ravel()
        entries = np.ones(len(corners), bool), (corners, np.arange(len(corners)) // 3)
        fans = sparse.csr_array(entries)
        self._fans, self._rings = _Rows.of(fans), _Rows.of(fans @ fans.T)
        self._normals = np.zeros((fans.shape[0], 3))

    def support(self, moved: Ints) -> _Support:
        refined = self._children.reached(moved)
        if self._detail is None:
            return _Support(refined, refined, self._level.triangles[:0])
        changed = self._rings.reached(refined)
        triangles = self._level.triangles.take(self._fans.reached(changed), axis=0)
        return _Support(refined, changed, triangles)

    def update(self, support: _Support, coarser: Floats, smooth: Floats, final: Floats) -> None:
        """Bring a stage of `refinements` up to date. With no detail, its two arrays are one."""
        self._level.refine_rows(support.refined, coarser, smooth)
        if self._detail is not None:
            triangles, changed = support.triangles, support.changed
            displace_rows(changed, smooth, triangles, self._detail, self._normals, final)


def _differing(before: Floats, after: Floats) -> Ints:
    x, y, z = (before != after).T
    return np.flatnonzero(x | y | z)


@kernel
def _mark(starts: Ints, columns: Ints, rows: Ints, marks: Bools) -> None:
    for row in rows:
        for entry in range(starts[row], starts[row + 1]):
            marks[columns[entry]] = True
