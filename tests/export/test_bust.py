"""Hair and a body in GLB and OBJ."""

from dataclasses import replace

import igl
import numpy as np
import pytest
import trimesh
from glb_reader import Glb, validator_complaints
from toy_head import dressed, on_four_joints, toy_head

import mien
from mien.export.writers.glb import LIGHT_TRIANGLES, head_glb

BUST = dressed(toy_head())
TURN = mien.Performance.from_keys({0: {}, 1: {"jawOpen": 1, "head.yaw": 35, "head.pitch": 20}})


def exported(head, folder, **options):
    return mien.export_head(head, folder / "x.glb", force=True, **options)[0].read_bytes()


@pytest.mark.parametrize("head", [BUST, on_four_joints(BUST)])
def test_a_clip_plays_what_pose_shows(tmp_path, head):
    (path,) = mien.animate(head, TURN, tmp_path / "x.glb", fps=1, level=0, extent="bust")
    glb = Glb(path.read_bytes())
    for name, mesh in mien.pose(BUST, TURN.at(1), 0).meshes.items():
        np.testing.assert_allclose(glb.played(name, 1), mesh.vertices[mesh.triangles], atol=1e-6)
    assert validator_complaints(path.read_bytes()) == []


@pytest.mark.parametrize("name", ["hair", "body"])
def test_a_part_is_opaque_two_sided_textured_morphed_and_smooth_over_seams(tmp_path, name):
    glb, part = Glb(exported(BUST, tmp_path, extent="bust")), BUST.parts[name]
    material = glb.materials[name]
    assert (material["alphaMode"], material["doubleSided"]) == ("OPAQUE", True)
    image = glb.image(material["pbrMetallicRoughness"]["baseColorTexture"])
    assert np.abs(image - BUST.materials[name].texture.astype(int)).mean() < 2
    assert len(glb.primitives[name]["targets"]) == len(glb.mesh["weights"])
    normals = np.empty_like(part.vertices)
    normals[part.triangles] = glb.corners(name, "NORMAL")
    assert (part.welded != np.arange(len(normals))).sum() > 5
    np.testing.assert_array_equal(normals, normals[part.welded])


def test_the_glb_beside_a_fit_has_the_hair_and_no_body():
    assert Glb(head_glb(BUST)).primitives.keys() & {"hair", "body"} == {"hair"}


def test_an_obj_has_the_parts(tmp_path):
    path = mien.export_head(BUST, tmp_path / "x.obj", extent="bust")[0]
    meshes = trimesh.load_scene(path).geometry.values()
    counts = {mesh.visual.material.name: len(mesh.faces) for mesh in meshes}
    assert all(counts[name] == len(BUST.parts[name].triangles) for name in ("hair", "body"))


def test_a_light_file_has_fewer_triangles_on_the_same_surface(tmp_path):
    head = dressed(toy_head(), 100)
    glb = Glb(exported(head, tmp_path, light=True, extent="bust"))
    for name in ("hair", "body"):
        whole = mien.pose(head, {"jawOpen": 1}).meshes[name]
        corners = glb.corners(name, "POSITION", "jawOpen").astype(float)
        assert len(corners) <= LIGHT_TRIANGLES < len(whole.triangles) / 2
        fewer = corners.reshape(-1, 3), np.arange(corners.size // 3).reshape(-1, 3)
        assert igl.point_mesh_squared_distance(whole.vertices, *fewer)[0].max() < 0.0005**2


def test_a_roughness_map_and_a_cut_out_are_kept(tmp_path):
    levels = np.array([[0, 100], [200, 255]], np.uint8)
    lashes = replace(BUST.materials["lashes"], roughness_map=levels, alpha_cutoff=0.25)
    content = exported(replace(BUST, materials=BUST.materials | {"lashes": lashes}), tmp_path)
    glb = Glb(content)
    material = glb.materials["lashes"]
    assert (material["alphaMode"], material["alphaCutoff"]) == ("MASK", 0.25)
    image = glb.image(material["pbrMetallicRoughness"]["metallicRoughnessTexture"])
    np.testing.assert_array_equal(image[..., 1], levels)
    assert validator_complaints(content) == []
