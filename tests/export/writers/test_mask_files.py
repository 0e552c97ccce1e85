"""Each file of a mask, read by somebody else's code."""

import json
from dataclasses import replace

import numpy as np
import pytest
import trimesh
from glb_reader import Glb, validator_complaints
from masks import simulated_mask
from OCP.BRep import BRep_Tool
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepGProp import BRepGProp
from OCP.gp import gp_Pnt2d
from OCP.GProp import GProp_GProps
from OCP.IGESControl import IGESControl_Reader
from OCP.IntTools import IntTools_FClass2d
from OCP.TopAbs import TopAbs_IN, TopAbs_OUT
from OCP.TopoDS import TopoDS
from scipy.interpolate import NdBSpline

from mien.export.writers.mask_files import mask_glb, mask_iges, mask_json
from mien.geometry.curves.bspline import lattice

UV = lattice(9, 11)


def read_face(mask, folder):
    """The one face that Open CASCADE finds, in millimetres."""
    (path := folder / "mask.igs").write_bytes(mask_iges(mask))
    assert {len(line) for line in path.read_text().splitlines()} == {80}
    reader = IGESControl_Reader()
    reader.ReadFile(str(path))
    assert reader.TransferRoots() == 1
    return TopoDS.Face(reader.OneShape())


@pytest.mark.parametrize("refine", [False, True])
def test_scipy_alone_evaluates_the_json(refine):
    mask = simulated_mask(refine=refine)
    stored = json.loads(mask_json(mask))
    assert list(stored) == ["format_version", "degree", "knots_u", "knots_v", "control_points"]
    knots = (stored["knots_u"], stored["knots_v"])
    theirs = NdBSpline(knots, np.array(stored["control_points"]), stored["degree"])
    np.testing.assert_allclose(theirs(UV), mask.surface(UV), rtol=0, atol=1e-9)
    assert (np.shape(stored["control_points"]) == (13, 16, 3)) != refine


@pytest.mark.parametrize("refine", [False, True])
def test_a_cad_kernel_reads_one_valid_trimmed_face(refine, tmp_path):
    mask = simulated_mask(refine=refine)
    face = read_face(mask, tmp_path)
    assert BRepCheck_Analyzer(face).IsValid()
    points = [BRep_Tool.Surface_s(face).Value(*uv).Coord() for uv in UV]
    np.testing.assert_allclose(points, mask.surface(UV), rtol=0, atol=1e-9)
    sides = IntTools_FClass2d(face, 1e-7)
    assert sides.Perform(gp_Pnt2d(0.5, 0.5)) == TopAbs_IN
    for opening in mask.openings.values():
        middle = np.mean([curve(np.array([0.5]))[0] for curve in opening.loop], axis=0)
        assert sides.Perform(gp_Pnt2d(*middle)) == TopAbs_OUT
    BRepGProp.SurfaceProperties_s(face, measured := GProp_GProps(), 1e-5)
    area = trimesh.Trimesh(1000 * mask.mesh().vertices, mask.mesh().triangles).area
    assert measured.Mass() == pytest.approx(area, rel=0.005)


def test_a_scan_in_inches_gives_millimetres_too(tmp_path):
    mask = simulated_mask()
    in_inches = replace(
        mask,
        surface=mask.surface.with_points(mask.surface.control_points / 25.4),
        scan_to_head=mask.scan_to_head * (25.4, 25.4, 25.4, 1),
    )
    corner = BRep_Tool.Surface_s(read_face(in_inches, tmp_path)).Value(0, 0).Coord()
    assert corner == pytest.approx(mask.surface.control_points[0, 0])


def test_the_glb_is_textured_and_its_targets_are_the_action_units():
    mask = simulated_mask()
    glb = Glb(mask_glb(mask))
    assert {"AU1", "AU2", "AU4", "AU12"} < set(glb.mesh["extras"]["targetNames"])
    smile = mask.mesh({"AU12": 1})
    posed = glb.corners("mask", "POSITION", "AU12")
    np.testing.assert_allclose(posed, smile.vertices[smile.triangles], atol=2e-5)
    image = glb.image(glb.materials["mask"]["pbrMetallicRoughness"]["baseColorTexture"])
    assert np.abs(image - mask.texture.astype(float)).mean() < 2


def test_the_glb_passes_the_validator():
    assert validator_complaints(mask_glb(simulated_mask())) == []
