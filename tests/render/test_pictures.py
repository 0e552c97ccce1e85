import numpy as np
import pytest
import trimesh

from mien.errors import InputError
from mien.geometry.image.srgb import to_linear
from mien.head.frame import Frame, Mesh
from mien.head.head import Material
from mien.render import Camera, render_frame, render_frames, render_scan, render_surface
from mien.render.framebuffer import backdrop
from mien.scan.scan import Scan, ScanTexture

CAMERA = Camera((0, 0, 0), field=0.2)
BALL = trimesh.creation.icosphere(4)
QUAD = np.array([[0, 1, 2], [0, 2, 3]])
CORNERS = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]])
CORNER_UV = ((CORNERS[:, :2] * (1, -1) + 1) / 2)[QUAD]
RED, GREEN, BLUE = (200, 0, 0), (0, 200, 0), (0, 0, 200)


def ball(radius, centre=(0, 0, 0), keep=slice(None), **looks):
    triangles = np.array(BALL.faces)[keep]
    normals, uv = np.array(BALL.vertices), np.zeros((len(triangles), 3, 2))
    return Mesh(normals * radius + centre, normals, triangles, uv, Material(**looks))


def card(z=0.0, half=0.1, **looks):
    normals = np.tile([0.0, 0, 1], (4, 1))
    return Mesh(CORNERS * half + (0, 0, z), normals, QUAD, CORNER_UV, Material(**looks))


def draw(size=64, view=CAMERA, **meshes):
    return render_frame(Frame(meshes), size, view).astype(int)


def test_edge_pixels_add_up_to_the_outline_of_a_sphere():
    picture = render_frame(Frame({"lashes": ball(0.06, color=(0, 0, 0, 1))}), 64, CAMERA)
    hidden = 1 - to_linear(picture)[..., 2] / backdrop((64, 64))[..., 2]
    radius = 0.06 / np.sqrt(1 - (0.06 / CAMERA.distance) ** 2) * 64 / 0.2
    assert hidden.sum() == pytest.approx(np.pi * radius**2, rel=0.01)
    assert ((hidden > 0.2) & (hidden < 0.8)).sum() > 2 * radius


def test_a_texture_hangs_upright():
    image = np.array([[RED, GREEN], [BLUE, BLUE]], np.uint8)
    picture = draw(card=card(texture=image))
    assert picture[[8, 8, 56], [8, 56, 8]].argmax(axis=1).tolist() == [0, 1, 2]


def test_a_fine_pattern_fades_to_its_mean_in_linear_light():
    stripes = np.tile(np.array([[[0] * 3, [255] * 3]], np.uint8), (500, 250, 1))
    grey = draw(card=card(color=(0.5, 0.5, 0.5, 1)))
    assert np.abs(draw(card=card(texture=stripes)) - grey)[4:-4, 4:-4].max() <= 4


def test_a_translucent_layer_shows_only_in_front():
    solid, veil = card(color=(0.6, 0.6, 0.6, 1)), {"half": 0.05, "color": (0, 0, 0, 0.5)}
    bare = draw(card=solid)
    veiled = draw(card=solid, lashes=card(0.01, **veil))
    ratio = to_linear(veiled.astype(np.uint8)) / to_linear(bare.astype(np.uint8))
    assert ratio[20:44, 20:44] == pytest.approx(0.5, abs=0.02)
    assert np.array_equal(veiled[:12], bare[:12])
    assert np.array_equal(draw(card=solid, lashes=card(-0.01, **veil)), bare)


def test_a_clear_cornea_has_a_small_highlight_towards_the_key_light():
    eye = ball(0.08, color=(0.02, 0.02, 0.02, 1))
    picture = draw(128, eyes=eye, cornea=ball(0.081, color=(1, 1, 1, 0), roughness=0.05))
    rows, columns = np.nonzero(picture[:, :96].min(axis=2) > 200)  # The rim light's lies beyond.
    assert 10 < len(rows) < 200 and rows.max() < 64 and columns.max() < 64


def test_a_ball_casts_its_shadow_away_from_the_key_light():
    picture = draw(skin=ball(0.3, (0, 0, -0.3)), nose=ball(0.02, (0, 0, 0.03)))
    open_sky = draw(skin=ball(0.3, (0, 0, -0.3)))
    assert picture[40, 40, 1] < 0.8 * open_sky[40, 40, 1]
    assert picture[14, 14, 1] > 0.97 * open_sky[14, 14, 1]


def test_what_lies_deep_behind_an_opening_is_dark():
    mask = ball(0.06, keep=BALL.triangles_center[:, 2] < 0.985)
    tongue = ball(0.02)
    inside, outside = draw(mask=mask, tongue=tongue), draw(tongue=tongue)
    assert inside[32, 32, 0] < 0.45 * outside[32, 32, 0]


def test_an_open_neck_is_closed():
    skin = ball(0.06, keep=BALL.triangles_center[:, 2] < 0.7, color=(1, 0, 0, 1))
    middle = draw(skin=skin)[26:38, 26:38]
    assert (middle[..., 0] >= middle[..., 2]).all()  # The backdrop is bluish.
    assert np.ptp(middle, axis=2).max() < 20  # And the skin is red.


def test_the_number_of_threads_changes_nothing(monkeypatch):
    meshes = {"skin": ball(0.06), "lashes": card(0.07, 0.03, color=(1, 0, 0, 0.5))}
    pictures = []
    for threads in "15":
        monkeypatch.setenv("MIEN_THREADS", threads)
        pictures.append(draw((50, 37), **meshes))
    assert pictures[0].shape == (37, 50, 3)
    np.testing.assert_array_equal(*pictures)


def test_a_cloud_looks_like_its_mesh_in_any_unit():
    points = np.random.default_rng(0).normal(size=(30_000, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    cloud = render_surface(points * 500, size=96).astype(int)
    mesh = render_surface(np.array(BALL.vertices), np.array(BALL.faces), size=96)
    errors = np.abs(cloud - mesh)[26:70, 26:70]
    assert errors.mean() < 1 and errors.max() < 20  # A pinhole would be off by 60.


def test_a_scan_shows_its_images_from_behind_and_clay_where_it_has_none():
    texture = ScanTexture((np.array([[GREEN]], np.uint8),), CORNER_UV, np.array([0, -1]))
    picture = render_scan(Scan(CORNERS * 1.0, QUAD, texture=texture), "back", 64).astype(int)
    assert picture[48, 16, 1] > 2 * picture[48, 16, 0]
    assert picture[16, 48, 0] > picture[16, 48, 1] > 100


def test_a_camera_that_sees_nothing_gives_the_backdrop():
    away = Camera((0, 0, -9), field=0.2)
    cloud = render_surface(np.array(BALL.vertices), camera=away, size=64)
    assert np.array_equal(
        draw(view=away, skin=ball(0.06), lashes=card(color=(1, 1, 1, 0.5))), cloud
    )


@pytest.mark.parametrize("size", [0, (64, 100_000)])
def test_an_impossible_size_is_refused(size):
    with pytest.raises(InputError, match="Try sides from 1 to"):
        draw(size, skin=ball(0.06))


def test_a_films_pictures_are_the_stills_in_order_and_few_frames_are_taken_ahead(monkeypatch):
    monkeypatch.setenv("MIEN_THREADS", "2")
    frames = [Frame({"skin": ball(0.02 + 0.005 * k)}) for k in range(12)]
    waiting = iter(frames)
    film = render_frames(waiting, (32, 24), CAMERA)
    for frame in frames[:5]:
        np.testing.assert_array_equal(next(film), render_frame(frame, (32, 24), CAMERA))
    assert len(list(waiting)) >= 4
