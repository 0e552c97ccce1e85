"""A clip as an FBX take: a stack of one layer, with a linear curve for each number that it keys."""

from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from mien.compute.arrays import Floats
from mien.export.writers.fbx.document import Document, Id, properties, setting
from mien.export.writers.fbx.records import fields, integers

TICKS = 46_186_158_000  # In a second.
LINEAR = 0x104  # FbxAnimCurveDef's eInterpolationLinear and eTangentAuto.
# Two slopes, then two tangent weights of a third in 16 bits each, then two velocities.
DEFAULT_TANGENTS = np.array([0, 0, 3333 << 16 | 3333, 0], np.int32).view(np.float32)


class Take:
    """The document's one clip. Its key k is at frame k."""

    def __init__(self, document: Document, name: str, count: int, fps: Fraction) -> None:
        self._document = document
        self._ticks = np.array([round(key * TICKS / fps) for key in range(count)], np.int64)
        document.take, document.fps, document.end = name, fps, self._ticks[-1]
        span = [setting(stop, "KTime", document.end) for stop in ("LocalStop", "ReferenceStop")]
        stack = document.add("AnimationStack", name, "", properties(*span))
        self._layer = document.connect(document.add("AnimationLayer", "base", ""), stack)

    def key_weight(self, channel: Id, percents: Floats) -> None:
        """Animate a blend shape by (K,) weights."""
        self._key(channel, "DeformPercent", "DeformPercent", {"DeformPercent": percents})

    def key_rotation(self, joint: Id, angles: Floats) -> None:
        """Animate a joint by (K, 3) Euler angles."""
        self._key(joint, "Lcl Rotation", "R", dict(zip("XYZ", angles.T, strict=True)))

    def _key(self, target: Id, slot: str, name: str, curves: Mapping[str, Floats]) -> None:
        document = self._document
        firsts = [setting(f"d|{part}", "Number", float(keys[0])) for part, keys in curves.items()]
        node = document.add("AnimationCurveNode", name, "", properties(*firsts))
        document.connect(node, self._layer)
        document.connect(node, target, slot)
        for part, keys in curves.items():
            curve = fields(
                Default=float(keys[0]),
                KeyVer=4008,
                KeyTime=self._ticks,
                KeyValueFloat=keys.astype(np.float32),
                KeyAttrFlags=integers([LINEAR]),
                KeyAttrDataFloat=DEFAULT_TANGENTS,
                KeyAttrRefCount=integers([len(keys)]),
            )
            document.connect(document.add("AnimationCurve", "", "", *curve), node, f"d|{part}")
