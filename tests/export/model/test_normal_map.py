import numpy as np
import pytest
from glb_reader import Glb
from toy_head import toy_head

from mien.animation import pose
from mien.export.model.normal_map import vertex_tangents
from mien.export.model.seams import cut_at_seams
from mien.export.writers.glb import head_glb
from mien.geometry.mesh.operators import unit
from mien.head import Material, Mesh


@pytest.mark.parametrize("rightwards", [1, -1])
def test_a_picture_on_a_wall_has_green_up_even_when_mirrored(rightwards):
    vertices, triangles = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0.0]]), np.array([[0, 1, 2]])
    uv = 0.5 + vertices[:, :2] * [rightwards / 2, -1 / 2]
    wall = Mesh(vertices, np.tile([0, 0, 1.0], (3, 1)), triangles, uv[triangles], Material())
    tangent = vertex_tangents(cut_at_seams(wall))[0]
    assert tangent[:3] == pytest.approx([rightwards, 0, 0])
    assert np.cross([0, 0, 1], tangent[:3]) * tangent[3] == pytest.approx([0, 1, 0])


def test_a_shader_recovers_the_finer_normals():
    head = toy_head()
    glb, fine = Glb(head_glb(head)), pose(head).meshes["skin"]
    normal, tangent, uv = (
        glb.corners("skin", key).mean(axis=1) for key in ("NORMAL", "TANGENT", "TEXCOORD_0")
    )
    image = glb.image(glb.materials["skin"]["normalTexture"])
    column, row = (uv * len(image)).astype(int).T
    x, y, z = (image[row, column] / 127.5 - 1).T[..., None]
    normal, sign, tangent = unit(normal), tangent[:, 3:], unit(tangent[:, :3])
    shaded = unit(x * tangent + y * np.cross(normal, tangent) * sign + z * normal)

    wanted = unit(fine.normals[fine.triangles[3::4]].mean(axis=1))
    with_map, without = (np.linalg.norm(n - wanted, axis=1).mean() for n in (shaded, normal))
    assert with_map < without / 4
