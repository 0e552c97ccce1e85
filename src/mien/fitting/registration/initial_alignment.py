"""Initial (global) alignment: try each method in turn, until one gives a plausible face."""

from collections.abc import Iterator, Mapping
from itertools import islice

import numpy as np

from mien.compute.arrays import Floats
from mien.errors import NoHeadError
from mien.fitting.core.sampling import in_canonical_order, sampling_ahead
from mien.fitting.core.settings import HEAD_SAMPLES
from mien.fitting.core.stages import Stages
from mien.fitting.landmarks.face_search import FaceSearch
from mien.fitting.landmarks.given_landmarks import off_the_scan
from mien.fitting.landmarks.lid_landmarks import EyeState
from mien.fitting.registration.model_fit import ModelFit, fit_model
from mien.geometry.transforms import fit_similarity
from mien.scan import Scan
from mien.template import load_template
from mien.template.ibug import landmarks_on

DETECTIONS_TRIED = 3
ADVICE = (
    "If there is a head, crop the scan to it, keep its texture beside it, or name three or more "
    "points on the face with `landmarks`. "
    "In a large scene, `units` narrows the search."
)
LANDMARK_ADVICE = (
    "Check that the landmarks are in the scan's coordinates, and that left and right are the "
    "subject's own."
)


def locate_head(
    scan: Scan,
    landmarks: Mapping[int, Floats],
    metres: float | None,
    stage: Stages,
    eyes: EyeState = "auto",
) -> tuple[ModelFit, str]:
    """The shape fit, and what placed it: `landmarks`, `detector` or `silhouette`.

    `metres` is the length of the scan's unit, if that is known.

    Raises:
        NoHeadError: Nothing in the scan is a plausible head.
    """
    scan = in_canonical_order(scan) if len(scan.points) else scan
    starts, sample = _starts(scan, landmarks, metres), sampling_ahead(scan, HEAD_SAMPLES)
    rejections: list[str] = []
    for _ in range(1 if landmarks else DETECTIONS_TRIED + 1):
        with stage("find"):
            if (start := next(starts, None)) is None:
                break
        with stage("shape"):
            model_fit = fit_model(sample, start[0], landmarks, eyes)
        if isinstance(model_fit, ModelFit):
            return model_fit, start[1]
        rejections.append(model_fit)
    raise NoHeadError(_refusal(rejections, scan, landmarks))


def _starts(
    scan: Scan, landmarks: Mapping[int, Floats], metres: float | None
) -> Iterator[tuple[Floats, str]]:
    if landmarks:
        wanted = landmarks_on(load_template().vertices)[list(landmarks)]
        yield fit_similarity(np.array(list(landmarks.values())), wanted), "landmarks"
        return
    search = FaceSearch(scan, metres)
    for face_pose in islice(search.face_poses(), DETECTIONS_TRIED):
        yield face_pose.scan_to_head, "detector"
    for matrix in search.silhouettes():
        yield matrix, "silhouette"


def _refusal(rejections: list[str], scan: Scan, landmarks: Mapping[int, Floats]) -> str:
    if landmarks:
        strays = "".join(f"{sentence} " for sentence in off_the_scan(landmarks, scan.points))
        return f"No plausible head is at the landmarks: {rejections[0]}. {strays}{LANDMARK_ADVICE}"
    seen = "Nothing in it looks like a face from any side"
    if rejections:
        seen = f"One part looked like a face at first, but {rejections[0]}"
    return f"No head was found in the scan. {seen}. {ADVICE}"
