"""The flush of crying: blood reddens the lids, the whites of the eyes and the nose."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.spatial import KDTree

from mien.animation.anatomy import KEPT_HEADS, Anatomy, has_anatomy
from mien.animation.tears.emission import Tears
from mien.compute.arrays import Floats
from mien.geometry.mesh.displaced_subdivision import build_levels, displaced
from mien.geometry.mesh.operators import unit
from mien.geometry.smoothstep import smoothstep
from mien.head import Frame, Head
from mien.performance.patterns import SIDES

# The share of red, green, blue and opacity that a full flush takes. Haemoglobin absorbs green
# most. It filters the skin's own colour, so dark skin changes less than pale, as it does in life.
ABSORBED = np.array([0.05, 0.42, 0.36, 0.0], np.float32)
# Each has its share of a full flush, and its reach in millimetres of an average face.
RIMS, LIDS, CHEEKS = (0.6, 3.5), (0.42, 15.0), (0.16, 30.0)
TIP, WINGS = (0.62, 21.0), (0.45, 13.0)
NOSE_TIP, NOSE_WINGS = 30, {"left": 35, "right": 31}  # Landmarks.
WHITES, LIMBUS, CORNER = 0.8, 0.25, 0.9  # Vessels thicken between these radians from the gaze.


def with_flush(frame: Frame, head: Head, level: int, tears: Tears) -> Frame:
    """The frame with vertex colours on its skin, subdivided `level` times, and on its eyes."""
    if not tears.flush or not has_anatomy(head):
        return frame
    absorbed = np.outer([tears.flush.get(side, 0) for side in SIDES], ABSORBED).astype(np.float32)
    flushed = {
        name: replace(frame.meshes[name], colors=1 - blood @ absorbed)
        for name, blood in _blood(head, level).items()
    }
    return Frame({**frame.meshes, **flushed})


@lru_cache(maxsize=KEPT_HEADS)
def _blood(head: Head, level: int) -> dict[str, Floats]:
    """By mesh, (N, 2) the share of a full flush that each side's crying brings to each vertex."""
    face, skin = Anatomy(head), head.skin
    points = displaced(skin.vertices, build_levels(skin.triangles, level), skin.detail)
    fields = {"skin": [_in_skin(face, points / face.millimetre, side) for side in SIDES]}
    if "eyes" in head.parts:
        fields["eyes"] = [_in_white(head, centre) for centre in head.eye_centres]
    return {name: np.stack(sides, axis=1, dtype=np.float32) for name, sides in fields.items()}


def _in_skin(face: Anatomy, points: Floats, side: str) -> Floats:
    def about(centres: Floats, share: float, reach: float) -> Floats:
        away = KDTree(np.atleast_2d(centres)).query(points, distance_upper_bound=reach)[0]
        return share * smoothstep(np.minimum(away, reach), reach, 0)

    lower, upper = (face.points[face.lid(lid, side)] for lid in ("lower", "upper"))
    margins, wing = np.vstack([lower, upper]), face.landmark(NOSE_WINGS[side])
    cheek = lower.mean(axis=0) - (0, CHEEKS[1] * 0.7, 0)
    eye = about(margins, *RIMS) + about(lower, *LIDS) + about(cheek, *CHEEKS)
    return eye + about(face.landmark(NOSE_TIP), *TIP) / len(SIDES) + about(wing, *WINGS)


def _in_white(head: Head, centre: Floats) -> Floats:
    offsets = head.parts["eyes"].vertices - centre
    own = np.linalg.norm(offsets, axis=1) < 2 * head.eye_radius
    angles = np.arccos(unit(offsets)[:, 2].clip(-1, 1))
    return np.where(own, WHITES * smoothstep(angles, LIMBUS, CORNER), 0)
