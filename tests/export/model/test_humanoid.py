from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from crying import person
from glb_reader import Glb, validator_complaints
from scipy.spatial.transform import Rotation
from toy_head import dressed, on_four_joints

from mien.export.model.humanoid import has_shoulders, humanoid_model
from mien.export.model.humanoid_skeleton import humanoid_skeleton, standing_offset
from mien.export.model.model import jointed_model, local_rotations
from mien.export.model.plain_bust import COLUMNS
from mien.export.writers.glb import ModelDocument, model_glb
from mien.geometry.mesh.operators import boundary_edges

TURNS = {"neck": (10, 25, -8), "head": (-20, 30, 12)}


@cache
def head(kind):
    if kind == "bare":
        return person()
    whole = dressed(person())
    if kind == "scrap":
        body = whole.parts["body"]
        left = body.triangles[(body.vertices[body.triangles, 0] > -0.08).all(axis=1)]
        return replace(whole, parts={**whole.parts, "body": body.with_triangles(left)})
    return on_four_joints(whole) if kind == "four joints" else whole


@cache
def model(kind):
    return humanoid_model(head(kind), 0)


def posed(model, degrees, shape=None):
    """Each mesh's vertices, with joints turned by rotation vectors."""
    turns = {name: Rotation.from_rotvec(it, degrees=True).as_quat() for name, it in degrees.items()}
    motions, moved = model.skeleton.motions(turns), {}
    for name, mesh in model.face.meshes.items():
        vertices = mesh.vertices.copy()
        if shape:
            morph = model.face.morphs[shape][name]
            vertices[morph.rows] += morph.travel
        moved[name] = model.face.joints[name].skinned(vertices, motions)
    return moved


def test_the_skeleton_is_a_t_pose_on_mixamos_axes():
    skeleton = humanoid_skeleton(person())
    assert len(skeleton.names) == 54
    local = Rotation.from_quat(local_rotations(skeleton, {})[0])
    quarter = np.pi / 2
    for name, angles in {
        "Spine2": (0, 0, 0),
        "LeftShoulder": (quarter, 0, -quarter),
        "RightShoulder": (quarter, 0, quarter),
        "LeftArm": (0, 0, 0),
        "RightHand": (0, 0, 0),
        "LeftUpLeg": (0, 0, np.pi),
        "RightUpLeg": (0, 0, np.pi),
    }.items():
        apart = local[skeleton.names.index(name)] * Rotation.from_euler("XYZ", angles).inv()
        assert apart.magnitude() < 1e-6, name
    for name in ("LeftForeArm", "RightHandThumb3", "LeftFoot", "RightToeBase"):
        x, y, z = skeleton.local_rest[skeleton.names.index(name), :3, 3]
        assert y > 0.02 and np.allclose([x, z], 0), name


def test_the_skeleton_grows_with_the_head():
    small = person()
    skin = replace(small.skin, vertices=1.2 * small.skin.vertices)
    large = replace(small, skin=skin, eye_centres=1.2 * small.eye_centres)
    assert np.allclose(humanoid_skeleton(large).places, 1.2 * humanoid_skeleton(small).places)


def test_only_unseen_specks_lie_on_the_floor():
    meshes = dict(model("scanned").face.meshes)
    soles = meshes.pop("soles")
    assert not soles.vertices[:, 1].any()
    assert soles.material.color[3] < soles.material.alpha_cutoff
    assert min(mesh.vertices[:, 1].min() for mesh in meshes.values()) > 1
    assert 1.6 < meshes["skin"].vertices[:, 1].max() < 1.95


@pytest.mark.parametrize("kind", ["scanned", "four joints"])
def test_the_neck_turns_as_the_heads_own_does(kind):
    own = posed(jointed_model(head(kind), 0), TURNS)
    ours = posed(model(kind), {name.title(): turn for name, turn in TURNS.items()})
    for name, vertices in own.items():
        assert np.allclose(ours[name] - standing_offset(head(kind)), vertices, atol=1e-6), name


@pytest.mark.parametrize("kind", ["scanned", "bare"])
def test_lowering_the_arms_moves_nothing(kind):
    lowered = {"LeftArm": (0, 0, -80), "RightArm": (0, 0, 80), "LeftShoulder": (0, 0, -10)}
    for name, vertices in posed(model(kind), lowered).items():
        assert np.allclose(vertices, model(kind).face.meshes[name].vertices), name


def test_an_eye_bone_turns_its_own_eyeball_in_place():
    centre = person().eye_centres[0] + standing_offset(person())
    for name, vertices in posed(model("bare"), {"LeftEye": (0, 20, 0)}).items():
        rest = model("bare").face.meshes[name].vertices
        left = (np.linalg.norm(rest - centre, axis=1) < 0.02) & (name in ("eyes", "cornea"))
        turned = Rotation.from_euler("y", 20, degrees=True).apply(rest - centre) + centre
        assert np.allclose(vertices, np.where(left[:, None], turned, rest), atol=1e-6), name


@pytest.mark.parametrize(("kind", "kept"), [("scanned", True), ("scrap", False), ("bare", False)])
def test_a_plain_bust_stands_in_for_missing_shoulders(kind, kept):
    assert has_shoulders(head(kind)) == kept
    body = model(kind).face.meshes["body"]
    assert (body.material.texture is not None) == kept
    assert np.ptp(body.vertices[:, 0]) > 0.38


def test_the_plain_bust_is_open_only_at_the_collar_and_faces_outward():
    body = model("bare").face.meshes["body"]
    assert np.array_equal(np.unique(boundary_edges(body.triangles)), range(COLUMNS))
    assert body.normals[body.vertices[:, 2].argmax(), 2] > 0.9


@pytest.mark.parametrize("shape", [None, "jawOpen"])
def test_the_collar_keeps_to_the_neck(shape):
    rim = person().skin.loops["neck"]
    rest = posed(model("bare"), {})
    moved = posed(model("bare"), {"Neck": (25, 30, 15), "Head": (20, 40, 0)}, shape)
    before, after = (
        np.linalg.norm(it["skin"][rim, None] - it["body"][:COLUMNS], axis=2).min(axis=1)
        for it in (rest, moved)
    )
    assert before.max() < 0.006 and np.abs(after - before).max() < 0.001


@pytest.mark.parametrize("kind", ["scanned", "bare"])
def test_the_glb_is_valid_and_all_under_one_root(kind):
    content = model_glb(model(kind))
    nodes, (scene,) = (Glb(content).json[key] for key in ("nodes", "scenes"))
    (root,) = (nodes[k] for k in scene["nodes"])
    assert root["name"] == "Armature"
    assert [nodes[k]["name"] for k in root["children"]] == ["Hips", "face"]
    # TalkingHead looks for morph targets under its root, which has no transform.
    assert {it["code"] for it in validator_complaints(content)} <= {"NODE_SKINNED_MESH_NON_ROOT"}


def test_a_document_takes_extensions_that_name_its_nodes():
    document = ModelDocument(model("bare"))
    document.extend("EXT_own", {"node": document.index("nodes", "LeftEye")})
    written = Glb(document.finished()).json
    assert written["extensionsUsed"] == ["EXT_own"]
    assert written["nodes"][written["extensions"]["EXT_own"]["node"]]["name"] == "LeftEye"
