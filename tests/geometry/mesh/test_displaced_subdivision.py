import numpy as np
from scipy.spatial.transform import Rotation
from toy_head import toy_skin

from mien.geometry.mesh.displaced_subdivision import (
    build_levels,
    displaced,
    refine_corners,
    surface_normals,
)
from mien.geometry.mesh.operators import area_vectors, vertex_normals

SKIN = toy_skin()
LEVELS = build_levels(SKIN.triangles, 2)


def test_children_are_the_quarters_of_their_parent():
    children = area_vectors(LEVELS[0].spread(SKIN.vertices), LEVELS[0].triangles)
    parents = area_vectors(SKIN.vertices, SKIN.triangles)
    np.testing.assert_allclose(4 * children, np.repeat(parents, 4, axis=0), atol=1e-15)


def test_corner_values_agree_with_vertex_values():
    spread = LEVELS[0].spread(SKIN.vertices)[LEVELS[0].triangles]
    np.testing.assert_allclose(refine_corners(SKIN.vertices[SKIN.triangles]), spread)


def test_compiled_normals_are_the_plain_ones():
    plain = vertex_normals(SKIN.vertices, SKIN.triangles)
    np.testing.assert_allclose(surface_normals(SKIN.vertices, SKIN.triangles), plain, atol=1e-12)


def test_detail_is_a_height_above_the_smooth_surface():
    smooth = displaced(SKIN.vertices, LEVELS[:1], ())
    offsets = displaced(SKIN.vertices, LEVELS[:1], SKIN.detail) - smooth
    expected = SKIN.detail[0][:, None] * vertex_normals(smooth, LEVELS[0].triangles)
    np.testing.assert_allclose(offsets, expected, atol=1e-12)


def test_detail_follows_the_control_mesh():
    turn = Rotation.from_rotvec([0.3, -1.2, 2.0])
    moved = displaced(turn.apply(SKIN.vertices) + 1, LEVELS, SKIN.detail)
    still = displaced(SKIN.vertices, LEVELS, SKIN.detail)
    np.testing.assert_allclose(moved, turn.apply(still) + 1, atol=1e-12)


def test_levels_are_shared_by_equal_topologies():
    assert build_levels(SKIN.triangles.astype(np.int32), 1)[0] is build_levels(SKIN.triangles, 2)[0]
