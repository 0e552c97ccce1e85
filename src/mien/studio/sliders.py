"""A head's channels as groups of sliders, each with what the browser needs to guess its effect."""

import re
from typing import Any

import numpy as np

from mien.animation.mixing import GAZES
from mien.jobs.viewer.gpu_head import GpuHead
from mien.performance.channels import ACTION_UNITS, CHANNELS
from mien.studio.search_words import search_words

RANGES = {name: (-below, above) for name, ((_, above), (_, below)) in GAZES.items()} | {
    "head.yaw": (-60, 60),
    "head.pitch": (-35, 35),
    "head.roll": (-30, 30),
    "wrinkles": (0, 2),
}
SKIN = ("wrinkles", "tears")
GROUPS = {
    "Gaze and head": CHANNELS["angles"],
    "Wrinkles and tears": SKIN,
    "Emotions": CHANNELS["emotions"],
    "Action units": CHANNELS["action_units"],
    "ARKit shapes": CHANNELS["arkit"],
    "Visemes": CHANNELS["visemes"],
    "Muscles": CHANNELS["muscles"],
    "Single wrinkles and tears": tuple(n for kind in SKIN for n in CHANNELS[kind] if n not in SKIN),
}


def sliders(gpu_head: GpuHead) -> list[dict[str, Any]]:
    built_in = {name for names in GROUPS.values() for name in names}
    own = [name for name in gpu_head.head.skin.shapes if name not in built_in]
    groups = {title: [(n, _label(n)) for n in names] for title, names in GROUPS.items()}
    groups["This head's own"] = [(name, name) for name in own]
    return [
        {"title": title, "sliders": [_slider(gpu_head, *entry) for entry in entries]}
        for title, entries in groups.items()
        if entries
    ]


def _slider(gpu_head: GpuHead, name: str, label: str) -> dict[str, Any]:
    """`slopes` are the pose vector's changes for a unit of the channel, below 0 and above."""
    ends = RANGES.get(name, (0, 1))
    rates = [gpu_head.pose_vector({name: end}) / end if end else np.zeros(0) for end in ends]
    slopes = [[(int(at), float(rate[at])) for at in np.flatnonzero(rate)] for rate in rates]
    texts = {"name": name, "label": label, "words": search_words(name)}
    return texts | {"range": ends, "angle": name in CHANNELS["angles"], "slopes": slopes}


def _label(name: str) -> str:
    if unit := re.fullmatch(r"AU(\d+)([LR]?)", name):
        side = {"L": ", left", "R": ", right", "": ""}[unit[2]]
        return f"{unit[1]} {ACTION_UNITS[int(unit[1])].capitalize()}{side}"
    if name in CHANNELS["visemes"] or name in CHANNELS["arkit"]:
        return name.removeprefix("viseme_")
    words = re.sub(r"\.?(left|right)$", r", \1", name.lower())
    return re.sub(r"[._]", " ", re.sub(r"^(muscle|wrinkles)\.", "", words)).capitalize()
