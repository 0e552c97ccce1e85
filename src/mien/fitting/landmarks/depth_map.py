"""A close front depth map of the face, with a filter for the creases that run across it."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import ndimage

from mien.compute.arrays import Floats
from mien.geometry.image.ortho_splat import splat
from mien.geometry.points.surfels import Surfels
from mien.geometry.transforms import similarity

PIXEL = 0.0003
# Up and across. Lids and lips crease across the face, so noise is smoothed away along them.
SMOOTHING = np.array([0.0006, 0.0011])
DEEPEST = 0.025  # Anything further back is seen through a hole.
BESIDE = np.array([0, 0.003])
SHARP_CREASE = 350.0  # Radians a metre. No crease counts for much more than this one.
SHARP_LINE = 2e5  # The same for the logarithm of brightness, over a square metre.
DARKEST = 0.2  # Of the mean brightness: added before logarithms are taken.


@dataclass(frozen=True, eq=False)
class DepthMap:
    """Square maps about a (3,) centre in head space.

    Attributes:
        depth: Z, with holes filled from their edges.
        holes: One where the scan has nothing.
        creases: From -1 on a sharp ridge to 1 in a sharp valley; zero in holes.
        colors: Three channels from 0 to 1; black in holes.
    """

    centre: Floats
    depth: Floats
    holes: Floats
    creases: Floats
    colors: Floats

    @classmethod
    def of(cls, cloud: Surfels, centre: Floats, half_field: float) -> Self:
        view = similarity(np.eye(3), 1 / half_field, centre)
        near = cloud[cloud.points[:, 2] > centre[2] - DEEPEST]
        picture = splat(near, view, round(2 * half_field / PIXEL))
        depth = picture.depth * half_field
        holes = np.isnan(depth)
        nearest = ndimage.distance_transform_edt(holes, return_distances=False, return_indices=True)
        depth = np.nan_to_num(depth[tuple(nearest)])
        slope = np.arctan(ndimage.gaussian_filter(depth / PIXEL, SMOOTHING / PIXEL, order=(1, 0)))
        creases = np.tanh(np.gradient(slope, PIXEL, axis=0) / SHARP_CREASE) * ~holes
        return cls(centre, depth + centre[2], holes * 1.0, creases, picture.colors)

    def creases_at(self, places: Floats) -> Floats:
        """The creases at (..., 2) X and Y."""
        return self._read(self.creases, places)

    def dark_lines_at(self, places: Floats) -> Floats:
        """From -1 on a sharp light line across the face to 1 on a dark one, at (..., 2) places."""
        brightness = self.colors.mean(axis=2)
        logs = np.log(brightness + DARKEST * brightness.mean() + 1e-6)
        curvature = ndimage.gaussian_filter(logs, SMOOTHING / PIXEL, order=(2, 0)) / PIXEL**2
        return self._read(np.tanh(curvature / SHARP_LINE), places)

    def depth_at(self, places: Floats) -> Floats:
        return self._read(self.depth, places)

    def holes_at(self, places: Floats) -> Floats:
        return self._read(self.holes, places)

    def contrast(self, upper: Floats, lower: Floats) -> float:
        """How far the colour between two (K, 2) edges is from that beside them, as a share of it.

        The ends are left out, and so is the line half way: that is dark on a shut eye or mouth too.
        """
        inside, usual = self._inside_and_beside(upper, lower)
        unlike = np.linalg.norm(inside - usual, axis=1)
        return float(np.median(unlike) / (np.linalg.norm(usual) + 0.01))

    def greying(self, upper: Floats, lower: Floats) -> float:
        """As `contrast`, but how much less red it is, as a logarithm. Teeth are, in any light.

        Edges may lie far outside the teeth, so the line half way counts too where it is bright,
        though by half: it may be the gloss of a lip.
        """
        inside, usual = self._inside_and_beside(upper, lower)
        middle = np.median(self._colors_at(_central(upper + lower) / 2), axis=0)
        sides, half_way, beside = map(_redness, (inside, middle, usual))
        return float(max(beside - sides, (middle.sum() > usual.sum()) * (beside - half_way) / 2))

    def _inside_and_beside(self, upper: Floats, lower: Floats) -> tuple[Floats, Floats]:
        upper, lower = _central(upper), _central(lower)
        inside = self._colors_at(np.vstack([0.8 * upper + 0.2 * lower, 0.2 * upper + 0.8 * lower]))
        beside = self._colors_at(np.vstack([upper + BESIDE, lower - BESIDE]))
        return inside, np.median(beside, axis=0)

    def _colors_at(self, places: Floats) -> Floats:
        return np.stack([self._read(c, places) for c in self.colors.transpose(2, 0, 1)], axis=1)

    def _read(self, values: Floats, places: Floats) -> Floats:
        pixels = (places - self.centre[:2]) * (1, -1) / PIXEL + (len(values) - 1) / 2
        rows_and_columns = [pixels[..., 1], pixels[..., 0]]
        read: Floats = ndimage.map_coordinates(values, rows_and_columns, order=1, mode="nearest")
        return read


def _central(edge: Floats) -> Floats:
    return edge[len(edge) // 4 : -(len(edge) // 4)]


def _redness(colors: Floats) -> float:
    return float(np.median(np.log((colors[..., 0] + 0.02) / (colors[..., 1] + 0.02))))
