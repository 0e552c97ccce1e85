"""Marker tracks recorded from a simulated person, whose poses are therefore known."""

from functools import cache

import numpy as np

from mien.animation import pose
from mien.jobs.simulate import invent_person

OUTER = (48, 50, 51, 52, 54, 56, 57, 58)
INNER = tuple(range(60, 68))
FACE = (3, 6, 8, 10, 13, 17, 19, 21, 22, 24, 26, 27, 28, 30, 31, 35, 36, 39, 42, 45)
TALK = (
    {},
    {"jawOpen": 0.3},
    {"jawOpen": 0.6},
    {"mouthSmileLeft": 0.8, "jawOpen": 0.1},
    {"mouthPucker": 0.6, "jawOpen": 0.1},
    {"browInnerUp": 0.8},
)


@cache
def person():
    return invent_person(3).head


def landmarks(head, channels):
    """(68, 3) millimetres."""
    skin = pose(head, channels, 0).meshes["skin"].vertices
    return 1000 * np.einsum("lc,lcd->ld", head.landmark_weights, skin[head.landmarks])


def take(chosen, poses=TALK):
    """(K, M, 3) millimetres of the chosen landmarks."""
    return np.array([landmarks(person(), channels)[list(chosen)] for channels in poses])


def cell(value):
    return "" if np.isnan(value) else f"{value:.6f}"


def csv_text(points):
    names = [f"m{m}_{axis}" for m in range(points.shape[1]) for axis in "xyz"[: points.shape[2]]]
    rows = [[str(k / 10), *map(cell, frame.ravel())] for k, frame in enumerate(points)]
    return "".join(",".join(row) + "\n" for row in [["time", *names], *rows])


def trc_text(points):
    frames, count = points.shape[:2]
    rows = [
        ["PathFileType", "4", "(X/Y/Z)", "take.trc"],
        ["DataRate", "CameraRate", "NumFrames", "NumMarkers", "Units"],
        ["10", "10", str(frames), str(count), "mm"],
        ["Frame#", "Time", "\t\t\t".join(f"m{m}" for m in range(count))],
        ["", "", *(f"{axis}{m + 1}" for m in range(count) for axis in "XYZ")],
        [],
        *([str(k + 1), str(k / 10), *map(cell, frame.ravel())] for k, frame in enumerate(points)),
    ]
    return "".join("\t".join(row) + "\n" for row in rows)
