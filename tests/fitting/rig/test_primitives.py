import numpy as np
import pytest
import trimesh

from mien.fitting.rig.eyes.eyeballs import Ball, eyeball
from mien.fitting.rig.mouth.teeth import LOWER, UPPER, gums, teeth
from mien.fitting.rig.mouth.tongue import AT_REST, STUCK_OUT, tongue


def mesh_of(part):
    return trimesh.Trimesh(part.vertices, part.triangles, process=False)


def test_an_eyeball_is_a_closed_sphere():
    mesh = mesh_of(eyeball(Ball(np.zeros(3), 2.0), "Left"))
    assert mesh.is_volume
    assert mesh.volume == pytest.approx(4 / 3 * np.pi * 2**3, rel=0.06)


@pytest.mark.parametrize("sections", [AT_REST, STUCK_OUT])
def test_the_tongue_is_closed_and_faces_outwards(sections):
    assert mesh_of(tongue(sections)).is_volume


@pytest.mark.parametrize("jaw", [UPPER, LOWER])
@pytest.mark.parametrize("build", [teeth, gums])
def test_the_front_of_teeth_and_gums_faces_forwards(jaw, build):
    mesh = mesh_of(build(jaw))
    assert mesh.face_normals[mesh.triangles_center[:, 2].argmax(), 2] > 0.7
