import numpy as np
import trimesh

from mien.render.scans import render_scan
from mien.scan.scan import Scan, ScanTexture

BALL = trimesh.creation.icosphere(3)


def test_mixed_winding_looks_like_consistent_winding():
    image = np.random.default_rng(0).integers(0, 256, (8, 8, 3), np.uint8)

    def picture(triangles):
        uv, chosen = BALL.vertices[triangles, :2] / 2, np.zeros(len(triangles), int)
        scan = Scan(BALL.vertices, triangles, texture=ScanTexture((image,), uv, chosen))
        return render_scan(scan, size=64)

    turned = np.random.default_rng(0).random((len(BALL.faces), 1)) < 0.45
    mixed = np.where(turned, BALL.faces[:, ::-1], BALL.faces)
    np.testing.assert_allclose(picture(mixed), picture(np.array(BALL.faces)), atol=1)


def test_points_colour_the_triangles_that_have_no_image():
    colors = np.full(BALL.vertices.shape, (200, 0, 0), np.uint8)
    chosen = np.where(BALL.triangles_center[:, 0] > 0, 0, -1)
    blue = np.full((2, 2, 3), (0, 0, 200), np.uint8)
    texture = ScanTexture((blue,), np.zeros((len(chosen), 3, 2)), chosen)
    picture = render_scan(Scan(BALL.vertices, np.array(BALL.faces), colors, texture), size=64)
    assert picture[32, 22, 0] > 2 * int(picture[32, 22, 1])
    assert picture[32, 42, 2] > 2 * int(picture[32, 42, 1])


def test_points_split_at_seams_leave_no_crease():
    loose = BALL.vertices[BALL.faces].reshape(-1, 3)
    split = Scan(loose, np.arange(len(loose)).reshape(-1, 3))
    whole = Scan(BALL.vertices, np.array(BALL.faces))
    np.testing.assert_allclose(render_scan(split, size=64), render_scan(whole, size=64), atol=1)
