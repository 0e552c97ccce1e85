import struct
import sys
import time
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from crying import person, take
from glb_reader import Glb
from PIL import Image
from pxr import Sdf, Usd, UsdGeom, UsdShade, UsdSkel, UsdValidation
from toy_head import dressed, on_four_joints, toy_head

import mien
from mien.animation import rigged
from mien.export.writers.clip import clip_model
from mien.export.writers.glb import model_glb
from mien.export.writers.usd import usd_files
from mien.files import write_files
from mien.jobs.pose import run_export, run_pose

HEAD = toy_head()
TURN = mien.Performance.from_keys(
    {0: {}, 1: {"jawOpen": 1, "head.yaw": 30, "head.pitch": -12, "head.roll": 9}}
)


def opened(path):
    """The stage, once every validator that OpenUSD has is content."""
    stage = Usd.Stage.Open(str(path))
    validators = UsdValidation.ValidationRegistry().GetOrLoadAllValidators()
    assert {"usdUtilsValidators:UsdzPackageValidator"} < {v.GetMetadata().name for v in validators}
    errors = UsdValidation.ValidationContext(validators).Validate(stage)
    assert [error.GetMessage() for error in errors] == []
    assert (UsdGeom.GetStageUpAxis(stage), UsdGeom.GetStageMetersPerUnit(stage)) == ("Y", 1)
    return stage


def baked(stage):
    """With shapes and joints applied by OpenUSD itself, in a layer that is never saved."""
    copy = Usd.Stage.Open(stage.Flatten())
    assert UsdSkel.BakeSkinning(copy.Traverse())
    return copy


def corners(stage, path, time=0):
    """(T, 3, 3) of a mesh, or of a subset of one."""
    prim = stage.GetPrimAtPath(path)
    subset = UsdGeom.Subset(prim)
    mesh = UsdGeom.Mesh(prim.GetParent() if subset else prim)
    triangles = np.reshape(mesh.GetFaceVertexIndicesAttr().Get(), (-1, 3))
    faces = np.array(subset.GetIndicesAttr().Get()) if subset else slice(None)
    return np.array(mesh.GetPointsAttr().Get(time))[triangles[faces]]


def surface_of(stage, path):
    material, _ = UsdShade.MaterialBindingAPI(stage.GetPrimAtPath(path)).ComputeBoundMaterial()
    return material.ComputeSurfaceSource()[0]


@pytest.mark.parametrize("suffix", [".usdz", ".usda", ".usdc", ".usd", ".USDZ"])
def test_a_head_has_its_shapes_by_name(tmp_path, suffix):
    files = mien.export_head(HEAD, tmp_path / f"a [b]@c{suffix}")
    assert sorted(files) == sorted(path for path in tmp_path.rglob("*") if path.is_file())
    stage = opened(files[0].rename(files[0].with_name(f"moved{suffix.lower()}")))
    face = UsdSkel.BindingAPI(stage.GetPrimAtPath("/Head/face"))
    assert list(face.GetBlendShapesAttr().Get()) == list(rigged(HEAD).skin.shapes)


@pytest.mark.parametrize("suffix", [".usdz", ".usda"])
def test_openusd_plays_what_pose_shows(tmp_path, suffix):
    stage = opened(mien.animate(HEAD, TURN, tmp_path / f"turn{suffix}", fps=4, level=0)[0])
    assert (stage.GetEndTimeCode(), stage.GetTimeCodesPerSecond()) == (4, 4)
    played = baked(stage)
    for key in (0, 1, 4):
        for name, mesh in mien.pose(HEAD, TURN.at(key / 4), 0).meshes.items():
            shown = corners(played, f"/Head/face/{name}", key)
            np.testing.assert_allclose(shown, mesh.vertices[mesh.triangles], atol=1e-5)


def test_openusd_plays_a_bust_on_any_skeleton(tmp_path):
    head = on_four_joints(dressed(HEAD))
    (path,) = mien.animate(head, TURN, tmp_path / "bust.usdz", fps=1, level=0, extent="bust")
    played = baked(opened(path))
    for name, mesh in mien.pose(dressed(HEAD), TURN.at(1), 0).meshes.items():
        shown = corners(played, f"/Head/face/{name}", 1)
        np.testing.assert_allclose(shown, mesh.vertices[mesh.triangles], atol=1e-5)


def test_a_roughness_map_and_a_cut_out_are_kept(tmp_path):
    levels = np.array([[0, 100], [200, 255]], np.uint8)
    lashes = replace(HEAD.materials["lashes"], roughness_map=levels, alpha_cutoff=0.25)
    head = replace(HEAD, materials=HEAD.materials | {"lashes": lashes})
    stage = opened(mien.export_head(head, tmp_path / "x.usda")[0])
    surface = surface_of(stage, "/Head/face/lashes")
    assert surface.GetInput("opacityThreshold").Get() == 0.25
    texture = UsdShade.Shader(surface.GetInput("roughness").GetConnectedSource()[0])
    image = Image.open(texture.GetInput("file").Get().resolvedPath)
    np.testing.assert_array_equal(np.asarray(image)[..., 1], levels)


@pytest.mark.parametrize(
    ("changes", "mode"),
    [
        ({}, "presence"),
        ({"alpha_cutoff": 0.25}, "presence"),
        ({"texture": None, "color": (0, 0, 0, 0.08)}, None),
        ({"texture": None}, None),
    ],
    ids=["translucent", "cut-out", "glassy", "opaque"],
)
def test_clear_texels_do_not_shine_but_a_clear_coat_does(tmp_path, changes, mode):
    lashes = replace(HEAD.materials["lashes"], **changes)
    head = replace(HEAD, materials=HEAD.materials | {"lashes": lashes})
    stage = opened(mien.export_head(head, tmp_path / "x.usda", level=0)[0])
    surface = surface_of(stage, "/Head/face/lashes").GetPrim()
    assert surface.GetAttribute("inputs:opacityMode").Get() == mode


def test_a_head_with_no_shapes_or_parts_still_turns(tmp_path):
    bare = replace(HEAD, skin=replace(HEAD.skin, shapes={}), parts={})
    turn = mien.Performance.from_keys({0: {}, 1: {"head.yaw": 30}})
    stage = baked(opened(mien.animate(bare, turn, tmp_path / "bare.usdz", fps=1)[0]))
    skin = mien.pose(bare, {"head.yaw": 30}, 1).meshes["skin"]
    shown = corners(stage, "/Head/face/skin", 1)
    np.testing.assert_allclose(shown, skin.vertices[skin.triangles], atol=1e-5)


def test_wrinkles_and_tears_play_as_in_a_glb(tmp_path):
    poses = [(time, channels | {"wrinkles": 1}) for time, channels in take(4, 2)]
    model = clip_model(person(), poses, "crying", 0)
    write_files(usd_files(model, tmp_path / "crying.usdz", 2), force=False)
    stage, glb = baked(opened(tmp_path / "crying.usdz")), Glb(model_glb(model))
    assert model.face.morphs.keys() > rigged(person()).skin.shapes.keys()
    np.testing.assert_allclose(
        corners(stage, "/Head/face/skin", 5), glb.played("skin", 5), atol=1e-4
    )
    tear = [node["name"] for node in glb.json["nodes"]].index("tear.left.1")
    shown = corners(stage, "/Head/tear_left_1", 5)
    np.testing.assert_allclose(shown, glb.played_node(tear, 5), atol=1e-4)


def test_a_frame_has_no_rig_and_keeps_its_materials(tmp_path):
    frame = mien.pose(HEAD, {"jawOpen": 0.5}, 1)
    stage = opened(mien.export_frame(frame, tmp_path / "open.usda")[0])
    assert not any(prim.IsA(UsdSkel.Skeleton) for prim in stage.Traverse())
    for name, mesh in frame.meshes.items():
        shown = corners(stage, f"/Head/head/{name}")
        np.testing.assert_allclose(shown, mesh.vertices[mesh.triangles], atol=1e-7)
        roughness = surface_of(stage, f"/Head/head/{name}").GetInput("roughness").Get()
        assert roughness == pytest.approx(mesh.material.roughness)
    (source,), _ = surface_of(stage, "/Head/head/lashes").GetInput("opacity").GetConnectedSources()
    image = Image.open(source.source.GetInput("file").Get().resolvedPath)
    assert source.sourceName == "a"
    np.testing.assert_array_equal(image, HEAD.materials["lashes"].texture)


def test_any_text_names_a_shape_or_a_part(tmp_path):
    names = ["a b", "a_b", "A_b", "1st", "skin", 'say "ah"\n}', "微笑", "../up"]
    shapes = {name: HEAD.skin.shapes["jawOpen"] * (k + 1) / 10 for k, name in enumerate(names)}
    parts = dict.fromkeys(["../eye", "___eye", "skin_normal"], HEAD.parts["eyes"])
    head = replace(
        HEAD,
        skin=replace(HEAD.skin, shapes=shapes),
        parts=parts,
        materials={**HEAD.materials, **dict.fromkeys(parts, HEAD.materials["eyes"])},
    )
    path, *images = mien.export_head(head, tmp_path / "odd.usda", level=0)
    assert [image.parent for image in images] == [tmp_path / "odd_textures"] * 5
    stage = opened(path)
    face = UsdSkel.BindingAPI(stage.GetPrimAtPath("/Head/face"))
    assert list(face.GetBlendShapesAttr().Get()) == names
    for name, target in zip(names, face.GetBlendShapeTargetsRel().GetTargets(), strict=True):
        offsets = UsdSkel.BlendShape.Get(stage, target).GetOffsetsAttr().Get()
        assert np.min(offsets) == pytest.approx(shapes[name].min())


def test_a_package_is_laid_out_as_arkit_needs_and_is_the_same_each_time(tmp_path):
    first, second = (mien.export_head(HEAD, tmp_path / f"{n}.usdz")[0] for n in "ab")
    content = first.read_bytes()
    assert content == second.read_bytes()
    layer, *images = members = zipfile.ZipFile(first).infolist()
    assert layer.filename.endswith(".usdc")
    assert {image.filename[-4:] for image in images} == {".jpg", ".png"}
    for member in members:
        header = 30 + sum(struct.unpack_from("<HH", content, member.header_offset + 26))
        assert (member.compress_type, (member.header_offset + header) % 64) == (0, 0)
    prims = list((stage := opened(first)).Traverse())
    kinds = "SkelRoot Skeleton SkelAnimation BlendShape Mesh GeomSubset Scope Material Shader"
    assert {prim.GetTypeName() for prim in prims} == set(kinds.split())
    shaders = {UsdShade.Shader(p).GetShaderId() for p in prims if p.IsA(UsdShade.Shader)}
    assert shaders == {"UsdPreviewSurface", "UsdUVTexture", "UsdPrimvarReader_float2"}
    assert stage.GetDefaultPrim().GetPath() == Sdf.Path("/Head")


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="Windows cannot change a process's zone")
def test_a_package_is_the_same_in_every_time_zone(tmp_path, monkeypatch):
    contents = set()
    try:
        with monkeypatch.context() as patch:
            for index, zone in enumerate(["UTC0", "NPT-5:45", "PST8PDT,M3.2.0,M11.1.0"]):
                patch.setenv("TZ", zone)
                time.tzset()
                (path,) = mien.export_head(HEAD, tmp_path / f"{index}.usdz", level=0)
                contents.add(path.read_bytes())
    finally:
        time.tzset()
    assert len(contents) == 1


@pytest.mark.parametrize(
    "write",
    [
        lambda path, **force: mien.export_head(HEAD, path, **force),
        lambda path, **force: mien.export_frame(mien.pose(HEAD), path, **force),
        lambda path, **force: mien.animate(HEAD, TURN, path, fps=1, **force),
    ],
)
def test_a_texture_is_not_replaced_unasked(tmp_path, write):
    (painted := tmp_path / "x_textures" / "eyes.jpg").parent.mkdir()
    painted.write_text("mine")
    with pytest.raises(mien.InputError, match=r"eyes\.jpg exists"):
        write(tmp_path / "x.usda")
    assert (painted.read_text(), (tmp_path / "x.usda").exists()) == ("mine", False)
    assert painted in write(tmp_path / "x.usda", force=True)
    assert Image.open(painted).size == (8, 8)


def test_a_missing_extra_is_named_before_the_head_is_read(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pxr.Usd", None)
    absent, output = tmp_path / "absent.mien", tmp_path / "x.usdz"
    for write in (
        lambda: run_export(absent, output, level=None),
        lambda: run_pose(absent, {}, output, level=None, size=(16, 16), view="front"),
        lambda: mien.animate(None, TURN, output),
    ):
        with pytest.raises(mien.InputError, match=r'pip install "\.\[usd\]"'):
            write()


@pytest.mark.parametrize(
    ("suffix", "share"), [(".usda", 0.5), (".usdc", 0.5), (".usdz", 0.1), (".usdz", 0.99)]
)
def test_a_full_disk_is_no_fault_of_miens(tmp_path, suffix, share):
    """The room ends within the layer or, at 0.99, within the package."""
    resource = pytest.importorskip("resource")
    whole, *_ = mien.export_head(HEAD, tmp_path / f"whole{suffix}", level=0)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(share * whole.stat().st_size), limits[1]))
    try:
        with pytest.raises(mien.InputError, match=r"Cannot write .*(too large|cut off)"):
            mien.export_head(HEAD, tmp_path / "out" / f"x{suffix}", level=0)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert not (tmp_path / "out").exists()
