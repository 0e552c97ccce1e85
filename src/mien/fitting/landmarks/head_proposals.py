"""Region proposals for a head in a larger scene, by Hough voting for spheres of any likely size."""

import numpy as np
from scipy.spatial import KDTree

from mien.fitting.core.sampling import Ball
from mien.fitting.core.units import METRES
from mien.geometry.points.surfels import Surfels, choose

SIZE_STEP = 1.45  # The vote below finds a head that is up to a fifth larger or smaller than tried.
SIZES = 12  # From a bare skull down to an eightieth of the scene: a head in a hall.
VOTERS = 12_000  # A size.
CANDIDATES = 2_500  # Centres tried, a size.
VOTE_REACH = 0.45  # Of the radius: a head is far from a sphere.
SKULL_RADII = np.array([0.105, 0.085, 0.065])  # Metres: with hair, an adult's, and a child's.


def bounding_ball(cloud: Surfels) -> Ball:
    """The ball that holds nearly all of a cloud."""
    centre = np.average(cloud.points, axis=0, weights=cloud.areas)
    return Ball(centre, float(np.quantile(np.linalg.norm(cloud.points - centre, axis=1), 0.995)))


def propose_heads(cloud: Surfels, count: int, metres: float | None) -> list[Ball]:
    """The most skull-like balls, best first. `metres` is the unit's length, if that is known."""
    radii = (
        bounding_ball(cloud).radius / 1.4 / SIZE_STEP ** np.arange(SIZES)
        if metres is None
        else SKULL_RADII / metres
    )
    scored = [place for radius in radii for place in _round_places(cloud, radius, count // 2)]
    chosen: list[Ball] = []
    for _, ball in sorted(scored, key=lambda place: -place[0] * _likelihood(place[1].radius)):
        if not any(_alike(ball, other) for other in chosen):
            chosen.append(ball)
    return chosen[:count]


def _likelihood(radius: float) -> float:
    """Most scans are in some real unit, so a radius that one makes a skull's counts for more."""
    real = any(
        SKULL_RADII.min() <= radius * metres <= SKULL_RADII.max() for metres in METRES.values()
    )
    return 2.0 if real else 1.0


def _alike(ball: Ball, other: Ball) -> bool:
    near = np.linalg.norm(ball.centre - other.centre) < 0.6 * max(ball.radius, other.radius)
    return bool(near and abs(np.log(ball.radius / other.radius)) < 1.5 * np.log(SIZE_STEP))


def _round_places(cloud: Surfels, radius: float, count: int) -> list[tuple[float, Ball]]:
    """Each point votes for centres a radius along its normal, on both sides.

    A centre scores the least eigenvalue of its voters' normals, weighted by area. That is zero
    for a wall or a limb, whose normals lie in a line or a plane.
    """
    voters = cloud.thinned(int(VOTERS * np.clip(np.sqrt(cloud.areas.sum()) / radius / 8, 1, 10)))
    voters = voters[voters.radii < radius / 2]
    if len(voters) == 0:
        return []
    votes = np.vstack([voters.points + side * radius * voters.normals for side in (1, -1)])
    centres = votes[choose(len(votes), CANDIDATES)]
    near = KDTree(centres).sparse_distance_matrix(
        KDTree(votes), VOTE_REACH * radius, output_type="coo_matrix"
    )
    near.data[:] = 1 / radius**2
    moments = np.einsum("n,ni,nj->nij", voters.areas, voters.normals, voters.normals)
    sums = near @ np.tile(moments.reshape(-1, 9), (2, 1))
    scores = np.linalg.eigvalsh(sums.reshape(-1, 3, 3))[:, 0]
    places = []
    for _ in range(count):
        best = int(scores.argmax())
        if scores[best] <= 0:
            break
        places.append((float(scores[best]), Ball(centres[best], radius)))
        scores[np.linalg.norm(centres - centres[best], axis=1) < 1.5 * radius] = 0
    return places
