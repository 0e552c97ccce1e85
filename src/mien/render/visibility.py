"""Multisampled visibility: what each pixel sees, as a list of fragments for the shader.

Visibility is found at several samples a pixel. A pixel that lies wholly on one smooth piece of
the largest mesh is shaded once; at edges, and on small glossy parts, every sample is shaded.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mien.compute.arrays import Bools, Floats, Ints
from mien.compute.jit import kernel
from mien.geometry.image.raster import Facing, barycentrics, rasterize
from mien.render.camera import PORTRAIT_DISTANCE
from mien.render.scene import Scene

SAMPLES = 2  # Along each side of a pixel.
CLIFF = 4.0  # A step in depth of this many pixels' widths, within one pixel, is an edge.
SPARE = 16  # Samples past each row's end. Rows a power of two apart push each other from the cache.


@dataclass(frozen=True, eq=False)
class Fragments:
    """Pieces of surface that share out the pixels of a band of rows without hiding each other.

    Attributes:
        pixels: (F,) index into the flattened band.
        coverage: (F,) share of that pixel.
        triangles: (F,) index into the scene's triangles.
        corners: (F, 3) those triangles' vertices.
        weights: (F, 3) barycentric.
    """

    pixels: Ints
    coverage: Floats
    triangles: Ints
    corners: Ints
    weights: Floats


def layers(
    scene: Scene, projected: Floats, size: tuple[int, int], rows: slice, every_sample: bool = False
) -> Iterator[Fragments]:
    """The opaque surface in these rows, then each translucent layer before it in its order.

    Args:
        scene: What is drawn.
        projected: (N, 3) its vertices in a picture `SAMPLES` times the size.
        size: Width and height in pixels.
        rows: The band to draw.
        every_sample: Whether to shade them all, as the edges between facets need.
    """
    top = rows.start * SAMPLES
    shape = ((rows.stop - rows.start) * SAMPLES, size[0] * SAMPLES + SPARE)
    nearness = np.zeros(shape, np.float32)
    smooth = (0 if every_sample else int(scene.starts[1]), CLIFF / (PORTRAIT_DISTANCE * min(size)))

    def fragments(seen: Ints, near: Floats, left: int, down: int) -> Fragments:
        pixels, coverage = np.empty(seen.size, np.int32), np.empty(seen.size, np.float32)
        triangles, samples = np.empty(seen.size, np.int32), np.empty((seen.size, 2), np.float32)
        place = (left, down, top, size[0])
        count = _resolve(seen, near, place, smooth, pixels, coverage, triangles, samples)
        corners = np.empty((count, 3), np.int32)
        _corners(scene.triangles, triangles, corners)
        weights = barycentrics(projected, corners, samples[:count])
        return Fragments(pixels[:count], coverage[:count], triangles[:count], corners, weights)

    def draw(mesh: int, near: Floats, facing: Facing, left: int, down: int) -> Ints:
        start, stop = scene.starts[mesh : mesh + 2].tolist()
        seen = rasterize(projected, scene.triangles[start:stop], near, facing, (left, top + down))
        return np.where(seen < 0, seen, seen + start)

    split = int(scene.starts[scene.one_sided_count])
    seen = rasterize(projected, scene.triangles[:split], nearness, Facing.FRONT, (0, top))
    if len(two_sided := scene.opaque_triangles[split:]):
        over = rasterize(projected, two_sided, nearness, Facing.BOTH, (0, top))
        np.add(over, split, out=seen, where=over >= 0)
    yield fragments(seen, nearness, 0, 0)
    for mesh in range(scene.opaque_count, len(scene.meshes)):
        used = scene.triangles[scene.starts[mesh] : scene.starts[mesh + 1]]
        (left, right), (upper, lower) = _window(projected[used.min() : used.max() + 1], top)
        behind = nearness[upper:lower, left:right]
        both = scene.meshes[mesh].material.double_sided
        for facing in (Facing.BACK, Facing.FRONT) if both else (Facing.FRONT,):
            near = behind.copy()
            yield fragments(draw(mesh, near, facing, left, upper), near, left, upper)


def _window(projected: Floats, top: int) -> list[list[int]]:
    """The columns and rows of samples, in whole pixels and from row `top`, about these vertices."""
    ends = np.array([(axis.min(), axis.max() + SAMPLES) for axis in projected.T[:2]])
    window = (ends - [[0], [top]]).clip(0) // SAMPLES * SAMPLES
    return list(window.astype(int).tolist())


@kernel
def mark(shown: Bools, corners: Ints) -> None:
    """Set the (N,) flags of the vertices among (F, 3) corners."""
    for i in range(len(corners)):
        for k in range(3):
            shown[np.uint32(corners[i, k])] = True


@kernel
def _corners(triangles: Ints, chosen: Ints, corners: Ints) -> None:
    # NumPy's `take` copies each short row by a call of its own.
    for i in range(len(corners)):
        for k in range(3):
            corners[i, k] = triangles[np.uint32(chosen[i]), k]


@kernel
def _resolve(
    seen: Ints,
    nearness: Floats,
    place: tuple[int, int, int, int],
    smooth: tuple[int, float],
    pixels: Ints,
    coverage: Floats,
    triangles: Ints,
    samples: Floats,
) -> int:
    left, down, top, width = place
    largest_mesh, cliff = smooth
    count, columns = 0, min(seen.shape[1] // SAMPLES, width - left // SAMPLES)
    for row in range(seen.shape[0] // SAMPLES):
        for column in range(columns):
            y, x = row * SAMPLES, column * SAMPLES
            lowest = highest = seen[np.uint64(y), np.uint64(x)]
            near, step = nearness[np.uint64(y), np.uint64(x)], np.float32(0)
            for k in range(1, SAMPLES * SAMPLES):
                there = (np.uint64(y + k // SAMPLES), np.uint64(x + k % SAMPLES))
                lowest, highest = min(lowest, seen[there]), max(highest, seen[there])
                apart = abs(nearness[there] - near)
                step = apart if apart > step else step
            if highest < 0:
                continue
            whole = lowest >= 0 and highest < largest_mesh and step < cliff * near
            for k in range(SAMPLES * SAMPLES):
                i, j, at = y + k // SAMPLES, x + k % SAMPLES, np.uint64(count)
                triangle = seen[np.uint64(i), np.uint64(j)]
                if triangle >= 0:
                    pixels[at] = (down // SAMPLES + row) * width + left // SAMPLES + column
                    coverage[at], triangles[at] = 1 if whole else 1 / SAMPLES**2, triangle
                    samples[at, 0], samples[at, 1] = left + j + 0.5, top + down + i + 0.5
                    count += 1
                if whole:
                    break
    return count
