"""The parts `hair` and `body`, cut from the scan itself."""

from mien.fitting.parts.scan_parts import ScanParts, cut_parts

__all__ = ["ScanParts", "cut_parts"]
