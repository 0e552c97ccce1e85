"""Measure a loft's error at the contours that it dropped, beside the usual ways of lofting."""

from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
from scipy.interpolate import CubicSpline

from mien.compute.arrays import Bools, Floats
from mien.geometry.curves.homotopy import sloped_scaling
from mien.geometry.smoothstep import smoothstep
from mien.surfaces.loft.lofting import Loft, loft_stack
from mien.surfaces.loft.spans import Slopes, choose_keys, run_ends, spans_at
from mien.surfaces.loft.stack import Stack

SLOPES_PER_KEY = {"null": 0, "averaged": 1, "one-sided": 2}
BISECTIONS = 10  # They find the spacing of the contours to a thousandth of its range.


@dataclass(frozen=True, eq=False)
class _Trial:
    """A method's (S, 3) offsets at the dropped points, and how many values it stores."""

    offsets: Floats
    stored: int


def compare(loft: Loft, slopes: Slopes, n: float | None) -> list[dict[str, Any]]:
    """A row of figures for each method, beginning with the given loft's. Empty if it drops nothing.

    All are measured at the same points: those of the input that are not the loft's keys.
    """
    stack, keys = loft.stack, loft.keys
    dropped = stack.measured & ~keys
    if not dropped.any():
        return []
    spans = spans_at(stack, keys, stack.heights, dropped)
    count = int(keys.sum())
    choices = len(np.unique(loft.bands(spans) * keys.shape[1] + spans.columns))
    stored = count * (1 + SLOPES_PER_KEY[slopes]) + (choices if n is None else 0)
    trials = {_name(slopes, n): _Trial(loft.offsets(spans), stored)}
    plain = {kind: loft_stack(stack, loft.every, kind, 0.0) for kind in get_args(Slopes)}
    for kind, other in plain.items():
        trials[_name(kind, 0.0)] = _Trial(other.offsets(spans), count * (1 + SLOPES_PER_KEY[kind]))
    (start, end), fractions = spans.ends(stack.offsets), spans.fractions
    bends = sloped_scaling(spans.end_slopes(plain["averaged"].slopes), fractions)
    trials["linear"] = _Trial(start + fractions * (end - start), count)
    trials["cubic spline"] = _Trial(_splined(stack, keys)[dropped], count)
    hermite = start + smoothstep(fractions, 0, 1) * (end - start) + bends
    trials["cubic Hermite"] = _Trial(hermite, 2 * count)
    if count < stored < stack.measured.sum():
        denser = _keys_numbering(stack, stored, loft.every)
        trials["cubic spline, as much data"] = _Trial(
            _splined(stack, denser)[dropped], denser.sum()
        )
    return [_figures(name, trial, stack, dropped) for name, trial in trials.items()]


def _name(slopes: Slopes, n: float | None) -> str:
    scaling = "null scaling" if slopes == "null" else f"{slopes} slopes"
    return scaling + (", n fitted" if n is None else f", n = {n:g}" if n else "")


def _keys_numbering(stack: Stack, wanted: int, sparsest: float) -> Bools:
    """The keys of as many evenly spread contours as make at most `wanted` points."""
    densest = 1.0
    for _ in range(BISECTIONS):
        every = (densest + sparsest) / 2
        fits = choose_keys(stack, every).sum() <= wanted
        densest, sparsest = (densest, every) if fits else (every, sparsest)
    return choose_keys(stack, sparsest)


def _splined(stack: Stack, keys: Bools) -> Floats:
    """(R, C, 3) offsets on a natural cubic spline through each unbroken run of a profile."""
    offsets = stack.offsets.copy()
    (columns, firsts), (_, lasts) = (np.nonzero(marks.T) for marks in run_ends(stack))
    for column, start, end in zip(columns, firsts, lasts + 1, strict=True):
        heights, run = stack.heights[start:end], offsets[start:end, column]
        if not (kept := keys[start:end, column]).all():
            run[:] = CubicSpline(heights[kept], run[kept], bc_type="natural")(heights)
    return offsets


def _figures(name: str, trial: _Trial, stack: Stack, dropped: Bools) -> dict[str, Any]:
    errors = np.linalg.norm(trial.offsets - stack.offsets[dropped], axis=1)
    errors *= stack.millimetres or 1
    on_face = errors[:0] if stack.face is None else errors[stack.face[dropped]]
    return {
        "method": name,
        "face_rms": float(np.sqrt((on_face**2).mean())) if len(on_face) else None,
        "rms": float(np.sqrt((errors**2).mean())),
        "median": float(np.median(errors)),
        "data_kept": float(trial.stored / stack.measured.sum()),
    }
