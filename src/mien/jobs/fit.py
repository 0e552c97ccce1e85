"""Fit a scan file and write the five outputs."""

import json
import os
import time
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from mien import fitting
from mien.choices import EyeState as Eyes
from mien.choices import Hair as Hair
from mien.choices import Units as Units
from mien.compute.arrays import Floats
from mien.compute.threads import ahead
from mien.errors import InputError, NoHeadError
from mien.export.writers.glb import head_glb
from mien.export.writers.ply import ply_bytes
from mien.files import PathLike, check_outputs, protecting_inputs, write_files
from mien.fitting import Fit, Registration
from mien.fitting.assembly import mouth_triangles
from mien.geometry.image.png import png_bytes
from mien.head.archive import MOST_TEXTURE_SIZE
from mien.head.saving import encode_head
from mien.jobs.precompile import compiling_ahead
from mien.jobs.previews.preview import draw_preview
from mien.jobs.previews.refusal import showing_refused
from mien.jobs.progress import Outcome, Progress, report_bytes, silent
from mien.scan import Scan, landmark_points, read_landmarks, read_scan
from mien.text import naming

OUTPUTS = ("head.mien", "head.glb", "fitted.ply", "report.json", "preview.png")
LEAST_TEXTURE_SIZE = 64


@protecting_inputs()
def run_fit(
    path: Path,
    folder: Path,
    *,
    texture: Path | None = None,
    landmarks: Path | None = None,
    units: Units | None = None,
    hair: Hair = "keep",
    eyes: Eyes = "auto",
    texture_size: int = 2048,
    delight: float = 0.0,
    force: bool = False,
    progress: Progress | None = None,
) -> Outcome:
    """All of `mien fit`. Outputs that may not be written are refused before any slow work."""
    progress = progress or silent
    _check_options(units, hair, eyes, texture_size, delight)
    inputs = [given for given in (path, texture, landmarks) if given]
    check_outputs([folder / name for name in OUTPUTS], force=force, inputs=inputs)
    with compiling_ahead(progress):
        start = time.perf_counter()
        scan = read_scan(path, texture)
        seconds = {"read": time.perf_counter() - start}
        with naming(path, NoHeadError), showing_refused(scan):
            fitted = fit(
                scan,
                landmarks=landmarks,
                units=units,
                hair=hair,
                eyes=eyes,
                texture_size=texture_size,
                delight=delight,
                progress=progress,
            )
        progress("Writing the files")
        return _write_outputs(fitted, scan, folder, force, seconds)


def fit(
    scan: Scan,
    *,
    landmarks: Mapping[str, ArrayLike] | PathLike | None = None,
    units: Units | None = None,
    hair: Hair = "keep",
    eyes: Eyes = "auto",
    texture_size: int = 2048,
    delight: float = 0.0,
    progress: Progress | None = None,
) -> Fit:
    """Find the head in a scan, and make it a textured, rigged Head.

    Args:
        scan: From `read_scan`, in any unit and pose.
        landmarks: Three or more named points in the scan's coordinates, or a file of them, for a
            face that is not found unaided.
        units: The scan's unit of length. The default is the one that makes the head a human size.
        hair: Whether to `keep` hair, what is worn and the shoulders as parts of their own, to
            `follow` hair with the skin as a smooth shell, or to `ignore` it for a bald skull.
        eyes: Whether the scan's eyes are `open` or `shut`, where `auto` finds the wrong one.
        texture_size: Pixels along each side of the skin's texture.
        delight: How much of the scan's own shading and highlights to take out of its colours,
            from 0 to 1.
        progress: Called with the name of each stage as it starts.

    Raises:
        NoHeadError: No plausible head was found.
        InputError: An argument makes no sense.
    """
    _check_options(units, hair, eyes, texture_size, delight)
    points = given_landmarks(landmarks)
    return fitting.fit(
        scan,
        landmarks=points,
        units=units,
        hair=hair,
        eyes=eyes,
        texture_size=texture_size,
        delight=delight,
        progress=progress,
    )


def save_fit(fitted: Fit, scan: Scan, folder: PathLike, *, force: bool = False) -> list[Path]:
    """Write the five files of `mien fit`, all or none, and return their paths.

    Raises:
        InputError: A file exists and `force` is not set, or the folder cannot be written.
    """
    check_outputs([Path(folder, name) for name in OUTPUTS], force=force)
    return _write_outputs(fitted, scan, Path(folder), force, {}).files


def fit_contents(
    fitted: Registration,
    scan: Scan,
    names: Sequence[str],
    seconds: Mapping[str, float] | None = None,
) -> dict[str, bytes]:
    """The named `OUTPUTS`, in that order. All but fitted.ply and report.json need a whole `Fit`.

    `seconds` are those of any stages before the fit, for the report.
    """
    start = time.perf_counter()
    makers: dict[str, Callable[[], bytes]] = {}
    if isinstance(fitted, Fit):
        makers["preview.png"] = lambda: png_bytes(draw_preview(fitted, scan))
        makers["head.glb"] = lambda: head_glb(fitted.head)
        makers["head.mien"] = lambda: encode_head(fitted.head)
    makers["fitted.ply"] = lambda: _fitted_ply(fitted)
    pending = {name: ahead(make) for name, make in makers.items() if name in names}
    contents = {name: made() for name, made in pending.items()}
    contents["report.json"] = _report_json(fitted, seconds or {}, time.perf_counter() - start)
    return {name: contents[name] for name in names}


def given_landmarks(
    landmarks: Mapping[str, ArrayLike] | PathLike | None,
) -> Mapping[int, Floats] | None:
    """Named points, or a file of them, by iBUG index."""
    if isinstance(landmarks, str | os.PathLike):
        return read_landmarks(Path(landmarks))
    return None if landmarks is None else landmark_points(landmarks)


def check_units(units: Units | None) -> None:
    if units is not None and units not in get_args(Units):
        raise InputError(f"There is no unit {units!r}. Choose from {', '.join(get_args(Units))}.")


def check_texture_size(texture_size: int) -> None:
    if not LEAST_TEXTURE_SIZE <= texture_size <= MOST_TEXTURE_SIZE:
        limits = f"{LEAST_TEXTURE_SIZE} to {MOST_TEXTURE_SIZE}"
        raise InputError(f"The texture size is {texture_size}. Choose one from {limits}.")


def _check_options(
    units: Units | None, hair: Hair, eyes: Eyes, texture_size: int, delight: float
) -> None:
    check_units(units)
    if hair not in get_args(Hair):
        raise InputError(f"`hair` is {hair!r}. Choose from {', '.join(get_args(Hair))}.")
    if eyes not in get_args(Eyes):
        raise InputError(f"`eyes` is {eyes!r}. Choose from {', '.join(get_args(Eyes))}.")
    check_texture_size(texture_size)
    if not isinstance(delight, Real) or not 0 <= float(delight) <= 1:
        raise InputError(f"`delight` is {delight!r}. Choose a number from 0 to 1.")


def _write_outputs(
    fitted: Fit, scan: Scan, folder: Path, force: bool, seconds: Mapping[str, float]
) -> Outcome:
    contents = fit_contents(fitted, scan, OUTPUTS, seconds)
    files = {folder / name: content for name, content in contents.items()}
    write_files(files, force=force)
    return Outcome(list(files), json.loads(contents["report.json"]))


def _fitted_ply(fitted: Registration) -> bytes:
    """The mouth's triangles come last as a Frame's do, so a posed PLY differs only in place."""
    in_mouth = fitted.head.skin.in_mouth if isinstance(fitted, Fit) else mouth_triangles()
    in_mouth = np.repeat(in_mouth, len(fitted.triangles) // len(in_mouth))
    return ply_bytes(fitted.surface, fitted.triangles[np.argsort(in_mouth, kind="stable")])


def _report_json(fitted: Registration, before: Mapping[str, float], writing: float) -> bytes:
    report = fitted.report()
    stages = {**before, **report["seconds"], "write": writing}
    report["seconds"] = {stage: round(taken, 3) for stage, taken in stages.items()}
    return report_bytes(report)
