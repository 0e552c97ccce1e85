"""From a rough view of a face to the network's 468 marks on it, in three dimensions."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.core.proxy import Mould
from mien.fitting.landmarks.face_image import portrait
from mien.geometry.image.ortho_splat import splat
from mien.geometry.points.surfels import Cloud
from mien.geometry.transforms import fit_similarity_robustly, similarity, transform
from mien.template import load_template
from mien.vision.networks import LANDMARK_SIZE, detect_landmarks

HALF_FIELD = 0.125  # The network was trained on crops one and a half times the face's height.
BELOW_EYES = 0.025  # And centred this far down.
ROUNDS = 3  # Each round faces the scan more squarely; a fourth changes nothing.
FEWEST_MARKS = 200  # With fewer than this on the scan, more than half of the face is missing.
GIVE_UP_PRESENCE = -8.0  # Log odds. A face seen askew scores low at first, but not this low.
SURE_PRESENCE = 5.0  # Log odds. Real faces, seen squarely, score from 10 to 50.
FALLEN = 0.25  # In the view: a mark this far from the network's guess fell through a hole.
SAME_FACE = 0.03  # Two sightings this close are of one face.
SURE_MISFIT = 0.0055  # People's marks lie 2 to 5 mm from the template's.


@dataclass(frozen=True, eq=False)
class Sighting:
    """A face that the landmark network has seen.

    Attributes:
        scan_to_head: The similarity that puts it on the template.
        presence: The network's log odds that this is a face.
        misfit: The median distance of its marks from the template's, in head space.
    """

    scan_to_head: Floats
    presence: float
    misfit: float

    @property
    def sure(self) -> bool:
        return self.presence > SURE_PRESENCE and self.misfit < SURE_MISFIT

    def same_as(self, other: "Sighting") -> bool:
        probes = load_template().vertices[::100]
        moved = transform(probes, other.scan_to_head @ np.linalg.inv(self.scan_to_head))
        return bool(np.linalg.norm(moved - probes, axis=1).mean() < SAME_FACE)


def front_view() -> Floats:
    """The view of head space that frames the face as the landmark network expects."""
    centre = load_template().eye_centres.mean(axis=0) - (0, BELOW_EYES, 0)
    return similarity(np.eye(3), 1 / HALF_FIELD, centre)


def look(
    cloud: Cloud, view: Floats, *, colored: bool, bridged: bool = False
) -> tuple[Floats, float]:
    """(468, 3) marks on the cloud, NaN where they miss it, and the log odds of a face.

    With `bridged`, a mark over a hole, as in an open mouth, takes the network's own depth.
    """
    picture = splat(cloud, view, LANDMARK_SIZE)
    marks, presence = detect_landmarks(portrait(picture, colored=colored))
    lifted = lift(marks, picture.depth)
    if bridged and np.isfinite(lifted[:, 2]).any():
        guesses = marks[:, 2] + np.nanmedian(lifted[:, 2] - marks[:, 2])
        lifted[:, 2] = np.where(np.abs(lifted[:, 2] - guesses) < FALLEN, lifted[:, 2], guesses)
    return transform(lifted, np.linalg.inv(view)), presence


def lift(marks: Floats, depth: Floats) -> Floats:
    """(N, 3) places in a view, with Z read from its depth buffer."""
    size = len(depth)
    columns, rows = np.clip((marks[:, :2] * (1, -1) + 1) * size / 2, 0, size - 1).astype(int).T
    return np.column_stack([marks[:, :2], depth[rows, columns]])


@cache
def template_marks() -> Floats:
    """(468, 3) where the network puts its marks on the template."""
    cloud = Mould(load_template().vertices).cloud(40_000)
    return look(cloud, front_view(), colored=False)[0]


def sight(cloud: Cloud, view: Floats, *, colored: bool) -> Sighting | None:
    """Turn the view until it faces what it shows squarely; None if that is no face."""
    for _ in range(ROUNDS):
        marks, presence = look(cloud, view, colored=colored)
        found = np.isfinite(marks + template_marks()).all(axis=1)
        if presence < GIVE_UP_PRESENCE or found.sum() < FEWEST_MARKS:
            return None
        scan_to_head, distances = fit_similarity_robustly(marks[found], template_marks()[found])
        view = front_view() @ scan_to_head
    return Sighting(scan_to_head, presence, float(np.median(distances)))
