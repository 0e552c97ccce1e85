"""Render the morphable model as a camera would see it, to be compared with the photograph."""

from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from scipy.ndimage import map_coordinates

from mien.compute.arrays import Bools, Floats, Ints, Pixels
from mien.fitting.core.proxy import SIDES, ProxyMesh
from mien.fitting.core.settings import IRIS_RADIUS
from mien.fitting.photos.observations import MM
from mien.fitting.texture import plain_skin
from mien.geometry.image.bilinear import sample_image
from mien.geometry.image.raster import barycentrics, interpolate, rasterize
from mien.geometry.mesh.operators import unit
from mien.geometry.pinhole import Pinhole
from mien.template import load_template
from mien.template.ibug import landmarks_on

PLAIN_SIZE = 768
IRIS, WHITE, BACKDROP = (60, 42, 32), (215, 205, 198), 90


@dataclass(frozen=True, eq=False)
class Grid:
    """A square of samples over a photograph: its (2,) corner, their spacing, and their count."""

    corner: Floats
    step: float
    side: int

    @classmethod
    def about(cls, camera: Pinhole, point: Floats, span: float, spacing: float) -> Self:
        """The grid centred on a (3,) point, with lengths in metres."""
        side, step = round(span / spacing), spacing * camera.scale
        return cls(camera.project(point[None])[0] - step * side / 2, step, side)

    @property
    def places(self) -> Floats:
        """(side, side, 2) in the photograph."""
        steps = (np.arange(self.side) + 0.5) * self.step
        return np.asarray(self.corner + np.stack(np.meshgrid(steps, steps), axis=-1))

    def read(self, values: np.ndarray, places: Floats) -> Floats:
        """(...) bilinear blends of (side, side) values at (..., 2) places in the photograph."""
        indices = np.moveaxis((places - self.corner)[..., ::-1] / self.step - 0.5, -1, 0)
        return np.asarray(map_coordinates(values.astype(float), indices, order=1, mode="nearest"))


@dataclass(frozen=True, eq=False)
class ModelImage:
    """What is seen of a mesh at each sample of a grid.

    Attributes:
        projected: (V, 3) its vertices on the grid.
        triangles: (T, 3).
        owners: (side, side) the triangle seen, or -1.
        nearness: (side, side) one over its depth, or 0.
    """

    projected: Floats
    triangles: Ints
    owners: Ints
    nearness: Floats

    @property
    def covered(self) -> Bools:
        return self.owners >= 0

    def blends(self) -> tuple[Ints, Floats]:
        """(S, 3) corners and weights at the covered samples."""
        corners = self.triangles[self.owners[self.covered]]
        samples = np.argwhere(self.covered)[:, ::-1] + 0.5
        return corners, barycentrics(self.projected, corners, samples)

    def image(self, values: Floats) -> Floats:
        """(side, side, K) of the vertices' (V, K) values; zero off the mesh."""
        image = np.zeros((*self.owners.shape, values.shape[1]))
        image[self.covered] = interpolate(values, *self.blends())
        return image


def draw(vertices: Floats, triangles: Ints, camera: Pinhole, grid: Grid) -> ModelImage:
    projected = camera.cropped(grid.corner, 1 / grid.step).for_raster(vertices)
    nearness = np.zeros((grid.side, grid.side), np.float32)
    return ModelImage(projected, triangles, rasterize(projected, triangles, nearness), nearness)


def render_model(proxy: ProxyMesh, camera: Pinhole, grid: Grid) -> Pixels:
    """(side, side, 3) the proxy with a plain skin and dark eyes, lit from the camera."""
    template = load_template()
    triangles = np.vstack([template.triangles, proxy.triangles[proxy.on_eye]])
    drawing = draw(proxy.vertices, triangles, camera, grid)
    (corners, weights), owners = drawing.blends(), drawing.owners[drawing.covered]
    on_eye = owners >= len(template.triangles)
    uv = np.einsum("sc,scd->sd", weights, template.corner_uv[np.where(on_eye, 0, owners)])
    colors = sample_image(_plain_texture(), uv)
    points = interpolate(proxy.vertices, corners[on_eye], weights[on_eye])
    pupils = np.array([proxy.control[template.loops[f"lid.upper.{s}"]].mean(axis=0) for s in SIDES])
    pupils[:, 1] -= 1.5 * MM
    from_pupil = np.linalg.norm(points[:, None, :2] - pupils[:, :2], axis=2).min(axis=1)
    colors[on_eye] = np.where(from_pupil[:, None] < IRIS_RADIUS, IRIS, WHITE)
    lit = unit(interpolate(proxy.normals, corners, weights)) @ unit(
        camera.axes[2] + 0.4 * camera.axes[1]
    )
    picture = np.full((grid.side, grid.side, 3), BACKDROP, np.uint8)
    picture[drawing.covered] = colors * (0.5 + 0.5 * lit.clip(0, 1))[:, None]
    return picture


@cache
def _plain_texture() -> Pixels:
    template = load_template()
    return plain_skin(template, template.vertices, landmarks_on(template.vertices), PLAIN_SIZE)
