"""Pose the control mesh from channels: blendshapes, and then static or dynamic soft tissue."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from mien.animation.head_channels import checked
from mien.animation.morph_targets import morph_weights, rigged
from mien.animation.muscles.activation import split_muscles
from mien.animation.muscles.dynamics import Motion
from mien.animation.muscles.tissue import Load, has_tissue, tissue_of
from mien.animation.neck import joint_rotations, neck_rig
from mien.compute.arrays import Floats
from mien.geometry.mesh.morphs import blend
from mien.head import Head


@dataclass(frozen=True, eq=False)
class Posture:
    """A head before it is subdivided and turned.

    Attributes:
        control: (N, 3) the skin's control vertices.
        parts: (P, 3) the vertices of each part.
        rotations: As from `joint_rotations`.
        channels: Those that made it, for the stages that follow.
    """

    control: Floats
    parts: Mapping[str, Floats]
    rotations: Mapping[str, Floats]
    channels: Mapping[str, float]


def posture_at_rest(head: Head, channels: Mapping[str, float]) -> Posture:
    """The posture with its soft tissue in static equilibrium."""
    if not has_tissue(head):
        return _shaped(head, channels)
    shaped, muscles = _divided(head, channels)
    if not muscles:
        return shaped
    tissue, load = tissue_of(head), _load(head, shaped, muscles)
    return replace(shaped, control=tissue.placed(load, tissue.at_rest(load)))


class Physics:
    """Simulates the postures of a head that `has_tissue`, keeping its state between instants."""

    def __init__(self, head: Head) -> None:
        self._head, self._neck, self._motion = head, neck_rig(head), Motion(tissue_of(head))

    def posture(self, time: float, channels: Mapping[str, float]) -> Posture:
        """The head at a time in seconds. Give the times in order."""
        shaped, muscles = _divided(self._head, channels)
        motions, load = self._neck.motions(shaped.rotations), _load(self._head, shaped, muscles)
        turned = self._neck.skinned(shaped.control, motions)
        skull = motions[self._neck.skeleton.skull, :3, :3]
        return replace(shaped, control=self._motion.advance(time, load, turned, skull))


def _divided(head: Head, channels: Mapping[str, float]) -> tuple[Posture, dict[str, float]]:
    """What the shapes make of the channels, and the activations that are left to the muscles."""
    muscles, others = split_muscles(checked(channels, head.skin.shapes), head.skin.shapes)
    return _shaped(head, others), muscles


def _shaped(head: Head, channels: Mapping[str, float]) -> Posture:
    weights = morph_weights(head, channels)
    if not weights.keys() <= head.skin.shapes.keys():
        head = rigged(head)
    parts = {name: blend(part.vertices, part.shapes, weights) for name, part in head.parts.items()}
    control = blend(head.skin.vertices, head.skin.shapes, weights)
    return Posture(control, parts, joint_rotations(channels), channels)


def _load(head: Head, shaped: Posture, muscles: Mapping[str, float]) -> Load:
    return tissue_of(head).load(shaped.control, shaped.parts["teeth"], muscles)
