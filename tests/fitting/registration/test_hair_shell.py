from functools import cache

import numpy as np
import pytest
from fit_truth import (
    INNER,
    apart_mm,
    distances_mm,
    folded_share,
    in_head_space,
    quick_fit,
    simulated,
    surface_error_mm,
)

HAIR = 0.025


@cache
def fitted(hair):
    simulation = simulated(6, hair=HAIR)
    return quick_fit(simulation.scan, hair=hair), simulation


def over_the_skull_mm(fit, simulation):
    """The fitted surface's mean distance from the bald skull, where the hair is thickest."""
    person = simulation.person
    crown = in_head_space(simulation, fit.surface[person.hair > 0.9 * HAIR])
    return distances_mm(crown, person.surface, fit.triangles).mean()


@pytest.mark.parametrize(
    ("hair", "height", "tolerance"),
    [("follow", 24, 2), pytest.param("ignore", 0, 10, marks=pytest.mark.slow)],
)
def test_hair_is_followed_or_ignored_and_moves_neither_face_nor_ears(hair, height, tolerance):
    fit, simulation = fitted(hair)
    np.testing.assert_allclose(over_the_skull_mm(fit, simulation), height, atol=tolerance)
    assert surface_error_mm(fit, simulation) < 0.2
    assert surface_error_mm(fit, simulation, "ear") < 1
    assert folded_share(fit) < 0.0005


@pytest.mark.slow
def test_hair_leaves_the_landmarks_where_they_are_on_the_same_person_bald():
    (fit, simulation), bald = fitted("follow"), simulated(6)
    with_hair = in_head_space(simulation, fit.landmarks)
    without = in_head_space(bald, quick_fit(bald.scan).landmarks)
    assert apart_mm(with_hair, without)[INNER].mean() < 0.7


@pytest.mark.slow
def test_ignored_hair_leaves_a_scalp_the_colour_of_skin():
    def scalp_over_neck(head):
        skin, texture = head.skin, head.materials["skin"].texture
        chosen = (skin.regions[name][skin.triangles].min(1) > 0.99 for name in ("scalp", "neck"))
        places = ((skin.corner_uv[c].mean(1) * len(texture)).astype(int).T for c in chosen)
        scalp, neck = (np.median(texture[rows, columns]) for columns, rows in places)
        return scalp / neck

    assert scalp_over_neck(fitted("follow")[0].head) < 0.6
    assert scalp_over_neck(fitted("ignore")[0].head) == pytest.approx(1, abs=0.2)
