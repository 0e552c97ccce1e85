"""The Head and the Frame, and the file that stores a Head."""

from mien.head.frame import Frame, Mesh
from mien.head.head import FINEST_LEVEL, Head, Material, Part, Skin

__all__ = ["FINEST_LEVEL", "Frame", "Head", "Material", "Mesh", "Part", "Skin"]
