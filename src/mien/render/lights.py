"""A portrait studio's three lights, and how much of each reaches every vertex.

The lights stand in the camera's space, so a head is well lit from whichever side it is seen.
"""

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
        spread: How far, in metres, a vertex looks about it for what shades it.
        taps: At how many places it looks.
        map_size: Texels along the side of the shadow map.
    """

    direction: tuple[float, float, float]
    color: tuple[float, float, float]
    radius: float
    spread: float
    taps: int
    map_size: int


KEY = Light((-0.48, 0.46, 0.75), (0.80, 0.77, 0.73), 0.17, 0.008, 14, 256)
# The fill stands by the camera and looks far, so its shadow also serves as ambient occlusion.
FILL = Light((0.30, 0.02, 0.95), (0.21, 0.225, 0.25), 0.30, 0.030, 20, 256)
RIM = Light((0.74, 0.36, -0.57), (0.42, 0.46, 0.54), 0.25, 0.008, 6, 128)
LIGHTS = (KEY, FILL, RIM)

DIRECTIONS = unit(np.array([light.direction for light in LIGHTS], np.float32))
GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
TURNED_AWAY = (
    -0.45
)  # The cosine beyond which a vertex is neither seen nor reached by wrapped light.
SHADOW_GAIN = 1.25  # A wall never fills a tap's whole sky, yet deep shadow should be complete.


def exposures(vertices: Floats, normals: Floats, occluders: Ints) -> Floats:
    """(N, 3) the share of each light that reaches each vertex, past (T, 3) triangles.

    A head's vertices lie about a millimetre apart, closer than soft shadows change, so this
    costs less than shadows by the pixel and hides the pattern of the taps.
    """
    maps = in_slices(
        lambda some: [_shadow_map(i, vertices, occluders) for i in range(len(LIGHTS))[some]],
        len(LIGHTS),
    )
    shown = np.flatnonzero(normals[:, 2] > TURNED_AWAY)
    shares = np.ones((len(LIGHTS), len(vertices)), np.float32)

    def expose(some: slice) -> None:
        for index, (axes, placed, heights, texel) in enumerate(m for part in maps for m in part):
            taps = _taps(LIGHTS[index]) / np.float32(texel)
            _expose(placed, normals, axes, heights, taps, shown[some], shares[index])

    in_slices(expose, len(shown))
    return np.ascontiguousarray(shares.T)


def _shadow_map(
    index: int, vertices: Floats, occluders: Ints
) -> tuple[Floats, Floats, Floats, float]:
    """A light's axes, the vertices along them in texels, its height map, and a texel's length."""
    size, towards = LIGHTS[index].map_size, DIRECTIONS[index]
    right = unit(np.cross(np.array([0, 1, 0], np.float32), towards))
    axes = np.stack([right, np.cross(right, towards), towards])
    along = axes @ vertices.T
    along -= along.min(axis=1, keepdims=True)
    texel = float(along[:2].max()) / (size - 2) or 1.0
    placed = np.ascontiguousarray((along / texel + 1).T)
    heights = np.zeros((size, size), np.float32)
    rasterize(placed, occluders, heights, Facing.FRONT)
    return axes, placed, heights, texel


def _taps(light: Light) -> Floats:
    """(K, 3) x, y and distance of a spiral of taps, crowded towards its middle."""
    turn = np.arange(light.taps) * GOLDEN_ANGLE
    reach = light.spread * ((np.arange(light.taps) + 1.5) / (light.taps + 0.5)) ** 1.3
    return np.stack([reach * np.cos(turn), reach * np.sin(turn), reach], axis=1, dtype=np.float32)


@kernel
def _expose(
    placed: Floats,
    normals: Floats,
    axes: Floats,
    heights: Floats,
    taps: Floats,
    chosen: Ints,
    shares: Floats,
) -> None:
    # Each tap is shaded by the sine of the angle at which it stands above the tangent plane.
    zero, half, one = np.float32(0), np.float32(0.5), np.float32(1)
    last = np.float32(len(heights) - 1.001)
    for i in chosen:
        nx = axes[0, 0] * normals[i, 0] + axes[0, 1] * normals[i, 1] + axes[0, 2] * normals[i, 2]
        ny = axes[1, 0] * normals[i, 0] + axes[1, 1] * normals[i, 1] + axes[1, 2] * normals[i, 2]
        nz = axes[2, 0] * normals[i, 0] + axes[2, 1] * normals[i, 1] + axes[2, 2] * normals[i, 2]
        if nz < TURNED_AWAY:
            continue
        nz, shade = max(nz, np.float32(0.3)), zero
        for k in range(len(taps)):
            dx, dy, reach = taps[k, 0], taps[k, 1], taps[k, 2]
            x = min(max(placed[i, 0] + dx - half, zero), last)
            y = min(max(placed[i, 1] + dy - half, zero), last)
            c, r = np.uint32(x), np.uint32(y)
            across, down = x - np.float32(c), y - np.float32(r)
            c1, r1 = np.uint32(c + 1), np.uint32(r + 1)
            upper = heights[r, c] + across * (heights[r, c1] - heights[r, c])
            lower = heights[r1, c] + across * (heights[r1, c1] - heights[r1, c])
            rise = upper + down * (lower - upper) - placed[i, 2]
            above = max(min(nx * dx + ny * dy + nz * rise, rise + reach) - half, zero)
            shade += above / np.sqrt(above * above + reach * reach + one)
        shares[i] = max(1 - SHADOW_GAIN * shade / len(taps), 0.0)
