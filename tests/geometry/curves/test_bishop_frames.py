import numpy as np

from mien.geometry.curves.bishop_frames import rotation_minimising_frames
from mien.geometry.mesh.operators import unit


def test_on_a_helix_the_frame_falls_behind_frenets_by_the_torsion():
    angles = np.linspace(0, 4 * np.pi, 2000)
    tangents = unit(np.column_stack([-np.sin(angles), np.cos(angles), np.full(2000, 0.75)]))
    frames = rotation_minimising_frames(tangents)
    inwards = -np.column_stack([np.cos(angles), np.sin(angles), np.zeros(2000)])
    along = np.einsum("nfd,nd->fn", frames[:, :2], inwards)
    turned = np.unwrap(np.arctan2(along[1], along[0]))
    np.testing.assert_allclose(turned - turned[0], angles * 0.75 / 1.25, atol=1e-4)
    np.testing.assert_allclose(np.linalg.det(frames), 1)


def test_neither_a_straight_stretch_nor_an_inflection_turns_it():
    slopes = np.r_[np.zeros(20), np.sin(np.linspace(0, 2 * np.pi, 60)), np.zeros(20)]
    frames = rotation_minimising_frames(unit(np.column_stack([slopes, 0 * slopes, 1 + 0 * slopes])))
    np.testing.assert_allclose(frames[:, 1], np.tile([0, 1, 0], (100, 1)), atol=1e-12)
