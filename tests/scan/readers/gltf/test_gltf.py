import sys

import DracoPy
import meshopt
import numpy as np
import pytest
import scan_files as made
import trimesh
from PIL import Image
from scan_files import COLORS, IMAGE, POINTS, TRIANGLES, UV, Gltf, read
from scipy.spatial.transform import Rotation

from mien.errors import InputError


def test_files_from_trimesh_keep_their_colours_and_textures(tmp_path):
    mesh = trimesh.Trimesh(POINTS, TRIANGLES, vertex_colors=COLORS, process=False)
    scan = read(tmp_path, {"a.glb": mesh.export(file_type="glb")})
    np.testing.assert_array_equal(scan.colors, COLORS)
    mesh.visual = trimesh.visual.TextureVisuals(made.UV_UP, image=Image.fromarray(IMAGE))
    made.assert_is_textured(read(tmp_path, {"a.glb": mesh.export(file_type="glb")}))


def test_buffers_and_images_inline_or_beside(tmp_path):
    document = Gltf()
    made.assert_is_textured(read(tmp_path, {"a.gltf": document.gltf()}))
    document.tree["images"] = [{"uri": "my%20skin.png"}]
    files = {"a.gltf": document.gltf("my%20head.bin"), "my skin.png": made.image()}
    with pytest.raises(InputError, match=r"'my head\.bin', which is not in its folder"):
        read(tmp_path, files)
    made.assert_is_textured(read(tmp_path, files | {"my head.bin": document.binary}))


def test_nested_nodes_place_the_mesh_and_a_mirror_keeps_it_outward(tmp_path):
    turn, document = Rotation.from_rotvec([0.3, -1, 2]), Gltf()
    document.tree["nodes"] = [
        {"children": [1], "rotation": turn.as_quat().tolist(), "scale": [1, -2, 3]},
        {"children": [2], "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 4, 5, 6, 1]},
        {"mesh": 0, "translation": [1, 0, 0]},
        {"mesh": 0, "name": "in no scene"},
    ]
    scan = read(tmp_path, {"a.glb": document.glb()})
    np.testing.assert_allclose(scan.points, turn.apply(np.add(POINTS, [5, 5, 6]) * [1, -2, 3]))
    volume = trimesh.Trimesh(scan.points, scan.triangles).volume
    assert volume == pytest.approx(6 * trimesh.Trimesh(POINTS, TRIANGLES).volume)
    np.testing.assert_array_equal(scan.texture.corner_uv, UV[scan.triangles])


def test_draco(tmp_path, monkeypatch):
    document = Gltf()
    packed = DracoPy.encode(POINTS, TRIANGLES, 24, preserve_order=True, tex_coord=UV)
    numbers = {
        each["num_components"]: each["unique_id"] for each in DracoPy.decode(packed).attributes
    }
    attributes = {"POSITION": numbers[3], "TEXCOORD_0": numbers[2]}
    draco = {"bufferView": document.view(packed), "attributes": attributes}
    document.primitive["extensions"] = {"KHR_draco_mesh_compression": draco}
    for accessor in document.tree["accessors"]:
        del accessor["bufferView"]
    made.assert_is_textured(read(tmp_path, {"a.glb": document.glb()}))
    draco["bufferView"] = document.view(packed[:-20])
    with pytest.raises(InputError, match="Draco"):
        read(tmp_path, {"a.glb": document.glb()})
    monkeypatch.setitem(sys.modules, "DracoPy", None)
    with pytest.raises(InputError, match=r"a\.glb.*pip install DracoPy"):
        read(tmp_path, {"a.glb": document.glb()})


def test_points_have_linear_colours(tmp_path):
    document = Gltf()
    light = np.tile([1, 0.2159, 0, 1], (5, 1)) * 65535
    document.attributes["COLOR_0"] = document.accessor(light, "<u2", normalized=True)
    document.primitive["mode"] = 0
    scan = read(tmp_path, {"a.glb": document.glb()})
    assert scan.triangles is None
    assert scan.colors.tolist() == [[255, 128, 0]] * 5


def test_factors_tint_a_texture_and_colour_a_plain_material(tmp_path):
    document = Gltf()
    document.material["baseColorFactor"] = [1, 0.2159, 0, 1]
    document.tree["images"][0]["bufferView"] = document.view(made.image(IMAGE | 255))
    document.tree["materials"].append({"pbrMetallicRoughness": {"baseColorFactor": [0, 1, 0, 1]}})
    plain = {"attributes": {"POSITION": 0}, "mode": 5, "material": 1}
    document.tree["meshes"][0]["primitives"].append(plain)
    scan = read(tmp_path, {"a.glb": document.glb()})
    assert scan.texture.images[0][0, 0].tolist() == [255, 128, 0]
    assert scan.texture.triangle_image.tolist() == [0] * 6 + [-1] * 3
    assert scan.triangles[6:].tolist() == [[5, 6, 7], [7, 6, 8], [7, 8, 9]]
    assert scan.colors[5:].tolist() == [[0, 255, 0]] * 5


def test_a_texture_transform_that_picks_the_lower_left_quarter(tmp_path):
    document = Gltf()
    transform = {"offset": [0, 1], "rotation": np.pi / 2, "scale": [0.5, 0.5]}
    document.material["baseColorTexture"]["extensions"] = {"KHR_texture_transform": transform}
    uv = read(tmp_path, {"a.glb": document.glb()}).texture.corner_uv
    np.testing.assert_allclose(uv[1], [[0, 1], [0, 0.5], [0.375, 0.5]], atol=1e-6)


def test_interleaved_and_sparse_accessors(tmp_path):
    document = Gltf()
    wrong = np.hstack([UV, POINTS * [[1], [1], [0], [1], [1]]]).astype("<f4")
    view = document.view(wrong.tobytes())
    document.tree["bufferViews"][view]["byteStride"] = 20
    sparse = {
        "count": 1,
        "indices": {"bufferView": document.view(b"\2"), "componentType": 5121},
        "values": {"bufferView": document.view(POINTS[2].astype("<f4").tobytes())},
    }
    document.tree["accessors"][0] |= {"bufferView": view, "byteOffset": 8, "sparse": sparse}
    made.assert_is_textured(read(tmp_path, {"a.glb": document.glb()}))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"nodes": [{"children": [0]}]}, "do not form a tree"),
        ({"nodes": [{}]}, "no mesh or points"),
    ],
)
def test_scenes_that_cannot_be_read_say_why(tmp_path, change, cause):
    document = Gltf()
    document.tree |= change
    with pytest.raises(InputError, match=cause):
        read(tmp_path, {"a.glb": document.glb()})


def test_a_texture_with_no_coordinates_is_not_lost_in_silence(tmp_path):
    document = Gltf()
    del document.attributes["TEXCOORD_0"]
    scan = read(tmp_path, {"a.glb": document.glb()})
    assert scan.texture is None
    assert "texture" in scan.warnings[0]


def test_reading_leaves_pillows_guard_as_it_was(tmp_path, monkeypatch):
    monkeypatch.setattr("PIL.Image.MAX_IMAGE_PIXELS", 1_000_000)
    read(tmp_path, {"a.glb": Gltf().glb()})
    assert Image.MAX_IMAGE_PIXELS == 1_000_000


@pytest.mark.parametrize(("maker", "version"), [("EXT", 0), ("KHR", 1)])
def test_meshopt(tmp_path, maker, version):
    document, name = Gltf(), f"{maker}_meshopt_compression"
    streams = [
        (meshopt.encode_filter_exp(POINTS, 24), 12, {"filter": "EXPONENTIAL"}),
        (UV.astype("<f4"), 8, {"filter": "NONE"}),
        (TRIANGLES.ravel().astype("<u2"), 2, {"mode": "INDICES"}),
    ]
    views = document.tree["bufferViews"]
    for at, (values, stride, more) in enumerate(streams):
        packing = {"mode": "ATTRIBUTES", "count": len(values), "byteStride": stride} | more
        packing |= views[
            document.view(meshopt.encode_gltf_buffer(values, packing["mode"], version))
        ]
        views[at] |= {"buffer": 1, "extensions": {name: packing}}
    document.tree["buffers"] = [{}, {"byteLength": 200, "extensions": {name: {"fallback": True}}}]
    document.tree["extensionsRequired"] = [name]
    made.assert_is_textured(read(tmp_path, {"a.glb": document.glb()}))
    for change in ({"byteLength": 9}, {"count": 10**9}):
        packing |= change
        with pytest.raises(InputError, match="meshopt"):
            read(tmp_path, {"a.glb": document.glb()})
