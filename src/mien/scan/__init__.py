"""The Scan, and the readers that make one from a file."""

from mien.scan.reading import read_scan
from mien.scan.scan import Scan

__all__ = ["Scan", "read_scan"]
