"""Fit the ears, nose and mouth one at a time, each by an affine map (Jeong et al. 2002, 4.2).

The paper blends afterwards, by a sum of exponentials that overshoots where landmarks crowd. Here
each map fades out over the skin around its feature, and is fitted with that fade in place.
"""

from functools import cache
from itertools import product

import numpy as np
from scipy.spatial import KDTree

from mien.fitting.marks import Pins
from mien.fitting.matches import Matches, both_ways, choose_probes, ramp
from mien.fitting.mould import SIDES, Mould, region
from mien.geometry.arrays import Floats
from mien.geometry.cloud import Cloud
from mien.geometry.similarity import robust_weights
from mien.template import load_template

EARS = tuple(f"ear.{side}" for side in SIDES)
FADE = {"nose": 0.02, "mouth": 0.02} | dict.fromkeys(EARS, 0.035)
TOLERANCES = (0.005, 0.004, 0.003, 0.002, 0.002)
PROBES = 8_000
STRETCH_COST = 0.02**2  # Of doubling a feature's size, as a squared distance at one vertex.
SHIFT_COST = 0.5  # In vertices' worth: enough to hold a feature that the scan lacks.
EAR_SHIFTS = np.array(list(product(range(-9, 10, 3), *[range(-15, 16, 3)] * 2))) / 1000
EAR_SEEKERS = 70
EAR_TOLERANCE = 0.004
LEAST_EAR_SCORE = 0.35  # Ears in plain view score 0.5 to 0.75, and hair over them under 0.35.
CLEAR_EAR = (0.47, 0.72)  # Scores, once in place, of an ear too vague to follow and of a sharp one.
VAGUE_EAR_COST = 30.0  # Times the stretch cost: a vague ear is placed, but not pressed flat.


def fit_features(mould: Mould, cloud: Cloud, pins: list[Pins]) -> tuple[Mould, dict[str, float]]:
    """The mould with its features on the scan's, and each ear's clarity from 0 to 1."""
    exposure, control = mould.exposure, mould.control
    stretch = {"nose": STRETCH_COST, "mouth": STRETCH_COST}
    for ear in EARS:
        shift, score = _seek_ear(mould, cloud, exposure, ear)
        if score > LEAST_EAR_SCORE:
            control = control + around(ear, FADE[ear])[:, None] * shift
            stretch[ear] = STRETCH_COST * VAGUE_EAR_COST ** (1 - float(ramp(score, CLEAR_EAR)))
    basis = np.concatenate([_affine_modes(control, name) for name in stretch])
    costs = np.concatenate([np.repeat([cost, SHIFT_COST], [9, 3]) for cost in stretch.values()])
    within, amounts = region(*stretch), np.zeros(len(basis))
    mould = Mould(control)
    probes = choose_probes(mould, cloud, PROBES)
    for tolerance in TOLERANCES:
        surface = both_ways(mould, cloud, probes, exposure, tolerance)
        surface = surface.weighted(0.05 + surface.places @ within)
        matrix, right = Matches.joined([surface, *(p.matches(mould) for p in pins)]).in_basis(basis)
        amounts += np.linalg.solve(matrix + np.diag(costs), right - costs * amounts)
        mould = Mould(control + np.tensordot(amounts, basis, 1))
    scores = {ear: _seek_ear(mould, cloud, exposure, ear, np.zeros((1, 3)))[1] for ear in EARS}
    return mould, {ear: float(ramp(score, CLEAR_EAR)) for ear, score in scores.items()}


def _seek_ear(
    mould: Mould, cloud: Cloud, exposure: Floats, ear: str, shifts: Floats = EAR_SHIFTS
) -> tuple[Floats, float]:
    """The best shift of an ear, and its score from 0 to 1.

    An ear is too intricate for a descent from afar. Only vertices that do not face sideways take
    part, since any wall of hair matches those that do.
    """
    count = len(mould.control)
    telling = (region(ear) > 0.5) & (exposure[:count] > 0.3) & (abs(mould.normals[:count, 0]) < 0.8)
    seekers = np.flatnonzero(telling)
    seekers = seekers[np.linspace(0, len(seekers) - 1, EAR_SEEKERS).astype(int)]
    places, normals = mould.vertices[seekers], mould.normals[seekers]
    near = cloud[np.linalg.norm(cloud.points - places.mean(axis=0), axis=1) < 0.055].thinned(6000)
    if len(near) == 0:
        return np.zeros(3), 0.0
    # In this space a normal that is 60° off counts as much as the tolerance.
    tree = KDTree(np.hstack([near.points, EAR_TOLERANCE * near.normals]))
    queries = (
        np.hstack([places, EAR_TOLERANCE * normals]) + np.pad(shifts, [(0, 0), (0, 3)])[:, None]
    )
    distances = tree.query(queries, eps=0.3, distance_upper_bound=2 * EAR_TOLERANCE)[0]
    scores = robust_weights(distances, 1.3 * EAR_TOLERANCE).mean(axis=1)
    best = np.argmax(scores * robust_weights(np.linalg.norm(shifts, axis=1), 0.06))
    return shifts[best], float(scores[best])


def _affine_modes(control: Floats, feature: str) -> Floats:
    """(12, N, 3) the nine linear maps about a feature's centre and its three shifts, faded."""
    centred = control - np.average(control, axis=0, weights=region(feature))
    fields = (
        np.column_stack([centred, np.ones(len(control))]) * around(feature, FADE[feature])[:, None]
    )
    modes: Floats = np.einsum("nk,ad->kand", fields, np.eye(3)).reshape(12, -1, 3)
    return modes


@cache
def around(feature: str, width: float) -> Floats:
    """(N,) one on a feature, falling smoothly to zero within a width of it."""
    vertices = load_template().vertices
    distances = KDTree(vertices[region(feature) > 0.5]).query(vertices)[0]
    share = ramp(distances, (width, 0))
    return share * share * (3 - 2 * share)
