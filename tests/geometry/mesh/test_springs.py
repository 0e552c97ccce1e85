import numpy as np
import pytest
import trimesh

from mien.geometry.mesh.operators import graph_laplacian
from mien.geometry.mesh.springs import SpringMesh, membrane

CHAIN = np.c_[np.arange(6.0), np.zeros((6, 2))]
LINKS = np.c_[np.arange(5), np.arange(1, 6)]


def chain(stiffness=4.0, anchor=0.0, grip=0.0, mass=1.0, step=0.01):
    """Six beads along x, of which the first is held."""
    each = np.ones(6)
    springs = np.full(5, float(stiffness))
    return SpringMesh(
        LINKS, springs, anchor * each, grip * each, mass * each, np.arange(1, 6), step
    )


def unconstrained(offsets):
    return offsets


def test_a_pulled_chain_obeys_hookes_law():
    forces = np.zeros((6, 3))
    forces[-1, 0] = 2
    offsets = chain().settled(CHAIN, forces, unconstrained, 1e-12)
    np.testing.assert_allclose(offsets, CHAIN * 2 / 4, atol=1e-9)


def test_a_grip_shares_the_load_across_its_constraint_and_none_along_it():
    mesh = chain(stiffness=0, anchor=1, grip=3)
    offsets = mesh.settled(CHAIN, np.ones((6, 3)), lambda guess: guess * (1, 0, 1), 1e-9)
    np.testing.assert_allclose(offsets[1:], np.tile([1, 1 / 4, 1], (5, 1)), atol=1e-6)


def test_a_mass_swings_with_the_period_of_its_spring():
    mesh, offsets = chain(stiffness=0, anchor=(2 * np.pi) ** 2, step=1e-3), np.ones((6, 3))
    last = offsets
    for _ in range(500):
        coasting = 2 * offsets - last
        last, offsets = offsets, mesh.stepped(CHAIN, 0 * CHAIN, unconstrained, coasting)
    assert offsets[1:] == pytest.approx(-1, abs=0.02)


@pytest.mark.parametrize("step", [1e-2, 1.0, 1e3])
def test_stiff_springs_come_to_rest_with_any_step(step):
    mesh = chain(stiffness=1e6, anchor=1e3, step=step)
    last = offsets = np.random.default_rng(0).normal(size=(6, 3))
    for _ in range(400):
        coasting = 2 * offsets - last
        last, offsets = offsets, mesh.stepped(CHAIN, 0 * CHAIN, unconstrained, coasting)
    assert np.abs(offsets).max() < 1e-6


@pytest.mark.parametrize("subdivisions", [2, 4])
def test_a_membrane_is_as_stiff_however_finely_it_is_meshed(subdivisions):
    sphere = trimesh.creation.icosphere(subdivisions)
    edges, stiffness = membrane(sphere.vertices, sphere.faces)
    height = sphere.vertices[:, 2]
    energy = height @ graph_laplacian(edges, len(height), stiffness) @ height
    assert energy == pytest.approx(8 * np.pi / 3, rel=0.03)
