"""Loft a scan or a table of contours, and write the mesh."""

from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from mien.errors import InputError, NoHeadError
from mien.export.formats import format_of
from mien.files import check_outputs, protecting_inputs, write_files
from mien.fitting.core.stages import Stages
from mien.jobs.progress import Outcome, Progress, announcing_compilation, silent
from mien.scan import read_scan
from mien.scan.inputs.contour_files import read_contours
from mien.surfaces.loft.comparing import compare
from mien.surfaces.loft.given_contours import stack_contours
from mien.surfaces.loft.lofting import Loft, loft_stack
from mien.surfaces.loft.meshing import loft_mesh
from mien.surfaces.loft.slicing import cut_scan
from mien.surfaces.loft.spans import Slopes
from mien.surfaces.loft.stack import Stack
from mien.text import naming

SCAN_EVERY = 10  # The paper's choice.
MOST_N = 1e6  # Long before this, a span is a step.


@protecting_inputs()
def run_loft(
    path: Path,
    output: Path,
    *,
    every: int | None = None,
    slopes: Slopes = "averaged",
    n: float | None = None,
    axis: str | None = None,
    closed: bool | None = None,
    texture: Path | None = None,
    force: bool = False,
    progress: Progress = silent,
) -> Outcome:
    """All of `mien loft`. An `n` of None is fitted."""
    if every is not None and every < 1:
        raise InputError(f"`every` is {every}. Choose 1 or more.")
    if n is not None and not -1 < n <= MOST_N:
        raise InputError(f"`n` is {n:g}. Choose a number above -1 and up to {MOST_N:,.0f}.")
    kind = format_of(output, "mesh")
    check_outputs([output], force=force, inputs=[given for given in (path, texture) if given])
    with announcing_compilation(progress), threadpool_limits(1):
        stack = _read_stack(path, axis, closed, texture, progress)
        progress("Lofting")
        every = min(every or (1 if stack.drawn else SCAN_EVERY), len(stack.heights))
        loft = loft_stack(stack, every, slopes, n)
        mesh = loft_mesh(loft)
        if mesh.triangles is None or not len(mesh.triangles):
            raise InputError(f"{path}: its contours have no surface between them. Check the scan.")
        report = _report(loft, slopes, n)
    content = kind.writer("mesh")(mesh.points, mesh.triangles, mesh.colors)
    write_files({output: content}, force=force)
    return Outcome([output], {"vertices": len(mesh.points), **report})


def _read_stack(
    path: Path, axis: str | None, closed: bool | None, texture: Path | None, progress: Progress
) -> Stack:
    if (contours := read_contours(path)) is not None:
        with naming(path):
            if axis or texture:
                raise InputError("it holds contours, but `axis` and `texture` are for scans.")
            return stack_contours(contours, closed)
    scan = read_scan(path, texture)
    with naming(path):
        if closed is not None:
            raise InputError("it is a scan, but `closed=True` and `closed=False` are for contours.")
        try:
            return cut_scan(scan, axis, Stages(progress))
        except NoHeadError as error:
            raise NoHeadError(f"{path}: No head was found. Try `axis='own'`.") from error


def _report(loft: Loft, slopes: Slopes, n: float | None) -> dict[str, Any]:
    """A loft of all the contours has no error to show, so one of every other contour stands in."""
    stack = loft.stack
    tried = loft if loft.every > 1 else loft_stack(stack, 2, slopes, n or 0.0)
    rows = np.flatnonzero(stack.present.any(axis=1))
    kept = (rows % loft.every == 0) | np.isin(rows, rows[[0, -1]])
    return {
        "axis": stack.axis,
        "closed": stack.closed,
        "contours": len(rows),
        "contours_kept": int(kept.sum()),
        "every": loft.every,
        "measured_at_every": tried.every,
        "unit": "mm" if stack.millimetres else "input",
        "errors": compare(tried, slopes, n if tried is loft else n or 0.0),
        "warnings": list(stack.warnings),
    }
