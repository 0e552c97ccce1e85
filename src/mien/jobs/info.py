"""What a head or a scan file holds."""

import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from mien.animation import pose
from mien.animation.channels import channel_names
from mien.geometry.arrays import Pixels
from mien.head import Head, load_head
from mien.head.loading import DAMAGE, head_file
from mien.scan import Scan, read_scan


def describe(path: Path) -> dict[str, Any]:
    """Facts about the file, ready for JSON. Raises InputError if it cannot be read."""
    facts = _head_facts(load_head(path)) if _is_head(path) else _scan_facts(read_scan(path))
    return {"file": str(path)} | facts


def _is_head(path: Path) -> bool:
    try:
        if head_file(path).suffix.lower() == ".mien":
            return True
        with zipfile.ZipFile(path) as archive:
            return {"manifest.json", "skin/vertices.npy"} <= set(archive.namelist())
    except (zipfile.BadZipFile, *DAMAGE):
        return False


def _head_facts(head: Head) -> dict[str, Any]:
    frame = pose(head)
    vertices, texture = frame.meshes["skin"].vertices, head.materials["skin"].texture
    return {
        "kind": "head",
        "size_mm": (1000 * np.ptp(vertices, axis=0)).round(1).tolist(),
        "control_vertices": len(head.skin.vertices),
        "levels": len(head.skin.detail),
        "vertices": len(vertices),
        "triangles": len(frame.skin_triangles),
        "texture": None if texture is None else _image_size(texture),
        "parts": list(head.parts),
        "channels": channel_names(head),
    }


def _scan_facts(scan: Scan) -> dict[str, Any]:
    return {
        "kind": "scan",
        "size": np.ptp(scan.points, axis=0).tolist(),
        "points": len(scan.points),
        "triangles": 0 if scan.triangles is None else len(scan.triangles),
        "point_colors": scan.colors is not None,
        "textures": [_image_size(image) for image in scan.texture.images] if scan.texture else [],
        "grid": None if scan.grid is None else list(scan.grid.shape),
        "warnings": list(scan.warnings),
    }


def _image_size(image: Pixels) -> list[int]:
    return [image.shape[1], image.shape[0]]
