"""Multi-view face detection: first in the whole scan, and then in each head proposal."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice

import numpy as np
from scipy import ndimage
from scipy.spatial.transform import Rotation

from mien.compute.arrays import Floats
from mien.compute.threads import lazily
from mien.fitting.core.sampling import Ball, sample_scan
from mien.fitting.landmarks.backprojection import FacePose, estimate_pose
from mien.fitting.landmarks.face_image import BACKDROP, face_image
from mien.fitting.landmarks.head_proposals import bounding_ball, propose_heads
from mien.fitting.landmarks.silhouette import align_silhouettes
from mien.geometry.image.ortho_splat import splat
from mien.geometry.points.surfels import Surfels
from mien.geometry.transforms import facing, principal_axes, similarity, sphere_directions
from mien.scan import Scan
from mien.vision.networks import DETECTOR_SIZE, Detection, detect_face

SCENE_SAMPLES = 120_000
WINDOW_SAMPLES = 40_000
SWEEP_SAMPLES = 15_000  # About one a pixel of the detector's picture.
FEWEST_SAMPLES = 400  # No face can be told from fewer.
WINDOWS = 8
MARGIN = 2.6  # A window's radius over the skull's, which leaves the detector some background.
DIRECTIONS = 26  # Every face is then within 25° of one.
PROMISING = 1.0  # The detector's log odds at which a view is followed up at once.
HOPELESS = -1.0  # And below which it is not followed up at all.
FOLLOW_UPS = 12  # A window.
CROP = 1.5  # The landmark network's picture over the detector's box.


@dataclass(frozen=True, eq=False)
class FaceSearch:
    """The search of one scan. `metres` is the length of its unit, if that is known."""

    scan: Scan
    metres: float | None = None

    def face_poses(self, windows: int | None = None) -> Iterator[FacePose]:
        """Faces that the networks are sure of, as they are found; then the likeliest other.

        `windows` limits the parts that are searched, of which the whole scan is the first.
        """
        doubtful: list[FacePose] = []
        given: list[FacePose] = []
        for ball in islice(self._windows(), windows):
            cloud = sample_scan(self.scan, WINDOW_SAMPLES, ball)
            for face_pose in _face_poses(cloud) if len(cloud) >= FEWEST_SAMPLES else ():
                if not face_pose.sure:
                    doubtful.append(face_pose)
                elif not any(face_pose.same_as(other) for other in given):
                    given.append(face_pose)
                    yield face_pose
        yield from sorted((s for s in doubtful if s.presence > 0), key=lambda s: s.misfit)[:1]

    def silhouettes(self) -> Iterator[Floats]:
        """Similarities to head space for the roundest part of the scan, by its outline alone."""
        for skull in self._skulls[:1]:
            cloud = sample_scan(
                self.scan, WINDOW_SAMPLES, Ball(skull.centre, MARGIN * skull.radius)
            )
            if len(cloud) >= FEWEST_SAMPLES:
                yield from align_silhouettes(cloud, skull)

    def _windows(self) -> Iterator[Ball | None]:
        yield None
        yield from (Ball(skull.centre, MARGIN * skull.radius) for skull in self._skulls)

    @cached_property
    def _skulls(self) -> list[Ball]:
        cloud = sample_scan(self.scan, SCENE_SAMPLES)
        return propose_heads(cloud, WINDOWS, self.metres) if len(cloud) >= FEWEST_SAMPLES else []


def _face_poses(cloud: Surfels) -> Iterator[FacePose]:
    # Colour usually helps, but can be a heat map, or a texture meant for another mesh.
    for colored in (False,) if cloud.colors is None else (True, False):
        follow_up, later = partial(estimate_pose, cloud, colored=colored), []
        left = FOLLOW_UPS
        for score, view in _face_views(cloud, colored):
            if score > PROMISING and left:
                left -= 1
                yield from filter(None, [follow_up(view)])
            elif score > HOPELESS:
                later.append((score, view))
        later.sort(key=lambda pair: -pair[0])
        yield from filter(None, lazily(follow_up, (view for _, view in later[:left])))


def _face_views(cloud: Surfels, colored: bool) -> Iterator[tuple[float, Floats]]:
    """From each side, the detector's best score, and the view that frames what gave it."""
    sparse = cloud.thinned(SWEEP_SAMPLES)

    def detect(view: Floats) -> tuple[float, Floats]:
        score, framed = _best_roll(face_image(splat(sparse, view, DETECTOR_SIZE), colored=colored))
        return score, framed @ view

    return lazily(detect, _views_around(bounding_ball(cloud), principal_axes(cloud.points)))


def _views_around(ball: Ball, axes: Floats) -> Iterator[Floats]:
    for direction in sphere_directions(DIRECTIONS):
        yield similarity(facing(direction) @ axes, 1 / ball.radius, ball.centre)


def _best_roll(image: Floats) -> tuple[float, Floats]:
    """The best score among eight rolls of a picture, and the change of view that frames it."""
    askew = ndimage.rotate(image, 45, reshape=False, order=1, cval=BACKDROP)
    detections = [detect_face(np.rot90((image, askew)[k % 2], k // 2)) for k in range(8)]
    best = int(np.argmax([detection.score for detection in detections]))
    return detections[best].score, _framing(detections[best]) @ similarity(_roll(best * np.pi / 4))


def _framing(face: Detection) -> Floats:
    zoom = 2 / (CROP * max(face.width, 0.05))
    return similarity(_roll(-face.roll), zoom, np.append(face.centre, 0))


def _roll(angle: float) -> Floats:
    return np.asarray(Rotation.from_rotvec([0, 0, angle]).as_matrix())
