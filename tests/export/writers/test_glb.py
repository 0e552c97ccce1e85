from dataclasses import replace

import numpy as np
import pytest
from glb_reader import Glb, validator_complaints
from toy_head import toy_head

from mien.animation import pose
from mien.export.writers.glb import frame_glb, head_glb
from mien.jobs.simulate import invent_person

HEAD = toy_head()


def awkward_head():
    """No mouth cavity, a collapsed triangle, collapsed UVs, and a part that moves as a whole."""
    lashes = HEAD.parts["lashes"]
    lashes = replace(lashes, vertices=0 * lashes.vertices, shapes={"jawOpen": np.ones((3, 3))})
    skin = replace(HEAD.skin, in_mouth=HEAD.skin.in_mouth & False)
    skin = replace(skin, corner_uv=skin.corner_uv.clip(0.3, 0.7))
    return replace(HEAD, skin=skin, parts={**HEAD.parts, "lashes": lashes})


@pytest.mark.parametrize(
    "encode",
    [
        lambda: head_glb(HEAD),
        lambda: head_glb(HEAD, 0),
        lambda: head_glb(toy_head(16, 20), 4),
        lambda: head_glb(awkward_head()),
        lambda: head_glb(replace(HEAD, skin=replace(HEAD.skin, shapes={}), parts={})),
        lambda: frame_glb(pose(HEAD, {"jawOpen": 1})),
    ],
    ids=["default", "control", "32-bit", "awkward", "shapeless", "posed"],
)
def test_khronos_finds_no_fault(encode):
    assert validator_complaints(encode()) == []


def test_the_validator_does_find_faults():
    assert validator_complaints(head_glb(HEAD).replace(b'"VEC2"', b'"VEC3"'))


@pytest.mark.parametrize("shape", [None, *HEAD.skin.shapes])
def test_morph_targets_give_the_posed_head(shape):
    glb = Glb(head_glb(HEAD))
    for name, mesh in pose(HEAD, {shape: 1} if shape else {}, level=1).meshes.items():
        positions, normals = (glb.corners(name, key, shape) for key in ("POSITION", "NORMAL"))
        np.testing.assert_allclose(positions, mesh.vertices[mesh.triangles], atol=1e-5)
        np.testing.assert_allclose(normals, mesh.normals[mesh.triangles], atol=1e-2)
        np.testing.assert_allclose(glb.corners(name, "TEXCOORD_0"), mesh.corner_uv, atol=1e-7)


def test_layout_suits_fussy_importers():
    glb = Glb(head_glb(HEAD))
    assert list(glb.primitives) == ["skin", "mouth", "eyes", "teeth", "lashes"]
    assert glb.json["nodes"] == [{"name": "head", "mesh": 0}]
    assert all(("bufferView" in entry) != ("sparse" in entry) for entry in glb.json["accessors"])
    targets = [target for part in glb.primitives.values() for target in part["targets"]]
    assert all("sparse" in glb.json["accessors"][k] for target in targets for k in target.values())
    for owner in (glb.mesh, *glb.primitives.values()):
        assert owner["extras"]["targetNames"] == list(HEAD.skin.shapes)


def test_materials_keep_their_look():
    glb = Glb(head_glb(HEAD))
    skin, lashes = (
        glb.image(glb.materials[name]["pbrMetallicRoughness"]["baseColorTexture"])
        for name in ("skin", "lashes")
    )
    assert np.abs(skin.astype(int) - HEAD.materials["skin"].texture).mean() < 1
    np.testing.assert_array_equal(lashes, HEAD.materials["lashes"].texture)
    assert [n for n, it in glb.materials.items() if it["alphaMode"] == "BLEND"] == ["lashes"]


def test_only_detail_that_the_mesh_lacks_makes_a_normal_map():
    mapped = ["normalTexture" in Glb(head_glb(HEAD, n)).materials["skin"] for n in range(3)]
    assert mapped == [True, True, False]


def test_the_mouth_alone_has_an_occlusion_texture():
    materials = Glb(head_glb(invent_person(3).head, 0)).materials
    occluded = {name for name, material in materials.items() if "occlusionTexture" in material}
    assert occluded == {"mouth", "teeth", "gums", "tongue"}
