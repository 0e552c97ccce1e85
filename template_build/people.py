"""The average adult, and the principal modes of a crowd of random people."""

from itertools import product

import numpy as np

from mien.compute.arrays import Floats, Ints
from template_build.makehuman import MakeHuman

ANCESTRIES = ("african", "asian", "caucasian")
SEXES = ("female", "male")
AGES = ("child", "young", "old")
BUILDS = ("minweight", "maxweight")
# MakeHuman's people have small mouths and eyes beside measured adults.
AVERAGE_CORRECTIONS = {
    "mouth/mouth-scale-horiz-incr": 0.3,
    "eyes/l-eye-scale-incr": 0.25,
    "eyes/r-eye-scale-incr": 0.25,
}
ADULT_AGES = (0.0, 0.75, 0.25)
CHILD_SHARE = 0.12
CROWD = 1500
MODE_COUNT = 120
# A target at 1 is a caricature. Opposite targets are drawn apart, so their spreads add up.
FEATURE_SPREADS = {
    "head": 0.12,
    "forehead": 0.15,
    "eyebrows": 0.15,
    "eyes": 0.18,
    "nose": 0.16,
    "mouth": 0.15,
    "ears": 0.18,
    "chin": 0.14,
    "cheek": 0.2,
    "neck": 0.15,
}
ASYMMETRY_SPREAD = 0.07


def macro_name(ancestry: str, sex: str, age: str) -> str:
    return f"macrodetails/{ancestry}-{sex}-{age}"


def average_adult(human: MakeHuman) -> Floats:
    """(V, 3) the mean over sexes, ancestries and adult ages."""
    weights = dict(AVERAGE_CORRECTIONS)
    for ancestry, sex, (age, share) in product(
        ANCESTRIES, SEXES, zip(AGES, ADULT_AGES, strict=True)
    ):
        weights[macro_name(ancestry, sex, age)] = share / (len(ANCESTRIES) * len(SEXES))
    offsets = [weight * human.target(name) for name, weight in weights.items() if weight]
    average: Floats = human.vertices + np.sum(offsets, axis=0)
    return average


def random_heads(human: MakeHuman, source: Ints) -> Floats:
    """(CROWD, N, 3) the base mesh's `source` vertices on random people."""
    rng = np.random.default_rng(0)
    weights = _macro_weights(rng) | _feature_weights(human, rng)
    for name, correction in AVERAGE_CORRECTIONS.items():
        weights[name] = weights[name] + correction
    targets = np.stack([human.target(name)[source] for name in weights])
    heads: Floats = human.vertices[source] + np.tensordot(list(weights.values()), targets, (0, 0))
    return heads


def _macro_weights(rng: np.random.Generator) -> dict[str, Floats]:
    ancestries = rng.dirichlet(np.full(len(ANCESTRIES), 0.5), CROWD).T
    sexes = rng.dirichlet(np.full(len(SEXES), 0.4), CROWD).T
    years = np.where(rng.random(CROWD) < CHILD_SHARE, -rng.random(CROWD), rng.random(CROWD) ** 2)
    ages = np.stack([np.maximum(-years, 0), 1 - np.abs(years), np.maximum(years, 0)])
    heaviness = rng.normal(0, 0.5, CROWD)
    builds = np.stack([np.maximum(-heaviness, 0), np.maximum(heaviness, 0)])
    weights = {}
    for (i, sex), (j, age) in product(enumerate(SEXES), enumerate(AGES)):
        for ancestry, share in zip(ANCESTRIES, ancestries, strict=True):
            weights[macro_name(ancestry, sex, age)] = share * sexes[i] * ages[j]
        for build, share in zip(BUILDS, builds, strict=True):
            name = f"{macro_name('universal', sex, age)}-averagemuscle-{build}"
            weights[name] = share * sexes[i] * ages[j]
    return weights


def _feature_weights(human: MakeHuman, rng: np.random.Generator) -> dict[str, Floats]:
    """Weights of the local targets; the two sides of a face get nearly the same."""
    weights: dict[str, Floats] = {}
    for name in (name for folder in FEATURE_SPREADS for name in human.target_names(folder)):
        if "/r-" in name:
            weights[name] = weights[name.replace("/r-", "/l-")]
            weights[name] = weights[name] + rng.normal(0, ASYMMETRY_SPREAD / 2, CROWD)
        else:
            sideways = name.endswith(("trans-in", "trans-out")) and "/l-" not in name
            spread = ASYMMETRY_SPREAD if sideways else FEATURE_SPREADS[name.partition("/")[0]]
            weights[name] = rng.normal(0, spread, CROWD)
    for name in human.target_names("asym"):
        weights[name] = rng.normal(0, ASYMMETRY_SPREAD, CROWD)
    return weights


def rigid_fit(points: Floats, goal: Floats, weights: Floats) -> Floats:
    """(3, 4) the rotation and shift that bring (N, 3) points nearest to their goals (Kabsch)."""
    here, there = (np.average(p, axis=0, weights=weights) for p in (points, goal))
    left, _, right = np.linalg.svd((goal - there).T @ ((points - here) * weights[:, None]))
    rotation = left @ right
    return np.column_stack([rotation, there - rotation @ here])


def aligned(head: Floats, average: Floats, weights: Floats) -> Floats:
    """A head moved, turned and scaled onto the average."""
    centre = np.average(average, axis=0, weights=weights)
    motion = rigid_fit(head, average, weights)
    turned = head @ motion[:, :3].T + motion[:, 3] - centre
    weighted = (average - centre) * weights[:, None]
    scaled: Floats = centre + turned * np.vdot(weighted, average - centre) / np.vdot(
        weighted, turned
    )
    return scaled


def principal_modes(offsets: Floats, importance: Floats) -> Floats:
    """(MODE_COUNT, N, 3) modes of (P, N, 3) offsets, best where (N,) importance is high."""
    rows = (offsets * np.sqrt(importance)[:, None]).reshape(len(offsets), -1)
    people = np.linalg.eigh(rows @ rows.T)[1][:, ::-1][:, :MODE_COUNT]
    people = people * np.sign(people[0])
    modes: Floats = np.tensordot(people, offsets, (0, 0)) / np.sqrt(len(offsets))
    return modes
