"""A portrait studio's three lights, and how much of each reaches the vertices.

The lights stand in the camera's space, so a head is well lit from whichever side it is seen.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from mien.geometry.arrays import Floats, Ints
from mien.geometry.jit import kernel
from mien.geometry.mesh import unit
from mien.geometry.raster import Facing, rasterize
from mien.geometry.threads import Result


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


KEY = Light((-0.52, 0.45, 0.73), (0.83, 0.80, 0.76), 0.17, 1.0, 0.013, 16, 0.0016)
# The fill stands by the camera and looks far, so its shadow also serves as ambient occlusion.
FILL = Light((0.30, 0.02, 0.95), (0.185, 0.183, 0.187), 0.30, 0.0, 0.030, 15, 0.0015)
RIM = Light((0.66, 0.36, -0.66), (0.42, 0.46, 0.54), 0.25, 0.6, 0.008, 3, 0.003)
LIGHTS = (FILL, KEY, RIM)  # In this order, two cores get about the same work.

LARGEST_MAP = 1024  # Texels grow for a subject much larger than a head.
BLOCK = 496  # Vertices whose numbers fit in the fastest cache.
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


def exposures(
    vertices: Floats, normals: Floats, occluders: Ints, shown: Ints, share: Share
) -> Floats:
    """(N, 3) the share of each light that gets past (T, 3) triangles; 1 but for vertices shown.

    A head's vertices lie about a millimetre apart, closer than soft shadows change, so this
    costs less than shadows by the pixel and hides the pattern of the taps.
    """
    shares = np.ones((len(LIGHTS), len(vertices)), np.float32)

    def expose(some: slice) -> None:
        for index in range(some.start, some.stop):
            seen = _shadow_map(LIGHTS[index], vertices, occluders)
            reached, light = _unshaded(seen, normals, shown)
            shares[index][reached] = light

    share(expose, len(LIGHTS))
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


def _unshaded(seen: _ShadowMap, normals: Floats, shown: Ints) -> tuple[Ints, Floats]:
    """Those of the shown vertices that the light can reach, and the share of it that each gets."""
    reached, texels = np.empty(len(shown), np.int64), np.empty(len(shown), np.uint32)
    points, side = np.empty((6, len(shown)), np.float32), len(seen.heights)
    count = _locate(seen.placed, normals, seen.axes, side, shown, reached, texels, points)
    shade = np.zeros(count, np.float32)
    _shade_by_taps(seen.heights.reshape(-1), side, seen.taps, texels, points, shade)
    return reached[:count], np.maximum(1 - SHADOW_GAIN / len(seen.taps) * shade, 0)


@kernel
def _locate(
    placed: Floats,
    normals: Floats,
    axes: Floats,
    side: int,
    shown: Ints,
    reached: Ints,
    texels: Ints,
    points: Floats,
) -> int:
    # The rows of `points`: the place within the texel, the height, and the normal.
    count = np.uint64(0)
    for vertex in shown:
        i = np.uint64(vertex)
        nx = axes[0, 0] * normals[i, 0] + axes[0, 1] * normals[i, 1] + axes[0, 2] * normals[i, 2]
        ny = axes[1, 0] * normals[i, 0] + axes[1, 1] * normals[i, 1] + axes[1, 2] * normals[i, 2]
        nz = axes[2, 0] * normals[i, 0] + axes[2, 1] * normals[i, 1] + axes[2, 2] * normals[i, 2]
        x, y = placed[i, 0] - 0.5, placed[i, 1] - 0.5
        if nz > TURNED_AWAY and 0 < x < side and 0 < y < side:
            reached[count], texels[count] = vertex, int(y) * side + int(x)
            points[0, count], points[1, count] = x - int(x), y - int(y)
            points[2, count] = placed[i, 2]
            points[3, count], points[4, count], points[5, count] = nx, ny, max(nz, 0.3)
            count += np.uint64(1)
    return int(count)


@kernel
def _shade_by_taps(
    heights: Floats, side: int, taps: Ints, texels: Ints, points: Floats, shade: Floats
) -> None:
    # Each tap shades by the squared sine of the angle at which it stands above the tangent plane.
    # Fetching is a loop of its own, so that the compiler can vectorise the arithmetic.
    half = np.float32(0.5)
    about = np.empty((4, BLOCK), np.float32)
    for start in range(0, len(shade), BLOCK):
        some = slice(start, min(start + BLOCK, len(shade)))
        centres, total = texels[some], shade[some]
        across, down, z = points[0][some], points[1][some], points[2][some]
        nx, ny, nz = points[3][some], points[4][some], points[5][some]
        for k in range(len(taps)):
            step, dx, dy = (
                taps[k, 1] * side + taps[k, 0],
                np.float32(taps[k, 0]),
                np.float32(taps[k, 1]),
            )
            for i in range(len(total)):
                at = centres[i] + step
                a, b = heights[np.uint64(at)], heights[np.uint64(at + 1)]
                c, d = heights[np.uint64(at + side)], heights[np.uint64(at + side + 1)]
                about[0, i], about[1, i], about[2, i], about[3, i] = a, b, c, d
            for i in range(len(total)):
                upper = about[0, i] + across[i] * (about[1, i] - about[0, i])
                lower = about[2, i] + across[i] * (about[3, i] - about[2, i])
                rise = upper + down[i] * (lower - upper) - z[i]
                above = max(nx[i] * dx + ny[i] * dy + nz[i] * rise - half, np.float32(0))
                total[i] += above * above / (above * above + half * (dx * dx + dy * dy) + half)
