import json
import os
import pickle
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from browser import missing
from crying import person, take
from exported import FPS, KEYS, SHAPES, TAKE, assert_shows, head, ours, shape_names, write

import mien
from mien.export.writers.clip import clip_model
from mien.export.writers.glb import model_glb
from mien.export.writers.usd import usd_files
from mien.files import write_files

pytestmark = pytest.mark.slow

HERE = Path(__file__).parent
PYTHON = Path(os.environ.get("BLENDER_PYTHON") or HERE.parents[1] / ".venv-blender/bin/python")
# Blender has two importers of FBX. A name that starts with "legacy" goes to the older.
STILLS = ("head.glb", "dense.glb", "light.glb", "head.usdz", "head.fbx")
CLIPS = ("clip.glb", "clip.usdz", "light-clip.glb", "clip.fbx", "legacy-clip.fbx")
POSED = ("posed.usda", "posed.fbx")
SMILE = {"happiness": 0.8, "head.yaw": 10}


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    """What one run of Blender made of every file."""
    if not shutil.which(PYTHON):
        missing("Blender (`make blender`)")
    folder = tmp_path_factory.mktemp("blender")
    for name in (*STILLS, *CLIPS):
        write(folder, name)
    for name in POSED:
        mien.export_frame(mien.pose(head(), SMILE, 1), folder / name)
    frames = write_crying(folder)
    jobs = {name: {"shapes": SHAPES, "frames": []} for name in STILLS}
    jobs |= {name: {"shapes": [], "frames": KEYS} for name in CLIPS}
    jobs |= {name: {"shapes": [], "frames": frames} for name in ("crying.glb", "crying.usdz")}
    jobs |= {name: {"shapes": [], "frames": []} for name in POSED}
    (folder / "jobs.json").write_text(json.dumps(jobs))
    subprocess.run([PYTHON, HERE / "in_blender.py", folder], check=True)
    return pickle.loads((folder / "found.pickle").read_bytes()) | {"crying frames": frames}


def write_crying(folder):
    """Write a take sped up to a key a frame. Returns frames with tears, the last with a drop."""
    model = clip_model(person(), take(), "crying", 0)
    model = replace(model, clip=replace(model.clip, times=np.arange(len(model.clip.times)) / FPS))
    glb = {folder / "crying.glb": model_glb(model)}
    write_files(glb | usd_files(model, folder / "crying.usdz", FPS), force=False)
    return [8, 14, int(model.drops[0].scales[:, 0].argmax())]


def in_head_space(stored):
    """Blender has Z up, and a face should look along its -Y."""
    upright = np.array([[1, 0, 0], [0, 0, -1], [0, 1, 0]])
    return {
        name: np.frombuffer(points, np.float32).reshape(-1, 3, 3) @ upright
        for name, points in stored.items()
    }


def pixels(image):
    _, (width, height), codes = image
    return np.frombuffer(codes, np.uint8).reshape(height, width, 4)[::-1].astype(float)


@pytest.mark.parametrize("name", [*STILLS, *CLIPS])
def test_every_shape_key_has_its_name(found, name):
    assert found[name]["names"] == ["Basis", *shape_names()]


@pytest.mark.parametrize("name", STILLS)
def test_the_head_has_its_size_and_faces_front_and_shape_keys_pose_it(found, name):
    assert_shows(in_head_space(found[name]["rest"]), name, {})
    for shape in SHAPES:
        assert_shows(in_head_space(found[name]["shape", shape]), name, {shape: 1})


@pytest.mark.parametrize("name", CLIPS)
def test_the_clip_plays(found, name):
    assert found[name]["bones"] == ["root", "neck", "head"]
    for key in KEYS:
        assert_shows(in_head_space(found[name]["frame", key]), name, TAKE.at(key / FPS))


@pytest.mark.parametrize("name", POSED)
def test_a_posed_head_stands_as_it_was_posed(found, name):
    shown = in_head_space(found[name]["rest"])
    for material, mesh in ours(name, SMILE).items():
        corners = shown[material]
        np.testing.assert_allclose(corners, mesh.vertices[mesh.triangles], atol=1e-6)


@pytest.mark.parametrize("name", [*STILLS, *CLIPS, *POSED])
def test_textures_lie_where_they_should(found, name):
    for material, mesh in ours(name, {}).items():
        look, texture = found[name]["looks"][material], mesh.material.texture
        uv = np.frombuffer(found[name]["uv"][material], np.float32).reshape(-1, 3, 2)
        np.testing.assert_allclose(uv * (1, -1) + (0, 1), mesh.corner_uv, atol=1e-6)
        if texture is None:
            opacity = pixels(look["Alpha"])[..., 3] / 255 if look["Alpha"] else look["opacity"]
            assert opacity == pytest.approx(mesh.material.color[3], abs=0.5 / 255)
            continue
        assert look["Base Color"][0] == "sRGB"
        assert np.abs(pixels(look["Base Color"])[..., : texture.shape[2]] - texture).mean() < 3
        assert (look["Alpha"] is not None) == mesh.material.translucent


@pytest.mark.parametrize("name", [*STILLS, *CLIPS])
def test_the_normal_map_is_read_as_directions(found, name):
    image = found[name]["looks"]["skin"]["Normal"]
    assert image[0] == "Non-Color"
    assert np.median(pixels(image)[..., :3], axis=(0, 1)) == pytest.approx((128, 128, 255), abs=3)


@pytest.mark.parametrize("name", [*STILLS, *POSED])
def test_the_eyes_are_glossy_enough_to_glint(found, name):
    assert found[name]["looks"]["eyes"]["roughness"] < 0.15


def test_an_fbx_has_each_roughness_in_its_map(found):
    materials = {name: mesh.material for name, mesh in ours("head.fbx", {}).items()}
    mapped = {name: each for name, each in materials.items() if each.roughness_map is not None}
    assert mapped
    for name, material in mapped.items():
        image = found["head.fbx"]["looks"][name]["Roughness"]
        assert image[0] == "Non-Color"
        wanted = material.roughness * material.roughness_map
        np.testing.assert_allclose(pixels(image)[..., 1], wanted, atol=0.51)


def test_tears_run_and_fall_in_usd_as_in_glb(found):
    for frame in found["crying frames"]:
        glb, usd = (in_head_space(found[n]["water", frame]) for n in ("crying.glb", "crying.usdz"))
        assert {"well.left", "tear.left.1", "drop.left.1"} <= glb.keys()
        for name, corners in glb.items():
            np.testing.assert_allclose(usd[name.replace(".", "_")], corners, atol=1e-4)
