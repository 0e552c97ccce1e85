from typing import get_args

import numpy as np
import pytest
import trimesh
from toy_head import toy_head

from mien.animation import pose
from mien.errors import InputError
from mien.export import export_frame, formats
from mien.export.writers.ply import ply_bytes
from mien.jobs.pose import export_head

HEAD = toy_head()
FRAME = pose(HEAD, {"jawOpen": 0.5})


def corners(*names):
    return np.vstack([FRAME.meshes[n].vertices[FRAME.meshes[n].triangles] for n in names])


def test_ply_is_the_whole_skin_in_its_own_order(tmp_path):
    export_frame(FRAME, tmp_path / "x.ply")
    mesh = trimesh.load_mesh(tmp_path / "x.ply", process=False)
    np.testing.assert_allclose(mesh.vertices, FRAME.meshes["skin"].vertices, atol=1e-8)
    assert len(mesh.faces) == 16 * len(HEAD.skin.triangles)
    assert mesh.euler_number == 1
    assert mesh.is_winding_consistent


def test_ply_keeps_detail_far_from_the_origin(tmp_path):
    vertices = FRAME.meshes["skin"].vertices + 5e6
    (tmp_path / "x.ply").write_bytes(ply_bytes(vertices, FRAME.skin_triangles))
    read = trimesh.load_mesh(tmp_path / "x.ply", process=False).vertices
    np.testing.assert_array_equal(read, vertices)


def test_stl_is_all_that_is_opaque(tmp_path):
    export_frame(FRAME, tmp_path / "x.STL")
    mesh = trimesh.load_mesh(tmp_path / "x.STL", process=False)
    np.testing.assert_allclose(mesh.triangles, corners("skin", "mouth", "eyes", "teeth"), atol=1e-8)


@pytest.mark.parametrize("name", ["my head #1.obj", "x.glb"])
def test_trimesh_reads_every_mesh_with_its_texture(tmp_path, name):
    assert set(export_frame(FRAME, tmp_path / name)) == set(tmp_path.iterdir())
    scene = trimesh.load_scene(tmp_path / name, process=False)
    meshes = {mesh.visual.material.name: mesh for mesh in scene.geometry.values()}
    assert set(meshes) == set(FRAME.meshes)
    for material, mesh in meshes.items():
        np.testing.assert_allclose(mesh.triangles, corners(material), atol=1e-7)
    u, v = FRAME.meshes["skin"].corner_uv[300, 0]
    color = meshes["skin"].visual.to_color().vertex_colors[meshes["skin"].faces[300, 0]]
    assert color[:3] == pytest.approx([120 + 124 * u, 90 + 124 * v, 80], abs=5)


@pytest.mark.parametrize(("level", "quarters"), [(None, 16), (0, 1), (3, 64)])
def test_level(tmp_path, level, quarters):
    export_head(HEAD, tmp_path / "x.ply", level=level)
    assert len(trimesh.load_mesh(tmp_path / "x.ply").faces) == quarters * len(HEAD.skin.triangles)


def test_an_existing_material_library_is_not_replaced(tmp_path):
    (tmp_path / "x.mtl").write_text("mine")
    with pytest.raises(InputError, match=r"x\.mtl exists"):
        export_head(HEAD, tmp_path / "x.obj")
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("x.mtl", "mine")]


def test_unknown_format(tmp_path):
    with pytest.raises(InputError, match=r"x\.dae.*\.glb, \.vrm, \.usdz, .*\.obj, \.ply or \.stl"):
        export_head(HEAD, tmp_path / "x.dae")


@pytest.mark.parametrize("suffix", [".obj", ".usda"])
def test_like_names_share_no_side_file(tmp_path, suffix):
    stems = ("Anna B", "Anna_B", "Anna#B", "राम", "रोम", "-a", "_a")
    written = [export_head(HEAD, tmp_path / (stem + suffix), level=0) for stem in stems]
    for path, first_side_file, *_ in written:
        assert first_side_file.relative_to(tmp_path).as_posix() in path.read_text("utf-8")
    assert len({path for paths in written for path in paths}) == len(stems) * len(written[0])
    assert written[3][1].relative_to(tmp_path).parts[0] in ("राम.mtl", "राम_textures")


@pytest.mark.parametrize("kind", formats.FORMATS, ids=lambda kind: kind.suffixes[0])
def test_each_function_that_the_table_names_exists(kind):
    abilities = [name for name in (*get_args(formats.Ability), "outputs") if getattr(kind, name)]
    assert abilities and all(callable(kind.writer(ability)) for ability in abilities)


def write_count(frame, output):
    output.write(b"%d" % len(frame.meshes["skin"].triangles))


def test_a_new_format_takes_one_row(tmp_path, monkeypatch):
    row = formats.Format((".count",), frame=f"{__name__}:write_count")
    monkeypatch.setattr(formats, "FORMATS", (*formats.FORMATS, row))
    (path,) = export_head(HEAD, tmp_path / "x.count", level=0)
    assert int(path.read_text()) == np.count_nonzero(~HEAD.skin.in_mouth)
    assert formats.suffix_choices("frame").endswith(" or .count")
