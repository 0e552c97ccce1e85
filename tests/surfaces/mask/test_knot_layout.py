import numpy as np
import pytest

from mien.fitting.core.proxy import ProxyMesh
from mien.surfaces.mask import knot_layout
from mien.template import load_template


@pytest.mark.parametrize("grid", [(6, 6), (7, 9), (13, 16), (16, 13), (21, 24), (64, 64)])
def test_any_grid_has_rising_knots_that_refinement_keeps(grid):
    coarse, fine = (knot_layout.knots(grid, refine=refine) for refine in (False, True))
    for count, few, many in zip(grid, coarse, fine, strict=True):
        assert len(few) == count + 4
        assert (np.diff(many[3:-3]) > 0).all()
        assert np.isin(few, many).all()


@pytest.mark.parametrize("grid", [(13, 16), (20, 25), (40, 40)])
def test_features_lie_on_knots(grid):
    (u, v), knots = (
        knot_layout.feature_points(ProxyMesh(load_template().vertices))[0].T,
        knot_layout.knots(grid, refine=False),
    )
    for places, along in ((u, knots[0]), (v[v != 0.5], knots[1])):
        assert np.abs(places[:, None] - along).min(axis=1).max() < 1e-12


def test_refinement_is_finest_at_the_eyes_and_the_mouth():
    rows = knot_layout.knots((13, 16), refine=True)[0]
    places = [0.02, knot_layout.FEATURE_PARAMETERS[42][0], knot_layout.FEATURE_PARAMETERS[54][0]]
    forehead, eye, mouth = np.diff(rows)[np.searchsorted(rows, places)]
    assert max(eye, mouth) < 0.6 * forehead
