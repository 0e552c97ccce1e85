import numpy as np
import pytest
import trimesh

from mien.fitting.rig.mouth.dental_arch import place_arch
from mien.fitting.rig.mouth.teeth import LOWER, UPPER, gums, teeth
from mien.fitting.rig.mouth.tongue import AT_REST, tongue
from mien.template import load_template

TEMPLATE = load_template()
LIP_LINE = TEMPLATE.vertices[TEMPLATE.loops["lip.upper"]]
MIDDLE = LIP_LINE[np.abs(LIP_LINE[:, 0]).argmin(), 1]


def left_crowns():
    row = teeth(UPPER)
    crowns = trimesh.Trimesh(row.vertices, row.triangles, process=False).split(
        only_watertight=False
    )
    return sorted((c.vertices for c in crowns if c.centroid[0] > 0), key=lambda v: -v[:, 2].mean())


def hang_mm(lift_mm, edge=None):
    smile = np.tile((0, lift_mm / 1000, 0), (len(TEMPLATE.vertices), 1))
    arch = place_arch(TEMPLATE, TEMPLATE.vertices, smile, np.eye(4), edge)
    return 1000 * (MIDDLE - arch.to_head[1, 3])


def test_the_central_incisors_are_the_widest_and_the_row_curves_up():
    crowns = left_crowns()
    central, lateral = (np.ptp(crown[:, 0]) for crown in crowns[:2])
    assert 0.6 < lateral / central < 0.85
    edges = [crown[:, 1].min() for crown in crowns]
    assert edges[0] + 0.4 < edges[1] < edges[3] < edges[5]


def test_the_mouth_takes_few_triangles():
    parts = [tongue(AT_REST), *(build(jaw) for build in (teeth, gums) for jaw in (UPPER, LOWER))]
    assert sum(len(part.triangles) for part in parts) < 5500


def test_teeth_sit_higher_under_a_lip_that_lifts_further():
    assert 1 < hang_mm(12) < hang_mm(7) < hang_mm(2) < 3.5


def test_teeth_take_the_scans_height_within_reason():
    assert hang_mm(7, MIDDLE - 0.004) == pytest.approx(4, abs=0.3)
    assert hang_mm(7, MIDDLE - 0.02) < 5
