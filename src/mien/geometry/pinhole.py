"""A pinhole camera, and points measured from its rays.

A picture's places are in pixels from its top left corner, with +Y down.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from mien.compute.arrays import Floats
from mien.geometry.mesh.operators import unit

GUESS_WEIGHT = 1e-6  # Against a ray: a guess settles only what the rays leave open.


@dataclass(frozen=True, eq=False)
class Pinhole:
    """A camera that looks along its own -Z, with its +Y up.

    Attributes:
        axes: (3, 3) rows: the picture's right, its up, and the way back to the camera.
        origin: (3,) the world's origin along those axes, from the pinhole.
        focal: In pixels.
        centre: (2,) where the optical axis meets the picture.
    """

    axes: Floats
    origin: Floats
    focal: float
    centre: Floats

    @property
    def position(self) -> Floats:
        return -self.origin @ self.axes

    @property
    def scale(self) -> float:
        """Pixels to a unit of length at the world's origin."""
        return float(self.focal / -self.origin[2])

    def depths(self, points: Floats) -> Floats:
        return np.asarray(-(points @ self.axes[2] + self.origin[2]))

    def project(self, points: Floats) -> Floats:
        """(N, 2) places of (N, 3) points."""
        viewed = points @ self.axes.T + self.origin
        return np.asarray(self.centre + self.focal * viewed[:, :2] / viewed[:, 2:] * (-1, 1))

    def for_raster(self, points: Floats) -> Floats:
        """(N, 3) places and nearness, as `rasterize` takes them."""
        return np.column_stack([self.project(points), 1 / self.depths(points)])

    def slopes(self, points: Floats) -> Floats:
        """(N, 2, 3) derivatives of `project`."""
        viewed = points @ self.axes.T + self.origin
        depths = -viewed[:, 2, None, None]
        along = self.axes[:2] + viewed[:, :2, None] / depths * self.axes[2]
        return np.asarray(self.focal / depths * along * [[1], [-1]])

    def rays(self, places: Floats) -> Floats:
        """(N, 3) unit directions from the pinhole through (N, 2) places."""
        across = (places - self.centre) * (1, -1) / self.focal
        return unit(np.column_stack([across, -np.ones(len(places))]) @ self.axes)

    def moved(self, step: Floats) -> Self:
        """The camera once the world has turned about its origin and shifted, by a (6,) step.

        The step is a rotation vector, a shift across the picture, and the logarithm of a change
        in distance, all along the camera's axes.
        """
        from scipy.spatial.transform import Rotation

        origin = (self.origin + np.append(step[3:5], 0)) * np.exp(step[5])
        turn = Rotation.from_rotvec(step[:3]).as_matrix()
        return replace(self, axes=turn @ self.axes, origin=origin)

    def cropped(self, corner: Floats, zoom: float) -> Self:
        """The camera of the picture cut from a (2,) corner on, and then enlarged."""
        return replace(self, focal=zoom * self.focal, centre=zoom * (self.centre - corner))


def triangulate(cameras: Sequence[Pinhole], places: Floats, guesses: Floats) -> Floats:
    """(N, 3) points nearest their rays through (C, N, 2) places, which are NaN where hidden.

    A point that one camera sees is the point of that ray nearest its (N, 3) guess.
    """
    matrix = np.tile(GUESS_WEIGHT * np.eye(3), (len(guesses), 1, 1))
    right = GUESS_WEIGHT * guesses
    for camera, seen in zip(cameras, places, strict=True):
        rays = camera.rays(seen)
        off_ray = np.nan_to_num(np.eye(3) - rays[:, :, None] * rays[:, None])
        matrix, right = matrix + off_ray, right + off_ray @ camera.position
    return np.asarray(np.linalg.solve(matrix, right[..., None])[..., 0])
