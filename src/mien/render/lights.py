"""A portrait studio's three lights, and how much of each reaches the vertices.

The lights stand in the camera's space, so a head is well lit from whichever side it is seen.
"""

import math
from dataclasses import dataclass

import numpy as np

from mien.geometry.arrays import Floats, Ints
from mien.geometry.jit import kernel
from mien.geometry.mesh import unit
from mien.geometry.raster import Facing, rasterize
from mien.geometry.threads import in_slices


@dataclass(frozen=True)
class Light:
    """A distant soft box.

    Attributes:
        direction: Towards the light: right, up, and back past the camera.
        color: Linear light that a white surface facing it sends back.
        radius: Of the box, in radians; it sizes the highlights.
        glint: Strength of its highlights. The fill's would cloud the pupils.
        spread: How far, in metres, a vertex looks about it for what shades it.
        taps: At how many places it looks.
        texel: Of the shadow map, in metres.
    """

    direction: tuple[float, float, float]
    color: tuple[float, float, float]
    radius: float
    glint: float
    spread: float
    taps: int
    texel: float


KEY = Light((-0.52, 0.45, 0.73), (0.83, 0.80, 0.76), 0.17, 1.0, 0.013, 16, 0.0016)
# The fill stands by the camera and looks far, so its shadow also serves as ambient occlusion.
FILL = Light((0.30, 0.02, 0.95), (0.185, 0.183, 0.187), 0.30, 0.0, 0.030, 15, 0.0015)
RIM = Light((0.66, 0.36, -0.66), (0.42, 0.46, 0.54), 0.25, 0.6, 0.008, 3, 0.003)
LIGHTS = (FILL, KEY, RIM)  # In this order, two cores get about the same work.

LARGEST_MAP = 1024  # Texels grow for a subject much larger than a head.
GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
TURNED_AWAY = -0.45  # The cosine beyond which not even wrapped light arrives.
SHADOW_GAIN = 1.25  # A wall never fills a tap's whole sky, yet deep shadow should be complete.


@dataclass(frozen=True, eq=False)
class _ShadowMap:
    """The scene as a light sees it; lengths are in texels.

    Attributes:
        axes: (3, 3) rows: across the map, down it, and towards the light.
        placed: (N, 3) the vertices along those axes.
        heights: (S, S) of the surface nearest to the light, with a border for the taps.
        taps: (K, 2) whole steps across and down.
    """

    axes: Floats
    placed: Floats
    heights: Floats
    taps: Ints


def exposures(vertices: Floats, normals: Floats, occluders: Ints, shown: Ints) -> Floats:
    """(N, 3) the share of each light that gets past (T, 3) triangles; 1 but for vertices shown.

    A head's vertices lie about a millimetre apart, closer than soft shadows change, so this
    costs less than shadows by the pixel and hides the pattern of the taps.
    """
    shares = np.ones((len(LIGHTS), len(vertices)), np.float32)

    def expose(some: slice) -> None:
        for index in range(some.start, some.stop):
            seen = _shadow_map(LIGHTS[index], vertices, occluders)
            _expose(seen.placed, normals, seen.axes, seen.heights, seen.taps, shown, shares[index])

    in_slices(expose, len(LIGHTS))
    return np.stack(list(shares), axis=1)


def _shadow_map(light: Light, vertices: Floats, occluders: Ints) -> _ShadowMap:
    towards = unit(np.array(light.direction, np.float32))
    right = unit(np.array([towards[2], 0, -towards[0]], np.float32))
    axes = np.stack([right, np.cross(right, towards), towards])
    along = axes @ vertices.T
    lowest = along.min(axis=1, keepdims=True)
    extent = float((along.max(axis=1, keepdims=True) - lowest)[:2].max())
    texel = max(light.texel, extent / LARGEST_MAP)
    border = math.ceil(light.spread / texel) + 2
    # Texels keep their places when the subject's outline changes, so shadows do not crawl.
    along /= texel
    along -= np.floor(lowest / texel) - border
    placed = np.stack(list(along), axis=1)
    heights = np.zeros((int(extent / texel) + 2 * border + 2,) * 2, np.float32)
    rasterize(placed, occluders, heights, Facing.FRONT)
    return _ShadowMap(axes, placed, heights, np.rint(_spiral(light) / texel).astype(np.int64))


def _spiral(light: Light) -> Floats:
    """(K, 2) places in a disc, crowded towards its middle."""
    turn = np.arange(light.taps) * GOLDEN_ANGLE
    reach = light.spread * ((np.arange(light.taps) + 1.5) / (light.taps + 0.5)) ** 1.3
    return np.stack([reach * np.cos(turn), reach * np.sin(turn)], axis=1)


@kernel
def _expose(
    placed: Floats,
    normals: Floats,
    axes: Floats,
    heights: Floats,
    taps: Ints,
    chosen: Ints,
    shares: Floats,
) -> None:
    # Each tap shades by the squared sine of the angle at which it stands above the tangent plane.
    zero, half = np.float32(0), np.float32(0.5)
    flat, side = heights.reshape(-1), len(heights)
    steps = taps.astype(np.float32)
    for i in chosen:
        nx = axes[0, 0] * normals[i, 0] + axes[0, 1] * normals[i, 1] + axes[0, 2] * normals[i, 2]
        ny = axes[1, 0] * normals[i, 0] + axes[1, 1] * normals[i, 1] + axes[1, 2] * normals[i, 2]
        nz = axes[2, 0] * normals[i, 0] + axes[2, 1] * normals[i, 1] + axes[2, 2] * normals[i, 2]
        x, y, z = placed[i, 0] - half, placed[i, 1] - half, placed[i, 2]
        if not (nz > TURNED_AWAY and 0 < x < side and 0 < y < side):
            continue
        across, down, centre = x - np.floor(x), y - np.floor(y), int(y) * side + int(x)
        nz, shade = max(nz, np.float32(0.3)), zero
        for k in range(len(taps)):
            at = centre + taps[k, 1] * side + taps[k, 0]
            a, b = flat[np.uint64(at)], flat[np.uint64(at + 1)]
            c, d = flat[np.uint64(at + side)], flat[np.uint64(at + side + 1)]
            upper, lower = a + across * (b - a), c + across * (d - c)
            rise = upper + down * (lower - upper) - z
            dx, dy = steps[k, 0], steps[k, 1]
            above = nx * dx + ny * dy + nz * rise - half
            above = half * (above + abs(above))  # The positive part, without a branch.
            shade += above * above / (above * above + half * (dx * dx + dy * dy) + half)
        shares[i] = max(1 - SHADOW_GAIN * float(shade) / len(taps), 0.0)
