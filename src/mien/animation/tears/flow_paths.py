"""Trace the flow paths of tears by steepest descent, from the lower lid to the jaw."""

from dataclasses import dataclass

import numpy as np

from mien.animation.anatomy import Anatomy, distances
from mien.compute.arrays import Floats, Ints
from mien.geometry.mesh.displaced_subdivision import build_levels, displaced, surface_normals
from mien.geometry.mesh.operators import unit
from mien.geometry.smoothstep import smoothstep
from mien.geometry.spatial.mesh_queries import closest_points
from mien.head import Head, Part
from mien.performance.patterns import SIDES

# Lengths are in millimetres of an average face.
STEP = 1.0
LONGEST = 170
SPILLS = (0.5, 0.82, 0.25)  # Where each track leaves the lid, from its inner end to its outer.
BLUR = 1.6  # A tear feels the skin's slope over about its own size.
MEANDER, BEND = 0.2, 7.0  # Radians by which pores turn a tear aside, and the length of a bend.
# Each track passes the mouth's corner this far out, for a film cannot span lips that part.
BERTHS = (11.0, 21.0, 5.0)
OVERHANG = -0.8  # Where the normal points as far down as this, a tear hangs and does not run.
JAWLINES = {"left": range(8, 14), "right": range(8, 2, -1)}
MOUTH_CORNERS = {"left": 54, "right": 48}


@dataclass(frozen=True, eq=False)
class Cheeks:
    """The neutral skin that tears can reach, at one level of subdivision.

    Attributes:
        vertices: (N, 3) of the whole skin.
        normals: (N, 3).
        triangles: (T, 3) the front of the face, without the sockets and the mouth's cavity.
        worn: The hair and the body, with the glasses and clothes that are part of them.
    """

    vertices: Floats
    normals: Floats
    triangles: Ints
    worn: tuple[Part, ...]

    @classmethod
    def of(cls, head: Head, level: int) -> "Cheeks":
        skin, levels = head.skin, build_levels(head.skin.triangles, level)
        vertices = displaced(skin.vertices, levels, skin.detail)
        triangles = levels[-1].triangles if level else skin.triangles
        sockets = skin.regions["socket.left"] + skin.regions["socket.right"]
        front = (skin.generic[:, 2] > 0.02) & (skin.generic[:, 1] < 0.04) & (sockets < 0.5)
        reached = np.repeat(front[skin.triangles].all(axis=1) & ~skin.in_mouth, 4**level)
        worn = tuple(part for name, part in head.parts.items() if head.materials[name].matte)
        return cls(vertices, surface_normals(vertices, triangles), triangles[reached], worn)

    def clearance(self, points: Floats, reach: float) -> Floats:
        """(P,) metres from (P, 3) points to what is worn, or `reach` if that is less."""
        gaps = np.full(len(points), reach)
        for part in self.worn:
            corners = part.vertices[part.triangles]
            near = (corners.max(axis=1) > points.min(axis=0) - reach).all(axis=1)
            near &= (corners.min(axis=1) < points.max(axis=0) + reach).all(axis=1)
            if near.any():
                owners, weights = closest_points(points, part.vertices, part.triangles[near])
                feet = np.einsum("pc,pcd->pd", weights, corners[near][owners])
                gaps = np.minimum(gaps, np.linalg.norm(feet - points, axis=1))
        return gaps


def lid_margin(head: Head, side: str, shares: Floats) -> Floats:
    """(K, 3) points at (K,) shares of the lower lid's length, from its inner end."""
    return resampled(head.skin.vertices[head.skin.loops[f"lid.lower.{side}"]], shares)


def resampled(line: Floats, shares: Floats) -> Floats:
    """(K, 3) points at (K,) shares of the length of a (P, 3) polyline."""
    along = np.r_[0, np.linalg.norm(np.diff(line, axis=0), axis=1).cumsum()]
    return np.column_stack([np.interp(shares * along[-1], along, axis) for axis in line.T])


def flow_path(face: Anatomy, cheeks: Cheeks, side: str, track: int, seed: int) -> Floats:
    """(P, 3) points in metres, about a STEP apart, down the steepest way over an upright face."""
    random = np.random.default_rng([abs(seed), SIDES.index(side), track])
    outward = 1 if side == "left" else -1
    used = np.unique(cheeks.triangles)
    used = used[outward * (cheeks.vertices[used, 0] - face.head.eye_centres[:, 0].mean()) > 0]
    skin, normals = cheeks.vertices[used] / face.millimetre, cheeks.normals[used]
    corner = face.landmark(MOUTH_CORNERS[side])
    jaw = np.array([face.landmark(index) for index in JAWLINES[side]])
    spill = SPILLS[track] + random.uniform(-0.06, 0.06, 1)
    points: list[Floats] = [lid_margin(face.head, side, spill)[0] / face.millimetre]
    for turn in _meander(random):
        point, normal = _settled(points[-1], skin, normals)
        lowest = np.interp(outward * point[0], outward * jaw[:, 0], jaw[:, 1])
        if point[1] < corner[1] and (normal[1] < OVERHANG or point[1] < lowest):
            break
        aside = turn + outward * _swerve((point - corner) * (outward, 1, 1), BERTHS[track])
        # On the lid's level rim gravity has no say, and the eye behind pushes the water forward.
        pull = np.array([aside, -1, len(points) < 4])
        points.append(point + STEP * unit(pull - normal * (pull @ normal)))
    return np.stack(points[1:]) * face.millimetre


def _meander(random: np.random.Generator) -> Floats:
    """(LONGEST,) angles that change smoothly."""
    knots = np.arange(0, LONGEST + BEND, BEND)
    return np.interp(np.arange(LONGEST), knots, random.normal(0, MEANDER, len(knots)))


def _settled(point: Floats, skin: Floats, normals: Floats) -> tuple[Floats, Floats]:
    """The point put on the blurred skin, and the normal there."""
    squared = distances(point[None], skin)[0] ** 2
    weights = np.exp(np.maximum(squared.min() - squared, -200) / (2 * BLUR**2))
    normal = unit(weights @ normals)
    return point - normal * ((point - weights @ skin / weights.sum()) @ normal), normal


def _swerve(from_corner: Floats, berth: float) -> float:
    """The outward pull on a tear that nears the mouth, given its (3,) offset from the corner."""
    height = from_corner[1:2]
    nearness = smoothstep(height, 55, 15) * smoothstep(height, -22, -6)
    return float(np.clip((berth - from_corner[0]) / 7, 0, 1.2) * nearness[0])
