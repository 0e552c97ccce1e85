import sys

import numpy as np
import pytest
import scan_files as made
from pxr import Sdf, Usd, UsdGeom, UsdShade
from scan_files import COLORS, POINTS, TRIANGLES, UV_UP
from scene_files import (
    OTHER_IMAGE,
    assert_corners,
    assert_uv,
    usd_material,
    usd_stage,
    usda,
    usdc,
    usdz,
)

from mien import InputError
from mien.geometry.image.srgb import to_linear

TYPES = Sdf.ValueTypeNames


def read(folder, stage, files=()):
    return made.read(folder, {"a.usd": usda(stage), "skin.png": made.image()} | dict(files))


def instance(stage, places):
    instancer = UsdGeom.PointInstancer.Define(stage, "/Scan")
    instancer.CreatePrototypesRel().AddTarget("/Scan/Mesh")
    instancer.CreateProtoIndicesAttr([0] * len(places))
    instancer.CreatePositionsAttr(places)


def referring(path):
    return f'#usda 1.0\ndef "Head" (references = @{path}@) {{}}\n'


def test_instances_are_placed_and_hidden_ones_left_out(tmp_path):
    stage = Usd.Stage.CreateInMemory()
    for index in range(4):
        node = UsdGeom.Xform.Define(stage, f"/Head{index}")
        node.AddTranslateOp().Set((10 * index, 0, 0))
        node.AddRotateZOp().Set(90)
        node.GetPrim().GetReferences().AddReference("parts/head.usda")
        node.GetPrim().SetInstanceable(True)
    UsdGeom.Imageable.Get(stage, "/Head2").MakeInvisible()
    UsdGeom.Imageable.Get(stage, "/Head3").CreatePurposeAttr("proxy")
    files = {"parts/head.usda": usda(), "parts/skin.png": made.image(OTHER_IMAGE)}
    scan, turned = read(tmp_path, stage, files), (POINTS[:, [1, 0, 2]] * [-1, 1, 1])[TRIANGLES]
    assert_corners(scan, [*turned, *np.add(turned, [10, 0, 0])])
    np.testing.assert_array_equal(scan.texture.images, [OTHER_IMAGE])  # Beside its own layer.


def test_a_point_instancer(tmp_path):
    stage = usd_stage()
    instance(stage, [(0, 0, 0), (3, 3, 3)])
    assert_corners(read(tmp_path, stage), [*POINTS[TRIANGLES], *POINTS[TRIANGLES] + 3])


def test_a_left_handed_mesh_is_rewound(tmp_path):
    stage = usd_stage()
    UsdGeom.Mesh.Get(stage, "/Scan/Mesh").CreateOrientationAttr("leftHanded")
    assert_corners(read(tmp_path, stage), POINTS[TRIANGLES[:, ::-1]])


def test_subsets_have_their_own_materials(tmp_path):
    stage = usd_stage()
    binding = UsdShade.MaterialBindingAPI(stage.GetPrimAtPath("/Scan/Mesh"))
    subset = binding.CreateMaterialBindSubset("Base", [1])
    UsdShade.MaterialBindingAPI.Apply(subset.GetPrim()).Bind(usd_material(stage, "B", "b.png"))
    texture = read(tmp_path, stage, {"b.png": made.image(OTHER_IMAGE)}).texture
    assert texture.triangle_image.tolist() == [0, 1, 1, 0, 0, 0]
    np.testing.assert_array_equal(texture.images, [made.IMAGE, OTHER_IMAGE])


def test_uvs_are_scaled_then_turned_then_moved(tmp_path):
    stage = usd_stage()
    move = UsdShade.Shader.Define(stage, "/Scan/Skin/Move")
    move.CreateIdAttr("UsdTransform2d")
    move.CreateInput("scale", TYPES.Float2).Set((2, 1))
    move.CreateInput("rotation", TYPES.Float).Set(90)
    move.CreateInput("translation", TYPES.Float2).Set((0.5, 0))
    move.CreateInput("in", TYPES.Float2).ConnectToSource(Sdf.Path("/Scan/Skin/UV.outputs:result"))
    st = UsdShade.Shader.Get(stage, "/Scan/Skin/Image").GetInput("st")
    st.ConnectToSource(move.ConnectableAPI(), "result")
    assert_uv(read(tmp_path, stage), np.c_[0.5 - UV_UP[:, 1], 2 * UV_UP[:, 0]])


@pytest.mark.parametrize("kind", ["Mesh", "Points"])
def test_display_colours_are_linear(tmp_path, kind):
    stage = usd_stage()
    prim = stage.DefinePrim("/Scan/Mesh", kind)
    if kind == "Points":
        prim.RemoveProperty("faceVertexCounts")
        prim.RemoveProperty("faceVertexIndices")
    UsdGeom.Gprim(prim).CreateDisplayColorPrimvar("vertex").Set(to_linear(COLORS).tolist())
    np.testing.assert_array_equal(read(tmp_path, stage).colors, COLORS)


def test_an_unknown_shader_is_a_warning(tmp_path):
    stage = usd_stage()
    stage.GetPrimAtPath("/Scan/Skin/Image").RemoveProperty("inputs:file")
    stage.GetPrimAtPath("/Scan/Skin/Image").RemoveProperty("inputs:st")
    assert "'Skin' has an unknown shader" in read(tmp_path, stage).warnings[0]


def test_a_layer_can_refer_to_a_package(tmp_path):
    files = {"a.usda": referring("head.usdz"), "head.usdz": usdz(tmp_path)}
    made.assert_is_textured(made.read(tmp_path, files))


@pytest.mark.parametrize("path", ["../head.usda", "{}/head.usda", "link.usda"])
def test_layers_outside_the_folder_are_not_opened(tmp_path, path):
    made.save(tmp_path, {"in/skin.png": made.image(), "head.usda": usda()})
    (tmp_path / "in/link.usda").symlink_to(tmp_path / "head.usda")
    with pytest.raises(InputError, match="A layer is missing"):
        made.read(tmp_path, {"in/a.usda": referring(path.format(tmp_path))})


def test_a_texture_outside_the_folder_is_missing(tmp_path):
    stage = usd_stage(str(tmp_path / "skin.png"))
    scan = made.read(tmp_path, {"in/a.usda": usda(stage), "skin.png": made.image()})
    assert scan.texture is None
    assert "texture is missing" in scan.warnings[0]


def test_layers_that_hold_each_other_are_read_once_and_quietly(tmp_path, capfd):
    stage = usd_stage()
    stage.GetRootLayer().subLayerPaths.append("b.usda")
    capfd.readouterr()
    scan = read(tmp_path, stage, {"b.usda": "#usda 1.0\n(subLayers = [@a.usd@])\n"})
    made.assert_is_the_mesh(scan)
    assert "lead nowhere" in scan.warnings[0]
    assert capfd.readouterr().err == ""


def test_a_syntax_error_gives_its_line(tmp_path):
    with pytest.raises(InputError, match="at line 3"):
        made.read(tmp_path, {"a.usda": '#usda 1.0\ndef "A" {\n    int a = = 1\n}\n'})


def test_without_openusd_the_message_says_how_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pxr", None)
    with pytest.raises(InputError, match=r'pip install "\.\[usd\]"'):
        made.read(tmp_path, {"a.usda": "#usda 1.0\n"})


def test_a_crash_of_openusd_is_an_error(tmp_path):
    data = bytearray(usdc(tmp_path))
    contents = int.from_bytes(data[16:24], "little")
    tokens = int.from_bytes(data[contents + 24 : contents + 32], "little")
    data[tokens : tokens + 8] = (2**40).to_bytes(8, "little")  # The count of its tokens.
    with pytest.raises(InputError, match="damaged"):
        made.read(tmp_path, {"a.usdc": bytes(data)})


@pytest.mark.parametrize(
    ("name", "values", "cause"),
    [
        ("points", [(0, 0, 0)] * 25_000, "25,000,000 points"),
        ("faceVertexCounts", [3] * 50_000, "50,000,000 triangles"),
    ],
    ids=["points", "triangles"],
)
def test_instances_count_towards_the_limits(tmp_path, name, values, cause):
    stage = usd_stage()
    stage.GetPrimAtPath("/Scan/Mesh").GetAttribute(name).Set(values)
    instance(stage, [(0, 0, 0)] * 1000)
    with pytest.raises(InputError, match=cause):
        read(tmp_path, stage)


def test_too_many_points_in_text_are_refused_unparsed(tmp_path, monkeypatch):
    # OpenUSD's process keeps the true one.
    monkeypatch.setattr("mien.scan.io.limits.MOST_POINTS", 4)
    with pytest.raises(InputError, match="lists 5 points"):
        read(tmp_path, usd_stage())


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux limits the memory.")
def test_references_that_multiply_are_refused(tmp_path):
    twice = "".join(f'def "{name}" (references = </L{{1}}>) {{{{}}}}\n' for name in "AB")
    level = 'def "L{0}" {{\n' + twice + "}}\n"
    text = "#usda 1.0\n" + "".join(level.format(at, at + 1) for at in range(30)) + 'def "L30" {}\n'
    with pytest.raises(InputError, match="too much memory"):
        made.read(tmp_path, {"a.usda": text})
