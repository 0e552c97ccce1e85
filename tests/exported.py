"""A whole head, and the files of it that other tools are given."""

from dataclasses import replace
from functools import cache

import numpy as np
from crying import person
from toy_head import dressed

import mien
from mien.animation import rigged
from mien.geometry.mesh.displaced_subdivision import build_levels

OWN_SHAPE = "2nd smirk (côté)"
SHAPES = ("jawOpen", "eyeBlinkLeft", "eyeLookUpRight", "viseme_O", OWN_SHAPE)
FPS = 24  # Blender's default, so that its frames are our keys.
TAKE = mien.Performance.from_keys(
    {
        0: {},
        0.25: {"jawOpen": 1, "head.yaw": 30, "head.pitch": -12, "head.roll": 9},
        0.5: {OWN_SHAPE: 1, "head.yaw": -20},
    },
    extra_channels=[OWN_SHAPE],
)
KEYS = (0, 3, 6, 12)


@cache
def head():
    """With detail, a texture that is nowhere symmetric, hair, a body and a shape of its own."""
    plain = person()
    fine, detail = plain.skin.vertices, []
    for level in build_levels(plain.skin.triangles, 2):
        fine = level.spread(fine)
        detail.append(1e-4 * np.sin(400 * fine[:, 1]))
    shapes = {**plain.skin.shapes, OWN_SHAPE: 0.8 * plain.skin.shapes["mouthSmileLeft"]}
    rows, columns = np.mgrid[:128, :128]
    ramp = np.dstack([120 + columns, 70 + rows, np.full_like(rows, 90)]).astype(np.uint8)
    materials = {**plain.materials, "skin": replace(plain.materials["skin"], texture=ramp)}
    skin = replace(plain.skin, detail=tuple(detail), shapes=shapes)
    return dressed(replace(plain, skin=skin, materials=materials))


def shape_names():
    return list(rigged(head()).skin.shapes)


def write(folder, name):
    """Words in the file's name say whether it is a clip, dense or light."""
    options = {key: True for key in ("dense", "light") if key in name} | {"extent": "bust"}
    if "clip" in name:
        mien.animate(head(), TAKE, folder / name, fps=FPS, **options)
    else:
        mien.export_head(head(), folder / name, **options)


def ours(name, channels):
    """The meshes that the file should show."""
    return mien.pose(head(), channels, 0 if "light" in name else 1).meshes


def assert_shows(corners, name, channels):
    """Each material's (T, 3, 3) corners are ours, but for the moves that a file leaves out.

    A mix of shapes differs more, as an engine does not turn the skin's detail with them.
    """
    meshes = ours(name, channels)
    assert corners.keys() == meshes.keys()
    whole = all(weight == 1 for channel, weight in channels.items() if "head." not in channel)
    limit_mm = (0.06 if "light" in name else 0.02) if whole else 0.25
    if name.endswith(".fbx"):
        limit_mm = min(limit_mm, 0.1)
    for material, mesh in meshes.items():
        apart = np.linalg.norm(corners[material] - mesh.vertices[mesh.triangles], axis=2)
        assert 1000 * apart.max() < limit_mm, (material, channels)
