"""Scans are made from the template and coloured by a formula, so the right answer is known."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from mien.fitting.texture import color_transfer, paint_skin, plain_skin
from mien.fitting.texture.occlusion import Occlusion
from mien.geometry.mesh.displaced_subdivision import build_levels, displaced, refine_corners
from mien.geometry.points.surfels import sample_triangles
from mien.scan.scan import Scan, ScanTexture
from mien.template import load_template

SIZE = 512
TEMPLATE = load_template()
CONTROL = TEMPLATE.vertices.astype(float)
LEVELS = build_levels(TEMPLATE.triangles, 1)
SURFACE, TRIANGLES = displaced(CONTROL, LEVELS, ()), LEVELS[0].triangles
CENTRES, CENTRE_UV = (
    SURFACE[TRIANGLES].mean(axis=1),
    refine_corners(TEMPLATE.corner_uv).mean(axis=1),
)
X, Y, Z = (CENTRES - TEMPLATE.eye_centres.mean(axis=0)).T * 1000
SKIN, HAIR = np.array([170, 120, 95]), np.array([50, 35, 25])

BROW = (
    TEMPLATE.eye_centres[0]
    + np.array([[-19, 16, 19], [-9, 19, 19], [2, 21, 16], [13, 20, 11], [23, 14, 2]]) / 1000
)
LANDMARKS = np.zeros((68, 3))
LANDMARKS[22:27], LANDMARKS[21:16:-1] = BROW, BROW * (-1, 1, 1)


def region(*names):
    """(T,) the triangles wholly within these regions."""
    weights = LEVELS[0].spread(sum(TEMPLATE.regions[name] for name in names))
    return weights[TRIANGLES].min(axis=1) > 0.95


INSIDE = region("socket.left", "socket.right", "mouth_cavity")
CHEEKS = region("face") & (np.abs(X) > 25) & (np.abs(X) < 50) & (Y < -18) & (Y > -50) & ~INSIDE


def patterned(points):
    """Skin with waves 12 mm long, different on the two sides."""
    return SKIN + 14 * np.sin(points[..., :1] * 500 + points[..., 1:2] * 150 + 1) * np.ones(3)


def mesh_scan(keep=slice(None), colors=None):
    colors = patterned(SURFACE) if colors is None else colors
    return Scan(SURFACE, TRIANGLES[keep], colors.round().astype(np.uint8))


def textured_scan():
    """Projected from the front onto a 300 mm square, with coordinates that wrap once."""
    x, y = np.meshgrid(*[(np.arange(1000) + 0.5) * 0.0003 - 0.15] * 2)
    image = patterned(np.dstack([x, y])).round().astype(np.uint8)
    corner_uv = SURFACE[TRIANGLES][..., :2] / 0.3 + 1.5
    texture = ScanTexture((image * 0, image), corner_uv, np.ones(len(TRIANGLES), int))
    return Scan(SURFACE, TRIANGLES, texture=texture)


def cloud_scan():
    """Noisy in depth, among green outliers."""
    random = np.random.default_rng(0)
    cloud, _, _ = sample_triangles(SURFACE, TRIANGLES, 150_000)
    points = cloud.points + cloud.normals * random.normal(0, 0.0004, (len(cloud), 1))
    outliers = random.uniform(-0.2, 0.2, (1500, 3))
    colors = np.vstack([patterned(cloud.points).round(), np.tile((0, 255, 0), (len(outliers), 1))])
    return Scan(np.vstack([points, outliers]), colors=colors.astype(np.uint8))


def at_centres(texture):
    columns, rows = (CENTRE_UV * len(texture)).astype(int).T
    return texture[rows, columns].astype(float)


def bake(scan, expression=None, occlusion=None):
    """(T, 3) the texture at the triangles' centres, from a scan saved turned and in millimetres."""
    to_scan = np.eye(4)
    to_scan[:3] = np.column_stack(
        [1000 * Rotation.from_rotvec([1, 2, 3]).as_matrix(), [9, 90, 900]]
    )
    scan = replace(scan, points=scan.points @ to_scan[:3, :3].T + to_scan[:3, 3])
    fit = (TEMPLATE, CONTROL, SURFACE, LEVELS, LANDMARKS, expression or {})
    return at_centres(paint_skin(scan, np.linalg.inv(to_scan), *fit, SIZE, occlusion=occlusion))


@cache
def plain():
    return at_centres(plain_skin(TEMPLATE, CONTROL, LANDMARKS, SIZE))


def error(colors, where):
    return np.abs(colors - patterned(CENTRES))[where].mean()


def turned_inside_out():
    return replace(mesh_scan(), triangles=TRIANGLES[:, ::-1])


@pytest.mark.parametrize("make", [textured_scan, turned_inside_out, cloud_scan])
def test_the_scans_colour_lands_in_its_place(make):
    assert error(bake(make()), CHEEKS) < 2.5  # One flat colour would be off by 9.


def test_a_very_dense_mesh_is_read_as_a_cloud(monkeypatch):
    monkeypatch.setattr(color_transfer, "MOST_TRIANGLES", 1000)
    assert error(bake(textured_scan()), CHEEKS) < 2.5


def test_a_missing_cheek_is_borrowed_from_the_other():
    colors = bake(mesh_scan(X < 12))
    assert np.abs(colors - patterned(CENTRES * (-1, 1, 1)))[CHEEKS & (X > 0)].mean() < 2.5


def test_a_patch_from_the_brighter_side_is_dimmed_to_fit():
    colors = np.where(SURFACE[:, :1] > 0, 0.7 * SKIN, SKIN)
    hole = np.hypot(X - 45, Y + 35)
    baked = bake(mesh_scan(hole > 12, colors))
    assert np.abs(baked[CHEEKS & (hole < 8)] - 0.7 * SKIN).mean() < 6  # Undimmed, it is off by 38.


def test_hair_goes_on_over_the_scalp_and_skin_over_ears_and_neck():
    scalp = LEVELS[0].spread(TEMPLATE.regions["scalp"])[:, None] > 0.5
    colors = bake(mesh_scan(Z > -50, np.where(scalp, HAIR, patterned(SURFACE))))
    assert np.abs(colors[region("scalp") & (Z < -140) & (Y > 0)] - HAIR).mean() < 10
    assert np.abs(colors[region("ear.left", "ear.right")] - SKIN).mean() < 16
    assert np.abs(colors[region("neck") & (Z < -70) & (Y < -115)] - SKIN).mean() < 12


def test_hair_that_hangs_by_the_neck_leaves_no_stain():
    _, y, z = (SURFACE - TEMPLATE.eye_centres.mean(axis=0)).T * 1000
    haired = (LEVELS[0].spread(TEMPLATE.regions["scalp"]) > 0.5) | ((z < -85) & (y < -55))
    colors = bake(mesh_scan(colors=np.where(haired[:, None], HAIR, patterned(SURFACE))))
    assert colors[region("neck") & (Y < -95), 0].min() > 120


def test_hair_begins_where_the_scan_ends_high_on_the_forehead():
    scalp = LEVELS[0].spread(TEMPLATE.regions["scalp"])[:, None] > 0.5
    colors = bake(
        mesh_scan(Y < 70, np.where(scalp & (SURFACE[:, 2:] < 0.04), HAIR, patterned(SURFACE)))
    )
    assert colors[Y > 72, 0].max() < 100
    assert colors[(np.abs(X) < 30) & (np.abs(Y - 35) < 4) & (Z > 0), 0].min() > 130


def kept_hair(**given):
    none = np.zeros(len(SURFACE), bool)
    fields = dict.fromkeys(("hidden", "covered", "beside_hair", "bare_neck"), none)
    return Occlusion(**fields | given, further=0.0 * none, hair_color=HAIR * 1.0)


def test_ears_and_neck_take_the_faces_hue_and_not_its_shadows():
    z = (SURFACE - TEMPLATE.eye_centres.mean(axis=0))[:, 2:] * 1000
    pale, shadow = np.array([212, 183, 167]), np.array([170, 120, 90])
    colors = bake(mesh_scan(Z > -55, np.where(z < -30, shadow, patterned(SURFACE) - SKIN + pale)))
    for painted in (region("ear.left", "ear.right"), region("neck") & (Z < -85)):
        red, _, blue = colors[painted].mean(axis=0)
        assert red / blue == pytest.approx(212 / 167, abs=0.12)  # The shadow's is 1.89.


def test_a_forehead_beside_kept_hair_gets_no_hair_from_the_other_side():
    x, y, z = (SURFACE - TEMPLATE.eye_centres.mean(axis=0)).T * 1000
    scalp = LEVELS[0].spread(TEMPLATE.regions["scalp"]) > 0.5
    parting = (x > 5) & (x < 45) & (y < 85) & (z > -40)
    hidden = (x > 5) & (x < 45) & (y >= 85) & (y < 100) & (z > -60)
    scan = mesh_scan(colors=np.where((scalp & ~parting)[:, None], HAIR, patterned(SURFACE)))
    colors = bake(scan, occlusion=kept_hair(hidden=hidden, covered=hidden, beside_hair=y > 40))
    assert colors[(X > 12) & (X < 38) & (Y > 60) & (Y < 80) & (Z > -35), 0].min() > 130


def test_a_colourless_scalp_gets_hair_only_if_it_is_bumpy():
    bumps = np.random.default_rng(0).normal(0, 0.001, CONTROL.shape)
    shaggy = CONTROL + bumps * TEMPLATE.regions["scalp"][:, None]
    colors, crown = at_centres(plain_skin(TEMPLATE, shaggy, LANDMARKS, SIZE)), Y > 85
    assert colors[crown].mean() < 70 < 130 < plain()[crown].mean()
    assert np.abs(colors - plain())[CHEEKS].max() < 3


def test_a_collar_a_backdrop_at_the_rim_and_a_blank_patch_are_not_skin():
    x, y, z = (SURFACE - TEMPLATE.eye_centres.mean(axis=0)).T * 1000
    colors = patterned(SURFACE)
    colors[y < -135] = (240, 245, 250)
    colors[z < -52] = (20, 40, 160)
    colors[np.hypot(x - 40, y + 35) < 10] = 0
    baked = bake(mesh_scan(Z > -60, colors))
    assert (baked[:, 0] > baked[:, 2] + 20).all()
    assert baked[CHEEKS, 0].min() > 130


@pytest.mark.parametrize("blink", [0.0, 1.0])
def test_eyes_and_teeth_stay_off_lids_and_lips(blink):
    colors = patterned(SURFACE)
    colors[TRIANGLES[INSIDE]] = 255
    for name, loop in TEMPLATE.loops.items():
        colors[loop] = colors[loop] if name == "neck" else 255
    baked = bake(mesh_scan(colors=colors), {"eyeBlinkLeft": blink, "eyeBlinkRight": blink})
    assert baked[:, 2].max() < 170
    assert (baked[INSIDE, 0] > 1.5 * baked[INSIDE, 1]).all()


def test_an_upper_lid_keeps_its_texture_only_if_it_was_shut():
    travel = LEVELS[0].spread(-TEMPLATE.shapes["eyeBlinkLeft"][:, 1])
    lid = travel > 0.6 * travel.max()
    scan = mesh_scan(colors=np.where(lid[:, None], (60, 60, 200), patterned(SURFACE)))
    on_lid = lid[TRIANGLES].all(axis=1) & ~INSIDE
    assert bake(scan)[on_lid, 2].max() < 130
    red, _, blue = bake(scan, {"eyeBlinkLeft": 1.0})[on_lid].T
    assert np.quantile(blue / red, 0.75) > 3  # The lash line and crease shade it, but keep its hue.


@pytest.mark.parametrize(
    "scan",
    [
        Scan(SURFACE, TRIANGLES),
        mesh_scan(colors=np.full(SURFACE.shape, 128)),
        replace(mesh_scan(), points=SURFACE + 5),
    ],
    ids=["no colour", "all grey", "colour elsewhere"],
)
def test_a_scan_that_shows_no_complexion_gets_the_plain_one(scan):
    assert np.array_equal(bake(scan), plain())


def test_plain_skin_has_its_tone_red_lips_and_brows_at_the_landmarks():
    dark = at_centres(plain_skin(TEMPLATE, CONTROL, LANDMARKS, SIZE, tone=(110, 75, 60)))
    assert np.median(dark[region("neck")], axis=0) == pytest.approx([110, 75, 60], abs=4)
    redness = plain()[:, 0] / plain()[:, 1]
    assert redness[region("lips")].mean() > 1.1 * redness[region("neck")].mean()
    brow = np.linalg.norm(CENTRES[:, :2] - BROW[2, :2] + (0, 0.002), axis=1) < 0.003
    assert plain()[brow & (Z > 0)].mean() < 0.7 * plain()[CHEEKS].mean()
    assert plain()[brow & (Z < -100)].mean() > 0.85 * plain()[CHEEKS].mean()
