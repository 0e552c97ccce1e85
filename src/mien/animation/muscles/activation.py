"""Separate a pose's muscle activations from its other channels."""

from collections.abc import Collection, Mapping

from mien.performance.channels import MUSCLES

MOST = 1.5  # A muscle shortens no further than this, and it cannot push.
# The part of the orbicularis oculi within the lids is played by the head's own lid shapes, which
# were solved to slide over its eyeballs and carry the lashes.
IN_THE_LIDS = {"eyeSquint": 1.0, "eyeBlink": 0.35}


def split_muscles(
    pose: Mapping[str, float], own: Collection[str]
) -> tuple[dict[str, float], dict[str, float]]:
    """Split a checked pose into activations by sided channel, and blendshape channels.

    A muscle's channel for both sides adds to that for one, as shapes add. A channel among a
    head's `own` shapes is that shape.
    """
    pulled = {n: value for n, value in pose.items() if n.startswith("muscle.") and n not in own}
    others = {name: value for name, value in pose.items() if name not in pulled}
    activations = {}
    for muscle in MUSCLES if pulled else ():
        for side in ("left", "right"):
            name = f"muscle.{muscle}.{side}"
            activation = _added(pulled.get(f"muscle.{muscle}", 0), pulled.get(name, 0))
            if activation > 0:
                activations[name] = min(activation, MOST)
    for side in ("left", "right"):
        if squeeze := activations.get(f"muscle.orbicularis_oculi.{side}"):
            for stem, share in IN_THE_LIDS.items():
                lid = stem + side.title()
                others[lid] = _added(others.get(lid, 0), min(share * squeeze, 1))
    return activations, others


def _added(first: float, second: float) -> float:
    return min(first + second, max(first, second, 1))
