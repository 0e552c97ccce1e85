"""Score the capture: python benchmarks/capture_accuracy.py [VIDEO REFERENCE.csv | HEAD.mien]...

A video's curves are correlated with those of its reference that move. A head is filmed playing a
known performance, and the capture of that film is compared with the truth.
"""

import sys
import time
from collections.abc import Iterable
from pathlib import Path

import av
import numpy as np

from mien import Performance, load_head, pose
from mien.animation import arkit_weights
from mien.compute.arrays import Floats, Pixels
from mien.fitting.capture import CHANNELS, LiveSolver, solve_take
from mien.head import Head
from mien.render import Camera, render_frame
from mien.vision.face_tracking import FaceTracker

Track = tuple[Floats, Floats, tuple[int, int]]
MOVING_WEIGHT, MOVING_DEGREES = 0.15, 3.0  # Standard deviations above which a curve is scored.
PLAYED = 0.6  # Of the truth, every curve that passes this is scored.
RATE, SIDE, GRAIN = 30, 320, 3.0  # The film's frames a second, its pixels, and its noise.
CAMERA = Camera((0, -0.01, 0.07), 0.3)
BEAT = 0.4  # Seconds from one pose to the next.
BLINK = {"eyeBlinkLeft": 1, "eyeBlinkRight": 1}
POSES = [
    *({}, {}, BLINK, {}, {"jawOpen": 0.7}, {"viseme_PP": 1}, {"jawOpen": 0.4}, {}),
    *({"mouthSmileLeft": 0.9, "mouthSmileRight": 0.9}, {"happiness": 1}, {}, {"eyeBlinkLeft": 1}),
    *({"mouthPucker": 1}, {}, {"AU1": 1, "AU2": 1}, {"AU1": 1, "AU2": 1, "jawOpen": 0.5}, {}),
    *({"browDownLeft": 1, "browDownRight": 1}, {"mouthSmileRight": 0.8}, {"mouthLeft": 0.8}, {}),
    *({"gaze.yaw": 20}, {"gaze.yaw": -20}, {"gaze.pitch": 15}, {"gaze.pitch": -18}, {}, BLINK, {}),
    *({"head.yaw": 25}, {"head.yaw": -25}, {"head.pitch": 15}, {"head.pitch": -15}),
    *({"head.roll": 20}, {}),
]


def track(frames: Iterable[tuple[float, Pixels]]) -> Track:
    tracker, times, faces = FaceTracker(), [], []
    for moment, picture in frames:
        face = tracker.track(picture)
        times.append(moment)
        faces.append(face.landmarks if face else np.full((478, 3), np.nan))
    return np.array(times) - times[0], np.array(faces), picture.shape[1::-1]


def track_video(path: Path) -> Track:
    with av.open(str(path)) as file:
        return track((f.time, f.to_ndarray(format="rgb24")) for f in file.decode(video=0))


def known_poses() -> tuple[Floats, list[dict[str, float]]]:
    named = dict.fromkeys((name for key in POSES for name in key), 0.0)
    performance = Performance.from_keys({BEAT * i: named | key for i, key in enumerate(POSES)})
    times = np.arange(round(performance.duration * RATE)) / RATE
    return times, [performance.at(moment) for moment in times]


def track_film(head: Head) -> Track:
    generator = np.random.default_rng(0)

    def picture(channels: dict[str, float]) -> Pixels:
        clean = render_frame(pose(head, channels, 1), SIDE, CAMERA)
        return (clean + generator.normal(0, GRAIN, clean.shape)).clip(0, 255).astype(np.uint8)

    times, poses = known_poses()
    return track(zip(times, map(picture, poses), strict=True))


def solved(tracked: Track) -> dict[str, Floats]:
    """The curves of the solve of a whole take, and of the live one."""
    times, faces, size = tracked
    live = LiveSolver(size)
    LiveSolver(size).solve(0, faces[0])  # The kernel's loading is not timed.
    curves = {}
    for name, rows in (("take", solve_take(*tracked)), ("live", map(live.solve, times, faces))):
        start = time.process_time()
        curves[name] = np.array(list(rows))
        print(f"  {name}: {1000 * (time.process_time() - start) / len(times):.2f} ms a frame")
    return curves


def correlations(rows: Floats, wanted: dict[str, Floats]) -> str:
    """Pearson's r of each wanted curve, and their mean. A flat capture scores 0."""
    scores = {}
    for name, curve in wanted.items():
        ours = rows[:, CHANNELS.index(name)]
        scores[name] = np.corrcoef(ours, curve)[0, 1] if ours.std() else 0.0
    each = ", ".join(f"{name} {score:.2f}" for name, score in scores.items())
    return f"mean r {np.mean(list(scores.values())):.3f} ({each})"


def score_video(tracked: Track, path: Path) -> None:
    table = np.genfromtxt(path, delimiter=",", names=True, deletechars="")
    least = {name: MOVING_DEGREES if "." in name else MOVING_WEIGHT for name in CHANNELS}
    names = [name for name in table.dtype.names if table[name].std() > least.get(name, np.inf)]
    wanted = {name: np.interp(tracked[0], table["time"], table[name]) for name in names}
    for name, rows in solved(tracked).items():
        print(f"  {name}: {correlations(rows, wanted)}")


def true_rows() -> Floats:
    poses = [channels | arkit_weights(channels) for channels in known_poses()[1]]
    return np.array([[channels.get(name, 0) for name in CHANNELS] for channels in poses])


def score_film(tracked: Track) -> None:
    truth = true_rows()
    resting, turned = ~truth[:, :-3].any(axis=1), np.abs(truth[:, -3:]).max(axis=1) > 10
    played = {n: curve for n, curve in zip(CHANNELS, truth.T, strict=True) if curve.max() > PLAYED}
    blinks = [CHANNELS.index(name) for name in BLINK]
    for name, rows in solved(tracked).items():
        errors, still = np.abs(rows - truth), rows[: round(BEAT * RATE)]
        print(
            f"  {name}: {correlations(rows, played)}\n"
            f"    mean error {errors[:, :-3].mean():.3f} and {errors[:, -3:].mean():.1f} degrees;"
            f" weakest whole blink {rows[:, blinks][truth[:, blinks] > 0.999].min():.2f};"
            f" largest weight at rest {rows[resting & ~turned, :-3].max(axis=1).mean():.2f},"
            f" and turned {rows[resting & turned, :-3].max(axis=1).mean():.2f};"
            f" largest step while still {np.abs(np.diff(still[:, :-3], axis=0)).max():.3f}"
        )


if __name__ == "__main__":
    paths = map(Path, sys.argv[1:])
    for path in paths:
        print(path)
        if path.suffix == ".mien":
            score_film(track_film(load_head(path)))
        else:
            score_video(track_video(path), next(paths))
