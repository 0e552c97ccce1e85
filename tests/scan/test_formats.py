"""What holds alike for FBX, USD, VRML, 3MF, OFF and VTK."""

from contextlib import suppress

import numpy as np
import pytest
import scan_files as made
from scene_files import VRML, VRML_UV, WRITERS, Fbx, properties, usd_stage, usda, vrml_shape

from mien import InputError
from mien.batch.discovery import find_scans
from mien.batch.inputs import read_inputs
from mien.files import check_outputs, protecting_inputs
from mien.scan import read_scan
from mien.scan.formats import FORMATS
from mien.scan.io import limits

SKIN = {"skin.png": made.image()}
in_this_process = pytest.mark.parametrize(
    "file", [name for name in WRITERS if ".usd" not in name], indirect=True
)


@pytest.fixture(params=WRITERS)
def file(request, tmp_path_factory):
    return request.param, WRITERS[request.param](tmp_path_factory.mktemp("scratch"))


def assert_is_whole(name, scan):
    if name.endswith((".off", ".vtk")):
        made.assert_is_the_mesh(scan)
        np.testing.assert_array_equal(scan.colors, made.COLORS)
    else:
        made.assert_is_textured(scan)


def test_no_suffix_has_two_formats():
    suffixes = [suffix for each in FORMATS for suffix in each.suffixes]
    assert len(suffixes) == len(set(suffixes))


def test_a_file_is_known_by_its_content(tmp_path, file):
    name, data = file
    assert_is_whole(name, made.read(tmp_path, {"wrong.ply": data} | SKIN))


def test_a_file_is_read_from_a_zip(tmp_path, file):
    name, data = file
    members = {f"source/{name}": data, "textures/skin.png": made.image()}
    assert_is_whole(name, made.read(tmp_path, {"a.zip": made.zipped(members)}))


def test_a_batch_finds_and_reads_it(tmp_path, file):
    name, data = file
    files = {name: data, "unnamed": data, "b.zip": made.zipped({name: data})}
    path = made.save(tmp_path, files | SKIN | {"a.docx": made.zipped({"_rels/.rels": "<a/>"})})
    assert sorted(find_scans(tmp_path).scans) == sorted(files)
    scan, _, inputs = read_inputs(path, tmp_path / "run")
    assert_is_whole(name, scan)
    assert ("skin.png" in inputs.stamps) == name.endswith((".usda", ".usdc", ".wrl"))


def test_a_cut_off_file_is_refused(tmp_path, file):
    name, data = file
    with pytest.raises(InputError, match=r"cut off|damaged"):
        made.read(tmp_path, {name: data[: 3 * len(data) // 5]})


@in_this_process
@pytest.mark.parametrize(("limit", "things"), [("POINTS", "points"), ("TRIANGLES", "triangles")])
def test_a_file_past_a_limit_is_refused(tmp_path, monkeypatch, file, limit, things):
    monkeypatch.setattr(limits, f"MOST_{limit}", 4)
    with pytest.raises(InputError, match=f"{things}, and the limit is 4"):
        made.read(tmp_path, dict([file]))


@in_this_process
def test_changed_bytes_raise_no_other_error(tmp_path, file):
    name, data = file
    random = np.random.default_rng(0)
    for _ in range(100):
        changed = bytearray(data)
        changed[random.integers(len(data))] = random.choice(list(b"\0\xff 09-{}[]x"))
        with suppress(InputError):
            made.read(tmp_path, {name: bytes(changed)})


@pytest.mark.parametrize("other", ["a.ply", "a.stl", "a.csv", "unnamed"])
def test_it_gives_way_in_a_zip(tmp_path, file, other):
    table = "1,2,3\n" * 2000
    data = {"a.stl": made.binary_stl(), "a.csv": table}.get(other, made.ply(vertex=made.XYZ))
    scan = made.read(tmp_path, {"a.zip": made.zipped(dict([file]) | {other: data})})
    assert other in scan.warnings[-1]


def test_it_does_not_give_way_to_landmarks(tmp_path):
    members = {"a.fbx": Fbx().binary(), "points.csv": "1,2,3\n" * 68}
    made.assert_is_textured(made.read(tmp_path, {"a.zip": made.zipped(members)}))


def test_a_concave_face_is_not_folded(tmp_path):
    scan = made.read(tmp_path, {"a.off": "OFF\n4 1 0\n0 0 0\n2 1 0\n4 0 0\n2 3 0\n4 0 1 2 3\n"})
    a, b, c = scan.points[scan.triangles].swapaxes(0, 1)
    np.testing.assert_allclose(np.cross(b - a, c - a)[:, 2], [4, 4])


def naming_image(kind, image, shift=0):
    """A clamped, textured scan, its u moved by `shift`."""
    if kind == "fbx":
        document = Fbx(embedded=False, name=image)
        document.texture.append(properties(Translation=[float(shift), 0.0, 0.0], WrapModeU=1))
        return {"a.fbx": document.binary()}
    if kind == "wrl":
        looks = (
            f'texture ImageTexture {{ url "{image}" repeatS FALSE }} '
            f"textureTransform TextureTransform {{ translation {shift} 0 }}"
        )
        return {"a.wrl": VRML + vrml_shape(VRML_UV, looks)}
    stage = usd_stage(image)
    uv = stage.GetAttributeAtPath("/Scan/Mesh.primvars:st")
    uv.Set(np.add(uv.Get(), [shift, 0]).tolist())
    return {"a.usda": usda(stage)}


@pytest.mark.parametrize("kind", ["fbx", "usda", "wrl"])
def test_udim_tiles_are_found(tmp_path, kind):
    scan = made.read(tmp_path, naming_image(kind, "s.<UDIM>.png", 1) | {"s.1002.png": made.image()})
    plain = made.read(tmp_path, naming_image(kind, "s.1002.png"))
    assert not scan.warnings
    np.testing.assert_array_equal(scan.texture.images, plain.texture.images)
    np.testing.assert_allclose(
        scan.texture.corner_uv, plain.texture.corner_uv + np.array([1, 0]), atol=1e-5
    )


@pytest.mark.parametrize("kind", ["fbx", "wrl"])
def test_a_clamped_texture_stops_at_its_edge(tmp_path, kind):
    texture = made.read(tmp_path, naming_image(kind, "skin.png", 1) | SKIN).texture
    width = texture.images[0].shape[1]
    assert ((texture.corner_uv[..., 0] * width).astype(int) == width - 1).all()


def test_point_colours_leave_the_texture_alone(tmp_path):
    colors = "color Color { color [ " + "1 0 0, " * 5 + "] } "
    shape = vrml_shape(colors + VRML_UV, 'texture ImageTexture { url "skin.png" }')
    scan = made.read(tmp_path, {"a.wrl": VRML + shape} | SKIN)
    plain = made.read(tmp_path, naming_image("wrl", "skin.png"))
    np.testing.assert_array_equal(scan.colors, [[255, 0, 0]] * 5)
    np.testing.assert_array_equal(scan.texture.images, plain.texture.images)


@pytest.mark.parametrize("side", ["skin.png", "layer"])
@pytest.mark.parametrize("kind", ["fbx", "usda", "wrl"])
def test_side_files_are_never_replaced(tmp_path, kind, side):
    files = naming_image(kind, "skin.png") | SKIN
    if side == "layer":
        side = f"a.{kind}" if kind != "fbx" else "a.fbm/skin.png"
        files = {
            "fbx": naming_image(kind, "skin.png") | {side: made.image()},
            "usda": {"top.usda": "#usda 1.0\n(subLayers = [@a.usda@])\n"} | files,
            "wrl": {"top.wrl": VRML + 'Inline { url "a.wrl" }'} | files,
        }[kind]
    path = made.save(tmp_path, files)
    with protecting_inputs():
        check_outputs([tmp_path / side], force=True)
        with pytest.raises(InputError, match="is also an input"):
            read_scan(path)
