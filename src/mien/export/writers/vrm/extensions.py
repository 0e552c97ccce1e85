"""The JSON of the extensions `VRMC_vrm`, for VRM 1.0, and `VRM`, for 0.x."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from mien.compute.arrays import Floats
from mien.export.writers.gltf_container import Json
from mien.export.writers.vrm.bones import bone_names
from mien.export.writers.vrm.expressions import PRESETS
from mien.template.arkit import GAZE_ASIDE, GAZE_DOWN, GAZE_UP

LICENSE_URL = "https://vrm.dev/licenses/1.0/"  # The format accepts no other.
AUTHOR = "Not stated"
RESERVATION = "All rights reserved. No right to the likeness of the person shown is granted."
# The eyes point right at their target, as far as the rig's own shapes turn them.
GAZE_LIMITS = {
    "HorizontalInner": GAZE_ASIDE,
    "HorizontalOuter": GAZE_ASIDE,
    "VerticalDown": GAZE_DOWN,
    "VerticalUp": GAZE_UP,
}
STRAIGHT_CURVE = [0, 0, 0, 1, 1, 1, 1, 0]  # Two of Unity's keys: time, value and both slopes.


@dataclass(frozen=True, eq=False)
class Avatar:
    """What both versions tell of a glTF document.

    Attributes:
        name: The title that apps show.
        nodes: The index of each joint, by Mixamo's name.
        face_node: The index of the node with the morph targets.
        face_mesh: The index of its mesh.
        materials: Their names, in order.
        thumbnail: The index of its texture, which is also that of its image.
        viewpoint: (3,) the point between the eyes, in the space of the head's joint.
        presets: By name in 1.0, the weights of morph targets.
        custom: The same for the other expressions.
    """

    name: str
    nodes: Mapping[str, int]
    face_node: int
    face_mesh: int
    materials: Sequence[str]
    thumbnail: int
    viewpoint: Floats
    presets: Mapping[str, Mapping[int, float]]
    custom: Mapping[str, Mapping[int, float]]

    def bones(self, version: int) -> dict[str, int]:
        names = bone_names(version)
        return {names[joint]: node for joint, node in self.nodes.items() if joint in names}


def vrm1_extension(avatar: Avatar) -> Json:
    def expression(binds: Mapping[int, float], overrides: Sequence[str] = ()) -> Json:
        entries = [{"node": avatar.face_node, "index": k, "weight": w} for k, w in binds.items()]
        entry: Json = {"morphTargetBinds": entries} if entries else {}
        return entry | {f"override{part}": "blend" for part in overrides}

    ranges = {
        f"rangeMap{way}": {"inputMaxValue": degrees, "outputScale": degrees}
        for way, degrees in GAZE_LIMITS.items()
    }
    return {
        "specVersion": "1.0",
        "meta": {
            "name": avatar.name,
            "authors": [AUTHOR],
            "copyrightInformation": RESERVATION,
            "thumbnailImage": avatar.thumbnail,
            "licenseUrl": LICENSE_URL,
            "avatarPermission": "onlyAuthor",
            "allowExcessivelyViolentUsage": False,
            "allowExcessivelySexualUsage": False,
            "commercialUsage": "personalNonProfit",
            "allowPoliticalOrReligiousUsage": False,
            "allowAntisocialOrHateUsage": False,
            "creditNotation": "required",
            "allowRedistribution": False,
            "modification": "prohibited",
        },
        "humanoid": {"humanBones": {name: {"node": k} for name, k in avatar.bones(1).items()}},
        "firstPerson": {"meshAnnotations": [{"node": avatar.face_node, "type": "auto"}]},
        "lookAt": {"type": "bone", "offsetFromHeadBone": avatar.viewpoint.tolist(), **ranges},
        "expressions": {
            "preset": {n: expression(b, PRESETS[n].overrides) for n, b in avatar.presets.items()},
            "custom": {name: expression(binds) for name, binds in avatar.custom.items()},
        },
    }


def vrm0_extension(avatar: Avatar) -> Json:
    """Old readers expect every list, even if it is empty. `Ussage` is the format's spelling."""
    x, y, z = avatar.viewpoint.tolist()
    ranges = {
        f"lookAt{way}": {"curve": STRAIGHT_CURVE, "xRange": degrees, "yRange": degrees}
        for way, degrees in GAZE_LIMITS.items()
    }
    bones = [{"bone": n, "node": k, "useDefaultValues": True} for n, k in avatar.bones(0).items()]
    return {
        "exporterVersion": "mien",
        "specVersion": "0.0",
        "meta": {
            "title": avatar.name,
            "version": "1",
            "author": AUTHOR,
            "texture": avatar.thumbnail,
            "allowedUserName": "OnlyAuthor",
            "violentUssageName": "Disallow",
            "sexualUssageName": "Disallow",
            "commercialUssageName": "Disallow",
            "licenseName": "Redistribution_Prohibited",
        },
        "humanoid": {"humanBones": bones},
        "firstPerson": {
            "firstPersonBone": avatar.nodes["Head"],
            "firstPersonBoneOffset": {"x": x, "y": y, "z": -z},  # On Unity's axes.
            "meshAnnotations": [{"mesh": avatar.face_mesh, "firstPersonFlag": "Auto"}],
            "lookAtTypeName": "Bone",
            **ranges,
        },
        "blendShapeMaster": {"blendShapeGroups": _blend_shape_groups(avatar)},
        "secondaryAnimation": {"boneGroups": [], "colliderGroups": []},
        "materialProperties": [_material_properties(name) for name in avatar.materials],
    }


def _blend_shape_groups(avatar: Avatar) -> list[Json]:
    def group(name: str, binds: Mapping[int, float], *, preset: bool) -> Json:
        mesh = avatar.face_mesh
        return {
            "name": name,
            "presetName": name.lower() if preset else "unknown",
            "binds": [{"mesh": mesh, "index": k, "weight": 100 * w} for k, w in binds.items()],
            "materialValues": [],
            "isBinary": False,
        }

    presets = [
        group(PRESETS[name].old_name, binds, preset=name != "surprised")  # It is new in 1.0.
        for name, binds in avatar.presets.items()
    ]
    return presets + [group(name, binds, preset=False) for name, binds in avatar.custom.items()]


def _material_properties(name: str) -> Json:
    """Tells Unity to use the glTF material as it is."""
    maps = ("floatProperties", "vectorProperties", "textureProperties", "keywordMap", "tagMap")
    entry = {"name": name, "shader": "VRM_USE_GLTFSHADER", "renderQueue": -1}
    return entry | {key: {} for key in maps}
