import numpy as np
import pytest
import trimesh

from mien.errors import InputError
from mien.geometry.curves.sweep import sweep

SQUARE = np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]], float)
ANGLES = np.linspace(0, 2 * np.pi, 72, endpoint=False)
CIRCLE = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])
WAVY = CIRCLE[::-1] * (0.8 + 0.1 * np.cos(6 * ANGLES))[:, None]
V = np.linspace(0, 1, 33)


def rows(contours, *arguments, steps=32, **options):
    vertices, _ = sweep(contours, *arguments, steps=steps, **options)
    return vertices.reshape((len(contours) - 1) * steps + 1, -1, 3)


@pytest.mark.parametrize("n", [-0.9, 0, 9])
@pytest.mark.parametrize("blend", ["smooth", "rational"])
def test_a_square_becomes_a_circle_by_the_papers_formula(blend, n):
    surface = rows([SQUARE, CIRCLE / 2], blend=blend, n=n)
    weight = {
        "smooth": (1 + n) * V**2 / ((1 + n) * V**2 + (1 - V) ** 2),
        "rational": (1 + n) * V / (1 + n * V),
    }[blend]
    corner = np.linalg.norm(surface[..., :2], axis=2).max(axis=1)
    np.testing.assert_allclose(corner, (1 - weight) * 2**0.5 + weight / 2)
    np.testing.assert_allclose(surface[..., 0].max(axis=1), 1 - weight / 2)
    np.testing.assert_allclose(surface[:, 0, 2], V, atol=1e-9)


def test_sx_and_sy_act_apart():
    plain = rows([SQUARE, CIRCLE])
    scaled = rows([SQUARE, CIRCLE], scale_x=lambda v: 4 * v * (1 - v), scale_y=lambda v: v * v - v)
    np.testing.assert_allclose(scaled[16], plain[16] * (2, 0.75, 1), atol=1e-12)
    np.testing.assert_allclose(scaled[[0, -1]], plain[[0, -1]], atol=1e-12)


@pytest.mark.parametrize(
    ("options", "smooth"),
    [
        ({}, True),
        ({"blend": "rational"}, False),
        ({"scale_x": lambda v: v * (1 - v)}, False),
        ({"scale_x": lambda v: v * (1 - v), "slopes": "averaged"}, True),
        ({"slopes": [[0, 0], [0.3, -0.2], [0.1, 0]], "n": [3, -0.5]}, True),
    ],
)
def test_joins_are_g1_when_the_papers_conditions_hold(options, smooth):
    path = [[0, 0, 0], [0, 0.3, 2], [1, 0, 4], [2, 1, 6]]
    surface = rows(
        [SQUARE, CIRCLE[::3], WAVY[::3]], path, stations=[0, 0.3, 1], steps=600, **options
    )
    ways = np.diff(surface[599:602], axis=0)
    kink = np.linalg.norm(np.subtract(*ways / np.linalg.norm(ways, axis=2)[..., None]), axis=1)
    assert (kink.max() < 0.01) == smooth


def test_slopes_are_per_unit_of_length():
    surface = rows([SQUARE] * 2, [[0, 0, 0], [0, 0, 5]], slopes=[[0.2, 0], [0, 0]], steps=1000)
    assert (surface[1, :, 0].max() - 1) / 0.005 == pytest.approx(0.2, rel=0.01)


def test_a_tube_round_a_knot_closes_and_has_pappuss_volume():
    def knot(share):
        t = 2 * np.pi * share
        return np.array(
            [np.sin(t) + 2 * np.sin(2 * t), np.cos(t) - 2 * np.cos(2 * t), np.sin(3 * t)]
        )

    mesh = trimesh.Trimesh(*sweep([SQUARE / 10] * 2, knot, steps=300))
    length = np.linalg.norm(np.diff(knot(np.linspace(0, 1, 9999))), axis=0).sum()
    assert mesh.is_watertight
    assert mesh.volume == pytest.approx(0.04 * length, rel=0.005)


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"contours": [SQUARE]}, "two or more contours"),
        ({"contours": [SQUARE, np.ones((4, 3))]}, "Each contour"),
        ({"trajectory": [[1, 1, 1]] * 2}, "no length"),
        ({"trajectory": [[0, 0, 0], [0, 0, 2], [0, 0, 1]]}, "doubles back"),
        ({"n": -1}, "`n`"),
        ({"stations": [0.5, 0.2]}, "`stations`"),
        ({"scale_y": np.ones_like}, "`scale_y`"),
        ({"slopes": "steep"}, "`slopes`"),
        ({"slopes": "averaged", "blend": "rational"}, "rational"),
    ],
)
def test_an_error_names_the_argument(options, named):
    with pytest.raises(InputError, match=named):
        sweep(**{"contours": [SQUARE, CIRCLE]} | options)
