"""VRM's names for Mixamo's bones."""

_TRUNK = {
    "Hips": "hips",
    "Spine": "spine",
    "Spine1": "chest",
    "Spine2": "upperChest",
    "Neck": "neck",
    "Head": "head",
}
_PAIRED = {
    "Eye": "Eye",
    "Shoulder": "Shoulder",
    "Arm": "UpperArm",
    "ForeArm": "LowerArm",
    "Hand": "Hand",
    "UpLeg": "UpperLeg",
    "Leg": "LowerLeg",
    "Foot": "Foot",
    "ToeBase": "Toes",
}
_FINGERS = {
    "Thumb": "Thumb",
    "Index": "Index",
    "Middle": "Middle",
    "Ring": "Ring",
    "Pinky": "Little",
}
_PHALANGES = ("Proximal", "Intermediate", "Distal")
_THUMB = ("Metacarpal", "Proximal", "Distal")  # From 1.0. Before, it was named as a finger is.


def bone_names(version: int) -> dict[str, str]:
    """By Mixamo's name, each bone's name in VRM 1.0 or 0.x."""
    paired = dict(_PAIRED)
    for mixamo, finger in _FINGERS.items():
        parts = _THUMB if version and finger == "Thumb" else _PHALANGES
        paired |= {f"Hand{mixamo}{k}": finger + part for k, part in enumerate(parts, start=1)}
    return _TRUNK | {
        side + mixamo: side.lower() + name
        for side in ("Left", "Right")
        for mixamo, name in paired.items()
    }
