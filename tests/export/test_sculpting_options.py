"""Quads, the maps beside an OBJ or FBX, and the skeleton of a neutral GLB."""

import json
from dataclasses import replace

import numpy as np
import pytest
from crying import person
from PIL import Image
from toy_head import toy_head
from typer.testing import CliRunner

import mien
from mien.cli.commands import app
from mien.errors import InputError
from mien.export.model.maps import material_maps
from mien.export.model.model import Body
from mien.geometry.mesh.quads import quad_corners
from mien.head import Material, Mesh
from mien.head.saving import save_head

HEAD = toy_head()


def run(*words):
    return CliRunner().invoke(app, list(map(str, words)))


@pytest.fixture
def stored(tmp_path):
    save_head(HEAD, tmp_path / "head.mien")
    return tmp_path / "head.mien"


def lines(path, key):
    return [line.split()[1:] for line in path.read_text().splitlines() if line.startswith(key)]


@pytest.mark.slow
@pytest.mark.parametrize("level", [0, 1, 2])
def test_the_skin_is_all_quads_and_nearly_all_meet_in_fours(level):
    frame, found = mien.pose(person(), {}, level), []
    for mesh in (frame.meshes["skin"], frame.meshes["mouth"]):
        quads, left = quad_corners(mesh.triangles, mesh.corner_uv)
        assert (2 * len(quads), len(left)) == (len(mesh.triangles), 0)
        found.append(mesh.triangles.ravel()[quads])
    valences = np.bincount(np.ravel(np.vstack(found)))
    assert np.mean(valences == 4) > 0.95


@pytest.mark.slow
@pytest.mark.parametrize("command", [["export"], ["pose", "jawOpen=1"]])
def test_quads_keep_the_vertices_of_a_stored_head(tmp_path, command):
    save_head(person(), tmp_path / "head.mien")
    words = [command[0], tmp_path / "head.mien", *command[1:], "--level", 0, "-o"]
    assert run(*words, tmp_path / "a.obj").exit_code == 0
    assert run(*words, tmp_path / "b.obj", "--quads").exit_code == 0
    assert lines(tmp_path / "a.obj", "v") == lines(tmp_path / "b.obj", "v")
    before, after = ([len(f) for f in lines(tmp_path / n, "f ")] for n in ("a.obj", "b.obj"))
    assert set(before) == {3} and after.count(4) > 0.9 * len(after)
    assert after.count(3) + 2 * after.count(4) == len(before)


@pytest.mark.parametrize(
    ("command", "name", "flag"),
    [
        *(("export", name, "--quads") for name in ("x.glb", "x.vrm", "x.stl", "x.ply")),
        *(("pose", name, "--quads") for name in ("x.glb", "x.png")),
        ("export", "x.obj", "--skeleton"),
    ],
)
def test_an_unsuited_option_is_refused_before_the_head_is_read(tmp_path, command, name, flag):
    result = run(command, tmp_path / "absent.mien", "-o", tmp_path / name, flag)
    assert result.exit_code == 2
    assert flag in result.stderr and "cannot be used" in result.stderr


def test_the_functions_refuse_quads_in_a_glb(tmp_path):
    for export, subject in ((mien.export_head, HEAD), (mien.export_frame, mien.pose(HEAD))):
        with pytest.raises(InputError, match="`quads` cannot be used"):
            export(subject, tmp_path / "x.glb", quads=True)


@pytest.mark.parametrize("flags", [[], ["--skeleton"]])
def test_a_neutral_glb_has_joints_on_request(stored, flags):
    path = stored.with_name("x.glb")
    assert run("export", stored, "-o", path, *flags).exit_code == 0
    gltf = json.JSONDecoder().raw_decode(path.read_bytes()[20:].decode("latin-1"))[0]
    joints = [gltf["nodes"][k]["name"] for skin in gltf.get("skins", []) for k in skin["joints"]]
    assert joints == (["root", "neck", "head"] if flags else [])
    for primitive in gltf["meshes"][0]["primitives"]:
        assert primitive["targets"] and ("WEIGHTS_0" in primitive["attributes"]) == bool(flags)


@pytest.mark.parametrize("command", ["export", "pose"])
@pytest.mark.parametrize(("name", "stem"), [("x.obj", "x"), ("x.fbx", "x_fbx")])
def test_the_skin_has_its_whole_set_of_maps(stored, command, name, stem):
    assert run(command, stored, "-o", stored.with_name(name), "--level", 0).exit_code == 0
    color, normal, roughness, occlusion = (
        np.asarray(Image.open(stored.with_name(f"{stem}_skin{role}.png")))
        for role in ("", "_normal", "_roughness", "_occlusion")
    )
    np.testing.assert_array_equal(color, HEAD.materials["skin"].texture)
    assert np.ptp(normal[..., 0]) > 0 and np.median(normal[..., 2]) > 240
    assert roughness.mean() / 255 == pytest.approx(HEAD.materials["skin"].roughness, abs=0.01)
    assert np.median(occlusion) > 200


def test_an_obj_and_an_fbx_of_one_name_share_no_file(tmp_path):
    obj, fbx = (mien.export_head(HEAD, tmp_path / name, level=0) for name in ("x.obj", "x.fbx"))
    assert sorted(obj + fbx) == sorted(tmp_path.iterdir())
    named = {tmp_path / words[0] for key in ("map_", "norm") for words in lines(obj[1], key)}
    assert named == set(obj[2:])


@pytest.mark.parametrize(
    ("name", "mine"), [("x.obj", "x_skin_occlusion.png"), ("x.fbx", "x_fbx_eyes.png")]
)
def test_an_existing_map_stops_the_whole_export(tmp_path, name, mine):
    (tmp_path / mine).write_text("mine")
    with pytest.raises(InputError, match=f"{mine} exists"):
        mien.export_head(HEAD, tmp_path / name, level=0)
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [(mine, "mine")]
    assert tmp_path / mine in mien.export_head(HEAD, tmp_path / name, level=0, force=True)


@pytest.mark.parametrize(("opacity", "seen"), [(1, 0.5), (0.5, 1)])
def test_an_opaque_wall_hides_half_the_sky(opacity, seen):
    square = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0.0]])
    triangles, up = np.array([[0, 1, 2], [0, 2, 3]]), np.tile([0, 0, 1.0], (4, 1))
    floor = Mesh(square, up, triangles, square[triangles][..., :2], Material())
    upright = 200 * (square[:, [2, 0, 1]] - 0.5) + [99.9, 0, 0]
    wall = replace(floor, vertices=upright, material=Material((1, 1, 1, opacity)))
    occlusion = material_maps(Body("head", {"skin": floor, "wall": wall}), "skin")["occlusion"]
    np.testing.assert_allclose(occlusion / 255, seen, atol=0.03)
