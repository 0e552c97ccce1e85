"""The Scan, and the readers of scans and of landmarks picked on them."""

from mien.scan.inputs.landmark_files import landmark_points, read_landmarks
from mien.scan.reading import read_scan
from mien.scan.scan import Scan

__all__ = ["Scan", "landmark_points", "read_landmarks", "read_scan"]
