"""A user's landmarks as constraints, and the checks that find wrong ones among them."""

from collections.abc import Iterator, Mapping

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.core.metrics import Doubt
from mien.fitting.core.proxy import ProxyMesh
from mien.fitting.landmarks.constraints import Constraints, constrain_landmarks
from mien.geometry.points.surfels import Surfels
from mien.geometry.transforms import fit_similarity, scale_of, transform
from mien.scan.inputs.landmark_names import INDEX_BY_NAME
from mien.template import load_template
from mien.template.ibug import landmarks_on

WEIGHT = 3.0  # A user's landmark is only as good as a click.
OFF_SCAN = 0.008
MISPLACED, MISPLACED_ON_OUTLINE = 0.01, 0.02  # The jaw and the brows have no sharp places.
OUTLINE = 27  # The iBUG landmarks before this are theirs.


def constrain_given(given: Mapping[int, Floats], scan_to_head: Floats) -> list[Constraints]:
    if not given:
        return []
    targets = transform(np.array(list(given.values())), scan_to_head)
    return [
        constrain_landmarks(
            ProxyMesh(load_template().vertices), list(given), targets, WEIGHT, (1, 1, 1)
        )
    ]


def check_given(
    given: Mapping[int, Floats],
    scan_to_head: Floats,
    proxy: ProxyMesh,
    cloud: Surfels,
    *,
    seen: bool,
) -> tuple[dict[int, Floats], list[Doubt]]:
    """The landmarks that agree with a proxy fitted to the cloud, and a warning for each other.

    Unless the network has `seen` the face, nothing but the landmarks placed it, so all are kept.
    """
    kept, doubts, modelled = dict(given), [], landmarks_on(proxy.control)
    for index, point in given.items():
        place = transform(point[None], scan_to_head)
        off, apart = cloud.nearest(place)[0].item(), np.linalg.norm(place - modelled[index])
        if apart < (MISPLACED if index >= OUTLINE else MISPLACED_ON_OUTLINE):
            continue
        where = f"{1000 * apart:.0f} mm from where the face puts it"
        where += f", and {1000 * off:.0f} mm off the scan" if off > OFF_SCAN else ""
        outcome = "It was left out" if seen else "Check it"
        doubts.append(("landmarks", f"The landmark {_name(index)} lies {where}. {outcome}."))
        if seen:
            del kept[index]
    return kept, doubts


def off_the_scan(given: Mapping[int, Floats], points: Floats) -> Iterator[str]:
    """A sentence that names those landmarks far from all of a scan's (N, 3) points, if any are."""
    places = np.array(list(given.values()))
    scale = scale_of(fit_similarity(places, landmarks_on(load_template().vertices)[list(given)]))
    gaps = [scale * np.linalg.norm(points - place, axis=1).min() for place in places]
    if names := [_name(index) for index, gap in zip(given, gaps, strict=True) if gap > OFF_SCAN]:
        yield f"These do not lie on the scan: {', '.join(names)}."


def _name(index: int) -> str:
    return next((name for name, own in INDEX_BY_NAME.items() if own == index), f"{index + 1}")
