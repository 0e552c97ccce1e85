import pytest
import trimesh
from crying import person
from glb_reader import Glb, validator_complaints

from mien import InputError, export_head
from mien.head.saving import save_head
from mien.jobs.pose import run_export, run_pose


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.glb", {"triangles": 2999}, "3000 or more"),
        ("a.glb", {"triangles": 0}, "3000 or more"),
        ("a.glb", {"triangles": 3000.5}, "whole number"),
        ("a.glb", {"light": True}, "with `light`"),
        ("a.fbx", {"level": 1}, "with `level`"),
        ("a.obj", {"quads": True}, "with `quads`"),
        ("a.ply", {}, "cannot be used for"),
    ],
)
def test_bad_options_are_refused_before_the_head_is_read(tmp_path, name, options, message):
    options = {"level": None, "triangles": 3000} | options
    with pytest.raises(InputError, match=message):
        run_export(tmp_path / "missing.mien", tmp_path / name, **options)


@pytest.mark.slow
def test_an_exported_glb_is_valid_and_within_its_budget(tmp_path):
    (path,) = export_head(person(), tmp_path / "a.glb", triangles=3000)
    glb = Glb(path.read_bytes())
    assert 2900 < sum(len(glb.corners(name, "POSITION")) for name in glb.primitives) <= 3000
    assert validator_complaints(path.read_bytes()) == []


@pytest.mark.slow
def test_a_posed_obj_is_within_its_budget_and_has_a_normal_map(tmp_path):
    save_head(person(), head := tmp_path / "head.mien")
    options = {"level": None, "size": (1, 1), "view": "front", "triangles": 4000}
    files = run_pose(head, {"jawOpen": 1}, tmp_path / "a.obj", **options)
    assert 3900 < len(trimesh.load(files[0], force="mesh", skip_materials=True).faces) <= 4000
    assert tmp_path / "a_opaque_normal.png" in files
