"""A Skeleton as FBX joints, and the skin and bind pose that tie a mesh to them."""

from collections.abc import Mapping, Sequence

import numpy as np

from mien.compute.arrays import Floats
from mien.export.model.model import Body, local_rotations
from mien.export.model.one_mesh import first_rows
from mien.export.writers.fbx.document import CENTIMETRES, SCENE, Document, Id, setting
from mien.export.writers.fbx.records import block, doubles, fields, integers
from mien.head import Skeleton


def add_joints(document: Document, skeleton: Skeleton) -> list[Id]:
    places = CENTIMETRES * skeleton.local_rest[:, :3, 3]
    angles = euler_angles(skeleton, {})[0]
    joints: list[Id] = []
    for index, (name, parent) in enumerate(zip(skeleton.names, skeleton.parents, strict=True)):
        joint = document.add_model(
            name,
            "LimbNode",
            setting("Lcl Translation", "Lcl Translation", *places[index].tolist()),
            setting("Lcl Rotation", "Lcl Rotation", *angles[index].tolist()),
        )
        joints.append(document.connect(joint, SCENE if parent < 0 else joints[parent]))
        limb = document.add("NodeAttribute", name, "LimbNode", *fields(TypeFlags="Skeleton"))
        document.connect(limb, joint)
    return joints


def add_skin(
    document: Document, body: Body, geometry: Id, skeleton: Skeleton, joints: Sequence[Id]
) -> None:
    weights = np.vstack([body.joints[name].dense(len(joints)) for name in first_rows(body)[1]])
    kind = fields(Version=101, Link_DeformAcuracy=50.0, SkinningType="Linear")  # FBX's spelling.
    skin = document.connect(document.add("Deformer", "skin", "Skin", *kind), geometry)
    for index, (name, rest) in enumerate(zip(skeleton.names, skeleton.rest, strict=True)):
        rows = np.flatnonzero(weights[:, index])
        moved = fields(Indexes=integers(rows), Weights=doubles(weights[rows, index]))
        cluster = document.add(
            "Deformer",
            name,
            "Cluster",
            *fields(Version=100),
            *(moved if len(rows) else []),
            *fields(Transform=_matrix(np.linalg.inv(rest)), TransformLink=_matrix(rest)),
        )
        document.connect(joints[index], document.connect(cluster, skin))


def add_bind_pose(document: Document, mesh: Id, skeleton: Skeleton, joints: Sequence[Id]) -> None:
    nodes = [
        block("PoseNode", children=fields(Node=node, Matrix=_matrix(rest)))
        for node, rest in [(mesh, np.eye(4)), *zip(joints, skeleton.rest, strict=True)]
    ]
    kind = fields(Type="BindPose", Version=100, NbPoseNodes=len(nodes))
    document.add("Pose", "bind", "BindPose", *kind, *nodes)


def euler_angles(skeleton: Skeleton, turns: Mapping[str, Floats], count: int = 1) -> Floats:
    """(K, J, 3) `local_rotations` as degrees about X, then Y, then Z, with no jump between keys."""
    from scipy.spatial.transform import Rotation  # It takes a tenth of a second to import.

    rotations = Rotation.from_quat(local_rotations(skeleton, turns, count).reshape(-1, 4))
    angles = rotations.as_euler("xyz", degrees=True).reshape(count, -1, 3)
    unwrapped: Floats = np.unwrap(angles, period=360, axis=0)
    return unwrapped


def _matrix(transform: Floats) -> Floats:
    """In centimetres, column by column."""
    scaled = transform.astype(np.float64)
    scaled[:3, 3] *= CENTIMETRES
    return scaled.T
