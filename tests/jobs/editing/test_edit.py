import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from exported import OWN_SHAPE, head
from PIL import Image
from toy_head import toy_head
from typer.testing import CliRunner

import mien
from mien.cli.commands import app
from mien.export.writers.ply import ply_bytes
from mien.fitting.rig import eye_texture
from mien.fitting.rig.mouth.mouth_materials import teeth_texture

STORED = Path(__file__).parents[2] / "head/format-1.mien"
Z_UP = np.array([[1, 0, 0], [0, 0, -1], [0, 1, 0]])


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def edit(*arguments):
    result = CliRunner().invoke(app, ["edit", *map(str, arguments), "--json"])
    return result.exit_code, json.loads(result.stdout)


def skin(head, weights=None, level=None):
    return mien.pose(head, weights, level).meshes["skin"].vertices


def pulled(vertices, centre, reach, move):
    return vertices + np.exp(-((vertices - centre) ** 2).sum(1) / 2 / reach**2)[:, None] * move


def lip(share):
    line = head().skin.loops["lip.upper"]
    return head().skin.vertices[line[round(share * (len(line) - 1))]]


def saved(vertices, level, name="sculpt.ply"):
    Path(name).write_bytes(ply_bytes(vertices, mien.pose(head(), {}, level).skin_triangles))
    return name


def apart_mm(first, second):
    return 1000 * np.linalg.norm(first - second, axis=-1).max()


@pytest.mark.parametrize(
    ("level", "axes"), [(0, 1000 * Z_UP), (1, np.diag([7.3, 7.3, -7.3])), (2, np.diag([1, -1, -1]))]
)
def test_a_sculpt_in_other_axes_is_posed_back_and_the_teeth_follow_its_jaw(level, axes):
    sculpt = pulled(skin(head(), {"jawOpen": 0.5}, level), lip(1), 0.012, (0.004, 0.006, -0.002))
    edited = mien.edit(head(), shapes={"grin": saved(sculpt @ axes.T + 0.4, level)})
    assert apart_mm(skin(edited, {"grin": 1}, level), sculpt) < 0.3
    teeth = edited.parts["teeth"].shapes
    assert apart_mm(teeth["grin"], 0.5 * teeth["jawOpen"]) < 1.5


@pytest.mark.parametrize(
    ("name", "file"),
    [("jawOpen", "a.obj"), ("viseme_O", "a.fbx"), ("happiness", "a.usdc"), (OWN_SHAPE, "a.obj")],
)
def test_a_file_with_all_the_parts_replaces_a_channel(name, file):
    frame = mien.pose(head(), {name: 0.5}, 0)
    mien.export_frame(frame, file)
    posed = mien.pose(mien.edit(head(), shapes={name: file}), {name: 1}, 0)
    for part, most in (("skin", 0.01), ("teeth", 1)):
        assert apart_mm(posed.meshes[part].vertices, frame.meshes[part].vertices) < most


@pytest.mark.slow
def test_a_fine_bump_is_kept_by_a_neutral_and_warned_of_in_a_shape():
    frame = mien.pose(head()).meshes["skin"]
    on_brow = np.linalg.norm(frame.vertices - (0.02, 0.07, 0.1), axis=1).argmin()
    sculpt = pulled(frame.vertices, frame.vertices[on_brow], 0.001, 0.002 * frame.normals[on_brow])
    with pytest.warns(UserWarning, match="finer than the control mesh") as caught:
        edited = mien.edit(head(), shapes={"mole": saved(sculpt, 2)})
    assert f"{apart_mm(skin(edited, {'mole': 1}), sculpt):.2f} mm" in str(caught[0].message)
    assert apart_mm(skin(mien.edit(head(), neutral="sculpt.ply")), sculpt) < 0.3


def test_eyes_lids_and_teeth_follow_a_new_neutral_and_the_rest_is_kept():
    old, move = head(), np.array([0.004, 0.002, 0])
    sculpt = pulled(skin(old, {}, 1), old.eye_centres[0] + (0, 0, 0.01), 0.025, move)
    sculpt = pulled(sculpt, lip(0.5), 0.025, (0, -0.004, 0))
    new = mien.edit(old, neutral=saved(sculpt, 1))
    assert apart_mm(skin(new, {}, 1), sculpt) < 0.3
    assert apart_mm(new.eye_centres[0] - old.eye_centres[0], move) < 1
    assert 3 < apart_mm(new.parts["eyes"].vertices, old.parts["eyes"].vertices) < 5
    assert (
        -0.005 < (new.parts["teeth"].vertices - old.parts["teeth"].vertices)[:, 1].mean() < -0.002
    )
    shut, loops = skin(new, {"eyeBlinkLeft": 1}, 0), new.skin.loops
    upper, lower = shut[loops["lid.upper.left"]], shut[loops["lid.lower.left"]]
    lower = lower[lower[:, 0].argsort()]
    assert (upper[:, 1] - np.interp(upper[:, 0], lower[:, 0], lower[:, 1])).max() < 2e-4
    np.testing.assert_array_equal(new.skin.shapes[OWN_SHAPE], old.skin.shapes[OWN_SHAPE])
    assert new.materials == old.materials
    assert list(new.parts) == list(old.parts)


def test_lids_sculpted_off_the_eyeball_are_warned_of_and_the_shade_stays_on_it():
    rest, pupil = head().skin.vertices, head().eye_centres[0] + (0, 0, 0.01)
    sculpt = pulled(rest, pupil, 0.018, (rest - pupil) * (0.4, 0.5, 0))
    with pytest.warns(UserWarning, match="off the eyeballs"):
        new = mien.edit(head(), neutral=saved(sculpt, 0))
    heights = [
        np.linalg.norm(it.parts["eye_shade"].vertices[:, None] - it.eye_centres, axis=2).min(axis=1)
        - it.eye_radius
        for it in (head(), new)
    ]
    np.testing.assert_allclose(*heights, atol=1e-6)


def test_an_untouched_neutral_changes_nothing():
    new = mien.edit(head(), neutral=saved(100 * skin(head(), {}, 1) @ Z_UP.T, 1))
    for name, mesh in mien.pose(head(), {"eyeBlinkLeft": 1, "jawOpen": 1}).meshes.items():
        posed = mien.pose(new, {"eyeBlinkLeft": 1, "jawOpen": 1}).meshes[name]
        assert apart_mm(posed.vertices, mesh.vertices) < 0.001


def test_a_head_stretched_all_over_keeps_the_stretch():
    sculpt = skin(head(), {}, 0) * (1.08, 0.96, 1)
    with pytest.warns(UserWarning, match="nearest usual"):
        new = mien.edit(head(), neutral=saved(1000 * sculpt @ Z_UP.T, 0))
    assert apart_mm(new.skin.vertices, sculpt) < 0.01


def test_a_small_offset_is_undone_though_a_broad_brush_left_no_skin_still():
    sculpt = pulled(skin(head(), {}, 0), lip(0.5), 0.07, (0, 0, 0.006))
    with pytest.warns(UserWarning, match="nearest usual"):
        new = mien.edit(head(), shapes={"broad": saved(sculpt + 0.01, 0)})
    assert apart_mm(skin(new, {"broad": 1}, 0), sculpt) < 1


def test_another_order_or_count_is_refused_with_advice():
    vertices, triangles = head().skin.vertices, head().skin.triangles
    order = np.arange(len(vertices))
    order[[10, 2000]] = 2000, 10
    for mesh, cause in (
        ((vertices[order], order[triangles]), "another order"),
        ((vertices, triangles[(triangles != 5).all(axis=1)]), f"{len(vertices) - 1:,} vertices"),
    ):
        Path("bad.ply").write_bytes(ply_bytes(*mesh))
        with pytest.raises(mien.InputError, match=f"bad.ply: .*{cause}.*only move its vertices"):
            mien.edit(head(), neutral="bad.ply")


@pytest.mark.parametrize(
    "color", ["#4682B4", "4682b4", "70, 130, 180", "SteelBlue", (70, 130, 180)]
)
def test_the_iris_changes_and_the_sclera_stays(color):
    sclera = (170, 150, 140)
    eyes = replace(head().materials["eyes"], texture=eye_texture((20, 14, 10), sclera))
    dim = replace(head(), materials={**head().materials, "eyes": eyes})
    new = mien.edit(dim, iris=color, teeth=color).materials
    assert np.abs(new["eyes"].texture.astype(int) - eye_texture((70, 130, 180), sclera)).max() <= 2
    np.testing.assert_array_equal(new["teeth"].texture, teeth_texture((70, 130, 180)))


def test_teeth_in_another_layout_are_tinted():
    teeth = mien.head.Material(texture=np.full((4, 4, 3), 200, np.uint8))
    old = replace(toy_head(), materials={**toy_head().materials, "teeth": teeth})
    red, green, blue = mien.edit(old, teeth="gold").materials["teeth"].texture[0, 0]
    assert red > green > 150 > blue


def test_the_command_paints_a_stored_head_and_replaces_nothing_unasked():
    Image.new("RGB", (16, 16), (9, 99, 199)).save("map.png")
    Image.new("RGBA", (16, 16), (9, 99, 199, 77)).save("clear.png")
    line = [
        STORED,
        "--iris",
        "blue",
        "--teeth",
        "white",
        "--texture",
        "skin=clear.png",
        "-o",
        "new",
    ]
    code, report = edit(*line, "--texture", "lashes=map.png")
    assert (code, [Path(file).name for file in report["files"]]) == (0, ["head.mien", "head.glb"])
    new = mien.load_head("new").materials
    assert new["skin"].texture[0, 0].tolist() == [9, 99, 199]
    assert new["teeth"].color == (1, 1, 1, 1)
    assert np.ptp(new["lashes"].texture[..., 3]) > 0
    assert edit(*line)[0] == 2
    assert edit(*line, "--texture", "lashes=clear.png", "--force")[0] == 0
    assert (mien.load_head("new").materials["lashes"].texture[..., 3] == 77).all()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "nothing to change"),
        (["--iris", "0.2,0.4,0.9"], "--iris is"),
        (["--teeth", "1,2,nan"], "no colour"),
        (["--teeth", "pearly"], "no colour"),
        (["--texture", "nose=a.png"], "Try skin"),
        (["--texture", f"skin={STORED}"], "no image"),
        (["--shape", "grin.obj"], "NAME=MESH"),
        (["--shape", "head.yaw=grin.obj"], "taken"),
        (["--neutral", "absent.obj"], "absent.obj"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(arguments, cause):
    code, report = edit(STORED, *arguments, "-o", "new")
    assert code == 2
    assert cause in report["error"]
    assert not Path("new").exists()
