import numpy as np
import trimesh

from mien.geometry.mesh.displaced_subdivision import build_levels, displaced
from mien.head.frame import Mesh
from mien.head.head import Material
from mien.render import Camera
from mien.render.scene import gather, neck_cap

BALL = trimesh.creation.icosphere(4)


def mesh(vertices, triangles):
    return Mesh(vertices, vertices, triangles, np.zeros((len(triangles), 3, 2)), Material())


def test_shadows_are_cast_by_a_coarser_level_only_where_there_is_one():
    levels = build_levels(np.array(BALL.faces), 2)
    vertices, finest = displaced(np.array(BALL.vertices), levels, ()), levels[1].triangles
    scene = gather({"skin": mesh(vertices, finest)}, Camera())
    assert np.array_equal(scene.occluders, levels[0].triangles)
    shuffled = np.random.default_rng(0).permutation(finest)
    assert np.array_equal(gather({"skin": mesh(vertices, shuffled)}, Camera()).occluders, shuffled)


def test_the_cap_closes_the_neck_and_leaves_the_lips_open():
    vertices, (_, y, z) = np.array(BALL.vertices), BALL.triangles_center.T
    skin, mouth = BALL.faces[(y > -0.7) & (z < 0.9)], BALL.faces[z >= 0.9]
    cap = neck_cap({"skin": mesh(vertices, skin), "mouth": mesh(vertices, mouth)})["cut"]
    triangles = np.vstack([skin, mouth, cap.triangles + len(vertices)])
    assert trimesh.Trimesh(np.vstack([vertices, cap.vertices]), triangles).is_volume
    assert neck_cap({"skin": mesh(vertices, np.array(BALL.faces))}) == {}
