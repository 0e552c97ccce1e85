"""Masks of a simulated scan, judged against the true head."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh
from fit_truth import control_vertices, distances_mm, in_head_space, simulated
from masks import model_fit, simulated_mask
from scipy.spatial import KDTree

from mien import InputError, Scan
from mien.geometry.curves.bspline import lattice
from mien.surfaces.mask import build_mask, knot_layout
from mien.surfaces.mask.actions import EXPRESSIONS
from mien.surfaces.mask.control_points import fit_surface
from mien.surfaces.mask.face_range import cut_face

UV = lattice(60, 70)
INNER_BROW, OUTER_BROW, NOSE_TIP, MOUTH_CORNER = (
    knot_layout.FEATURE_PARAMETERS[i] for i in (22, 26, 30, 54)
)


def rms(values):
    return np.sqrt(np.mean(values**2))


def from_truth_mm(points):
    meshes = [simulated().person.frame.meshes[name] for name in ("skin", "eyes")]
    points = in_head_space(simulated(), points)
    return np.min([distances_mm(points, m.vertices, m.triangles) for m in meshes], axis=0)


def fitted_to(cloud):
    """(N, 3) the surface's points, in the scan's coordinates."""
    proxy, knots = model_fit().shape.proxy, knot_layout.knots((13, 16), refine=False)
    surface = fit_surface(cut_face(cloud, proxy), knots, knot_layout.feature_points(proxy))
    return trimesh.transform_points(surface(UV), np.linalg.inv(model_fit().scan_to_head))


def move_mm(action, uv):
    mask, uv = simulated_mask(), np.array([uv])
    return 1000 * mask.scan_to_head[:3, :3] @ (mask.posed({action: 1})(uv) - mask.surface(uv))[0]


@pytest.mark.parametrize(("refine", "limit"), [(False, 0.7), (True, 0.3)])
def test_the_mask_lies_on_the_true_face_and_says_how_near(refine, limit):
    mask = simulated_mask(refine=refine)
    error = rms(from_truth_mm(mask.surface(UV)))
    assert error < limit
    assert mask.mask_to_scan_mm == pytest.approx(error, abs=0.15)
    assert mask.unit == "mm"


def test_the_mask_covers_brow_to_chin_and_cheek_to_cheek():
    mask = simulated_mask()
    mesh = mask.mesh(trimmed=False)
    landmarks = simulated().landmarks[[5, 8, 11, *range(17, 60)]]
    placed = trimesh.transform_points(landmarks, mask.scan_to_head)
    assert distances_mm(placed, mesh.vertices, mesh.triangles).max() < 6
    face = simulated().person.surface[control_vertices("face")]
    assert np.ptp(mesh.vertices[:, 0]) > 0.9 * np.ptp(face[:, 0])


@pytest.mark.parametrize("refine", [False, True])
@pytest.mark.parametrize("expression", EXPRESSIONS)
def test_the_surface_faces_out_and_has_no_fold(refine, expression):
    mesh = simulated_mask(refine=refine).mesh(EXPRESSIONS[expression], trimmed=False)
    solid = trimesh.Trimesh(mesh.vertices, mesh.triangles, process=False)
    assert solid.face_adjacency_angles.max() < np.radians(90)
    assert np.median(solid.face_normals[:, 2]) > 0.5 < np.median(mesh.normals[:, 2])


def test_true_features_have_their_fixed_parameters():
    found = simulated_mask().surface(
        np.array([knot_layout.FEATURE_PARAMETERS[i] for i in (30, 42, 45, 51, 54)])
    )
    assert np.linalg.norm(found - simulated().landmarks[[30, 42, 45, 51, 54]], axis=1).max() < 4


def test_trimming_leaves_three_clean_holes_at_the_eyes_and_the_mouth():
    mask, landmarks = simulated_mask(), simulated().landmarks
    mesh = mask.mesh()
    solid = trimesh.Trimesh(mesh.vertices, mesh.triangles, process=False)
    assert solid.euler_number == -2
    assert solid.is_winding_consistent
    for name, marks in {"eye.right": (36, 42), "eye.left": (42, 48), "mouth": (60, 68)}.items():
        middle = mask.surface(mask.openings[name].rim).mean(axis=0)
        assert np.linalg.norm(middle - landmarks[slice(*marks)].mean(axis=0)) < 4


def test_action_units_move_their_own_regions():
    assert move_mm("AU1", INNER_BROW)[1] > 4 > 2 > abs(move_mm("AU1", OUTER_BROW)[1])
    assert move_mm("AU2", OUTER_BROW)[1] > 2 > abs(move_mm("AU2", INNER_BROW)[1])
    assert move_mm("AU4", INNER_BROW)[1] < -4
    assert (move_mm("AU12", MOUTH_CORNER)[:2] > 3).all()
    assert move_mm("AU15", MOUTH_CORNER)[1] < -3
    assert not any(move_mm(brow, MOUTH_CORNER).any() for brow in ("AU1", "AU2", "AU4"))
    assert not move_mm("AU12", INNER_BROW).any()


def test_an_unknown_action_is_refused():
    with pytest.raises(InputError, match=r"no action 'AU99'\. Try AU1"):
        simulated_mask().posed({"AU99": 1})


def test_the_texture_is_the_scans():
    mask, scan = simulated_mask(), simulated().scan
    rows, columns = (UV * (len(mask.texture) - 1)).round().astype(int).T
    nearest = KDTree(scan.points).query(mask.surface(UV))[1]
    ours, theirs = mask.texture[rows, columns].astype(float), scan.colors[nearest]
    assert np.abs(ours - theirs).mean() < 4
    assert np.corrcoef(ours[:, 1], theirs[:, 1])[0, 1] > 0.85


def test_a_void_over_a_cheek_is_filled_and_reported_and_no_colour_is_needed():
    cloud = model_fit().cloud
    kept = np.linalg.norm(cloud.points - (0.045, -0.015, 0.08), axis=1) > 0.035
    scan, located = Scan(simulated().scan.points), replace(model_fit(), cloud=cloud[kept])
    mask = build_mask(scan, located, (13, 16), refine=False, units=None)
    assert rms(from_truth_mm(mask.surface(UV))) < 0.8
    assert "is taken from the scan" in mask.warnings[0]
    assert not mask.colored
    red, _, blue = mask.texture.mean(axis=(0, 1))
    assert red > blue + 20


def test_a_sideburn_leaves_no_bump():
    cloud = model_fit().cloud
    tuft = np.linalg.norm(cloud.points - (0.062, 0.038, 0.062), axis=1) < 0.009
    points = fitted_to(replace(cloud, points=cloud.points + 0.008 * tuft[:, None] * cloud.normals))
    assert tuft.sum() > 50
    assert np.abs(points - simulated_mask().surface(UV)).max() < 1.5


def test_points_behind_the_skin_leave_no_dent():
    cloud = model_fit().cloud
    inside = np.linalg.norm(cloud.points - (0.04, -0.03, 0.085), axis=1) < 0.015
    inside[::3] = inside[1::3] = False
    points = fitted_to(replace(cloud, points=cloud.points - 0.01 * inside[:, None] * cloud.normals))
    assert inside.sum() > 50
    assert np.abs(points - simulated_mask().surface(UV)).max() < 1
