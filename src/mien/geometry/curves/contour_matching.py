"""Contour matching: resample contours so that the k-th points of all correspond.

A contour is a polygon, or a polyline if it is open, of (N, 3) points. It may run either way and
start anywhere. Every given point is among the new ones, so corners stay sharp.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.geometry.curves.bishop_frames import rotation_minimising_frames
from mien.geometry.mesh.operators import unit

FEWEST_COLUMNS = 256
COLUMNS_PER_POINT = 3  # Leaves a crowded stretch of a contour room to keep its place.
SAME_POINT = 1e-9  # As a share of the contour's size.
SHARP_BEND = 0.5  # Planes whose cosine is smaller do not show which of their sides belong together.
THINNEST = 1e-4  # The least variance across a contour, as a share of that along it.


def match_contours(contours: Sequence[Floats], closed: bool) -> Floats:
    """(K, columns, 3) matched points. A contour may be a single point, as at a cone's tip.

    Closed contours come out counter-clockwise about `contour_normals`.
    """
    contours = [without_repeats(contour, closed) for contour in contours]
    most = max(map(len, contours))
    edges = max(most if closed else most - 1, 1)
    columns = edges * max(COLUMNS_PER_POINT, -(-FEWEST_COLUMNS // edges)) + (not closed)
    curves = [contour for contour in contours if len(contour) > 1]
    matched = iter((_match_closed if closed else _match_open)(curves, columns))
    return np.stack([next(matched) if len(c) > 1 else c.repeat(columns, 0) for c in contours])


def without_repeats(contour: Floats, closed: bool) -> Floats:
    """The contour less each point that repeats the one before it, or closes the contour."""
    tolerance = SAME_POINT * np.ptp(contour, axis=0).max()
    steps = np.linalg.norm(np.diff(contour, axis=0), axis=1)
    contour = contour[np.r_[True, steps > tolerance]]
    ends_meet = len(contour) > 1 and np.linalg.norm(contour[-1] - contour[0]) <= tolerance
    return contour[:-1] if closed and ends_meet else contour


def contour_normals(contours: Sequence[Floats]) -> Floats:
    """(K, 3) unit normals of the contours' planes, each on the same side as the one before."""
    centres = np.array([contour.mean(axis=0) for contour in contours])
    spreads = [(c - centre).T @ (c - centre) for c, centre in zip(contours, centres, strict=True)]
    normals: Floats = np.linalg.eigh(np.array(spreads))[1][..., 0]
    steps = unit(np.diff(centres, axis=0))
    if len(steps) and normals[0] @ steps[0] < 0:
        normals[0] *= -1
    for before, step in enumerate(steps):
        expected = normals[before]
        if abs(expected @ normals[before + 1]) < SHARP_BEND:
            expected = 2 * (expected @ step) * step - expected  # Where a circular arc would lead.
        normals[before + 1] *= np.copysign(1, expected @ normals[before + 1])
    return normals


def _match_open(contours: list[Floats], columns: int) -> list[Floats]:
    """Ends are matched with ends, and the points between by their share of the length."""
    for at in range(1, len(contours)):
        ways = (contours[at], contours[at][::-1])
        before = _evenly(contours[at - 1])
        contours[at] = min(ways, key=lambda way: ((_evenly(way) - before) ** 2).sum())
    shares = [_length_shares(contour) for contour in contours]
    if _alike(shares):
        shares = [np.linspace(0, 1, len(share)) for share in shares]
    return [
        _interpolated(np.arange(columns), _own_columns(share * (columns - 1), columns - 1), contour)
        for contour, share in zip(contours, shares, strict=True)
    ]


def _match_closed(contours: list[Floats], columns: int) -> list[Floats]:
    frames = rotation_minimising_frames(contour_normals(contours))
    shapes = [_rounded(c @ frame[:2].T) for c, frame in zip(contours, frames, strict=True)]
    for at, shape in enumerate(shapes):
        if (shape.conj() * np.roll(shape, -1)).imag.sum() < 0:
            contours[at], shapes[at] = contours[at][::-1], shape[::-1]
    turns = _by_number(shapes) or _by_angle(shapes) or _by_length(shapes, columns)
    matched = []
    for contour, turn in zip(contours, turns, strict=True):
        start = round(turn[0] * columns)
        own = _own_columns(np.r_[0, turn[1:] * columns - start, columns], columns)
        matched.append(_interpolated((np.arange(columns) - start) % columns, own, _looped(contour)))
    return matched


def _rounded(flat: Floats) -> np.ndarray:
    """(N, 2) points as complex numbers, centred and stretched to be as wide every way.

    A square and an oblong, or a circle and an ellipse, are then nearly the same.
    """
    edges = np.roll(flat, -1, axis=0) - flat
    weights = np.linalg.norm(edges, axis=1) / np.linalg.norm(edges, axis=1).sum()
    centred = flat - weights @ (flat + edges / 2)
    middles = centred + edges / 2
    spread, axes = np.linalg.eigh(middles.T * weights @ middles + edges.T * weights @ edges / 12)
    stretch = axes / np.sqrt(np.maximum(spread, THINNEST * spread.max())) @ axes.T
    return np.asarray(centred @ stretch @ np.array([1, 1j]))


def _by_number(shapes: list[np.ndarray]) -> list[Floats] | None:
    """Each point's share of a turn, if the contours are one polygon, reshaped or twisted."""
    if len({len(shape) for shape in shapes}) > 1:
        return None
    count, rolled, shifts = len(shapes[0]), [shapes[0]], [0]
    for shape in shapes[1:]:
        shifts.append(_best_shift(rolled[-1], shape))
        rolled.append(np.roll(shape, shifts[-1]))
    if not _alike([_length_shares(_looped(shape)[:, None]) for shape in rolled]):
        return None
    return [(np.arange(count) + shift) / count for shift in shifts]


def _by_angle(shapes: list[np.ndarray]) -> list[Floats] | None:
    """The paper's correspondence, if every contour can be seen whole from its centre."""
    steps = [np.angle(np.roll(shape, -1) * shape.conj()) for shape in shapes]
    if any(step.min() <= 0 or abs(step.sum() - 2 * np.pi) > 1 for step in steps):
        return None
    return [np.unwrap(np.angle(shape)) / (2 * np.pi) for shape in shapes]


def _by_length(shapes: list[np.ndarray], columns: int) -> list[Floats]:
    """Shares of the length, from the start that lies each contour best on the one before."""
    turns, before = [], None
    for shape in shapes:
        shares = _length_shares(_looped(shape)[:, None])
        even = np.interp(np.arange(columns) / columns, shares, _looped(shape))
        shift = 0 if before is None else _best_shift(before, even)
        before = np.roll(even, shift)
        turns.append(shares[:-1] + shift / columns)
    return turns


def _best_shift(fixed: np.ndarray, rolled: np.ndarray) -> int:
    """The roll of one ring of complex numbers that brings it nearest to another."""
    return int(np.fft.ifft(np.fft.fft(fixed) * np.fft.fft(rolled).conj()).real.argmax())


def _alike(shares: list[Floats]) -> bool:
    """Whether the k-th points of neighbouring contours are within half an edge of each other."""
    return all(
        len(a) == len(b) and np.abs(a - b).max() < 0.5 / (len(a) - 1) for a, b in pairwise(shares)
    )


def _own_columns(places: Floats, last: int) -> Ints:
    """A column up to `last` for each of the rising places: the nearest that is still free."""
    order = np.arange(len(places))
    spare = np.maximum.accumulate(np.round(places).astype(int) - order)
    columns: Ints = np.minimum(spare, last - order[-1]) + order
    return columns


def _looped(points: np.ndarray) -> np.ndarray:
    return np.concatenate([points, points[:1]])


def _length_shares(points: np.ndarray) -> Floats:
    lengths = np.r_[0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum()]
    shares: Floats = lengths / lengths[-1]
    return shares


def _evenly(contour: Floats) -> Floats:
    return _interpolated(np.linspace(0, 1, FEWEST_COLUMNS), _length_shares(contour), contour)


def _interpolated(wanted: Floats | Ints, places: Floats | Ints, points: Floats) -> Floats:
    return np.column_stack([np.interp(wanted, places, axis) for axis in points.T])
