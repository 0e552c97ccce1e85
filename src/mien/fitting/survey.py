"""The figures of a finished fit, and warnings about its doubtful regions."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from mien.fitting.matches import SPARSE
from mien.fitting.measures import REGIONS, errors_at, face_points, mean_distance, region_errors
from mien.fitting.size import Size
from mien.fitting.skin import FittedSkin
from mien.geometry.arrays import Floats
from mien.geometry.cloud import Cloud

THIN_COVERAGE = 0.6
DOUBTFUL_ERROR = 0.0008
UNCLEAR_EAR = 0.3
OFTEN_DRESSED = ("scalp", "neck")  # The fit leaves hair and collars on purpose.


@dataclass(frozen=True, eq=False)
class Survey:
    """Lengths are in metres.

    Attributes:
        errors: (V,) from each finest vertex to the scan, NaN where it has no data.
        distances: The mean from the scanned face to the mesh, after each stage.
        coverage: By region, the share that the scan shows.
        warnings: In sentences.
    """

    errors: Floats
    distances: Mapping[str, float]
    coverage: Mapping[str, float]
    warnings: tuple[str, ...]


def survey_fit(skin: FittedSkin, cloud: Cloud, size: Size) -> Survey:
    """Measure a skin against its cloud, which is at the template's size."""
    scale, warped = size.over_template, skin.moulds["global"]
    meshes = {name: (mould.vertices, mould.triangles) for name, mould in skin.moulds.items()}
    meshes["detail"] = (skin.surface / size.working, skin.levels[-1].triangles)
    points, figures = face_points(warped, cloud), region_errors(warped, cloud)
    return Survey(
        scale * errors_at(skin.surface / size.working, cloud),
        {name: scale * mean_distance(points, *mesh) for name, mesh in meshes.items()},
        {name: covered for name, (covered, _) in figures.items()},
        tuple(_doubts(figures, skin.ears, cloud, size)),
    )


def _doubts(
    figures: Mapping[str, tuple[float, float]], ears: Mapping[str, float], cloud: Cloud, size: Size
) -> Iterator[str]:
    if not size.human:
        times = f"{size.over_template:.3g} times an average adult's size"
        yield f"With --units {size.unit}, the head is {times}. Leave that out to have it guessed."
    if np.median(cloud.radii) > SPARSE:
        yield "The scan's points are too far apart to show lids and lips, so those are modelled."
    noise = np.median(cloud.noise)
    for name, (covered, error) in figures.items():
        if ears.get(REGIONS[name], 1) < UNCLEAR_EAR:
            yield f"The {name} is hidden or unclear in the scan, so it has a generic shape."
        elif covered < THIN_COVERAGE:
            yield f"Only {covered:.0%} of the {name} is taken from the scan; the rest is modelled."
        elif error > DOUBTFUL_ERROR + noise and name not in OFTEN_DRESSED:
            yield f"The {name} lies {1000 * error:.1f} mm from the scan on average. Check it."
