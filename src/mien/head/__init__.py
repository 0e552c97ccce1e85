"""The Head and the Frame, and the file that stores a Head."""

from mien.head.frame import Frame, Mesh
from mien.head.head import FINEST_LEVEL, Head, Material, Part, Skin
from mien.head.loading import load_head
from mien.head.saving import save_head

__all__ = [
    "FINEST_LEVEL",
    "Frame",
    "Head",
    "Material",
    "Mesh",
    "Part",
    "Skin",
    "load_head",
    "save_head",
]
