"""A scene graph of meshes, flattened into one mesh within the limits."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import TypeVar

import numpy as np

from mien.compute.arrays import Floats, Ints, Pixels
from mien.errors import InputError
from mien.scan.io.limits import check_points, check_triangles
from mien.scan.io.raw_scan import Contents
from mien.scan.textures.texture_files import Picture

Node = TypeVar("Node", bound=Hashable)

MOST_NODES = 100_000  # A few instances of instances can multiply to any number.
IDENTITY = np.eye(4)


def check_nodes(count: int) -> None:
    """Refuse more nodes than the limit."""
    if count > MOST_NODES:
        raise InputError(
            f"its scene has over {MOST_NODES:,} parts, or holds itself. Export the head alone."
        )


def flatten(
    root: Node,
    children: Callable[[Node], Iterable[tuple[Node, Floats]]],
    size: Callable[[Node], tuple[int, int]],
    read: Callable[[Node], Contents],
) -> Contents:
    """All instances of all meshes in the root's coordinates. Each mesh is read once.

    Args:
        root: The top of the graph.
        children: A node's children, each with the (4, 4) matrix that places it in the node.
        size: The points and triangles that a node itself has at least, told without reading it.
        read: The mesh or cloud of a node that has points.
    """
    below, size, read = cache(lambda node: list(children(node))), cache(size), cache(read)
    placed, pending, count = [], [(root, IDENTITY)], 0
    while pending:
        node, matrix = pending.pop()
        if size(node)[0]:
            placed.append((node, matrix))
        count += len(below(node))
        check_nodes(count)
        pending += [(child, matrix @ local) for child, local in reversed(below(node))]
    if not placed:
        raise InputError("its scene has no mesh or points. Export it again with the scan selected.")
    check_points(sum(size(node)[0] for node, _ in placed))
    check_triangles(sum(size(node)[1] for node, _ in placed))
    count = 0
    for node, _ in placed:
        count += len(_triangles(read(node)))
        check_triangles(count)
    return joined([moved(read(node), matrix) for node, matrix in placed])


def translation(offset: Sequence[float] | Floats) -> Floats:
    """(4, 4) matrix of a move along two or three axes."""
    matrix = np.eye(4)
    matrix[: len(offset), 3] = offset
    return matrix


def scaling(factors: Sequence[float] | Floats) -> Floats:
    """(4, 4) matrix of a stretch along two or three axes."""
    return np.diag([*factors, 1.0, 1.0][:4])


def rotation(axis: Sequence[float] | Floats, radians: float) -> Floats:
    """(4, 4) matrix of a right-handed turn, by Rodrigues' formula."""
    cross = np.cross(np.eye(3), np.divide(axis, np.linalg.norm(axis) or 1))
    matrix = np.eye(4)
    matrix[:3, :3] += np.sin(radians) * cross + (1 - np.cos(radians)) * cross @ cross
    return matrix


def reversed_winding(part: Contents) -> Contents:
    """The same triangles, facing the other way."""
    uv = None if part.corner_uv is None else part.corner_uv[:, ::-1]
    return replace(part, triangles=_triangles(part)[:, ::-1], corner_uv=uv)


def _triangles(part: Contents) -> Ints:
    return np.empty((0, 3), np.int32) if part.triangles is None else part.triangles


def moved(part: Contents, matrix: Floats) -> Contents:
    """The part placed by a (4, 4) matrix. A mirror would turn it inside out, so it is rewound."""
    if (matrix == IDENTITY).all():
        return part
    part = replace(part, points=part.points @ matrix[:3, :3].T + matrix[:3, 3])
    return reversed_winding(part) if np.linalg.det(matrix) < 0 else part


def joined(parts: list[Contents]) -> Contents:
    """The parts as one mesh."""
    pictures: dict[Picture, int] = {}
    triangles, uv, chosen, start = [], [], [], 0
    for part in parts:
        count = len(_triangles(part))
        triangles.append(_triangles(part) + start)
        start += len(part.points)
        unmapped = np.broadcast_to(np.float32("nan"), (count, 3, 2))
        uv.append(unmapped if part.corner_uv is None else part.corner_uv)
        numbers = [pictures.setdefault(picture, len(pictures)) for picture in part.pictures]
        own = np.zeros(count, np.int32) if part.triangle_picture is None else part.triangle_picture
        chosen.append(np.array([*numbers, -1], np.int32)[own])
    return Contents(
        np.concatenate([part.points for part in parts]),
        np.concatenate(triangles),
        _joined_colors(parts),
        np.concatenate(uv) if any(part.corner_uv is not None for part in parts) else None,
        tuple(pictures),
        np.concatenate(chosen) if pictures else None,
        warnings=tuple(dict.fromkeys(warning for part in parts for warning in part.warnings)),
    )


def _joined_colors(parts: list[Contents]) -> Pixels | None:
    """Parts without colour are white, as viewers show them. Flat greys alone are no colour."""
    colors = [part.colors for part in parts if part.colors is not None]
    if not colors or not (any(part.pictures for part in parts) or any(map(np.ptp, colors))):
        return None
    return np.concatenate(
        [
            np.full(part.points.shape, 255, np.uint8) if part.colors is None else part.colors
            for part in parts
        ]
    )
