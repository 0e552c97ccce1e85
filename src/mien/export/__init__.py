"""Export Heads and Frames to the files that other tools read."""

from mien.export.formats import export_frame

__all__ = ["export_frame"]
