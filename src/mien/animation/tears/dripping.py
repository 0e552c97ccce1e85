"""A drop that gathers under the jaw, lets go and falls (Lin and Cheng 2013, equation 7)."""

import numpy as np

from mien.animation.tears.emission import ARRIVAL, FALLING, HANGING, RELEASE
from mien.animation.tears.running import NOSE, SPACING, Track
from mien.compute.arrays import Floats
from mien.head import Mesh

ALPHA, BETA = 2.0, 2.0  # The drop's sizes across and along, in millimetres of an average face.
LONGEST = 1.6  # The equation's t as the drop lets go. It is 1 when the drop is at its roundest.
ROUNDING = 0.08  # Seconds in which a free drop pulls itself round again.
GRAVITY = 9.81


def drop_shape() -> Floats:
    """(A, B, 3) a closed drop from its point at the origin down to y = -2, for scaling.

    As printed, the radius is tan u, which has no bound. This one is sin u · sin(u / 2).
    """
    u, v = np.meshgrid(np.linspace(0, np.pi, 13), np.linspace(0, 2 * np.pi, 13), indexing="ij")
    radii = np.sin(u) * np.sin(u / 2)
    return np.dstack([-radii * np.sin(v), np.cos(u) - 1, -radii * np.cos(v)])


def drips(age: float) -> bool:
    """Whether a tear of this age has a drop."""
    return ARRIVAL < age < RELEASE + FALLING


def drop_placement(track: Track, skin: Mesh, age: float) -> tuple[Floats, Floats]:
    """The (3,) place and (3,) scale of `drop_shape`. It hangs plumb however the head is turned."""
    grown = np.clip((age - ARRIVAL) / HANGING, 0, 1)
    free = np.clip(age - RELEASE, 0, FALLING)
    t = 1 + (LONGEST - 1) * grown**3 * np.exp(-free / ROUNDING)
    across = ALPHA / np.sqrt(t)  # With the root, which the paper lacks, it keeps its volume.
    size = track.millimetre * np.sqrt(grown) * track.bare[-1]
    scale = size * np.array([across, BETA * t, across])
    end = (-round(NOSE / SPACING), track.base.shape[1] // 2)
    # Its belly just clears the skin, which may be steep here.
    normal = track.base.of(skin.normals)[end]
    clear = normal * scale[0] * 0.5 * (1 + min(normal[1], 0))
    return track.base.of(skin.vertices)[end] + clear - (0, GRAVITY * free**2 / 2, 0), scale
