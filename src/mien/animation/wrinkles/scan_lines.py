"""The lines that a person's skin has at rest, found in a head's texture and in its shape."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from mien.animation.anatomy import Anatomy
from mien.animation.wrinkles.chart import BROW, skin_chart
from mien.animation.wrinkles.ridges import ANGLES, centre_lines, valley_depths, without_spots
from mien.compute.arrays import Bools, Floats
from mien.geometry.image.bilinear import sample_image
from mien.geometry.image.raster import interpolate, rasterize_uv
from mien.geometry.mesh.displaced_subdivision import (
    build_levels,
    displaced,
    refine_corners,
    surface_normals,
)
from mien.head import Head

STEP, SIZE = 0.5, 400  # The face is searched on a square of the chart: millimetres, and samples.
CORNER = (-100.0, -85.0)
LEVEL = 2  # Of subdivision, whose edges are as long as a wrinkle is wide.
# For each search: a line's half width in millimetres, and the depths at which it is first seen
# and at which it is a full line. Those of shade are in log brightness; of shape, in millimetres.
FINE_SHADE, BROAD_SHADE, SHAPE = (0.8, 0.004, 0.04), (1.8, 0.008, 0.06), (1.5, 0.06, 0.28)
ALONG, SHORTEST = 3.5, 10.0  # Millimetres over which a line is averaged, and the least it runs.
HAIR, HAIR_SPAN = 0.25, 16.0  # Hair is so much darker, in log brightness, than skin this near.
SPOT = 13  # Samples. A shorter mark is a freckle, a pore or a hair.
STUBBLE = 0.014  # Below the nose, a grain of this size in log brightness is a beard.
CLEARANCE = 2.0  # Millimetres kept from hair, lips, nostrils and lashes.
# The centres and half axes of ellipses whose lines are no wrinkles.
FEATURES = {
    "brow": ((36, BROW - 3), (29, 11)),
    "lids": ((32, 30), (22, 11)),
    "nose": ((0, 8), (15, 28)),
    "wings of the nose": ((0, -9), (21, 15)),
    "mouth": ((0, -41), (31, 21)),
}


@dataclass(frozen=True, eq=False)
class ScanLines:
    """Points along the lines, about `STEP` apart.

    Attributes:
        places: (K, 2) on the chart.
        angles: (K,) of the direction across the line, from the chart's x towards its y.
        strengths: (K,) from 0 for a line that is barely seen to 1 for a deep one.
    """

    places: Floats
    angles: Floats
    strengths: Floats

    def mirrored(self) -> "ScanLines":
        return ScanLines(self.places * (-1, 1), np.pi - self.angles, self.strengths)


_found: WeakKeyDictionary[Head, ScanLines] = WeakKeyDictionary()


def scan_lines(head: Head) -> ScanLines:
    """A head's lines, which are sought once."""
    if head not in _found:
        _found[head] = _search(*_unwrapped(head))
    return _found[head]


def _unwrapped(head: Head) -> tuple[Floats, Floats, Floats]:
    """Images on the chart: log brightness, millimetres above the template, freedom to wrinkle."""
    skin, levels = head.skin, build_levels(head.skin.triangles, LEVEL)
    chart, triangles = skin_chart(head, levels), levels[-1].triangles
    template = displaced(np.c_[skin.generic, np.ones(len(skin.generic))], levels, ())
    template = template @ skin.from_template
    offsets = displaced(skin.vertices.astype(float), levels, skin.detail) - template
    heights = (offsets * surface_normals(template, triangles)).sum(1) / Anatomy(head).millimetre
    shown = (chart[triangles, 2] > 0).any(axis=1)
    seen, weights = rasterize_uv((chart[triangles[shown], :2] - CORNER) / (STEP * SIZE), SIZE)
    seen, weights = np.flatnonzero(shown)[seen.ravel()], weights.reshape(-1, 3)
    height, free = interpolate(np.c_[heights, chart[:, 2]], triangles[seen], weights).T
    shade = np.zeros_like(height)
    if (texture := head.materials["skin"].texture) is not None:
        uv = np.einsum("sc,scd->sd", weights, refine_corners(skin.corner_uv, LEVEL)[seen])
        shade = np.log(sample_image(texture, uv)[:, :3].mean(axis=1) + 8)
    return shade.reshape(SIZE, SIZE), height.reshape(SIZE, SIZE), free.reshape(SIZE, SIZE)


def _search(shade: Floats, height: Floats, free: Floats) -> ScanLines:
    from scipy.ndimage import distance_transform_edt, gaussian_filter

    x, y = np.add.outer(CORNER, STEP * (np.arange(SIZE) + 0.5))
    bare = _bare(shade, free)
    searched = distance_transform_edt(bare) > CLEARANCE / STEP
    grain = gaussian_filter(np.abs(shade - gaussian_filter(shade, 2)) * bare, ALONG / STEP)
    searched &= (grain < STUBBLE) | (y[:, None] > 0)
    for (across, up), (wide, high) in FEATURES.values():
        searched &= np.hypot((np.abs(x) - across) / wide, (y[:, None] - up) / high) > 1
    strengths = np.zeros((len(ANGLES), SIZE, SIZE), np.float32)
    # What is not bare skin is filled from the skin about it, so that its outline makes no line.
    cover = gaussian_filter(bare.astype(np.float32), ALONG / STEP) + 1e-9
    clean = without_spots(shade, SPOT)
    for image, searches in ((clean, (FINE_SHADE, BROAD_SHADE)), (height, (SHAPE,))):
        filled = np.where(bare, image, gaussian_filter(image * bare, ALONG / STEP) / cover)
        for width, faint, full in searches:
            # A step in shape is a fold, but one in colour is a shadow or a seam.
            depths = valley_depths(filled, width / STEP, ALONG / STEP, steps=image is height)
            np.maximum(strengths, (depths - faint) / (full - faint), out=strengths)
    best, angles = gaussian_filter(strengths.max(axis=0), 1), ANGLES[strengths.argmax(axis=0)]
    rows, columns = np.nonzero(centre_lines(best * searched, angles, SHORTEST / STEP))
    return ScanLines(
        np.c_[x[columns], y[rows]], angles[rows, columns], best[rows, columns].clip(0, 1)
    )


def _bare(shade: Floats, free: Floats) -> Bools:
    """(H, W) skin that may wrinkle, and is not under a lock of hair or a brow."""
    from scipy.ndimage import gaussian_filter, grey_closing

    blurred = gaussian_filter(shade, 1.5 / STEP)
    bare: Bools = (free > 0.9) & (grey_closing(blurred, round(HAIR_SPAN / STEP)) - blurred < HAIR)
    return bare
