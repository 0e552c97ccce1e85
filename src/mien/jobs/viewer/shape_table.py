"""A head's shapes as one table for a GPU, with rows only for what can move."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.geometry.mesh.displaced_subdivision import surface_normals
from mien.head import Head, Part, Skin


@dataclass(frozen=True, eq=False)
class ShapeTable:
    """A block of rows for each shape that a piece has. The pieces are the skin and then the parts.

    Attributes:
        rows: (R, 2, 4) half floats: how a shape moves a vertex, and how it turns its normal.
        starts: (pieces, S) the first row of each block, or -1 where a piece lacks the shape.
        places: By part, (P,) each vertex's row in a block. Those that never move share one. The
            skin's vertices have their own indices.
    """

    rows: Floats
    starts: Ints
    places: Mapping[str, Ints]

    @classmethod
    def of(cls, head: Head) -> Self:
        names, everything = list(head.skin.shapes), np.arange(len(head.skin.vertices))
        pieces, places = [_blocks(head.skin, everything, everything)], {}
        for name, part in head.parts.items():
            moving = part.moving.copy()
            moving[part.triangles[moving[part.triangles].any(axis=1)]] = True  # Their normals turn.
            places[name] = np.where(moving, np.cumsum(moving), 0)
            blocks = _blocks(part, part.welded, np.flatnonzero(moving))
            pieces.append({n: np.pad(b, ((1, 0), (0, 0), (0, 0))) for n, b in blocks.items()})
        starts, rows, count = np.full((len(pieces), len(names)), -1), [], 0
        for own, blocks in zip(starts, pieces, strict=True):
            for shape, block in blocks.items():
                own[names.index(shape)] = count
                rows.append(block)
                count += len(block)
        return cls(np.concatenate([np.zeros((0, 2, 4), np.float16), *rows]), starts, places)


def _blocks(piece: Skin | Part, welded: Ints, chosen: Ints) -> dict[str, Floats]:
    """By shape, the (K, 2, 4) rows of the chosen vertices."""
    triangles, blocks = welded[piece.triangles], {}
    rest = surface_normals(piece.vertices, triangles)
    for name, offsets in piece.shapes.items():
        turns = surface_normals(piece.vertices + offsets, triangles) - rest
        block = np.zeros((len(chosen), 2, 4), np.float16)
        block[:, 0, :3], block[:, 1, :3] = offsets[chosen], turns[welded[chosen]]
        blocks[name] = block
    return blocks
