"""Fit a B-spline mask to a scan file and write the five outputs."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from numbers import Integral
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from mien.compute.threads import thread_count
from mien.errors import InputError, NoHeadError
from mien.export.writers.mask_files import mask_glb, mask_iges, mask_json
from mien.files import PathLike, check_outputs, protecting_inputs, write_files
from mien.fitting.core.stages import Stages
from mien.fitting.core.units import METRES
from mien.fitting.registration.initial_alignment import locate_head
from mien.geometry.image.png import png_bytes
from mien.jobs.fit import Units, check_units, given_landmarks
from mien.jobs.previews.mask_preview import draw_expressions
from mien.jobs.progress import Outcome, Progress, announcing_compilation, report_bytes, silent
from mien.scan import Scan, read_scan
from mien.surfaces.mask import Mask, build_mask
from mien.text import naming

OUTPUTS = ("mask.json", "mask.igs", "mask.glb", "expressions.png", "report.json")
GRID = (13, 16)
GRID_SIDES = range(6, 65)  # Fewer cannot hold a nose, and more outrun the range map's samples.


@protecting_inputs()
def run_mask(
    path: Path,
    folder: Path,
    *,
    texture: Path | None = None,
    landmarks: Path | None = None,
    units: Units | None = None,
    grid: tuple[int, int] = GRID,
    refine: bool = False,
    force: bool = False,
    progress: Progress | None = None,
) -> Outcome:
    """All of `mien mask`. Outputs that may not be written are refused before any slow work."""
    progress = progress or silent
    _check_options(grid, units)
    inputs = [given for given in (path, texture, landmarks) if given]
    check_outputs([folder / name for name in OUTPUTS], force=force, inputs=inputs)
    with announcing_compilation(progress):
        scan = read_scan(path, texture)
        with naming(path, NoHeadError):
            mask = fit_mask(
                scan, grid=grid, refine=refine, landmarks=landmarks, units=units, progress=progress
            )
        progress("Writing the files")
        return Outcome(save_mask(mask, folder, force=force), mask.report())


def fit_mask(
    scan: Scan,
    *,
    grid: tuple[int, int] = GRID,
    refine: bool = False,
    landmarks: Mapping[str, ArrayLike] | PathLike | None = None,
    units: Units | None = None,
    progress: Progress | None = None,
) -> Mask:
    """Find the face in a scan, and make it one trimmed, textured B-spline surface.

    Args:
        scan: From `read_scan`, in any unit and pose.
        grid: Control points down the face and across it, from 6 to 64 each.
        refine: Whether to insert knots, most of them through the eyes and the mouth.
        landmarks: As for `fit`.
        units: As for `fit`.
        progress: Called with the name of each stage as it starts.

    Raises:
        NoHeadError: No plausible head was found.
        InputError: An argument makes no sense.
    """
    if not isinstance(scan, Scan) or np.shape(scan.points)[1:] != (3,):
        raise InputError("`scan` must come from `read_scan`, or be a Scan of an (N, 3) array.")
    _check_options(grid, units)
    points = given_landmarks(landmarks) or {}
    with threadpool_limits(1):
        model_fit, _ = locate_head(scan, points, METRES.get(units or ""), Stages(progress))
        (progress or silent)("Fitting the mask")
        return build_mask(scan, model_fit, grid, refine=refine, units=units)


def save_mask(mask: Mask, folder: PathLike, *, force: bool = False) -> list[Path]:
    """Write the five files of `mien mask`, all or none, and return their paths.

    Raises:
        InputError: A file exists and `force` is not set, or the folder cannot be written.
    """
    paths = [Path(folder, name) for name in OUTPUTS]
    check_outputs(paths, force=force)
    writers = (mask_json, mask_iges, mask_glb, _sheet_png)
    with threadpool_limits(1), ThreadPoolExecutor(thread_count()) as pool:
        contents = list(pool.map(lambda writer: writer(mask), writers))
    contents.append(report_bytes(mask.report()))
    write_files(dict(zip(paths, contents, strict=True)), force=force)
    return paths


def _sheet_png(mask: Mask) -> bytes:
    return png_bytes(draw_expressions(mask))


def _check_options(grid: tuple[int, int], units: Units | None) -> None:
    check_units(units)
    if np.shape(grid) != (2,) or not all(isinstance(n, Integral) and n in GRID_SIDES for n in grid):
        limits = f"{GRID_SIDES[0]} to {GRID_SIDES[-1]}"
        raise InputError(f"Cannot use the grid {grid}. Give rows and columns, each from {limits}.")
