"""The Head: a neutral face and all that is needed to move it.

Everything is in head space: metres, +Y up, the face looks along +Z, the subject's left is +X.
Texture coordinates have (0, 0) at an image's top left corner.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from mien.compute.arrays import Bools, Floats, Ints
from mien.head.material import Material as Material
from mien.head.material import with_default_finish
from mien.head.skeleton import JointWeights, Skeleton

FINEST_LEVEL = 4  # Over two million triangles, with edges shorter than any scanner resolves.


@dataclass(frozen=True, eq=False)
class Skin:
    """The control mesh of the displaced subdivision surface, in the template's topology.

    Attributes:
        vertices: (N, 3) in the neutral expression.
        triangles: (T, 3).
        corner_uv: (T, 3, 2).
        in_mouth: (T,) the triangles of the mouth cavity, which have the material `mouth`.
        detail: For each level from 1, an offset along the normal of each of its vertices.
        shapes: (N, 3) offsets by name.
        generic: (N, 3) the template's vertices, through which a place on the template is found
            on this head.
        regions: The template's (N,) weights by name.
        loops: The template's vertex chains by name.
        weights: On the Head's skeleton. Without them, the skin blends from skull to chest.
    """

    vertices: Floats
    triangles: Ints
    corner_uv: Floats
    in_mouth: Bools
    detail: tuple[Floats, ...]
    shapes: Mapping[str, Floats]
    generic: Floats
    regions: Mapping[str, Floats]
    loops: Mapping[str, Ints]
    weights: JointWeights | None = None

    @property
    def from_template(self) -> Floats:
        """(4, 3) the affine map that takes the template's rows nearest to this skin's."""
        return np.linalg.lstsq(np.c_[self.generic, np.ones(len(self.generic))], self.vertices)[0]


@dataclass(frozen=True, eq=False)
class Part:
    """A mesh that is not subdivided, such as the eyes, the teeth, the hair or the body.

    Attributes:
        vertices: (N, 3) in the neutral expression.
        triangles: (T, 3).
        uv: (N, 2).
        shapes: (N, 3) offsets for those of the skin's shapes that move this part.
        weights: On the Head's skeleton. Without them, the part follows the skull.
    """

    vertices: Floats
    triangles: Ints
    uv: Floats
    shapes: Mapping[str, Floats]
    weights: JointWeights | None = None

    @cached_property
    def welded(self) -> Ints:
        """(N,) the first vertex at each one's place, so that shading is smooth over UV seams."""
        microns = np.rint(self.vertices * 1e6).astype(np.int64)
        _, first, place = np.unique(microns, axis=0, return_index=True, return_inverse=True)
        return first[place.ravel()]

    @cached_property
    def moving(self) -> Bools:
        """(N,) the vertices that some shape moves."""
        moving = np.zeros(len(self.vertices), bool)
        for offsets in self.shapes.values():
            moving |= offsets.any(axis=1)
        return moving

    def with_triangles(self, triangles: Ints) -> "Part":
        """The part with these (K, 3) triangles, and only the vertices that they use."""
        used, corners = np.unique(triangles, return_inverse=True)
        own = self.weights
        return Part(
            self.vertices[used],
            corners.reshape(-1, 3),
            self.uv[used],
            {name: offsets[used] for name, offsets in self.shapes.items()},
            own and JointWeights(own.joints[used], own.weights[used]),
        )


@dataclass(frozen=True, eq=False)
class Head:
    """A fitted, rigged and textured head.

    Attributes:
        skin: The face, scalp, ears and neck.
        parts: The other meshes, each under its material's name.
        materials: `skin`, `mouth`, and one for each part.
        landmarks: (68, 3) control vertices about each iBUG landmark.
        landmark_weights: (68, 3) their barycentric weights.
        eye_centres: (2, 3) centres of the left and right eyeballs.
        eye_radius: Of each eyeball.
        skeleton: Without one, the joints are `root`, `neck` and `head`, placed by the skin.
        scan_expression: The weights of the shapes that give the face as it was scanned.
    """

    skin: Skin
    parts: Mapping[str, Part]
    materials: Mapping[str, Material]
    landmarks: Ints
    landmark_weights: Floats
    eye_centres: Floats
    eye_radius: float
    skeleton: Skeleton | None = None
    scan_expression: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        finished = {name: with_default_finish(name, it) for name, it in self.materials.items()}
        object.__setattr__(self, "materials", finished)
