"""2D observations and their reprojection errors.

Each says that a point of the head lies on a line in the picture.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse

from mien.compute.arrays import Floats, Ints
from mien.geometry.pinhole import Pinhole
from mien.geometry.spatial.mesh_queries import blend_operator
from mien.template import load_template
from mien.template.ibug import landmark_places

MM = 0.001
MIRROR = np.array([-1.0, 1.0, 1.0])


@dataclass(frozen=True, eq=False)
class Observations:
    """M measurements in one photograph. A point is two of them, and a piece of outline one.

    Attributes:
        places: (M, N) blends of the control vertices.
        targets: (M, 2) where each is seen.
        directions: (M, 2) unit vectors along which that is known.
        errors: (M,) the deviation expected of each, in metres.
        signs: (M, 3) `MIRROR` where a place stands in for its twin, and otherwise ones.
    """

    places: sparse.csr_array
    targets: Floats
    directions: Floats
    errors: Floats
    signs: Floats

    @classmethod
    def of_lines(
        cls, places: sparse.csr_array, targets: Floats, normals: Floats, errors: Floats | float
    ) -> Self:
        count = len(targets)
        return cls(places, targets, normals, errors * np.ones(count), np.ones((count, 3)))

    @classmethod
    def of_points(cls, places: sparse.csr_array, targets: Floats, errors: Floats | float) -> Self:
        rows, axes = np.arange(len(targets)).repeat(2), np.tile(np.eye(2), (len(targets), 1))
        return cls.of_lines(
            places[rows], targets[rows], axes, (errors * np.ones(len(targets)))[rows]
        )

    @classmethod
    def joined(cls, parts: Sequence["Observations"]) -> Self:
        arrays = zip(*((p.targets, p.directions, p.errors, p.signs) for p in parts), strict=True)
        places = sparse.vstack([part.places for part in parts], format="csr")
        return cls(places, *map(np.concatenate, arrays))

    def on_both_halves(self) -> "Observations":
        """These, and the same of the other half of the head in a mirror. They share the weight."""
        half = replace(self, errors=self.errors * np.sqrt(2))
        twins = at_vertices(load_template().mirror)
        other = replace(half, places=self.places @ twins, signs=self.signs * MIRROR)
        return Observations.joined([half, other])

    def gaps(self, camera: Pinhole, control: Floats) -> Floats:
        """(M,) how far each place has yet to go along its direction, in metres."""
        missed = self.targets - camera.project(self.signs * (self.places @ control))
        return np.asarray(np.einsum("md,md->m", missed, self.directions) / camera.scale)

    def pulls(self, camera: Pinhole, control: Floats) -> Floats:
        """(M, 3) how fast each gap closes as its place moves."""
        slopes = camera.slopes(self.signs * (self.places @ control)) / camera.scale
        return np.asarray(self.signs * np.einsum("md,mdk->mk", self.directions, slopes))


def at_vertices(vertices: Ints) -> sparse.csr_array:
    count = len(load_template().vertices)
    return blend_operator(vertices[:, None], np.ones((len(vertices), 1)), count)


def at_landmarks(indices: Ints) -> sparse.csr_array:
    corners, weights = landmark_places()
    return blend_operator(corners[indices], weights[indices], len(load_template().vertices))


def sees_profile(camera: Pinhole) -> bool:
    """Whether a camera in head space is more beside the head than before it."""
    return bool(abs(camera.axes[2, 0]) > abs(camera.axes[2, 2]))
