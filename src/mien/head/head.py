"""The Head: a neutral face and all that is needed to move it.

Everything is in head space: metres, +Y up, the face looks along +Z, the subject's left is +X.
Texture coordinates have (0, 0) at an image's top left corner.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from mien.geometry.arrays import Bools, Floats, Ints, Pixels

FINEST_LEVEL = 4  # Over two million triangles, with edges shorter than any scanner resolves.


@dataclass(frozen=True, eq=False)
class Material:
    """A dielectric surface, as glTF describes one.

    Attributes:
        color: Linear red, green, blue and opacity; it multiplies the texture.
        roughness: From 0, a mirror, to 1.
        texture: (H, W, 3) sRGB, or (H, W, 4) with opacity.
        double_sided: Whether the back of a triangle shows too.
    """

    color: tuple[float, float, float, float] = (1.0, 1.0, 1.0, 1.0)
    roughness: float = 0.5
    texture: Pixels | None = None
    double_sided: bool = False

    @property
    def translucent(self) -> bool:
        return self.color[3] < 1 or (self.texture is not None and self.texture.shape[2] == 4)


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


@dataclass(frozen=True, eq=False)
class Part:
    """A mesh that is not subdivided, such as the eyes or the teeth.

    Attributes:
        vertices: (N, 3) in the neutral expression.
        triangles: (T, 3).
        uv: (N, 2).
        shapes: (N, 3) offsets for those of the skin's shapes that move this part.
    """

    vertices: Floats
    triangles: Ints
    uv: Floats
    shapes: Mapping[str, Floats]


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
    """

    skin: Skin
    parts: Mapping[str, Part]
    materials: Mapping[str, Material]
    landmarks: Ints
    landmark_weights: Floats
    eye_centres: Floats
    eye_radius: float
