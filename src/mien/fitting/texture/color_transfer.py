"""Colour transfer from scan to skin: rays to its triangles, or interpolation of its bare points."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from PIL import Image

from mien.compute.arrays import Bools, Floats, Ints, Pixels
from mien.fitting.texture.canvas import MM, Canvas, Spots
from mien.geometry.image.bilinear import sample_image
from mien.geometry.image.raster import interpolate
from mien.geometry.mesh.operators import unit
from mien.geometry.points.shepard import ScatteredColors, spacing
from mien.geometry.points.surfels import choose
from mien.geometry.spatial.knn import PointTree
from mien.geometry.spatial.mesh_queries import ray_scene
from mien.geometry.transforms import transform
from mien.scan.scan import Scan, ScanTexture

Source: TypeAlias = Callable[[Spots], tuple[Floats, Floats]]
"""Gives (S, 3) sRGB colours from 0 to 255, and (S,) ones where the scan has them, else zeros."""

# How far the scan may lie from the skin and still be its surface. Hair stands well off a scalp.
REACH = 4 * MM
NECK_REACH = 8 * MM
SCALP_REACH = 25 * MM

SAME_WAY = 0.25  # The least cosine between the skin's normal and the scan's.
CONSISTENT = 0.8  # If this share of a mesh winds one way, the rest is seen from behind.
FINEST_TEXEL = 0.12 * MM  # A scan's image with smaller texels is reduced, or it would alias.
MOST_TRIANGLES = 2_000_000  # A denser mesh is read as a cloud, which takes less memory.
MOST_POINTS = 1_000_000  # About one for every three texels.
SHEET = 2.5 * MM  # Points this much further from the skin than the nearest are strays.
BLEND = 1.7  # Spacings within which points are blended.
GAP = 2.5  # Spacings from the nearest point at which a cloud has a hole,
SMALLEST_GAP = 2 * MM  # but no less than this, as parts of a dense cloud may be much sparser.


def color_source(
    scan: Scan, scan_to_head: Floats, canvas: Canvas, further: Floats | float = 0.0
) -> Source | None:
    """The scan's colour as a function on the canvas; None if no coloured part comes near it.

    `further` is added to the distance within which the scan is looked for, by the vertex.
    """
    if scan.texture is None and scan.colors is None:
        return None
    points = transform(scan.points, scan_to_head).astype(np.float32)
    low, high = canvas.vertices.min(axis=0) - SCALP_REACH, canvas.vertices.max(axis=0) + SCALP_REACH
    near = ((points > low) & (points < high)).all(axis=1)
    reach = REACH + canvas.region("neck") * (NECK_REACH - REACH)
    reach += canvas.region("scalp") * (SCALP_REACH - REACH) + further
    if scan.triangles is not None and len(scan.triangles):
        kept = near[scan.triangles].any(axis=1)
        if scan.texture is not None and scan.colors is None:
            kept &= scan.texture.triangle_image >= 0
        chosen = np.flatnonzero(kept)
        if not len(chosen):
            return None
        paint = ScanPaint.of(scan, points, chosen)
        if len(chosen) <= MOST_TRIANGLES:
            return _MeshSource(points, chosen, paint, canvas, reach)
        chosen = chosen[choose(len(chosen), MOST_POINTS)]
        thirds = np.full((len(chosen), 3), 1 / 3, np.float32)
        centres = interpolate(points, scan.triangles[chosen], thirds)
        return _cloud_source(centres, paint(chosen, thirds), canvas, reach)
    if scan.colors is None:
        return None
    chosen = np.flatnonzero(near)[choose(int(near.sum()), MOST_POINTS)]
    return _cloud_source(points[chosen], scan.colors[chosen].astype(np.float32), canvas, reach)


def masked(source: Source, hidden: Bools) -> Source:
    """The source, with nothing found about the (V,) hidden vertices."""
    shown = (~hidden).astype(np.float32)

    def visible(spots: Spots) -> tuple[Floats, Floats]:
        colors, found = source(spots)
        return colors, found * (spots.read(shown) > 0.99)

    return visible if hidden.any() else source


@dataclass(frozen=True, eq=False)
class ScanPaint:
    """The colours on a scan's triangles."""

    scan: Scan
    triangles: Ints
    images: tuple[Pixels, ...]

    @classmethod
    def of(cls, scan: Scan, points: Floats, chosen: Ints) -> "ScanPaint":
        """For some of a mesh's triangles, given its (N, 3) points in metres."""
        triangles = np.asarray(scan.triangles)
        return cls(scan, triangles, _reduced(scan.texture, points, triangles, chosen))

    def __call__(self, owners: Ints, weights: Floats) -> Floats:
        """(S, 3) colours at (S, 3) barycentric weights in (S,) triangles."""
        colors, texture = np.zeros((len(owners), 3), np.float32), self.scan.texture
        if self.scan.colors is not None:
            corners = self.triangles.take(owners, axis=0)
            colors = _blend_corners(self.scan.colors.take(corners, axis=0), weights)
        if texture is not None:
            uv = _blend_corners(texture.corner_uv.take(owners, axis=0), weights)
            uv -= np.floor(uv)
            used = texture.triangle_image.take(owners)
            for index, image in enumerate(self.images):
                if (here := used == index).all():
                    return sample_image(image, uv)
                colors[here] = sample_image(image, uv[here])
        return colors


def _blend_corners(values: Floats | Pixels, weights: Floats) -> Floats:
    corners = np.arange(weights.size, dtype=np.int32).reshape(-1, 3)
    return interpolate(values.reshape(-1, values.shape[2]).astype(np.float32), corners, weights)


def _reduced(
    texture: ScanTexture | None, points: Floats, triangles: Ints, chosen: Ints
) -> tuple[Pixels, ...]:
    """The scan's images, averaged down where they are much finer than any head's texture."""
    if texture is None:
        return ()
    chosen = chosen[choose(len(chosen), 20_000)]
    lengths = np.linalg.norm(np.diff(points[triangles[chosen]], axis=1), axis=2)
    images = []
    for index, image in enumerate(texture.images):
        own = texture.triangle_image[chosen] == index
        steps = np.diff(texture.corner_uv[chosen[own]], axis=1) * image.shape[1::-1]
        density = np.linalg.norm(steps, axis=2) / np.maximum(lengths[own], 1e-9)
        factor = int(np.nan_to_num(np.median(density)) * FINEST_TEXEL) if own.any() else 1
        images.append(np.asarray(Image.fromarray(image).reduce(factor)) if factor > 1 else image)
    return tuple(images)


class _MeshSource:
    """Looks along the skin's normals: once a vertex to find the scan, then once a texel."""

    def __init__(
        self, points: Floats, chosen: Ints, paint: ScanPaint, canvas: Canvas, reach: Floats
    ) -> None:
        self._chosen, self._paint = chosen, paint
        self._scene = ray_scene(points, paint.triangles[chosen])
        heights, facing = self._nearest_heights(canvas, reach)
        agreeing = np.mean(facing[facing != 0] > 0) if facing.any() else 0.5
        self._winding = int(agreeing > CONSISTENT) - int(agreeing < 1 - CONSISTENT)
        margins = reach * 0.4  # For the scan's bumps between the vertices.
        starts = canvas.vertices + (heights + margins)[:, None] * canvas.normals
        self._starts, self._ways, self._lengths = (
            values.astype(np.float32) for values in (starts, -canvas.normals, 2 * margins)
        )

    def __call__(self, spots: Spots) -> tuple[Floats, Floats]:
        ways = spots.read(self._ways)
        hits = self._cast(spots.read(self._starts), ways, spots.read(self._lengths))
        facing = -np.einsum("ij,ij->i", unit(hits["Ng"]), ways)
        facing = facing * self._winding if self._winding else np.abs(facing)
        weights = np.stack([1 - hits["u"] - hits["v"], hits["u"], hits["v"]], axis=1)
        colors = self._paint(self._chosen.take(hits["primID"]), weights)
        return colors, ((hits["primID"] >= 0) & (facing > SAME_WAY)).astype(np.float32)

    def _cast(self, starts: Floats, ways: Floats, lengths: Floats) -> dict[str, np.ndarray]:
        starts, ways, lengths = (values.astype(np.float32) for values in (starts, ways, lengths))
        return dict(self._scene.run(starts, ways, dists=lengths, output=1))

    def _nearest_heights(self, canvas: Canvas, reach: Floats) -> tuple[Floats, Floats]:
        """(V,) the scan's height along each normal, and its cosine with it; zeros if not found."""
        above, below = (self._cast(canvas.vertices, s * canvas.normals, reach) for s in (1, -1))
        up = (above["primID"] >= 0) & (above["tfar"] <= below["tfar"])
        down = (below["primID"] >= 0) & ~up
        normals = unit(up[:, None] * above["Ng"] + down[:, None] * below["Ng"])
        facing = np.einsum("ij,ij->i", normals, canvas.normals)
        return up * above["tfar"] - down * below["tfar"], facing


def _cloud_source(points: Floats, colors: Floats, canvas: Canvas, reach: Floats) -> Source | None:
    """Drops the points onto the skin, so that their noise in depth cannot blur their colours."""
    points, kept = _dropped(points, canvas, reach)
    if not (apart := spacing(points)):
        return None
    colors = colors[kept]
    scattered = ScatteredColors.of(points, colors, BLEND * apart)
    gap = max(GAP * apart, SMALLEST_GAP)
    distances, nearest = PointTree(points).nearest(canvas.vertices, 4, 2 * gap)
    shares = 1 / (np.minimum(distances, 1.0) + apart) ** 2
    coarse = np.einsum("vk,vkc->vc", shares, colors.take(nearest, axis=0, mode="clip"))
    coarse = (coarse / shares.sum(axis=1, keepdims=True)).astype(np.float32)
    seen, vertices = (distances[:, 0] < gap).astype(np.float32), canvas.vertices.astype(np.float32)

    def source(spots: Spots) -> tuple[Floats, Floats]:
        sums = scattered.sums(spots.read(vertices))
        faint = 0.01  # The vertices' colours show only where no point is near.
        blended = (sums[:, :3] + faint * spots.read(coarse)) / (sums[:, 3:] + faint)
        return blended, spots.read(seen).round()

    return source


def _dropped(points: Floats, canvas: Canvas, reach: Floats) -> tuple[Floats, Ints]:
    """The points of the sheet nearest to the skin, moved onto it, and their indices."""
    distances, nearest = PointTree(canvas.vertices).nearest(points, reach=SCALP_REACH)
    kept = np.flatnonzero(distances < reach.take(nearest, mode="clip"))
    points, nearest = points[kept], nearest[kept]
    heights = np.einsum("ij,ij->i", points - canvas.vertices[nearest], canvas.normals[nearest])
    closest = np.full(len(reach), np.inf)
    np.minimum.at(closest, nearest, np.abs(heights))
    sheet = np.abs(heights) < closest[nearest] + SHEET
    return (points - heights[:, None] * canvas.normals[nearest])[sheet], kept[sheet]
