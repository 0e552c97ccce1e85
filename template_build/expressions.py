"""The ARKit shapes, evened out and made symmetric."""

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.template import ARKIT_NAMES, Opening
from template_build import contacts
from template_build.topology import Topology

FLIP = np.array([-1.0, 1.0, 1.0])
# Its upper lip rises too little to bare the incisors.
GAINS = {"mouthUpperUpLeft": 1.25}
# Its smile lifts both lips over the teeth to the gum. One side should move their middle by this.
SMILE_MIDDLE = (0.0002, -0.0006)
SMILE_REACH = (0.03, 0.026, 0.04)
LIP_SLIDE = ((1.0, 1.0, 0.8, 0.5), (1.0, 0.95, 0.9, 0.8, 0.65, 0.45, 0.22))
# These are meant to keep the lips together, and cross them.
SEALED = ("mouthPucker", "mouthLeft", "mouthPressLeft", "cheekPuff")


def symmetric(vectors: Floats, mirror: Ints) -> Floats:
    """The mean of (N, 3) vectors and their mirror image."""
    mean: Floats = (vectors + vectors[mirror] * FLIP) / 2
    return mean


def refined(source: dict[str, Floats], vertices: Floats, topology: Topology) -> dict[str, Floats]:
    """(N, 3) offsets by name, each the exact mirror image of its twin or of itself."""
    mouth, eye = topology.openings["mouth"], topology.openings["eye.left"]
    evening = topology.evening()
    shapes = {name: GAINS.get(name, 1) * (evening @ shape) for name, shape in source.items()}
    shapes["eyeBlinkLeft"] = contacts.exact_blink(vertices, shapes["eyeBlinkLeft"], eye)
    shapes["mouthSmileLeft"] = _level_smile(vertices, shapes["mouthSmileLeft"], mouth)
    for name in SEALED:
        shapes[name] = _uncrossed(vertices, shapes[name], mouth, lower_share=0.5)
    for name in ARKIT_NAMES:
        if name.endswith("Right"):
            shapes[name] = shapes[name.replace("Right", "Left")][topology.mirror] * FLIP
        elif not name.endswith("Left"):
            shapes[name] = symmetric(shapes[name], topology.mirror)
    return shapes


def _uncrossed(vertices: Floats, shape: Floats, mouth: Opening, lower_share: float) -> Floats:
    """The shape with the lips level with each other; the lower lip gives way by its share."""
    rim = (vertices + shape)[mouth.rim]
    miss = (mouth.across(rim) @ rim - rim) * (0, 1, 0) * mouth.clear_of_corners(1)
    miss[mouth.lower] *= lower_share
    miss[mouth.upper] *= 1 - lower_share
    level = shape.copy()
    level[mouth.rings] += mouth.falloff(*LIP_SLIDE) * miss
    return level


def _level_smile(vertices: Floats, smile: Floats, mouth: Opening) -> Floats:
    smile = _uncrossed(vertices, smile, mouth, lower_share=1.0)
    middle = mouth.rim[mouth.corner // 2]
    nearness = np.exp(-(((vertices - vertices[middle]) / SMILE_REACH) ** 2).sum(axis=1) / 2)
    smile[:, 1:] += nearness[:, None] * (SMILE_MIDDLE - smile[middle, 1:])
    return smile
