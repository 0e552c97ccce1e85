"""Things that are not heads, as points in metres."""

import numpy as np
import trimesh
from trimesh import creation

from mien.geometry.transforms import sphere_directions


def points_on(mesh, count=20_000, at=(0, 0, 0)):
    return trimesh.sample.sample_surface(mesh, count, seed=0)[0] + at


def box(*sides, **where):
    return points_on(creation.box(sides), **where)


def egg(*radii, count=20_000, at=(0, 0, 0)):
    return sphere_directions(count) * radii + at


def waves(points, seed, length):
    """A smooth random field of unit deviation."""
    generator = np.random.default_rng(seed)
    angles = points @ generator.normal(0, 2 / length, (3, 32)) + generator.uniform(0, 7, 32)
    return np.sin(angles).sum(axis=1, keepdims=True) / 4


def blob(seed, length, height):
    points = egg(0.075, 0.11, 0.095)
    return points * (1 + height * waves(points, seed, length))


def sheet(height):
    points = np.random.default_rng(0).uniform(-0.12, 0.12, (20_000, 3)) * (1, 1, 0)
    return points + waves(points, 0, 0.04) * (0, 0, height)


def vase():
    heights = np.linspace(0, 0.25, 30)
    return points_on(
        creation.revolve(np.column_stack([0.06 + 0.02 * np.sin(30 * heights), heights]))
    )


def hand():
    fingers = [egg(0.009, 0.05, 0.009, count=2500, at=(0.021 * k, 0.08, 0)) for k in range(-2, 3)]
    return np.vstack([egg(0.05, 0.055, 0.016), *fingers])


def beaked_egg():
    return np.vstack(
        [egg(0.075, 0.11, 0.095), egg(0.015, 0.025, 0.025, count=800, at=(0, 0, 0.095))]
    )


NON_HEADS = {
    "sphere": lambda: egg(0.1, 0.1, 0.1),
    "egg": lambda: egg(0.075, 0.11, 0.095),
    "beaked egg": beaked_egg,
    "snowman": lambda: np.vstack([egg(0.09, 0.09, 0.09), egg(0.14, 0.14, 0.14, at=(0, -0.2, 0))]),
    "box": lambda: box(0.15, 0.22, 0.19),
    "cylinder": lambda: points_on(creation.cylinder(0.08, 0.24)),
    "cone": lambda: points_on(creation.cone(0.1, 0.25)),
    "torus": lambda: points_on(creation.torus(0.09, 0.035)),
    "capsule": lambda: points_on(creation.capsule(0.1, 0.075)),
    "icosahedron": lambda: points_on(creation.icosahedron()) / 9,
    "vase": vase,
    "hand": hand,
    "plane": lambda: sheet(0),
    "crumpled sheet": lambda: sheet(0.008),
    "potato": lambda: blob(1, 0.1, 0.08),
    "rock": lambda: blob(2, 0.04, 0.06),
    "cauliflower": lambda: blob(3, 0.015, 0.03),
    "uniform noise": lambda: np.random.default_rng(0).uniform(-0.1, 0.1, (20_000, 3)),
    "normal noise": lambda: np.random.default_rng(0).normal(0, 0.06, (20_000, 3)),
}
