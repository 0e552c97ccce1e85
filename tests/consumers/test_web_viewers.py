"""A GLB in three.js, Babylon.js and <model-viewer>."""

import base64
import io
import shutil

import numpy as np
import pytest
from exported import FPS, KEYS, SHAPES, TAKE, assert_shows, head, shape_names, write
from PIL import Image

from mien.template.storage import data_file

pytestmark = pytest.mark.slow

PACKAGES = {
    "three": (),  # The studio's own copy.
    "babylon": ("babylonjs", "babylonjs-loaders"),
    "model_viewer": ("@google/model-viewer",),
}


@pytest.fixture(scope="module", params=PACKAGES)
def viewer(request, open_page, folder):
    """Calls a function of the viewer's script."""
    shutil.copy(data_file("three.js"), folder / "three.js")
    with open_page(f"in_{request.param}.js", *PACKAGES[request.param]) as page:
        yield lambda name, value=None: page.evaluate(f"value => viewer.{name}(value)", value)


def load(viewer, folder, name):
    """Write and load the file, and check its names and materials."""
    if not (folder / name).exists():
        write(folder, name)
    meshes = viewer("load", name)
    for part, material in head().materials.items():
        assert meshes[part] == {
            "names": {shape: index for index, shape in enumerate(shape_names())},
            "map": None if material.texture is None else material.texture.shape[1],
            "normalMap": part == "skin",
            "transparent": material.translucent,
        }


def corners(encoded):
    return {
        name: np.frombuffer(base64.b64decode(text), np.float32).reshape(-1, 3, 3)
        for name, text in encoded.items()
    }


def picture(viewer):
    content = base64.b64decode(viewer("draw").partition(",")[2])
    return np.asarray(Image.open(io.BytesIO(content)).convert("RGB"), int)


@pytest.mark.parametrize("name", ["head.glb", "dense.glb", "light.glb"])
def test_weights_move_the_same_vertices(viewer, folder, name):
    load(viewer, folder, name)
    for channels in ({}, *({shape: 1} for shape in SHAPES)):
        assert_shows(corners(viewer("weigh", channels)), name, channels)


@pytest.mark.parametrize("name", ["clip.glb", "light-clip.glb"])
def test_the_clip_moves_the_same_vertices(viewer, folder, name):
    load(viewer, folder, name)
    for key in KEYS:
        assert_shows(corners(viewer("play", key / FPS)), name, TAKE.at(key / FPS))


def test_the_jaw_opens_in_the_picture_and_the_brow_stays(viewer, folder):
    load(viewer, folder, "light.glb")
    rest = picture(viewer)
    viewer("weigh", {"jawOpen": 1})
    upper, lower = np.split(np.abs(picture(viewer) - rest).max(axis=2) > 20, 2)
    assert lower.mean() > 0.02
    assert upper.mean() < 0.001
