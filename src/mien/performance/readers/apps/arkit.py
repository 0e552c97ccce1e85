"""What the programs that write ARKit's weights have in common."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np

from mien.compute.arrays import Floats
from mien.errors import InputError
from mien.performance.channels import lookup, own_shapes
from mien.performance.readers.capture_frames import Curve
from mien.performance.readers.json_values import number
from mien.template import ARKIT_NAMES
from mien.text import excerpt, naming

OVERSHOOT = 2.0  # A solver strays a little past 0 and 1. What is further out is a fault.


def frame_place(row: int) -> str:
    """Where a frame is, for messages."""
    return f"frame {row + 1}"


def weight_rows(rows: Any, width: int) -> Floats:
    """(K, width) numbers from JSON's list of frames."""
    if not isinstance(rows, list) or not rows:
        raise InputError("it has no frames of weights. Export it again.")
    values = np.empty((len(rows), width))
    for index, row in enumerate(rows):
        with naming(frame_place(index)):
            if not isinstance(row, list) or len(row) != width:
                raise InputError(f"it is no list of {width} weights. Export the take again.")
            values[index] = [number("a weight", value) for value in row]
    return values


def named_weights(
    names: Sequence[str], values: Floats, extra_channels: Collection[str]
) -> tuple[dict[str, Curve], list[str]]:
    """Curves from (K, N) weights, and a warning of those that move but are no shape of the head."""
    curves: dict[str, Curve] = {}
    others = []
    for name, own, curve in zip(names, own_shapes(names, extra_channels), values.T, strict=True):
        shape = own or lookup(name)
        if shape in curves:
            raise InputError(f"{shape} is given twice. Keep one.")
        if shape and (own or shape in ARKIT_NAMES):
            curves[shape] = np.where(np.abs(curve) < OVERSHOOT, curve.clip(0, 1), curve)
        elif np.nan_to_num(curve).any():
            others.append(name)
    if not curves:
        raise InputError(
            f"none of {excerpt(', '.join(names))} is a shape of ARKit's. Export its 52 shapes."
        )
    warning = f"the head has no shapes for {excerpt(', '.join(others))}, which are left out."
    return curves, [warning] if others else []


def with_angles(
    weights: dict[str, Curve], head: Floats, eyes: Iterable[Floats]
) -> dict[str, Curve]:
    """Add (K, 3) degrees of the head and (K, 2) of each eye, about X, Y and Z.

    The axes are ARKit's: X is to the side that the shapes call left, Y up and Z forward.
    Angles of the eyes replace the eyeLook shapes, as both would turn the eyes twice.
    """
    x, y, z = _signed(head).T
    angles = {"head.yaw": y, "head.pitch": -x, "head.roll": -z}
    gaze = np.mean(list(map(_signed, eyes)), axis=0)
    if np.nan_to_num(gaze).any():
        angles |= {"gaze.yaw": gaze[:, 1], "gaze.pitch": -gaze[:, 0]}
        weights = {name: weights[name] for name in weights if not name.startswith("eyeLook")}
    return weights | angles


def _signed(degrees: Floats) -> Floats:
    """355 degrees as -5. What is far past a full turn stays too large, to be reported."""
    return np.where(np.abs(degrees) > 180, degrees - np.copysign(360, degrees), degrees)
