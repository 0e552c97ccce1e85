import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from browser import missing
from exported import head

import mien
from mien.geometry.mesh.quads import quad_corners

pytestmark = pytest.mark.slow

HERE = Path(__file__).parent
PYTHON = Path(os.environ.get("BLENDER_PYTHON") or HERE.parents[1] / ".venv-blender/bin/python")
NAMES = ("head.obj", "head.fbx", "head.usdz")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    if not shutil.which(PYTHON):
        missing("Blender (`make blender`)")
    folder = tmp_path_factory.mktemp("quads")
    paths = [mien.export_head(head(), folder / name, level=1, quads=True)[0] for name in NAMES]
    subprocess.run([PYTHON, HERE / "in_blender_quads.py", *paths], check=True)
    return folder


@pytest.mark.parametrize("name", NAMES)
def test_blender_has_the_quads_with_their_texture_coordinates(folder, name):
    found = np.load(folder / f"{name}.npz")
    assert set(found["skin sizes"]) == set(found["mouth sizes"]) == {4}
    for material, mesh in mien.pose(head(), {}, 1, extent="head").meshes.items():
        quads, left = quad_corners(mesh.triangles, mesh.corner_uv)
        assert found[f"{material} sizes"].tolist() == [4] * len(quads) + [3] * len(left)
        x, y, z = mesh.vertices[mesh.triangles.ravel()].T
        u, v = mesh.corner_uv.reshape(-1, 2).T
        corners = np.column_stack([x, -z, y, u, 1 - v])[np.append(quads, left)]
        np.testing.assert_allclose(found[material], corners, atol=1e-5)


def test_blender_finds_the_maps_of_an_obj(folder):
    assert np.load(folder / "head.obj.npz")["maps"].tolist() == [
        "Base Color",
        "Normal",
        "Roughness",
    ]
