"""Back-project MediaPipe's 468 landmarks by depth, and fit a robust similarity: the face's pose."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.core.proxy import ProxyMesh
from mien.fitting.core.settings import FACE_PRESENCE
from mien.fitting.landmarks.face_image import face_image
from mien.geometry.image.ortho_splat import splat
from mien.geometry.points.surfels import Surfels
from mien.geometry.transforms import fit_similarity_robustly, similarity, transform
from mien.template import load_template
from mien.vision.networks import LANDMARK_SIZE, detect_landmarks

HALF_FIELD = 0.125  # The network was trained on crops one and a half times the face's height.
BELOW_EYES = 0.025  # And centred this far down.
ROUNDS = 3  # Each round faces the scan more squarely; a fourth changes nothing.
FEWEST_LANDMARKS = 200  # With fewer than this on the scan, more than half of the face is missing.
GIVE_UP_PRESENCE = -8.0  # Log odds. A face seen askew scores low at first, but not this low.
FALLEN = 0.25  # In the view: a landmark this far from the network's guess fell through a hole.
SAME_FACE = 0.03  # Two face poses this close are of one face.
SURE_MISFIT = 0.0055  # People's landmarks lie 2 to 5 mm from the template's.


@dataclass(frozen=True, eq=False)
class FacePose:
    """The pose of a face that the landmark network has seen.

    Attributes:
        scan_to_head: The similarity that puts it on the template.
        presence: The network's log odds that this is a face.
        misfit: The median distance of its landmarks from the template's, in head space.
    """

    scan_to_head: Floats
    presence: float
    misfit: float

    @property
    def sure(self) -> bool:
        return self.presence > FACE_PRESENCE and self.misfit < SURE_MISFIT

    def same_as(self, other: "FacePose") -> bool:
        test_points = load_template().vertices[::100]
        moved = transform(test_points, other.scan_to_head @ np.linalg.inv(self.scan_to_head))
        return bool(np.linalg.norm(moved - test_points, axis=1).mean() < SAME_FACE)


def front_view() -> Floats:
    """The view of head space that frames the face as the landmark network expects."""
    centre = load_template().eye_centres.mean(axis=0) - (0, BELOW_EYES, 0)
    return similarity(np.eye(3), 1 / HALF_FIELD, centre)


def backproject_landmarks(
    cloud: Surfels, view: Floats, *, colored: bool, bridged: bool = False
) -> tuple[Floats, float]:
    """(468, 3) landmarks on the cloud, NaN where they miss it, and the log odds of a face.

    With `bridged`, a landmark over a hole, as in an open mouth, takes the network's own depth.
    """
    picture = splat(cloud, view, LANDMARK_SIZE)
    dense_landmarks, presence = detect_landmarks(face_image(picture, colored=colored))
    lifted = backproject(dense_landmarks, picture.depth)
    if bridged and np.isfinite(lifted[:, 2]).any():
        guesses = dense_landmarks[:, 2] + np.nanmedian(lifted[:, 2] - dense_landmarks[:, 2])
        lifted[:, 2] = np.where(np.abs(lifted[:, 2] - guesses) < FALLEN, lifted[:, 2], guesses)
    return transform(lifted, np.linalg.inv(view)), presence


def backproject(dense_landmarks: Floats, depth: Floats) -> Floats:
    """Back-project places in a view to (N, 3), with Z read from its depth buffer."""
    size = len(depth)
    columns, rows = (
        np.clip((dense_landmarks[:, :2] * (1, -1) + 1) * size / 2, 0, size - 1).astype(int).T
    )
    return np.column_stack([dense_landmarks[:, :2], depth[rows, columns]])


@cache
def template_landmarks() -> Floats:
    """(468, 3) where the network puts its landmarks on the template."""
    cloud = ProxyMesh(load_template().vertices).cloud(40_000)
    return backproject_landmarks(cloud, front_view(), colored=False)[0]


def estimate_pose(cloud: Surfels, view: Floats, *, colored: bool) -> FacePose | None:
    """Estimate a face's pose by turning the view until it is square on; None if it is no face."""
    for _ in range(ROUNDS):
        dense_landmarks, presence = backproject_landmarks(cloud, view, colored=colored)
        found = np.isfinite(dense_landmarks + template_landmarks()).all(axis=1)
        if presence < GIVE_UP_PRESENCE or found.sum() < FEWEST_LANDMARKS:
            return None
        scan_to_head, distances = fit_similarity_robustly(
            dense_landmarks[found], template_landmarks()[found]
        )
        view = front_view() @ scan_to_head
    return FacePose(scan_to_head, presence, float(np.median(distances)))
