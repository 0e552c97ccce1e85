"""A perspective camera that orbits the point at which it looks."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from mien.compute.arrays import Floats
from mien.compute.jit import kernel
from mien.errors import InputError

View: TypeAlias = str | tuple[float, float]
"""A name in `VIEWS`, or yaw and pitch in degrees."""

VIEWS = {
    "front": (0.0, 0.0),
    "three-quarter": (35.0, 4.0),
    "left": (90.0, 0.0),
    "right": (-90.0, 0.0),
    "back": (180.0, 0.0),
}

PORTRAIT_DISTANCE = 3.5  # In fields: an 85 mm lens over the 24 mm side of a full-frame sensor.
MARGIN = 1.14  # Room about a framed subject, enough for a head to nod and turn.
NEAREST = 0.01  # Share of the camera's distance within which nothing is drawn.


@dataclass(frozen=True)
class Camera:
    """A portrait lens aimed at a point. The defaults frame an adult's head in head space.

    Attributes:
        target: The point in the middle of the picture.
        field: The length that the picture's shorter side spans at the target.
        yaw: Degrees from +Z towards +X, the subject's left.
        pitch: Degrees above the target.
    """

    target: tuple[float, float, float] = (0.0, 0.0, 0.02)
    field: float = 0.32
    yaw: float = 0.0
    pitch: float = 0.0

    @classmethod
    def aimed(cls, target: Floats, field: float, view: View = "front") -> "Camera":
        """A camera that shows a length `field` about the (3,) target."""
        if isinstance(view, str) and view not in VIEWS:
            raise InputError(f"There is no view named {view!r}. Try one of: {', '.join(VIEWS)}.")
        x, y, z = map(float, target)
        return cls((x, y, z), float(field), *(VIEWS[view] if isinstance(view, str) else view))

    @classmethod
    def framing(cls, points: Floats, view: View = "front") -> "Camera":
        """A camera that shows all (N, 3) points, at the same scale from every side."""
        low, high = np.array([(axis.min(), axis.max()) for axis in points.T]).T
        return cls.aimed((low + high) / 2, MARGIN * (high - low).max() or 1.0, view)

    @property
    def distance(self) -> float:
        return PORTRAIT_DISTANCE * self.field

    @cached_property
    def axes(self) -> Floats:
        """(3, 3) rows: the picture's right, its up, and the way back to the camera."""
        yaw, pitch = np.radians([self.yaw, self.pitch])
        right = np.array([np.cos(yaw), 0, -np.sin(yaw)])
        back = np.array([np.sin(yaw) * np.cos(pitch), np.sin(pitch), np.cos(yaw) * np.cos(pitch)])
        return np.stack([right, np.cross(back, right), back])

    def to_view(self, points: Floats) -> Floats:
        """(N, 3) float32 coordinates along `axes`, with the camera at the origin."""
        eye = self.axes @ self.target + (0, 0, self.distance)
        return _carried(points, self.axes, eye)

    def directions_to_view(self, directions: Floats) -> Floats:
        """(N, 3) float32 directions along `axes`."""
        return _carried(directions, self.axes, np.zeros(3))

    def view_volume(self, size: tuple[int, int]) -> Floats:
        """(5, 4) planes in `to_view` space, positive on the side seen: four edges and the near."""
        x, y = (side / (2 * PORTRAIT_DISTANCE * min(size)) for side in size)
        near = 1.01 * NEAREST * self.distance  # What is cut here must still project.
        return -np.array(
            [[1, 0, x, 0], [-1, 0, x, 0], [0, 1, y, 0], [0, -1, y, 0], [0, 0, 1, near]]
        )

    def project(self, viewed: Floats, size: tuple[int, int]) -> Floats:
        """(N, 3) x, y and nearness of `to_view` points in a picture of this width and height."""
        depth = -viewed[:, 2]
        nearness = (depth > NEAREST * self.distance) / np.maximum(depth, NEAREST * self.distance)
        scale = nearness * (PORTRAIT_DISTANCE * min(size))
        x, y = size[0] / 2 + viewed[:, 0] * scale, size[1] / 2 - viewed[:, 1] * scale
        return np.stack([x, y, nearness], axis=1)


def _carried(points: Floats, axes: Floats, origin: Floats) -> Floats:
    carried = np.empty((len(points), 3), np.float32)
    _carry(np.require(points, float, ["C", "W"]), axes, origin, carried)
    return carried


@kernel
def _carry(points: Floats, axes: Floats, origin: Floats, carried: Floats) -> None:
    for i in range(len(points)):
        x, y, z = points[i, 0], points[i, 1], points[i, 2]
        for k in range(3):
            carried[i, k] = axes[k, 0] * x + axes[k, 1] * y + axes[k, 2] * z - origin[k]
