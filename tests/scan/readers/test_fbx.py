import struct

import numpy as np
import pytest
import scan_files as made
from scan_files import COLORS, POINTS, TRIANGLES, UV_UP
from scene_files import (
    CORNERS,
    OTHER_IMAGE,
    Fbx,
    assert_corners,
    assert_uv,
    layer,
    properties,
    record,
)

from mien import InputError

X, Y, Z = POINTS.T


@pytest.fixture(
    params=[Fbx.binary, lambda fbx: fbx.binary(7500), Fbx.ascii], ids=["74", "75", "ascii"]
)
def read(request, tmp_path):
    return lambda fbx, files=(): made.read(tmp_path, {"a.fbx": request.param(fbx)} | dict(files))


@pytest.mark.parametrize("place", ["skin.png", "textures/SKIN.png", "a.fbm/skin.png"])
def test_a_separate_texture_is_found(read, place):
    made.assert_is_textured(read(Fbx(False, "C:\\scans\\skin.png"), {place: made.image()}))


def test_a_texture_outside_the_folder_is_missing(tmp_path):
    files = {"in/a.fbx": Fbx(False, "../skin.png").binary(), "skin.png": made.image()}
    scan = made.read(tmp_path, files)
    assert scan.texture is None
    assert "texture is missing" in scan.warnings[0]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (
            {"Lcl_Translation": (1, 2, 3), "Lcl_Scaling": (2, 2, 2)},
            (2 * X + 1, 2 * Y + 2, 2 * Z + 3),
        ),
        ({"Lcl_Rotation": (90, 90, 0)}, (Y, -Z, -X)),
        ({"Lcl_Rotation": (90, 90, 0), "RotationOrder": 5, "RotationActive": 1}, (Z, X, Y)),
        ({"Lcl_Rotation": (90, 0, 0), "PreRotation": (0, 90, 0), "RotationActive": 1}, (Y, -Z, -X)),
        ({"PostRotation": (0, 0, 90), "RotationActive": 1}, (Y, -X, Z)),
        ({"Lcl_Rotation": (0, 0, 90), "RotationPivot": (1, 0, 0)}, (1 - Y, X - 1, Z)),
        ({"Lcl_Scaling": (2, 1, 1), "ScalingPivot": (1, 0, 0)}, (2 * X - 1, Y, Z)),
        ({"Lcl_Scaling": (2, 1, 1), "GeometricTranslation": (1, 0, 0)}, (2 * X + 2, Y, Z)),
    ],
)
def test_a_model_places_its_mesh(read, given, expected):
    fbx = Fbx()
    fbx.model.append(properties(**given))
    assert_corners(read(fbx), np.column_stack(expected)[TRIANGLES])


def test_a_mirrored_instance_follows_its_parent_and_keeps_facing_out(read):
    fbx = Fbx()
    fbx.model.append(properties(Lcl_Translation=(0, 5, 0)))
    fbx.add("Model", 9, fbx.MODEL).append(properties(Lcl_Scaling=(-1, 1, 1)))
    fbx.link(fbx.MESH, 9)
    scan, moved = read(fbx), np.add(POINTS, [0, 5, 0])
    assert_corners(scan, [*moved[TRIANGLES], *(moved * [-1, 1, 1])[TRIANGLES[:, ::-1]]])
    assert scan.texture.triangle_image.tolist() == [0] * 6 + [-1] * 6


def test_each_polygon_has_its_material(read):
    fbx = Fbx()
    fbx.add("Material", 7, fbx.MODEL)
    fbx.add("Texture", 8, 7, "Maya|baseColor").append(record("FileName", "b.png"))
    fbx.mesh.append(layer("Material", "ByPolygon", Materials=np.array([0, 1, 0, 0, 1])))
    texture = read(fbx, {"b.png": made.image(OTHER_IMAGE)}).texture
    assert texture.triangle_image.tolist() == [0, 1, 1, 0, 0, 1]
    np.testing.assert_array_equal(texture.images, [made.IMAGE, OTHER_IMAGE])


def test_a_texture_chooses_and_moves_its_uvs(read):
    fbx = Fbx()
    fbx.mesh.append(layer("UV", "ByVertice", UV=UV_UP / 2, Name="half"))
    fbx.texture.append(properties(UVSet="half", Translation=(0.25, 0, 0), Scaling=(1, 3, 1)))
    assert_uv(read(fbx), UV_UP * [0.5, 1.5] + [0.25, 0])


@pytest.mark.parametrize(
    ("mapping", "rows"), [("ByVertice", range(5)), ("ByPolygonVertex", CORNERS)]
)
def test_vertex_colours(read, mapping, rows):
    fbx = Fbx()
    fbx.mesh.append(layer("Color", mapping, Colors=np.c_[COLORS / 255, np.ones(5)][rows]))
    np.testing.assert_array_equal(read(fbx).colors, COLORS)


def test_a_texture_in_an_unknown_slot_is_a_warning(read):
    fbx = Fbx()
    fbx.links[3] = record("C", "OP", fbx.TEXTURE, fbx.MATERIAL, "Studio|skin")
    assert "'Studio|skin' is not known as a colour" in read(fbx).warnings[0]


def test_version_6(read):
    fbx = Fbx()
    count = 100  # Enough for the values to be read as an array.
    points = np.tile(POINTS.ravel(), count).tolist()
    mesh = [record("Vertices", *points), record("PolygonVertexIndex", *fbx.mesh[1][1][0].tolist())]
    shift = record("Property", "Lcl Translation", "", "A+", 1.0, 0.0, 0.0)
    mesh.append(record("Properties60", children=[shift]))
    fbx.objects = [record("Model", "Model::head", "Mesh", children=mesh)]
    fbx.links = [record("Connect", "OO", "Model::head", "Model::Scene")]
    assert_corners(read(fbx), np.add(POINTS, [1, 0, 0])[TRIANGLES])


def test_a_scene_that_holds_itself_is_refused(tmp_path):
    fbx = Fbx()
    fbx.link(fbx.MODEL, fbx.MODEL)
    with pytest.raises(InputError, match="holds itself"):
        made.read(tmp_path, {"a.fbx": fbx.binary()})


def test_too_many_points_are_refused_before_they_are_unpacked(tmp_path):
    data = (
        Fbx().binary().replace(struct.pack("<cI", b"d", 15), struct.pack("<cI", b"d", 90_000_000))
    )
    with pytest.raises(InputError, match="30,000,000 points"):
        made.read(tmp_path, {"a.fbx": data})
