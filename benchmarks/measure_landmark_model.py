"""Measure the table behind `mien capture`: python benchmarks/measure_landmark_model.py

It renders invented people in known poses, tracks them, and regresses the landmarks on the poses.
Run it again when the template's shapes or the landmark network change. It takes a few minutes.
"""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation

from mien.animation import arkit_weights, pose
from mien.compute.arrays import Floats, Pixels
from mien.fitting.capture.channels import GAZES
from mien.fitting.capture.measures import TABLE, TO_VIEW, align, distances_of, turn_terms
from mien.jobs.simulate import invent_person
from mien.render import Camera, render_frame
from mien.template import ARKIT_NAMES, load_template
from mien.vision.face_tracking import FaceTracker

PEOPLE, POSES, RESTING = 36, 50, 6
SIDE = 288
CAMERA = Camera((0, -0.01, 0.07), 0.27)
TURNS = {"head.yaw": 14, "head.pitch": 10, "head.roll": 5}  # Deviations in degrees.
LOOKS = {"gaze.yaw": 10, "gaze.pitch": 7}
SHOWN = [name for name in ARKIT_NAMES if not name.startswith(("eyeLook", "tongue", "mouthClose"))]
NAMES = [*SHOWN, *GAZES]
SIDEWAYS = ("jawLeft", "jawRight", "mouthLeft", "mouthRight")  # Opposites, and so not pairs.
ACTIONS = sorted(
    {n if n in SIDEWAYS else n.removesuffix("Left").removesuffix("Right") for n in SHOWN}
)
# Real faces do not move just as the template does. Beside the measured errors, each landmark is
# taken to err by these millimetres along X, Y and Z, alone and together with its neighbours.
LONE_ERROR, SHARED_ERROR, NEIGHBOURHOOD = (0.6, 0.6, 6.0), (0.4, 0.4, 3.0), 15.0


def random_pose(generator: np.random.Generator, resting: bool) -> dict[str, float]:
    """A turn and a gaze, and unless it is resting, a few shapes on one side or both."""
    channels = {name: generator.normal(0, spread) for name, spread in (TURNS | LOOKS).items()}
    if resting:
        return channels | dict.fromkeys(LOOKS, 0.0)
    for action in generator.choice(ACTIONS, 3, replace=False):
        sides = [""] if action in ARKIT_NAMES else ["Left", "Right"]
        sides = sides if generator.random() < 0.6 else [generator.choice(sides)]
        channels |= dict.fromkeys((action + side for side in sides), generator.uniform(0.3, 1))
    if generator.random() < 0.3:
        channels["jawOpen"] = generator.uniform(0.05, 0.5)
    return channels


def portraits() -> Iterator[tuple[int, dict[str, float], Pixels]]:
    for person in range(PEOPLE):
        generator, head = np.random.default_rng(person), invent_person(100 + person).head
        for index in range(POSES):
            channels = random_pose(generator, index < RESTING)
            yield person, channels, render_frame(pose(head, channels, 1), SIDE, CAMERA)


def tracked() -> Iterator[tuple[int, dict[str, float], Floats]]:
    tracker = FaceTracker()
    for person, channels, picture in portraits():
        tracker.track(picture)  # The second look is cropped about the first one's landmarks.
        if face := tracker.track(picture):
            yield person, channels, face.landmarks


def upright_mean(landmarks: Floats, turns: Floats) -> Floats:
    """(478, 3) the mean face with its known turns undone, at the template's size."""
    rotations = Rotation.from_euler("YXZ", turns * (1, -1, -1), degrees=True).as_matrix()
    mean = (((landmarks - landmarks.mean(axis=1, keepdims=True)) * TO_VIEW) @ rotations).mean(0)
    between_eyes = 1000 * np.ptp(load_template().eye_centres[:, 0])
    return mean * between_eyes / np.linalg.norm(mean[468] - mean[473])


def other_side(name: str) -> str:
    return name.replace("Left", "Right") if "Left" in name else name.replace("Right", "Left")


def fit_model(samples: list[tuple[int, dict[str, float], Floats]]) -> dict[str, np.ndarray]:
    """The fields of a LandmarkModel. Each sample counts in a mirror too, so it is symmetric."""
    people, poses, landmarks = zip(*samples, strict=True)
    turns = np.array([[channels[name] for name in TURNS] for channels in poses])
    shapes = [GAZES.get(name, [name])[0] for name in NAMES]
    weights = np.array([[shown[name] for name in shapes] for shown in map(arkit_weights, poses)])
    mean = upright_mean(np.array(landmarks), turns)
    twins = linear_sum_assignment(cdist(mean, mean * (-1, 1, 1), "sqeuclidean"))[1]
    landmarks = np.vstack([landmarks, np.array(landmarks)[:, twins] * (-1, 1, 1)])
    weights = np.vstack([weights, weights[:, [NAMES.index(other_side(n)) for n in NAMES]]])
    turns = np.vstack([turns, turns * (-1, 1, -1)])
    people = np.unique([*people, *(-1 - np.array(people))], return_inverse=True)[1]
    resting = ~weights.any(axis=1)
    mean, stability = upright_mean(landmarks[resting], turns[resting]), np.ones(len(mean))
    for _ in range(3):
        aligned = [align(face, mean, stability) for face in landmarks]
        faces, angles = map(np.array, zip(*aligned, strict=True))
        terms = np.array([turn_terms(row) for row in angles])
        design = np.hstack([weights, terms, np.eye(people.max() + 1)[people]])
        offsets = (faces - mean).reshape(len(faces), -1)
        effects = np.linalg.lstsq(design, offsets)[0]
        moves, drift, rests = np.split(effects, [len(NAMES), len(NAMES) + terms.shape[1]])
        errors = offsets - design @ effects
        unrest = ((weights @ moves + errors) ** 2).reshape(faces.shape).mean(axis=(0, 2))
        mean, stability = mean + rests.mean(axis=0).reshape(-1, 3), 1 / unrest
    near = np.exp(-cdist(mean, mean, "sqeuclidean") / (2 * NEIGHBOURHOOD**2))
    noise = np.cov(errors.T) + np.kron(near, np.diag(SHARED_ERROR) ** 2)
    noise += np.kron(np.eye(len(mean)), np.diag(LONE_ERROR) ** 2)
    rigid = [np.tile(axis, len(mean)) for axis in np.eye(3)]
    rigid += [np.cross(axis, mean - mean.mean(axis=0)).ravel() / 50 for axis in np.eye(3)]
    noise += np.transpose(rigid) @ rigid  # And the alignment, by a millimetre and a degree.
    weighted = np.linalg.solve(noise, moves.T).T
    precision = weighted @ moves.T
    estimator = np.linalg.solve(precision, weighted)
    distances = np.array([distances_of(row.reshape(-1, 3)) for row in (*moves, *drift)])
    arrays = {
        "mean": mean,
        "stability": stability / stability.max(),
        "precision": precision,
        "identity": np.cov(estimator @ rests.T),
        "drift": np.hstack([drift @ estimator.T, distances[len(moves) :]]),
        "distances": distances[: len(moves)],
        "angle_gains": (turns**2).sum(axis=0) / (turns * angles).sum(axis=0),
    }
    narrowed = {name: array.astype(np.float32) for name, array in arrays.items()}
    return narrowed | {"names": np.array(NAMES), "estimator": estimator.astype(np.float16)}


if __name__ == "__main__":
    np.savez_compressed(TABLE, **fit_model(list(tracked())))
