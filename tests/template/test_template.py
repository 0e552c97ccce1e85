import hashlib

import numpy as np
import pytest
import trimesh
from PIL import Image, ImageDraw
from scipy import ndimage

from mien.geometry.mesh.dihedral import edge_flaps, fold_cosines
from mien.template import ARKIT_NAMES, load_template, model_path

FLIP = np.array([-1, 1, 1])
TEMPLATE = load_template()


def test_the_topology_is_the_released_one():
    digest = hashlib.sha256(TEMPLATE.triangles.astype("<i4").tobytes()).hexdigest()
    assert digest.startswith("d39e9fa422211621")


def test_the_skin_is_a_disc_that_ends_at_the_neck():
    mesh = trimesh.Trimesh(TEMPLATE.vertices, TEMPLATE.triangles, process=False)
    boundary = mesh.edges_sorted[trimesh.grouping.group_rows(mesh.edges_sorted, require_count=1)]
    assert mesh.is_winding_consistent
    assert mesh.euler_number == 1
    assert set(boundary.ravel()) == set(TEMPLATE.loops["neck"])
    assert mesh.vertex_normals[TEMPLATE.vertices[:, 2].argmax(), 2] > 0.9


def test_no_edge_is_folded():
    assert fold_cosines(TEMPLATE.vertices, edge_flaps(TEMPLATE.triangles)).min() > -0.6


def test_it_is_the_size_of_an_adult():
    left, right = TEMPLATE.eye_centres
    assert 0.058 < left[0] - right[0] < 0.066
    assert 0.18 < np.ptp(TEMPLATE.vertices[:, 2]) < 0.225


def test_vertices_and_triangles_are_symmetric():
    np.testing.assert_allclose(TEMPLATE.vertices[TEMPLATE.mirror] * FLIP, TEMPLATE.vertices)
    mirrored = TEMPLATE.mirror[TEMPLATE.triangles]
    assert set(map(frozenset, mirrored)) == set(map(frozenset, TEMPLATE.triangles))


@pytest.mark.parametrize("name", [name for name in ARKIT_NAMES if name.endswith("Left")])
def test_left_shapes_are_on_the_subjects_left_and_mirror_the_right(name):
    shape = TEMPLATE.shapes[name]
    if name in ("jawLeft", "mouthLeft"):
        assert shape[:, 0].sum() > 0
    else:
        assert np.average(TEMPLATE.vertices[:, 0], weights=np.linalg.norm(shape, axis=1)) > 0.004
    twin = TEMPLATE.shapes[name.replace("Left", "Right")]
    np.testing.assert_allclose(twin[TEMPLATE.mirror] * FLIP, shape)


def test_there_are_52_shapes():
    assert len(set(ARKIT_NAMES)) == 52
    assert tuple(TEMPLATE.shapes) == ARKIT_NAMES


@pytest.mark.parametrize(
    ("loop", "shape"), [("lip.{}", "tongueOut"), ("lid.{}.left", "eyeBlinkLeft")]
)
def test_lips_meet_at_rest_and_lids_in_a_blink(loop, shape):
    posed = TEMPLATE.vertices + TEMPLATE.shapes[shape]
    upper, lower = (posed[TEMPLATE.loops[loop.format(side)]] for side in ("upper", "lower"))
    assert upper[0, 0] < upper[-1, 0]
    gaps = upper[:, 1] - np.interp(upper[:, 0], lower[:, 0], lower[:, 1])
    assert np.abs(gaps[4:-4]).max() < 0.0003


def test_lids_lie_on_the_eyeballs():
    for side, centre in zip(("left", "right"), TEMPLATE.eye_centres, strict=True):
        rim = TEMPLATE.vertices[TEMPLATE.openings[f"eye.{side}"].rim]
        distances = np.linalg.norm(rim - centre, axis=1)
        np.testing.assert_allclose(distances, TEMPLATE.eye_radius, atol=1e-6)


def test_modes_change_the_face_by_millimetres_and_do_not_move_it():
    on_face = TEMPLATE.modes[:, TEMPLATE.regions["face"] > 0.5]
    assert 0.002 < np.sqrt((on_face**2).sum(axis=(0, 2)).mean()) < 0.006
    assert np.abs(on_face.mean(axis=1)).max() < 0.001


def test_the_atlas_has_no_flips_overlaps_or_crowded_charts():
    uv, size = TEMPLATE.corner_uv, 2048
    areas = -np.linalg.det(uv[:, 1:] - uv[:, :1]) / 2
    image = Image.new("1", (size, size))
    for corners in uv * size:
        ImageDraw.Draw(image).polygon(corners.ravel().tolist(), fill=1)
    covered = np.array(image)
    assert areas.min() > 0
    assert uv.min() > 0 and uv.max() < 1
    assert 0.75 < areas.sum() <= covered.mean()
    assert ndimage.label(ndimage.maximum_filter(covered, 9))[1] == 4


def test_the_face_has_no_seam_and_half_the_texels():
    uv, triangles = TEMPLATE.corner_uv, TEMPLATE.triangles
    on_face = (TEMPLATE.regions["face"][triangles] > 0).all(axis=1)
    at_vertices = np.zeros((len(TEMPLATE.vertices), 2))
    at_vertices[triangles[on_face]] = uv[on_face]
    np.testing.assert_array_equal(at_vertices[triangles[on_face]], uv[on_face])
    areas = np.linalg.det(uv[:, 1:] - uv[:, :1])
    assert areas[on_face].sum() / areas.sum() > 0.5


@pytest.mark.parametrize("name", ["face_detection_short_range", "iris_landmark.tflite"])
def test_models_are_flatbuffers(name):
    assert model_path(name).read_bytes()[4:8] == b"TFL3"


def test_a_missing_model_says_how_to_get_it():
    with pytest.raises(FileNotFoundError, match="Install mien again"):
        model_path("absent")
