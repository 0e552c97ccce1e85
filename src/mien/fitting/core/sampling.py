"""Sample any part of any Scan as Surfels, so that later stages need not know what the file held."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mien.compute.arrays import Floats, Ints, Pixels
from mien.compute.threads import ahead
from mien.geometry.image.bilinear import sample_image
from mien.geometry.mesh.operators import area_vectors
from mien.geometry.mesh.pn_triangles import curved_points
from mien.geometry.points.surfels import (
    NEIGHBOURS,
    Surfels,
    choose,
    estimate_surfels,
    sample_triangles,
)
from mien.scan import Scan

# Triangles this many times longer than most are spikes, or bridges across holes. By area they
# could outweigh the whole head.
OVERLONG = 40
NEARLY_ALL = 0.8  # With more of other things, their spacing would decide what counts as a stray.


@dataclass(frozen=True, eq=False)
class Ball:
    centre: Floats
    radius: float

    def holds(self, points: Floats) -> np.ndarray:
        squared = sum((points[:, axis] - self.centre[axis]) ** 2 for axis in range(3))
        return np.asarray(squared < self.radius**2)


def sample_scan(scan: Scan, count: int, ball: Ball | None = None) -> Surfels:
    """At most about `count` samples of the scan, or of its part within a ball. May be empty."""
    inside = np.ones(len(scan.points), bool) if ball is None else ball.holds(scan.points)
    if scan.triangles is None or len(scan.triangles) == 0:
        return _sample_points(scan, np.flatnonzero(inside), count)
    chosen = np.flatnonzero(inside[scan.triangles].any(axis=1))
    cloud = _sample_mesh(scan, scan.triangles, chosen[choose(len(chosen), 4 * count)], count)
    return cloud if ball is None else cloud[ball.holds(cloud.points)]


def in_canonical_order(scan: Scan) -> Scan:
    """The scan with its triangles, or a cloud's points, in an order that no pose or file changes.

    The same samples are then drawn from it. They are ordered by distance from the points' mean.
    """
    offsets = scan.points - scan.points.mean(axis=0, dtype=float)
    radii = np.einsum("nd,nd->n", offsets, offsets)
    if scan.triangles is None or len(scan.triangles) == 0:
        order = np.argsort(radii)
        return Scan(scan.points[order], colors=None if scan.colors is None else scan.colors[order])
    order, texture = np.argsort(radii[scan.triangles].sum(axis=1)), scan.texture
    if texture is not None:
        corner_uv, images = texture.corner_uv[order], texture.triangle_image[order]
        texture = replace(texture, corner_uv=corner_uv, triangle_image=images)
    return replace(scan, triangles=scan.triangles[order], texture=texture)


def sampling_ahead(scan: Scan, count: int) -> Callable[[Ball], Surfels]:
    """`sample_scan` for a ball that is yet to be found.

    Most clouds are nearly all head, so their normals can be estimated during the search.
    """
    if scan.triangles is not None or len(scan.points) > count:
        return partial(sample_scan, scan, count)
    everything = ahead(partial(sample_scan, scan, count))

    def within(ball: Ball) -> Surfels:
        if ball.holds(scan.points).mean() < NEARLY_ALL:
            return sample_scan(scan, count, ball)
        return everything()[ball.holds(everything().points)]

    return within


def _nothing() -> Surfels:
    return Surfels(np.empty((0, 3)), np.empty((0, 3)), np.empty(0), np.empty(0))


def _sample_points(scan: Scan, chosen: Ints, count: int) -> Surfels:
    chosen = chosen[choose(len(chosen), count)]
    points = scan.points.take(chosen, axis=0).astype(float)
    # Repeated points, as from a mesh saved corner by corner, would pass for a neighbourhood.
    keys = points @ np.sqrt([1, 2, 3])
    order = np.argsort(keys)
    distinct = np.sort(order[np.diff(keys[order], prepend=np.nan) != 0])
    if len(distinct) <= NEIGHBOURS:
        return _nothing()
    colors = None if scan.colors is None else scan.colors[chosen[distinct]]
    return estimate_surfels(points.take(distinct, axis=0), colors)


def _sample_mesh(scan: Scan, triangles: Ints, chosen: Ints, count: int) -> Surfels:
    corners = scan.points[triangles[chosen]].astype(float)
    edges = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2)
    lengths = edges.max(axis=1)
    own = np.arange(corners.size // 3).reshape(-1, 3)
    sound = area_vectors(corners.reshape(-1, 3), own).any(axis=1)
    if not sound.any():
        return _nothing()
    sound &= lengths < OVERLONG * np.quantile(lengths[sound], 0.9)
    cloud, owners, weights = sample_triangles(corners.reshape(-1, 3), own[sound], count)
    if sound.sum() < count / 2:  # Finer facets hold too few samples to show.
        points, normals = curved_points(corners[sound], owners, weights)
        cloud = replace(cloud, points=points, normals=normals)
    colors = _colors_at(scan, triangles, chosen[sound][owners], weights)
    return replace(cloud, colors=colors, spacing=edges[sound].mean(axis=1)[owners])


def _colors_at(scan: Scan, triangles: Ints, owners: Ints, weights: Floats) -> Pixels | None:
    if scan.texture is not None:
        uv = np.einsum("nc,ncd->nd", weights, scan.texture.corner_uv[owners]) % 1
        colors = np.full((len(owners), 3), 128, np.uint8)
        for index, image in enumerate(scan.texture.images):
            here = scan.texture.triangle_image[owners] == index
            colors[here] = sample_image(image, np.nan_to_num(uv[here])).round()
        return colors
    if scan.colors is not None:
        blended: Floats = np.einsum("nc,ncd->nd", weights, scan.colors[triangles[owners]])
        return blended.round().astype(np.uint8)
    return None
