import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mien.animation import pose
from mien.errors import InputError
from mien.geometry.image.png import png_bytes
from mien.head import FINISHES, archive, load_head
from mien.head.archive import npy_bytes, pack

# Written by the first release. Never write it again: it stands for the files that users keep.
STORED = Path(__file__).with_name("format-1.mien")
with zipfile.ZipFile(STORED) as stored:
    MEMBERS = {name: stored.read(name) for name in stored.namelist()}
STORED_2 = STORED.with_name("format-2.mien")  # Likewise: with hair, a body and four joints.
with zipfile.ZipFile(STORED_2) as stored:
    MEMBERS_2 = {name: stored.read(name) for name in stored.namelist()}
TURN = {"jawOpen": 0.5, "head.yaw": 35, "head.pitch": 20}
TRIANGLES = np.load(io.BytesIO(MEMBERS["skin/triangles.npy"]))


def manifest_with(**fields):
    return json.dumps(json.loads(MEMBERS["manifest.json"]) | fields).encode()


def checksum(mesh):
    return np.linspace(0, 1, len(mesh.vertices)) ** 2 @ mesh.vertices


def pickled():
    buffer = io.BytesIO()
    np.save(buffer, np.array([{}]), allow_pickle=True)
    return buffer.getvalue()


def test_format_1_opens():
    head = load_head(STORED)
    assert head.skin.vertices.shape == (97, 3)
    assert head.skin.vertices[:, 1].max() == pytest.approx(0.11)
    assert [len(heights) for heights in head.skin.detail] == [373, 1465]
    assert list(head.skin.shapes) == ["jawOpen", "mouthSmileLeft", "mouthSmileRight", "tongueOut"]
    assert list(head.skin.regions) == ["face", "ear.left"]
    assert len(head.skin.loops["neck"]) == 12
    assert list(head.parts) == ["eyes", "teeth", "lashes"]
    assert head.parts["teeth"].shapes["jawOpen"][0] == pytest.approx([0, -0.02, 0])
    assert head.materials["skin"].texture[2, 3].tolist() == [132, 98, 80]
    assert head.materials["mouth"].color == (0.2, 0.02, 0.02, 1.0)
    assert head.materials["lashes"].translucent
    assert head.materials["lashes"].double_sided
    assert head.eye_centres[0] == pytest.approx([0.03, 0.025, 0.074])
    assert head.eye_radius == 0.012


def test_format_1_keeps_its_surface():
    """Stored detail means something only under the same subdivision rules and vertex order."""
    vertices = pose(load_head(STORED), {"jawOpen": 0.5}).meshes["skin"].vertices
    order = np.linspace(0, 1, len(vertices)) ** 2
    assert order @ vertices == pytest.approx([6.1989081, 5.6693153, 0.1493005], abs=1e-6)


def test_format_1_turns_and_looks_as_it_did():
    """The numbers are those of the last release that had no stored weights."""
    meshes = pose(load_head(STORED), TURN).meshes
    assert checksum(meshes["skin"]) == pytest.approx([2.9533432, 6.5904673, -15.3684292], abs=1e-6)
    assert checksum(meshes["teeth"]) == pytest.approx([0.8925566, -0.7419783, 0.8718944], abs=1e-6)
    assert all(mesh.material.finish == FINISHES[name] for name, mesh in meshes.items())
    assert meshes["lashes"].material.draw_order == 3


def test_format_2_opens_and_turns():
    head = load_head(STORED_2)
    assert head.skeleton.names == ("root", "chest", "neck", "head")
    assert head.materials["body"].finish.gloss == 0
    assert head.materials["hair"].roughness_map.tolist() == [[0, 100], [200, 255]]
    assert (head.materials["lashes"].alpha_cutoff, head.materials["lashes"].draw_order) == (0.5, 3)
    meshes = pose(head, TURN).meshes
    assert checksum(meshes["skin"]) == pytest.approx([2.9533432, 6.5904673, -15.3684292], abs=1e-5)
    assert checksum(meshes["hair"]) == pytest.approx([0.2427135, -1.144751, -0.5124187], abs=1e-6)
    np.testing.assert_allclose(meshes["body"].vertices, head.parts["body"].vertices, atol=1e-9)


def skeleton_with(**fields):
    manifest = json.loads(MEMBERS_2["manifest.json"])
    return json.dumps(manifest | {"skeleton": manifest["skeleton"] | fields}).encode()


@pytest.mark.parametrize(
    ("member", "content", "message"),
    [
        ("manifest.json", manifest_with(version=2), "no skeleton"),
        ("manifest.json", skeleton_with(parents=[-1, 2, 1, 2]), "parent before"),
        ("manifest.json", skeleton_with(names=["a", "b", "c", "d"]), "neck and head"),
        ("skeleton/rest.npy", npy_bytes(np.zeros((4, 4, 4))), "rigid"),
        ("skin/joints.npy", npy_bytes(np.full((97, 3), 4)), "joint that is not there"),
        ("skin/weights.npy", npy_bytes(np.ones((97, 3))), "sum to 1"),
        ("parts/body/weights.npy", None, "no parts/body/weights"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_says_what_is_wrong_with_the_joints(tmp_path, member, content, message):
    members = {name: data for name, data in (MEMBERS_2 | {member: content}).items() if data}
    (tmp_path / "bad.mien").write_bytes(pack(members))
    with pytest.raises(InputError, match=rf"bad\.mien.*{message}"):
        load_head(tmp_path / "bad.mien")


@pytest.mark.parametrize(
    ("member", "content", "message"),
    [
        ("manifest.json", manifest_with(version=3), "format 3.*Upgrade"),
        ("manifest.json", manifest_with(format="other"), "not a head's"),
        ("manifest.json", manifest_with(eye_radius="big"), "eye_radius"),
        ("manifest.json", manifest_with(parts={"../x": {"shapes": []}}), "parts"),
        ("manifest.json", manifest_with(materials={}), "material"),
        ("manifest.json", b"[" * 100_000, "recursion"),
        ("skin/generic.npy", None, "no skin/generic"),
        ("skin/vertices.npy", pickled(), "not an array of float32"),
        ("skin/vertices.npy", npy_bytes(np.full((97, 3), np.nan)), "not finite"),
        ("skin/vertices.npy", MEMBERS["skin/vertices.npy"][:-4], "its header says"),
        ("skin/triangles.npy", npy_bytes(TRIANGLES + 1), "not there"),
        ("skin/triangles.npy", npy_bytes(np.vstack([TRIANGLES] * 2)), "manifold"),
        ("skin/triangles.npy", npy_bytes(np.vstack([TRIANGLES] * 300)), "50,000"),
        ("skin/detail/2.npy", npy_bytes(np.zeros(1464)), "wrong shape"),
        ("textures/skin.png", png_bytes(np.zeros((1, 9000, 3), np.uint8)), "8192"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_says_what_is_wrong(tmp_path, member, content, message):
    members = {name: data for name, data in (MEMBERS | {member: content}).items() if data}
    (tmp_path / "bad.mien").write_bytes(pack(members))
    with pytest.raises(InputError, match=rf"bad\.mien.*{message}"):
        load_head(tmp_path / "bad.mien")


@pytest.mark.parametrize(
    ("content", "message"),
    [(None, "No such file"), (b"", "empty"), (b"ply\n", "not a head"), (b"PK\3\4", "cut off")],
)
def test_files_that_are_not_heads(tmp_path, content, message):
    if content is not None:
        (tmp_path / "x.mien").write_bytes(content)
    with pytest.raises(InputError, match=message):
        load_head(tmp_path / "x.mien")


@pytest.mark.parametrize(
    ("limit", "most"),
    [("MOST_BYTES", sum(map(len, MEMBERS.values())) - 1), ("MOST_SPARSE_ROWS", 400)],
)
def test_memory_is_limited_over_all_members(monkeypatch, limit, most):
    monkeypatch.setattr(archive, limit, most)
    with pytest.raises(InputError, match="the limit of"):
        load_head(STORED)


def test_unknown_keys_and_members_are_ignored(tmp_path):
    extended = MEMBERS | {"manifest.json": manifest_with(later=1), "../later.npy": b""}
    (tmp_path / "x.mien").write_bytes(pack(extended))
    assert load_head(tmp_path / "x.mien").eye_radius == 0.012


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.sampled_from([None, *MEMBERS]), st.data())
def test_damage_gives_a_message_or_a_usable_head(tmp_path_factory, member, data):
    content = bytearray(MEMBERS[member] if member else STORED.read_bytes())
    place = data.draw(st.integers(0, len(content) - 1))
    if data.draw(st.booleans()):
        del content[place:]
    else:
        content[place] = data.draw(st.integers(0, 255))
    path = tmp_path_factory.getbasetemp() / "damaged.mien"
    path.write_bytes(pack(MEMBERS | {member: bytes(content)}) if member else content)
    try:
        head = load_head(path)
    except InputError as error:
        assert "damaged.mien" in str(error)
    else:
        assert all(np.isfinite(mesh.vertices).all() for mesh in pose(head).meshes.values())
