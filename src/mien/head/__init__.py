"""The Head and the Frame, and the file that stores a Head."""

from mien.head.binding import (
    default_skeleton,
    default_skin_weights,
    part_weights,
    skeleton_of,
    skin_weights,
)
from mien.head.extent import BODY, Extent, with_extent
from mien.head.frame import Frame, Mesh
from mien.head.head import FINEST_LEVEL, Head, Part, Skin
from mien.head.loading import load_head
from mien.head.material import FINISHES, Finish, Material
from mien.head.saving import save_head
from mien.head.skeleton import JointWeights, Skeleton

__all__ = [
    "BODY",
    "FINEST_LEVEL",
    "FINISHES",
    "Extent",
    "Finish",
    "Frame",
    "Head",
    "JointWeights",
    "Material",
    "Mesh",
    "Part",
    "Skeleton",
    "Skin",
    "default_skeleton",
    "default_skin_weights",
    "load_head",
    "part_weights",
    "save_head",
    "skeleton_of",
    "skin_weights",
    "with_extent",
]
