import numpy as np
import pytest
import trimesh

from mien.errors import InputError
from mien.head import Frame, Material, Mesh
from mien.render import Camera, render_frame
from mien.render.gouraud import creased_normals

CAMERA = Camera((0, 0, 0), field=2.4)
BALL = trimesh.creation.icosphere(1)


def draw(shape, shading, camera=CAMERA):
    vertices, triangles = np.array(shape.vertices), np.array(shape.faces)
    mesh = Mesh(vertices, vertices, triangles, np.zeros((len(triangles), 3, 2)), Material())
    return render_frame(Frame({"ball": mesh}), 160, camera, shading)[..., 1].astype(int)


def test_a_cylinder_is_smooth_about_its_side_and_creased_at_its_rims():
    can = trimesh.creation.cylinder(1, 2, sections=48)
    normals, side = creased_normals(can.vertices, can.faces), abs(can.face_normals[:, 2]) < 0.5
    np.testing.assert_allclose(normals[side], can.triangles[side] * (1, 1, 0), atol=0.03)
    np.testing.assert_allclose(normals[~side], can.triangles[~side] * (0, 0, 1), atol=1e-9)


def test_flat_shading_has_steps_where_gourauds_has_a_slope():
    flat, smooth = (abs(np.diff(draw(BALL, s)[45:115, 45:115])) for s in ("flat", "gouraud"))
    assert np.mean(flat == 0) > 0.8 > np.mean(smooth == 0)
    assert smooth.max() < 5 < flat.max()


def test_a_wireframe_shows_the_near_diagonal_of_a_box_and_hides_its_far_edges():
    face = draw(trimesh.creation.box((1.6, 1.6, 1.6)), "wireframe")[24:136, 24:136]
    inked = np.argwhere(face < np.median(face) - 25)
    assert len(inked) >= len(face)
    assert min(np.ptp(inked @ way) for way in ((1, 1), (1, -1))) <= 2


def test_an_edge_that_runs_behind_the_camera_is_cut_and_not_lost():
    floor = trimesh.Trimesh([[0, -0.3, 0], [0, -0.3, 20], [20, -0.3, 20]], [[0, 1, 2]])
    below = draw(floor, "wireframe")[105:]
    assert (below[:, 79:81].max(axis=1) < below[:, 70] - 5).all()
    assert (below[:, :75] == draw(floor, "flat")[105:, :75]).all()


def test_an_unknown_shading_is_refused():
    with pytest.raises(InputError, match="gouraud"):
        draw(BALL, "phong")
