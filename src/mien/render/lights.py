"""Three-point lighting, and shadow maps for how much of each light reaches the vertices.

The lights stand in the camera's space, so a head is well lit from whichever side it is seen.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from mien.compute import simd
from mien.compute.arrays import Floats, Ints
from mien.compute.jit import kernel
from mien.compute.threads import Result
from mien.geometry.image.raster import Facing, rasterize
from mien.geometry.mesh.operators import unit


class Share(Protocol):
    """Has work done on slices of a range, as `in_slices` does."""

    def __call__(self, work: Callable[[slice], Result], count: int) -> list[Result]: ...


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

    @cached_property
    def axes(self) -> Floats:
        """(3, 3) rows: across its shadow map, down it, and towards the light."""
        towards = unit(np.array(self.direction, np.float32))
        right = unit(np.array([towards[2], 0, -towards[0]], np.float32))
        return np.stack([right, np.cross(right, towards), towards])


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
        placed: (N, 3) the vertices along the light's axes.
        heights: (S, S) of the surface nearest to the light, with a border for the taps.
        taps: (3, K) whole steps across and down, and weights, which are 0 in lanes left over.
    """

    placed: Floats
    heights: Floats
    taps: Floats


def exposures(
    vertices: Floats, normals: Floats, occluders: Ints, facing: Facing, shown: Ints, share: Share
) -> Floats:
    """(N, 3) the share of each light that gets past (T, 3) triangles; 1 but for vertices shown.

    A head's vertices lie about a millimetre apart, closer than soft shadows change, so this
    costs less than shadows by the pixel and hides the pattern of the taps.
    """
    shares = np.ones((len(vertices), len(LIGHTS)), np.float32)

    def expose(some: slice) -> None:
        for index, light in list(enumerate(LIGHTS))[some]:
            seen = _shadow_map(light, vertices, occluders, facing)
            _expose(seen.placed, seen.heights, seen.taps, light.axes, normals, shown, index, shares)

    share(expose, len(LIGHTS))
    return shares


def _shadow_map(light: Light, vertices: Floats, occluders: Ints, facing: Facing) -> _ShadowMap:
    along = light.axes @ vertices.T
    lowest = along.min(axis=1, keepdims=True)
    extent = float((along.max(axis=1, keepdims=True) - lowest)[:2].max())
    texel = max(light.texel, extent / LARGEST_MAP)
    border = math.ceil(light.spread / texel) + 2
    # Texels keep their places when the subject's outline changes, so shadows do not crawl.
    along /= texel
    along -= np.floor(lowest / texel) - border
    placed = np.stack(list(along), axis=1)
    heights = np.zeros((int(extent / texel) + 2 * border + 2,) * 2, np.float32)
    rasterize(placed, occluders, heights, facing)
    taps = np.zeros((3, math.ceil(light.taps / simd.WIDTH) * simd.WIDTH), np.float32)
    taps[:2, : light.taps] = np.rint(_spiral(light) / texel).T
    taps[2, : light.taps] = SHADOW_GAIN / light.taps
    return _ShadowMap(placed, heights, taps)


def _spiral(light: Light) -> Floats:
    """(K, 2) places in a disc, crowded towards its middle."""
    turn = np.arange(light.taps) * GOLDEN_ANGLE
    reach = light.spread * ((np.arange(light.taps) + 1.5) / (light.taps + 0.5)) ** 1.3
    return np.stack([reach * np.cos(turn), reach * np.sin(turn)], axis=1)


@kernel
def _expose(
    placed: Floats,
    heights: Floats,
    taps: Floats,
    axes: Floats,
    normals: Floats,
    shown: Ints,
    light: int,
    shares: Floats,
) -> None:
    # Each tap shades by the squared sine of the angle at which it stands above the tangent plane.
    side, count = len(heights), taps.shape[1]
    for index in range(len(shown)):
        i = np.uint64(shown[index])
        nx = axes[0, 0] * normals[i, 0] + axes[0, 1] * normals[i, 1] + axes[0, 2] * normals[i, 2]
        ny = axes[1, 0] * normals[i, 0] + axes[1, 1] * normals[i, 1] + axes[1, 2] * normals[i, 2]
        nz = axes[2, 0] * normals[i, 0] + axes[2, 1] * normals[i, 1] + axes[2, 2] * normals[i, 2]
        x, y = placed[i, 0] - 0.5, placed[i, 1] - 0.5
        if not (nz > TURNED_AWAY and 0 < x < side and 0 < y < side):
            continue
        at, across, down = int(y) * side + int(x), x - int(x), y - int(y)
        steep, shade = simd.maximum(simd.same(nz), 0.3), simd.same(0)
        for k in range(0, count, simd.WIDTH):
            dx, dy = simd.load(taps, k), simd.load(taps, count + k)
            steps = dy * side + dx
            a, b = simd.gather(heights, at, steps), simd.gather(heights, at + 1, steps)
            c = simd.gather(heights, at + side, steps)
            d = simd.gather(heights, at + side + 1, steps)
            upper, lower = a + across * (b - a), c + across * (d - c)
            rise = upper + down * (lower - upper) - placed[i, 2]
            above = simd.maximum(nx * dx + ny * dy + steep * rise - 0.5, 0)
            sines = above * above / (above * above + 0.5 * (dx * dx + dy * dy) + 0.5)
            shade = shade + simd.load(taps, 2 * count + k) * sines
        left = 1.0
        for k in range(simd.WIDTH):
            left -= simd.lane(shade, k)
        shares[i, light] = left if left > 0 else 0.0
