"""Wrinkles on a whole head, measured on the meshes and files that a user gets."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import trimesh
from glb_reader import Glb, validator_complaints
from toy_head import toy_head
from typer.testing import CliRunner

import mien
from mien.animation import rigged
from mien.animation.wrinkles.chart import skin_chart
from mien.cli.commands import app
from mien.export.writers.clip import clip_glb
from mien.geometry.image.raster import interpolate, rasterize_uv
from mien.geometry.mesh.displaced_subdivision import build_levels
from mien.jobs.playback import play
from mien.jobs.simulate import invent_person
from mien.performance.channels import mirrored

MM = 0.001
# The landmarks between which each pattern's left side lies, and how far from there it may reach.
PLACES = {
    "wrinkles.forehead": ([24], 70),
    "wrinkles.eye_corner": ([45], 45),
    "wrinkles.cheek": ([35, 54], 50),
    "wrinkles.frown": ([22], 30),
    "wrinkles.nose": ([28], 30),
    "wrinkles.chin": ([8, 57], 35),
    "dimples": ([54], 40),
    "eye_pouch": ([46, 47], 30),
}


@cache
def person():
    """Someone with lines on the forehead, whose wrinkles are at their full depth."""
    head = invent_person(3).head
    levels = build_levels(head.skin.triangles, 2)
    y = skin_chart(head, levels)[:, 1]
    lines = -0.4 * MM * sum(np.exp(-(((y - height) / 2) ** 2)) for height in (66, 82))
    detail = (np.zeros(levels[0].refine.shape[0]), lines)
    return replace(head, skin=replace(head.skin, detail=detail))


def skin(channels, level=2, **options):
    return mien.pose(person(), channels, level, **options).meshes["skin"]


def heights(channels, under=None, **options):
    """(N,) millimetres by which the channels move the skin of the pose `under`."""
    under = under or {}
    moves = skin(under | channels, **options).vertices - skin(under).vertices
    return np.linalg.norm(moves, axis=1) / MM


@cache
def shape(channel):
    """(N,) a channel's signed heights on the neutral face."""
    rest = skin({})
    return ((skin({channel: 1}).vertices - rest.vertices) * rest.normals).sum(axis=1)


def shown(expression):
    """How much of each pattern's left side an expression calls for, by least squares."""
    plain = skin(expression)
    signed = ((skin(expression | {"wrinkles": 1}).vertices - plain.vertices) * plain.normals).sum(1)
    shapes = [shape(f"{name}.{side}") for side in ("left", "right") for name in PLACES]
    return dict(zip(PLACES, np.linalg.lstsq(np.transpose(shapes), signed)[0], strict=False))


@pytest.mark.parametrize("name", PLACES)
def test_each_lands_by_its_landmarks_and_the_sides_make_the_whole(name):
    head, (marks, reach) = person(), PLACES[name]
    points = np.einsum("lc,lcd->ld", head.landmark_weights, head.skin.vertices[head.landmarks])
    moved = heights({f"{name}.left": 1})
    away = np.linalg.norm(skin({}).vertices - points[marks].mean(axis=0), axis=1) / MM
    assert 0.3 < moved.max() < 2.5
    assert away[moved > 0.1].max() < reach
    assert shape(name) == pytest.approx(shape(f"{name}.left") + shape(f"{name}.right"), abs=1e-9)
    assert mirrored({f"{name}.left": 1}) == {f"{name}.right": 1}


def test_the_lids_and_lips_still_meet():
    loops = np.concatenate(list(person().skin.loops.values()))
    assert heights(dict.fromkeys(PLACES, 2))[loops].max() < 0.01


@pytest.mark.parametrize(
    ("expression", "creased", "smooth"),
    [
        ({"surprise": 1}, "wrinkles.forehead", "wrinkles.frown"),
        ({"browOuterUpLeft": 1}, "wrinkles.forehead", "wrinkles.cheek"),
        ({"muscle.frontalis_inner": 1}, "wrinkles.forehead", "wrinkles.cheek"),
        ({"AU4": 1}, "wrinkles.frown", "wrinkles.forehead"),
        ({"muscle.corrugator": 1}, "wrinkles.frown", "wrinkles.forehead"),
        ({"happiness": 1}, "wrinkles.eye_corner", "wrinkles.frown"),
        ({"disgust": 1}, "wrinkles.nose", "wrinkles.forehead"),
        ({"happiness": 1}, "wrinkles.cheek", "wrinkles.nose"),
        ({"AU17": 1}, "wrinkles.chin", "wrinkles.cheek"),
        ({"AU12": 1}, "wrinkles.cheek", "wrinkles.eye_corner"),
        ({"muscle.zygomaticus_major": 1}, "wrinkles.cheek", "wrinkles.forehead"),
    ],
)
def test_they_follow_the_face(expression, creased, smooth):
    weights = shown(expression)
    assert weights[creased] > 0.5
    assert abs(weights[smooth]) < 0.15


@pytest.mark.parametrize("under", [{}, {"AU45": 1}, {"jawOpen": 1}, {"head.yaw": 40}])
def test_what_squeezes_no_skin_creases_none(under):
    assert not heights({"wrinkles": 1}, under).any()
    assert skin(under | {"wrinkles": 1}).relief is None


def test_they_move_with_the_skin():
    under = {"head.yaw": 35, "head.pitch": 20, "jawOpen": 0.6}
    assert heights({"dimples": 1}, under) == pytest.approx(heights({"dimples": 1}), abs=1e-6)


def test_a_finer_level_holds_deeper_lines():
    depths = [
        np.abs(skin({"wrinkles.forehead": 1}, level).vertices - skin({}, level).vertices).max()
        for level in (1, 2, 3)
    ]
    assert depths[0] < depths[1] < depths[2]


def test_the_pouch_trembles_and_the_forehead_does_not():
    def spread(channel):
        instants = play(person(), [(time / 30, {channel: 1}) for time in range(5)])
        return np.ptp([each.frame.meshes["skin"].vertices for each in instants], axis=0).max() / MM

    assert 0.05 < spread("eye_pouch") < 1
    assert spread("wrinkles.forehead") == 0


def test_dark_hair_is_spared_and_the_lines_keep_above_high_brows():
    head = person()
    triangle, weights = rasterize_uv(head.skin.corner_uv, 256)
    corners = head.skin.triangles[triangle.ravel()]
    y = interpolate(head.skin.generic, corners, weights.reshape(-1, 3))[:, 1].reshape(256, 256)
    dark = (np.abs(y - 0.060) < 0.003) | (y > 0.085)
    texture = np.where(dark[..., None], 20, np.full(3, 200)).astype(np.uint8)
    materials = {**head.materials, "skin": replace(head.materials["skin"], texture=texture)}
    x, lowered, free = skin_chart(replace(head, materials=materials), ()).T
    height = head.skin.generic[:, 1] / MM
    assert not free[(np.abs(height - 100) < 8) & (np.abs(x) < 60)].any()
    assert (height - lowered)[height > 65] == pytest.approx(9, abs=1.5)


def test_a_users_function_is_displacement_in_millimetres():
    patterns = {
        "dimples": mien.Pattern(function=lambda *_: 2, centre_mm=(0, 80), reach_mm=(40, 30))
    }
    head = person()
    scale = np.linalg.norm(head.eye_centres[0] - head.eye_centres[1]) / (60 * MM)
    assert heights({"dimples": 1}, patterns=patterns).max() == pytest.approx(2 * scale, rel=0.06)


def test_a_head_with_no_face_stays_smooth():
    assert mien.pose(toy_head(), {"wrinkles": 1, "dimples": 1}).meshes["skin"].relief is None


def test_a_clip_drives_the_targets_that_it_needs():
    poses = [(0.0, {"wrinkles": 1}), (1.0, {"wrinkles": 1, "AU4": 1, "dimples.left": 0.5})]
    content = clip_glb(person(), poses, "take", 1)
    glb, posed = Glb(content), skin(poses[1][1], 1)
    names = glb.mesh["extras"]["targetNames"]
    assert names[-3:] == ["dimples.left", "wrinkles.frown.left", "wrinkles.frown.right"]
    assert "wrinkles.forehead.left" not in names
    error = np.abs(glb.played("skin", 1) - posed.vertices[posed.triangles]).max()
    assert error < np.abs(posed.vertices - skin({"AU4": 1}, 1).vertices).max() / 2
    assert validator_complaints(content) == []


def test_unused_targets_make_room_in_a_full_rig():
    head = person()
    spare = {
        f"spare{k}": head.skin.shapes["jawOpen"] for k in range(128 - len(rigged(head).skin.shapes))
    }
    head = replace(head, skin=replace(head.skin, shapes={**head.skin.shapes, **spare}))
    channels = {"dimples": 1, "viseme_U": 1}
    content = clip_glb(head, [(0.0, channels)], "take", 0)
    glb, posed = Glb(content), mien.pose(head, channels, 0).meshes["skin"]
    assert len(glb.mesh["extras"]["targetNames"]) == 128
    np.testing.assert_allclose(
        glb.played("skin", 0), posed.vertices[posed.triangles], atol=0.3 * MM
    )
    assert validator_complaints(content) == []


def test_the_commands_take_the_option_and_the_files_parameters(tmp_path):
    def run(command, *arguments):
        result = CliRunner().invoke(app, [command, *map(str, (head, *arguments))])
        assert result.exit_code == 0, result.output

    def picture(name, table, *options):
        (keys := tmp_path / f"{name}.toml").write_text(table + "\n[[key]]\ntime = 0\npose.AU1 = 1")
        run("animate", keys, "--size", 200, "-o", tmp_path / name, *options)
        return (tmp_path / name / "frame-00000.png").read_bytes()

    mien.save_head(person(), head := tmp_path / "head.mien")
    run("pose", "AU1=1", "--wrinkles", 1, "--level", 2, "-o", tmp_path / "a.ply")
    written = trimesh.load(tmp_path / "a.ply", process=False).vertices
    assert written == pytest.approx(skin({"AU1": 1, "wrinkles": 1}).vertices, abs=1e-5)
    plain = picture("plain", "")
    assert picture("on", "", "--wrinkles", 1) != plain
    assert picture("flat", "[wrinkles.forehead]\ndepth = 0", "--wrinkles", 1) == plain
