"""Joints, the weights that bind vertices to them, and linear blend skinning as glTF defines it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.compute.jit import kernel
from mien.geometry.transforms import quaternion_matrix, similarity

MOST_INFLUENCES = 4  # Joints to a vertex: what glTF holds in one attribute, and engines take.
MOST_JOINTS = 64


@dataclass(frozen=True, eq=False)
class Skeleton:
    """A tree of joints. The channels turn those named `neck` and `head`.

    Attributes:
        names: Of the J joints.
        parents: Each joint's parent, which comes before it. The first is the root, and has -1.
        rest: (J, 4, 4) rigid transforms from each joint's own space to head space.
    """

    names: tuple[str, ...]
    parents: tuple[int, ...]
    rest: Floats

    NECK: ClassVar[str] = "neck"
    HEAD: ClassVar[str] = "head"

    def __post_init__(self) -> None:
        count = len(self.names)
        if not len(set(self.names)) == count <= MOST_JOINTS:
            raise ValueError(f"a skeleton has up to {MOST_JOINTS} joints, each of its own name")
        if not {self.NECK, self.HEAD} <= set(self.names):
            raise ValueError(f"a skeleton needs joints named {self.NECK} and {self.HEAD}")
        ordered = all(0 <= parent < k for k, parent in enumerate(self.parents[1:], start=1))
        if len(self.parents) != count or self.parents[0] != -1 or not ordered:
            raise ValueError("a skeleton needs one root, and each parent before its children")
        if self.rest.shape != (count, 4, 4) or not all(map(_is_rigid, self.rest)):
            raise ValueError("a skeleton needs a rigid rest transform for each joint")

    @property
    def places(self) -> Floats:
        """(J, 3) the joints at rest."""
        return self.rest[:, :3, 3]

    @property
    def skull(self) -> int:
        """The index of the joint named `head`."""
        return self.names.index(self.HEAD)

    def scaled(self, factor: float) -> Self:
        """The skeleton of a head that is so many times the size."""
        rest = self.rest.astype(float)
        rest[:, :3, 3] *= factor
        return replace(self, rest=rest)

    def motions(self, rotations: Mapping[str, Floats]) -> Floats:
        """(J, 4, 4) how what follows each joint moves, in head space.

        Args:
            rotations: (4,) quaternions x, y, z, w by joint. Each turns a joint about its place,
                on the axes of head space as its parent carries them. The others are at rest.
        """
        motions = np.tile(np.eye(4), (len(self.names), 1, 1))
        for joint, (name, parent) in enumerate(zip(self.names, self.parents, strict=True)):
            if name in rotations:
                motions[joint] = _about(self.places[joint], rotations[name])
            if parent >= 0:
                motions[joint] = motions[parent] @ motions[joint]
        return motions

    @property
    def local_rest(self) -> Floats:
        """(J, 4, 4) each joint at rest in its parent's space."""
        local = self.rest.astype(float)
        local[1:] = np.linalg.inv(local[list(self.parents[1:])]) @ local[1:]
        return local


@dataclass(frozen=True, eq=False)
class JointWeights:
    """The joints that move each vertex.

    Attributes:
        joints: (N, K) indices into a Skeleton, with K at most `MOST_INFLUENCES`.
        weights: (N, K). Rows sum to 1.
    """

    joints: Ints
    weights: Floats

    @classmethod
    def from_dense(cls, weights: Floats) -> Self:
        """From (N, J) weights of every joint. Each row keeps its largest, scaled to sum to 1."""
        if not ((weights >= 0).all() and (weights.sum(axis=1) > 0).all()):
            raise ValueError("each vertex needs weights that are not negative, and not all 0")
        joints = np.sort(np.argsort(-weights, axis=1, kind="stable")[:, :MOST_INFLUENCES])
        kept = np.take_along_axis(weights, joints, axis=1)
        return cls(joints, kept / kept.sum(axis=1, keepdims=True))

    @classmethod
    def rigid(cls, joint: int, count: int) -> Self:
        """For so many vertices that follow one joint alone."""
        return cls(np.full((count, 1), joint), np.ones((count, 1)))

    def dense(self, joint_count: int) -> Floats:
        """(N, J) the weight of every joint."""
        dense = np.zeros((len(self.joints), joint_count))
        np.add.at(dense, (np.arange(len(dense))[:, None], self.joints), self.weights)
        return dense

    def padded(self, rows: Ints | slice = slice(None)) -> Self:
        """These rows with `MOST_INFLUENCES` columns, and joint 0 where there is no weight."""
        room = ((0, 0), (0, MOST_INFLUENCES - self.joints.shape[1]))
        joints, weights = np.pad(self.joints[rows], room), np.pad(self.weights[rows], room)
        return type(self)(np.where(weights.astype(np.float32) > 0, joints, 0), weights)

    def skinned(self, vertices: Floats, motions: Floats) -> Floats:
        """(N, 3) the vertices under a Skeleton's (J, 4, 4) `motions`."""
        if vertices.shape != (len(self.joints), 3):
            raise ValueError(
                f"there are weights for {len(self.joints)} of {len(vertices)} vertices"
            )
        if not 0 <= self.joints.min(initial=0) <= self.joints.max(initial=0) < len(motions):
            raise ValueError("a vertex follows a joint that is not there")
        moved, joints = np.zeros(vertices.shape), np.require(self.joints, np.int64, ["C", "W"])
        vertices, weights = (np.require(a, float, ["C", "W"]) for a in (vertices, self.weights))
        _skin(vertices, joints, weights, motions, moved)
        return moved


def _is_rigid(matrix: Floats) -> bool:
    turn = matrix[:3, :3]
    square = np.allclose(turn @ turn.T, np.eye(3), atol=1e-4) and np.linalg.det(turn) > 0
    return bool(square and np.allclose(matrix[3], (0, 0, 0, 1)))


def _about(pivot: Floats, quaternion: Floats) -> Floats:
    """(4, 4) a rotation about a point."""
    motion = similarity(quaternion_matrix(quaternion))
    motion[:3, 3] = pivot - motion[:3, :3] @ pivot
    return motion


@kernel
def _skin(vertices: Floats, joints: Ints, weights: Floats, motions: Floats, moved: Floats) -> None:
    for i in range(len(vertices)):
        x, y, z = vertices[i, 0], vertices[i, 1], vertices[i, 2]
        for k in range(joints.shape[1]):
            if weights[i, k]:
                joint = joints[i, k]
                for axis in range(3):
                    place = motions[joint, axis, 0] * x + motions[joint, axis, 1] * y
                    place += motions[joint, axis, 2] * z + motions[joint, axis, 3]
                    moved[i, axis] += weights[i, k] * place
