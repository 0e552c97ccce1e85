import numpy as np

from mien.geometry.clipping import clip_segments

CUBE = np.column_stack([np.vstack([np.eye(3), -np.eye(3)]), np.ones(6)])


def test_cases_worked_on_paper():
    through, within = [[-3, 0, 0], [3, 0, 0.6]], [[0.5, 0, 0], [0, 0.5, 0]]
    beside, past_a_corner = [[-3, 2, 0], [3, 2, 0]], [[0, 2.5, 0], [2.5, 0, 0]]
    clipped = clip_segments(np.array([through, beside, within, past_a_corner]), CUBE)
    np.testing.assert_allclose(clipped, [[[-1, 0, 0.2], [1, 0, 0.4]], within])


def test_the_length_kept_is_that_of_the_points_inside():
    generator = np.random.default_rng(0)
    planes = np.column_stack([generator.normal(size=(9, 3)), np.full(9, 1.5)])
    for start, end in generator.normal(size=(40, 2, 3)):
        points = np.linspace(start, end, 2001)
        inside = (points @ planes[:, :3].T + planes[:, 3] >= 0).all(axis=1).mean()
        kept = np.linalg.norm(np.diff(clip_segments(np.array([[start, end]]), planes), axis=1))
        assert abs(kept / np.linalg.norm(end - start) - inside) < 2e-3
