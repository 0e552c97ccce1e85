"""Local affine ICP for the ears, nose and mouth, one at a time (Jeong et al. 2002, 4.2).

The paper blends afterwards, by a sum of exponentials that overshoots where landmarks crowd. Here
each map fades out over the skin around its feature, and is fitted with that fade in place.
"""

from functools import cache

import numpy as np

from mien.compute.arrays import Floats
from mien.compute.threads import each
from mien.fitting.core.correspondences import choose_samples, two_way_terms
from mien.fitting.core.proxy import ProxyMesh, region
from mien.fitting.core.settings import LOCAL_AFFINE_SAMPLES, LOCAL_AFFINE_TOLERANCES
from mien.fitting.landmarks.constraints import Constraints
from mien.fitting.landmarks.ear_search import EARS, EarSearch
from mien.geometry.points.surfels import Surfels
from mien.geometry.smoothstep import smoothstep
from mien.geometry.solvers.point_to_plane import DistanceTerms
from mien.geometry.spatial.knn import PointTree
from mien.template import load_template

FADE = {"nose": 0.02, "mouth": 0.02} | dict.fromkeys(EARS, 0.025)
STRETCH_COST = 0.02**2  # Of doubling a feature's size, as a squared distance at one vertex.
SHIFT_COST = 0.5  # In vertices' worth: enough to hold a feature that the scan lacks.
VAGUE_SAY = 0.2  # In where both ears go, against 1.2 for a clear ear.
VAGUE_COST = 100.0  # Times the stretch cost: a vague feature is placed, but not pressed flat.


def fit_features(
    proxy: ProxyMesh, cloud: Surfels, constraints: list[Constraints], reliability: Floats
) -> tuple[ProxyMesh, dict[str, float]]:
    """The proxy with its features on the scan's, and each ear's clarity from 0 to 1.

    A nose or mouth of low (N,) `reliability` keeps more of its modelled shape.
    """
    visibility, searches = proxy.visibility, [EarSearch.about(ear, proxy, cloud) for ear in EARS]
    sure = {name: np.average(reliability, weights=region(name)) for name in ("nose", "mouth")}
    stretch = {name: STRETCH_COST * VAGUE_COST ** float(1 - sure[name]) for name in sure}
    proxy = ProxyMesh(proxy.control + _ear_offsets(proxy, searches))
    for search in searches:
        if (clarity := search.clarity(proxy)) > 0:
            stretch[search.name] = STRETCH_COST * VAGUE_COST ** (1 - clarity)
    proxy = _fit_affine(proxy, cloud, visibility, constraints, stretch)
    return proxy, {search.name: search.clarity(proxy) for search in searches}


def _ear_offsets(proxy: ProxyMesh, searches: list[EarSearch]) -> Floats:
    """(N, 3) the move of both ears. A clear ear goes its own way, and a vague one with its twin."""
    moves = each(lambda s: around(s.name, FADE[s.name])[:, None] * s.best_offsets(proxy), searches)
    placed = ProxyMesh(proxy.control + sum(moves))
    clarity = np.array([search.clarity(placed) for search in searches])
    say = np.array([search.finds(placed) for search in searches]) * (VAGUE_SAY + clarity)
    say /= max(say.sum(), 2 * VAGUE_SAY)
    twins = [move[load_template().mirror] * (-1, 1, 1) for move in moves[::-1]]
    offsets = np.zeros_like(proxy.control)
    for side, (own, twin) in enumerate(zip(moves, twins, strict=True)):
        agreed = say[side] * own + say[1 - side] * twin
        offsets += agreed + min(2 * clarity[side], 1) * (own - agreed)
    return offsets


def _fit_affine(
    start: ProxyMesh,
    cloud: Surfels,
    visibility: Floats,
    constraints: list[Constraints],
    stretch: dict[str, float],
) -> ProxyMesh:
    """`stretch` names the features, each with the cost of changing its shape."""
    basis = np.concatenate([_affine_modes(start.control, name) for name in stretch])
    costs = np.concatenate([np.repeat([cost, SHIFT_COST], [9, 3]) for cost in stretch.values()])
    proxy, within, amounts = start, region(*stretch), np.zeros(len(basis))
    samples = choose_samples(proxy, cloud, LOCAL_AFFINE_SAMPLES)
    for tolerance in LOCAL_AFFINE_TOLERANCES:
        surface = two_way_terms(proxy, cloud, samples, visibility, tolerance)
        surface = surface.weighted(0.05 + surface.places @ within)
        matrix, right = DistanceTerms.joined(
            [surface, *(p.terms(proxy) for p in constraints)]
        ).in_basis(basis)
        amounts += np.linalg.solve(matrix + np.diag(costs), right - costs * amounts)
        proxy = ProxyMesh(start.control + np.tensordot(amounts, basis, 1))
    return proxy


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
    distances = PointTree(vertices[region(feature) > 0.5]).nearest(vertices)[0]
    return smoothstep(distances, width, 0)
