import io
import struct
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from crying import person
from PIL import Image
from scipy.spatial.transform import Rotation

import mien
from mien.export.model.model import Body, Clip, Model, Morph
from mien.export.writers.fbx.scene import model_fbx
from mien.head import JointWeights, Material, Mesh, Skeleton
from mien.jobs.animate import Shot, record
from mien.scan.readers.fbx_records import parse_fbx

CORNERS = np.array([[0, 0, 0], [0.1, 0, 0], [0.1, 0.2, 0], [0, 0.2, 0.0]])
NAMES = ('a "b", c::d {côté}', "../笑")
TEXTURE = np.full((4, 4, 3), 255, np.uint8)


def card(polygons=((0, 1, 2), (0, 2, 3)), colors=None, **look):
    polygons, normals = np.array(polygons), np.tile([0, 0, 1.0], (4, 1))
    uv = CORNERS[polygons][..., :2]
    return Mesh(CORNERS, normals, polygons, uv, Material(**look), colors=colors)


def still(mesh, name="card"):
    return parse_fbx(model_fbx(Model(Body("head", {name: mesh}))))


def turning(degrees=(0, 10, 20)):
    """A card on the second of two joints, which turns about Z."""
    rest = np.tile(np.eye(4), (2, 1, 1))
    rest[1, :3, 3] = 0, 0.1, 0
    morph = Morph(np.array([2]), np.array([[0, 0, 0.01]]), np.array([[0, 0.5, 0]]))
    times = np.arange(len(degrees)) / 30
    body = Body(
        "face",
        {"card": card(texture=TEXTURE)},
        {name: {"card": morph} for name in NAMES},
        joints={"card": JointWeights.rigid(1, 4)},
        curves=dict.fromkeys(NAMES, times),
    )
    turns = Rotation.from_rotvec(np.outer(degrees, (0, 0, 1)), degrees=True).as_quat()
    skeleton = Skeleton(("neck", "head"), (-1, 0), rest)
    return Model(body, skeleton, Clip("take", times, {"head": turns}))


def objects(file, kind, subclass=None):
    return [each for each in file["Objects"].all(kind) if subclass in (None, each.values[2])]


@pytest.mark.parametrize("letters", range(1, 17))
def test_the_footer_is_aligned_at_any_length(letters):
    model = turning()
    content = model_fbx(replace(model, face=replace(model.face, name="x" * letters)))
    assert content[:27] == b"Kaydara FBX Binary  \0\x1a\0" + struct.pack("<I", 7400)
    assert len(content) % 16 == 0
    assert content[-144:-16] == struct.pack("<II120x", 0, 7400)


def test_definitions_count_the_objects_and_connections_join_them_all():
    file = parse_fbx(model_fbx(turning()))
    counts = {e.text(): e["Count"].values[0] for e in file["Definitions"].all("ObjectType")}
    assert counts == Counter(["GlobalSettings", *(each.name for each in file["Objects"].children)])
    ids = [each.values[0] for each in file["Objects"].children]
    assert len(set(ids)) == len(ids)
    joined = {number for link in file["Connections"].children for number in link.values[1:3]}
    assert joined == {0, *ids} - {file["Objects"]["Pose"].values[0]}


def test_the_bind_pose_agrees_with_the_skin_in_centimetres():
    file = parse_fbx(model_fbx(turning()))
    *_, posed = file["Objects"]["Pose"].all("PoseNode")
    cluster = objects(file, "Deformer", "Cluster")[-1]
    assert posed["Node"].values[0] == objects(file, "Model", "LimbNode")[-1].values[0]
    assert posed["Matrix"].array()[12:15] == pytest.approx((0, 10, 0))
    assert cluster["TransformLink"].array() == pytest.approx(posed["Matrix"].array())
    assert cluster["Transform"].array()[12:15] == pytest.approx((0, -10, 0))


def test_a_shape_keeps_any_name():
    shapes = objects(parse_fbx(model_fbx(turning())), "Geometry", "Shape")
    assert [shape.values[1] for shape in shapes] == [f"Geometry::{name}" for name in NAMES]


def test_an_image_is_not_unpacked_outside_its_folder_nor_over_another_heads():
    files = [
        still(card(texture=texture), "../a b")["Objects"]["Video"]["RelativeFilename"].text()
        for texture in (TEXTURE, TEXTURE // 2)
    ]
    assert files[0] != files[1]
    assert files[0].startswith("___a_b_color_")


def test_a_tint_is_multiplied_into_the_texture():
    color, opacity = (
        np.asarray(Image.open(io.BytesIO(video["Content"].content())))
        for video in objects(still(card(texture=TEXTURE, color=(1, 0.5, 0, 0.2))), "Video")
    )
    assert color[0, 0].tolist() == [255, 188, 0, 51]
    assert (opacity == 51).all()


def test_vertex_colors_are_kept():
    colors = np.array([[1, 0.5, 0, 0.25], *np.ones((3, 4))])
    layer = still(card(colors=colors))["Objects"]["Geometry"]["LayerElementColor"]
    corners = layer["Colors"].array().reshape(-1, 4)[layer["ColorIndex"].array()]
    assert corners[[0, 3]] == pytest.approx(np.tile([1, 188 / 255, 0, 0.25], (2, 1)))
    assert (corners[[1, 2, 4, 5]] == 1).all()


def test_a_polygon_may_have_four_corners():
    geometry = still(card([(0, 1, 2, 3)]))["Objects"]["Geometry"]
    assert geometry["PolygonVertexIndex"].array().tolist() == [0, 1, 2, -4]
    assert len(geometry["LayerElementUV"]["UVIndex"].array()) == 4


def test_a_joint_does_not_spin_back_past_half_a_turn():
    curve = objects(parse_fbx(model_fbx(turning((170, 179, 188)))), "AnimationCurve")[-1]
    assert curve["KeyValueFloat"].array() == pytest.approx((170, 179, 188))


@pytest.mark.parametrize(("fps", "mode"), [(Fraction(25), 10), (Fraction(25, 2), 14)])
def test_keys_come_at_the_stated_rate(fps, mode):
    file = parse_fbx(model_fbx(turning(), fps))
    stated = {p.text(): p.values[4] for p in file["GlobalSettings"]["Properties70"].children}
    assert (stated["TimeMode"], stated["CustomFrameRate"]) == (mode, fps)
    ticks = file["Objects"]["AnimationCurve"]["KeyTime"].array()
    assert ticks / 46_186_158_000 == pytest.approx(np.arange(3) / float(fps))
    assert stated["TimeSpanStop"] == ticks[-1]


@pytest.mark.slow
def test_the_same_head_gives_the_same_bytes_under_any_name(tmp_path):
    first, second = (mien.export_head(person(), tmp_path / f"{n}.fbx", level=0)[0] for n in "ab")
    assert first.read_bytes() == second.read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("tears", [0, 1])
def test_tears_that_are_left_out_earn_a_warning(tmp_path, tears):
    poses = [(time, {"tears": tears}) for time in (0, 0.5, 1)]
    outcome = record(person(), poses, tmp_path / "take.fbx", Shot(fps=2, level=0), False)
    assert sum("tears were left out" in each for each in outcome.report["warnings"]) == tears
