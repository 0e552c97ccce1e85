"""The Frame: a Head's meshes at one instant, as every picture and file receives them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.head.height_tiles import Relief
from mien.head.material import Material, with_default_finish


@dataclass(frozen=True, eq=False)
class Mesh:
    """Triangles of one material.

    Attributes:
        vertices: (N, 3). The `skin` and `mouth` meshes share theirs, so each leaves some unused.
        normals: (N, 3) of unit length.
        triangles: (T, 3), counter-clockwise from outside.
        corner_uv: (T, 3, 2).
        material: How it looks.
        relief: Wrinkles in more detail than the vertices hold them.
        colors: (N, 4) linear colour and opacity from 0 to 1, which multiply the material's.
    """

    vertices: Floats
    normals: Floats
    triangles: Ints
    corner_uv: Floats
    material: Material
    relief: Relief | None = None
    colors: Floats | None = None


@dataclass(frozen=True, eq=False)
class Frame:
    """Meshes in head space, by the name of their material."""

    meshes: Mapping[str, Mesh]

    def __post_init__(self) -> None:
        finished = {
            name: replace(mesh, material=with_default_finish(name, mesh.material))
            for name, mesh in self.meshes.items()
            if mesh.material.finish is None
        }
        object.__setattr__(self, "meshes", {**self.meshes, **finished})

    @property
    def skin_triangles(self) -> Ints:
        """(T, 3) the whole skin, mouth cavity and all, over the vertices that the two share."""
        return np.vstack([self.meshes["skin"].triangles, self.meshes["mouth"].triangles])
