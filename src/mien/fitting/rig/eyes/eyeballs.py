"""Where the eyeballs lie, and their meshes."""

from dataclasses import dataclass, replace

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.rig.eyes.iris import IRIS_RADIUS, PUPIL
from mien.fitting.rig.primitives import capsule
from mien.geometry.mesh.operators import unit
from mien.geometry.transforms import robust_weights
from mien.head.head import Part
from mien.template import Opening
from mien.template.arkit import GAZE_ASIDE, GAZE_DOWN, GAZE_UP

# Of the iris that the lids hide, the upper lid hides this share, and never less than a sliver.
UPPER_LID_SHARE = 0.63
LEAST_COVER = 0.22
# The pupil lies this far from the inner corner to the outer.
PUPIL_ACROSS = 0.47
# Weights beside the lid margin's, which is one: of the pupil's place, of the scan's points on the
# eye, and of each vertex of skin that the ball would break through.
PUPIL_WEIGHTS = (1.5, 20.0, 0.0)
POINTS_WEIGHT = 2.0
SKIN_WEIGHT = 0.25
POINT_TOLERANCE = 0.0015
FEWEST_POINTS = 8
ROUNDS = 12

SEGMENTS = 32
# Sines of the rings over the iris, in iris radii; then degrees from the gaze over the sclera.
IRIS_RINGS = (0.0, PUPIL, 0.62, 0.84, 1.0)
SCLERA_RINGS = (31, 36, 44, 53, 63, 74, 86, 102, 125, 152, 180)
# A cornea's refraction makes the flat iris look domed. This is its share of the ball's own dome.
IRIS_DOME = 0.45
# In eye radii: the cornea's height over the ball, and the tear film's.
CORNEA_BULGE = 0.03
FILM = 0.004
FILM_RINGS = 7
# Degrees of pitch, and of yaw towards the temple.
GAZES = {
    "Up": (GAZE_UP, 0),
    "Down": (-GAZE_DOWN, 0),
    "In": (0, -GAZE_ASIDE),
    "Out": (0, GAZE_ASIDE),
}


@dataclass(frozen=True, eq=False)
class Ball:
    """An eyeball's sphere."""

    centre: Floats
    radius: float

    def heights(self, points: Floats) -> Floats:
        """(...) how far (..., 3) points lie outside it."""
        heights: Floats = np.linalg.norm(points - self.centre, axis=-1) - self.radius
        return heights

    def lift(self, points: Floats, heights: Floats) -> Floats:
        """(..., 3) offsets that raise points from the ball by (...) heights."""
        return unit(points - self.centre) * heights[..., None]


@dataclass(frozen=True)
class Iris:
    """An iris on its ball. The mesh takes its proportions, so that one texture suits every eye.

    Attributes:
        size: Its radius, as a share of the ball's.
        pupil: The pupil's, as a share of that.
        yaw, pitch: Degrees towards +X and up at rest.
    """

    size: float = IRIS_RADIUS
    pupil: float = PUPIL
    yaw: float = 0.0
    pitch: float = 0.0


USUAL_IRIS = Iris()


def place_ball(
    rim: Floats, eye: Opening, radius: float, skin: Floats, clearances: Floats, points: Floats
) -> Ball:
    """The ball that lies against the lids, with its iris where a relaxed eye has it.

    Args:
        rim: (C, 3) the open lids' margin.
        eye: Its columns.
        radius: Of the ball.
        skin: (K, 3) points that must stay outside the ball.
        clearances: (K,) by how much.
        points: (M, 3) of the scan, some of which may lie on this eye.
    """
    wanted = _pupil_place(rim, eye, radius)
    lengths = np.linalg.norm(np.roll(rim, 1, axis=0) - np.roll(rim, -1, axis=0), axis=1)
    ball = Ball(wanted, radius)
    points = points[np.linalg.norm(points - wanted - (0, 0, radius), axis=1) < radius]
    everything = np.vstack([rim, skin, points])
    goals = np.concatenate([np.zeros(len(rim)), clearances, np.zeros(len(points))])
    for _ in range(ROUNDS):
        misses = ball.heights(everything) - goals
        _, of_skin, of_points = np.split(misses, [len(rim), len(rim) + len(skin)])
        trust = robust_weights(of_points, 2 * POINT_TOLERANCE) / max(len(points), FEWEST_POINTS)
        weights = [lengths / lengths.sum(), SKIN_WEIGHT * (of_skin < 0), POINTS_WEIGHT * trust]
        normals = unit(everything - ball.centre)
        weighted = normals.T * np.concatenate(weights)
        step = np.linalg.solve(
            weighted @ normals + np.diag(PUPIL_WEIGHTS),
            weighted @ misses + PUPIL_WEIGHTS * (wanted - ball.centre),
        )
        ball = Ball(ball.centre + 0.7 * step, radius)
    return ball


def _pupil_place(rim: Floats, eye: Opening, radius: float) -> Floats:
    """The centre of a ball that touches the lids above and below a well-placed pupil."""
    x = rim[0, 0] + PUPIL_ACROSS * (rim[eye.corner, 0] - rim[0, 0])
    top, bottom = (rim_at(rim[side], x) for side in (eye.upper, eye.lower))
    iris = IRIS_RADIUS * radius
    cover = max(UPPER_LID_SHARE * (2 * iris - top[1] + bottom[1]), LEAST_COVER * iris)
    return np.array([x, top[1] + cover - iris, (top[2] + bottom[2]) / 2 - 0.94 * radius])


def rim_at(chain: Floats, x: float) -> Floats:
    """(3,) the point of an (L, 3) lid margin at some X."""
    chain = chain[np.argsort(chain[:, 0])]
    return np.array([np.interp(x, chain[:, 0], axis) for axis in chain.T])


def eyeball(ball: Ball, side: str, iris: Iris = USUAL_IRIS) -> Part:
    """The sclera and the sunken iris of the `Left` or `Right` eye."""
    sines, depths = _profile(iris)
    inner = slice(len(IRIS_RINGS))
    depths[inner] += (1 - IRIS_DOME) * (depths[inner][-1] - depths[inner])
    points = _revolved(sines, depths)
    # The back takes the rim of the image again, so that it shows no second iris.
    spread = np.where(depths > 0, _profile(USUAL_IRIS)[0], 1 + depths / 5)
    uv = 0.5 + _revolved(spread, depths)[..., :2] * (0.5, -0.5)
    return _gazing(capsule(points, uv), ball, side, iris)


def cornea(ball: Ball, side: str, iris: Iris = USUAL_IRIS) -> Part:
    """The clear, wet coat over the front of the eye."""
    sines, depths = (values[: len(IRIS_RINGS) + FILM_RINGS] for values in _profile(iris))
    depths = depths + CORNEA_BULGE * np.maximum(1 - (sines / iris.size) ** 2, 0)
    points = _revolved(sines, depths) * (1 + FILM)
    coat = capsule(points, 0.5 + points[..., :2] * (0.49, -0.49), closed=False)
    return _gazing(coat, ball, side, iris)


def _profile(iris: Iris) -> tuple[Floats, Floats]:
    shares = np.interp(IRIS_RINGS, (0, PUPIL, 1), (0, iris.pupil, 1))
    usual, own = np.arcsin([IRIS_RADIUS, iris.size])
    sclera = np.interp(np.radians(SCLERA_RINGS), (usual, np.pi / 2, np.pi), (own, np.pi / 2, np.pi))
    angles = np.append(np.arcsin(shares * iris.size), sclera)
    return np.sin(angles), np.cos(angles)


def _revolved(radii: Floats, depths: Floats) -> Floats:
    turns = np.linspace(0, 2 * np.pi, SEGMENTS, endpoint=False)
    x, y = np.outer(radii, np.cos(turns)), np.outer(radii, np.sin(turns))
    return np.stack([x, y, np.broadcast_to(depths[:, None], x.shape)], axis=-1)


def _gazing(part: Part, ball: Ball, side: str, iris: Iris) -> Part:
    """A part on the unit sphere put on the ball, with the shapes that turn it."""
    spokes = ball.radius * part.vertices @ _rotation(iris.pitch, iris.yaw).T
    outwards = 1 if side == "Left" else -1
    shapes = {
        f"eyeLook{name}{side}": spokes @ _rotation(pitch, outwards * yaw).T - spokes
        for name, (pitch, yaw) in GAZES.items()
    }
    return replace(part, vertices=ball.centre + spokes, shapes=shapes)


def _rotation(pitch: float, yaw: float) -> Floats:
    (cos_p, cos_y), (sin_p, sin_y) = (
        np.cos(np.radians([pitch, yaw])),
        np.sin(np.radians([pitch, yaw])),
    )
    up = np.array([[1, 0, 0], [0, cos_p, sin_p], [0, -sin_p, cos_p]])
    rotation: Floats = np.array([[cos_y, 0, sin_y], [0, 1, 0], [-sin_y, 0, cos_y]]) @ up
    return rotation
