"""The ARKit shapes, evened out, corrected to measured moves, and made symmetric."""

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.template import ARKIT_NAMES, Opening
from template_build import contacts
from template_build.cheeks import full_cheek
from template_build.correction import Corrector
from template_build.moves import MOVES
from template_build.topology import Topology

FLIP = np.array([-1.0, 1.0, 1.0])
# A smile lifts the lower lid with the cheek, by this much of a squint.
SMILE_SQUINT = 0.3
# The lower lid sinks with a glance down, which also leaves room for a blink on top of it.
GLANCE_SQUINT = -0.35
LIP_SLIDE = ((1.0, 1.0, 0.8, 0.5), (1.0, 0.95, 0.9, 0.8, 0.65, 0.45, 0.22))
# The red of a lip ends so many rings from the margin. The rings inside the margin follow it so far.
RED_RINGS = 5
LINING_SLIDE = (0.2, 0.5, 0.8, 1.0, 1.0)
# From the source's pointed mouth to an ellipse, which would bare the molars in speech.
ROUNDNESS = 0.6
# These are meant to keep the lips together, and cross them.
SEALED = ("mouthSmileLeft", "mouthPucker", "mouthLeft", "mouthPressLeft", "cheekPuff")


def symmetric(vectors: Floats, mirror: Ints) -> Floats:
    """The mean of (N, 3) vectors and their mirror image."""
    mean: Floats = (vectors + vectors[mirror] * FLIP) / 2
    return mean


def refined(
    source: dict[str, Floats], vertices: Floats, topology: Topology, regions: dict[str, Floats]
) -> dict[str, Floats]:
    """(N, 3) offsets by name, each the exact mirror image of its twin or of itself."""
    mouth, eye = topology.openings["mouth"], topology.openings["eye.left"]
    evening = topology.evening()
    shapes = {name: evening @ shape for name, shape in source.items()}
    shapes["eyeBlinkLeft"] = contacts.exact_blink(vertices, shapes["eyeBlinkLeft"], eye)
    gaping = shapes["jawOpen"] + _lip_fullness(shapes["jawOpen"], mouth)
    corrector = Corrector.of(vertices, symmetric(gaping, topology.mirror), topology)
    gaping += ROUNDNESS * _round_corners(vertices, gaping, mouth)
    shapes["mouthClose"] += shapes["jawOpen"] - gaping
    shapes["jawOpen"] = gaping
    for name, moves in MOVES.items():
        shapes[name] = corrector.corrected(shapes[name], moves, not name.endswith("Left"))
    shapes["mouthSmileLeft"] += full_cheek(vertices, topology.triangles, regions)
    shapes["mouthSmileLeft"] += SMILE_SQUINT * shapes["eyeSquintLeft"]
    shapes["eyeLookDownLeft"] += GLANCE_SQUINT * shapes["eyeSquintLeft"]
    for name in SEALED:
        shapes[name] = _uncrossed(vertices, shapes[name], mouth)
    for name in ARKIT_NAMES:
        if name.endswith("Right"):
            shapes[name] = shapes[name.replace("Right", "Left")][topology.mirror] * FLIP
        elif not name.endswith("Left"):
            shapes[name] = symmetric(shapes[name], topology.mirror)
    return shapes


def _lip_fullness(shape: Floats, mouth: Opening) -> Floats:
    """(N, 3) offsets that give the lower lip back the height that a shape takes from it."""
    red = mouth.rings[mouth.margin : mouth.margin + RED_RINGS + 1, mouth.lower]
    lining = mouth.rings[mouth.margin - len(LINING_SLIDE) : mouth.margin, mouth.lower]
    offsets = np.zeros_like(shape)
    taper = np.sin(np.linspace(0, np.pi, len(mouth.lower)))
    offsets[red, 1] = (shape[red[-1], 1] - shape[red, 1]) * taper
    offsets[lining, 1] = np.outer(LINING_SLIDE, offsets[red[0], 1])
    return offsets


def _round_corners(vertices: Floats, shape: Floats, mouth: Opening) -> Floats:
    """(N, 3) offsets with which a shape parts the lips as an ellipse, not as a pointed lens."""
    across, drop = vertices[mouth.rim, 0], shape[mouth.rim, 1] - shape[mouth.rim[0], 1]
    ellipse = np.sqrt(np.maximum(1 - (across / across[0]) ** 2, 0))
    middles = np.where(mouth.sides > 0, drop[mouth.upper].max(), drop[mouth.lower].min())
    offsets = np.zeros_like(shape)
    offsets[mouth.rings] = mouth.falloff(*LIP_SLIDE) * np.outer(middles * ellipse - drop, (0, 1, 0))
    return offsets


def _uncrossed(vertices: Floats, shape: Floats, mouth: Opening) -> Floats:
    """The shape with the lips met half way in height."""
    rim = (vertices + shape)[mouth.rim]
    miss = (mouth.across(rim) @ rim - rim) * (0, 1, 0) * mouth.clear_of_corners(1)
    level = shape.copy()
    level[mouth.rings] += mouth.falloff(*LIP_SLIDE) * miss / 2
    return level
