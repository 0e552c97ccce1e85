"""The quality of a finished fit: its error, its coverage, and warnings about doubtful regions."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.core.correspondences import SPARSE
from mien.fitting.core.metrics import (
    REGIONS,
    Doubt,
    errors_at,
    face_points,
    mean_distance,
    region_errors,
)
from mien.fitting.core.proxy import region
from mien.fitting.core.units import Size
from mien.fitting.landmarks.scan_quality import ScanQuality
from mien.fitting.registration.coarse_to_fine import FittedSkin
from mien.fitting.registration.model_fit import ModelFit
from mien.template.ibug import landmarks_on

THIN_COVERAGE = 0.6
DOUBTFUL_ERROR = 0.0008
BLUR_ERROR = 0.05  # A blur moves the surface by about this share of its width.
POOR_RESOLUTION = 0.006
LEAST_OCCLUDER = 2e-4  # Square metres.
UNCLEAR_EAR = 0.3
OFTEN_DRESSED = ("scalp", "neck")  # The fit leaves hair and collars on purpose.


@dataclass(frozen=True, eq=False)
class FitQuality:
    """A fit's error, coverage and warnings. Lengths are in metres.

    Attributes:
        errors: (V,) from each finest vertex to the scan, NaN where it has no data.
        distances: The mean from the scanned face to the mesh, after each stage.
        coverage: By region, the share that the scan shows.
        grade: Of the scan: `sharp`, `soft` or `lumpy`.
        regions: By region, the scan's spacing, resolution and noise.
        sides: The face's `width` between the ears and `height` from the chin to the nose's bridge.
        faults: What may be wrong with the face, by name.
        warnings: In sentences. Most are no faults, such as an ear that had to be modelled.
    """

    errors: Floats
    distances: Mapping[str, float]
    coverage: Mapping[str, float]
    grade: str
    regions: Mapping[str, Mapping[str, float]]
    sides: Mapping[str, float]
    faults: tuple[str, ...]
    warnings: tuple[str, ...]


def measure_fit_quality(
    skin: FittedSkin, model_fit: ModelFit, size: Size, keep: bool
) -> FitQuality:
    """Measure a skin against its cloud, which is at the template's size."""
    scale, warped, cloud = size.over_template, skin.proxies["global"], model_fit.unoccluded
    meshes = {name: (proxy.vertices, proxy.triangles) for name, proxy in skin.proxies.items()}
    meshes["detail"] = (skin.surface / size.working, skin.levels[-1].triangles)
    points, figures = face_points(warped, cloud), region_errors(warped, cloud)
    quality, dense_landmarks = model_fit.quality, scale * landmarks_on(warped.control)
    under_hair = {"scalp"} if keep and model_fit.labels.hair_color is not None else set()
    shown = {name: figures[name] for name in figures if name not in under_hair}
    doubts = [
        *([("size", size.doubt)] if size.doubt else []),
        *model_fit.warnings,
        *_scan_doubts(model_fit),
        *_region_doubts(shown, skin.ears, quality),
    ]
    return FitQuality(
        scale * errors_at(skin.surface / size.working, cloud),
        {name: scale * mean_distance(points, *mesh) for name, mesh in meshes.items()},
        {name: covered for name, (covered, _) in figures.items()},
        quality.grade,
        {
            name: {figure: scale * length for figure, length in lengths.items()}
            for name, lengths in quality.by_region().items()
        },
        {
            "width": dense_landmarks[16, 0] - dense_landmarks[0, 0],
            "height": dense_landmarks[27, 1] - dense_landmarks[8, 1],
        },
        tuple(dict.fromkeys(fault for fault, _ in doubts if fault)),
        tuple(sentence for _, sentence in doubts),
    )


def _scan_doubts(model_fit: ModelFit) -> Iterator[Doubt]:
    quality, labels = model_fit.quality, model_fit.labels
    placed = "modelled" if model_fit.cloud.colors is None else "modelled, and placed by its colours"
    if np.median(model_fit.cloud.radii) > SPARSE:
        yield (
            "",
            "The scan's points are too far apart to show lids and lips, so those are modelled.",
        )
    elif quality.grade == "lumpy":
        lumps = f"has lumps of about {1000 * quality.lumps:.1f} mm"
        yield (
            "likeness",
            f"The scan {lumps}. The skin is smoothed; lids, lips and nose are {placed}.",
        )
    elif (blur := quality.by_region()["face"]["resolution"]) > POOR_RESOLUTION:
        finest = f"shows nothing finer than {1000 * blur:.0f} mm"
        yield "likeness", f"The scan's geometry {finest}, so lids, lips and nose are {placed}."
    in_front = (
        labels.occluders & labels.worn & (labels.places @ region("nose", "mouth", "eyelids") > 0.5)
    )
    if labels.samples.areas[in_front].sum() > LEAST_OCCLUDER:
        yield (
            "",
            "Something covers part of the face, such as glasses. The skin behind it is modelled.",
        )


def _region_doubts(
    figures: Mapping[str, tuple[float, float]], ears: Mapping[str, float], quality: ScanQuality
) -> Iterator[Doubt]:
    scanned = quality.by_region()
    for name, (covered, error) in figures.items():
        fault = "" if name in OFTEN_DRESSED or "ear" in name else name
        if ears.get(REGIONS[name], 1) < UNCLEAR_EAR:
            yield "", f"The {name} is hidden or unclear in the scan, so it has a generic shape."
        elif covered < THIN_COVERAGE:
            taken = f"Only {covered:.0%} of the {name} is taken from the scan"
            yield fault, f"{taken}; the rest is modelled."
        elif name not in OFTEN_DRESSED:
            allowed = scanned[name]["noise"] + BLUR_ERROR * scanned[name]["resolution"]
            if error > DOUBTFUL_ERROR + allowed:
                apart = f"{1000 * error:.1f} mm from the scan on average"
                yield fault, f"The {name} lies {apart}. Check it."
