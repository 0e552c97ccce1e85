"""Soft regions of the average head. Places are in millimetres of head space."""

import numpy as np

from mien.compute.arrays import Floats
from template_build.makehuman import MakeHuman
from template_build.topology import Topology

# The hairline's height at each bearing from the nose, in degrees: brow, temple, ear, nape.
HAIRLINE = ((0, 90), (25, 88), (42, 74), (55, 48), (68, 22), (78, 14), (88, 30), (105, 22))
NAPE = ((120, -15), (140, -38), (180, -45))
# Centres and half axes of the ellipsoids on which a region's weight is a half.
NOSE = ((0, 6, 112), (26, 34, 32))
MOUTH = ((0, -42, 100), (38, 20, 34))
# The face ends this far in front of the ear canals, and on a plane from there to the throat.
FACE_BACK = 16
THROAT = (0, -94, 50)
THROAT_NORMAL = (0, 0.72, 0.69)
# The painted masks are JPEG files with a faint haze.
MASK_HAZE = 0.1


def ramp(values: Floats, width: float) -> Floats:
    """A smooth step from 0 to 1 across zero."""
    share = np.clip(values / width + 0.5, 0, 1)
    eased: Floats = share**2 * (3 - 2 * share)
    return eased


def _ellipsoid(points: Floats, centre: tuple[int, ...], axes: tuple[int, ...]) -> Floats:
    return ramp(1 - np.linalg.norm((points - centre) / axes, axis=1), 0.4)


def find_regions(vertices: Floats, topology: Topology, human: MakeHuman) -> dict[str, Floats]:
    """The (N,) weights that `Template.regions` lists."""
    points, beyond = vertices * 1000, topology.beyond
    x, y, z = points.T
    outside = ~(beyond["mouth"] | beyond["eye.left"] | beyond["eye.right"])

    def painted(name: str) -> Floats:
        weights = np.clip(
            (human.mask(name)[topology.source] - MASK_HAZE) / (1 - 2 * MASK_HAZE), 0, 1
        )
        symmetric: Floats = np.maximum(weights, weights[topology.mirror]) * outside
        return symmetric

    ears, lids = painted("ears"), painted("eyelids")
    bearings, heights = np.transpose(HAIRLINE + NAPE)
    hairline = np.interp(np.degrees(np.arctan2(np.abs(x), z)), bearings, heights)
    scalp = ramp(y - hairline, 20) * (1 - ears) * outside
    bare = (1 - scalp) * (1 - ears) * outside
    front = ramp(z - FACE_BACK, 20) * ramp((points - THROAT) @ THROAT_NORMAL, 20)
    regions = {
        "face": bare * front,
        "scalp": scalp,
        "neck": bare * (1 - front) * ramp(-25 - y, 30),
        "nose": _ellipsoid(points, *NOSE) * outside,
        "nostrils": beyond["nostrils"].astype(float),
        "mouth": _ellipsoid(points, *MOUTH) * outside,
        "lips": painted("lips"),
        "mouth_cavity": beyond["mouth"].astype(float),
    }
    regions["lips"][topology.openings["mouth"].rim] = 1
    for side, half in (("left", x > 0), ("right", x < 0)):
        regions[f"ear.{side}"] = ears * half
        regions[f"eyelids.{side}"] = lids * half
        regions[f"eyelids.{side}"][topology.openings[f"eye.{side}"].rim] = 1
        regions[f"socket.{side}"] = beyond[f"eye.{side}"].astype(float)
    return regions
