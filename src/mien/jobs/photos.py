"""From a front and a side photograph to a head and its four files."""

import os
import warnings
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeAlias

from numpy.typing import ArrayLike

from mien.compute.threads import thread_count
from mien.errors import InputError
from mien.export.writers.glb import head_glb
from mien.files import PathLike, check_outputs, protecting_inputs, write_files
from mien.fitting.photos import PhotoFit, fit_to_photographs
from mien.geometry.image.png import png_bytes
from mien.head import Head
from mien.head.saving import encode_head
from mien.jobs.fit import check_texture_size
from mien.jobs.previews.photos_preview import draw_photos_preview
from mien.jobs.progress import Outcome, Progress, announcing_compilation, report_bytes, silent
from mien.scan.inputs.photograph import read_photograph
from mien.scan.inputs.point_pairs import point_pairs, read_point_pairs

Points: TypeAlias = Mapping[str, ArrayLike] | PathLike | None

OUTPUTS = ("head.mien", "head.glb", "report.json", "preview.png")


@protecting_inputs()
def run_photos(
    front: Path,
    side: Path,
    folder: Path,
    *,
    points: Path | None = None,
    texture_size: int = 2048,
    force: bool = False,
    progress: Progress = silent,
) -> Outcome:
    """All of `mien photos`. Outputs that may not be written are refused before any slow work."""
    inputs = [given for given in (front, side, points) if given]
    check_outputs([folder / name for name in OUTPUTS], force=force, inputs=inputs)
    with announcing_compilation(progress):
        fitted = _fit(front, side, points, texture_size, progress)
        progress("Writing the files")
        report = fitted.report()
        with ThreadPoolExecutor(thread_count()) as pool:
            pending = {
                "preview.png": pool.submit(lambda: png_bytes(draw_photos_preview(fitted))),
                "head.glb": pool.submit(head_glb, fitted.head),
                "head.mien": pool.submit(encode_head, fitted.head),
            }
            contents = {name: future.result() for name, future in pending.items()}
    contents["report.json"] = report_bytes(report)
    files = {folder / name: contents[name] for name in OUTPUTS}
    write_files(files, force=force)
    return Outcome(list(files), report)


def fit_photos(
    front: PathLike,
    side: PathLike,
    *,
    points: Points = None,
    texture_size: int = 2048,
    progress: Progress | None = None,
) -> Head:
    """Make a textured, rigged Head from two photographs. Doubts are raised as UserWarnings.

    Args:
        front: An image file of the face from the front.
        side: One of either profile.
        points: Landmarks by name, each as its pixel's x and y in the front view and then in the
            side view, with None where it is hidden; or a file of them.
        texture_size: Pixels along each side of the skin's texture.
        progress: Called with the name of each stage as it starts.

    Raises:
        NoHeadError: A photograph shows no face.
        InputError: A file cannot be read, or the two are not a front view and a profile.
    """
    fitted = _fit(front, side, points, texture_size, progress)
    for warning in fitted.warnings:
        warnings.warn(warning, stacklevel=2)
    return fitted.head


def _fit(
    front: PathLike, side: PathLike, points: Points, texture_size: int, progress: Progress | None
) -> PhotoFit:
    check_texture_size(texture_size)
    if not all(isinstance(path, str | os.PathLike) for path in (front, side)):
        raise InputError("`front` and `side` must be the paths of image files.")
    pairs = None
    if isinstance(points, str | os.PathLike):
        pairs = read_point_pairs(Path(points))
    elif points is not None:
        pairs = point_pairs(points)
    first, second = (read_photograph(Path(path)) for path in (front, side))
    return fit_to_photographs(first, second, pairs, texture_size, progress)
