"""The task that a worker runs on each scan: fit it and encode the outputs."""

from collections.abc import Mapping
from functools import partial

from mien import fitting
from mien.batch.tasks import THUMBNAIL, Findings, Products, Recipe, Status
from mien.compute.arrays import Floats
from mien.errors import NoHeadError
from mien.jobs.fit import fit_contents
from mien.jobs.previews.thumbnail import fit_thumbnail, scan_thumbnail
from mien.scan import Scan


def fit_products(scan: Scan, landmarks: Mapping[int, Floats] | None, recipe: Recipe) -> Products:
    """The files of `mien fit` that the recipe names. No rig or texture is made unless needed."""
    whole = partial(fitting.fit, texture_size=recipe.texture_size, delight=recipe.delight)
    fit = whole if recipe.needs_head else fitting.register
    try:
        fitted = fit(scan, landmarks=landmarks, units=recipe.units, hair=recipe.hair)
    except NoHeadError as error:
        findings = Findings(Status.NO_HEAD, str(error), scan.warnings)
        return Products(findings, {THUMBNAIL: scan_thumbnail(scan)})
    contents = fit_contents(fitted, scan, recipe.outputs)
    return Products(_findings(fitted), contents | {THUMBNAIL: fit_thumbnail(fitted)})


def _findings(fitted: fitting.Registration) -> Findings:
    report = fitted.report()
    return Findings(
        Status.OK,
        warnings=fitted.warnings,
        unit=report["unit"]["name"] or "",
        distance_mm=report["distances_mm"]["detail"],
        shape_distance_mm=report["distances_mm"]["shape"],
        face_coverage=report["coverage"]["face"],
        landmarks=",".join(f"{value:.12g}" for value in fitted.landmarks.flat),
    )
