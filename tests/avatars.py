"""VRMs of the whole test head, and what their expressions should show."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from exported import head

import mien
from mien.export.model.humanoid_skeleton import standing_offset

EXPRESSIONS = {
    "aa": {"viseme_aa": 1},
    "blink": {"eyeBlinkLeft": 1, "eyeBlinkRight": 1},
    "blinkLeft": {"eyeBlinkLeft": 1},
    "happy": {"happiness": 1},
    "MouthSmileRight": {"mouthSmileRight": 1},
}


@cache
def avatar(version):
    with TemporaryDirectory() as folder:
        path = Path(folder, "Zoë.vrm")
        return mien.export_head(head(), path, light=True, vrm_version=version)[0].read_bytes()


def misses_mm(corners, channels):
    """By material, how far (T, 3, 3) corners that face +Z are from those of a pose, at most."""
    meshes, offset = mien.pose(head(), channels, 0).meshes, standing_offset(head())
    misses = {
        name: corners[name] - offset - meshes[name].vertices[meshes[name].triangles]
        for name in ("skin", "mouth", "eyes", "teeth", "hair")
    }
    return {name: 1000 * np.linalg.norm(miss, axis=2).max() for name, miss in misses.items()}
