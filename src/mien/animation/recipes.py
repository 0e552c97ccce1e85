"""What each action unit, emotion and viseme is made of. The amounts were chosen by eye.

In a recipe, `*` stands for `Left` and `Right`, or for the one side that the channel names.
"""

from collections.abc import Mapping

import numpy as np

from mien.geometry.smoothstep import smoothstep
from mien.performance.channels import SIDED_UNITS

Recipe = Mapping[str, float]
SIDES = ("Left", "Right")
# Scanned smiles that are too slight to stand for happiness, and broad enough to do so alone.
SLIGHT_SMILE, BROAD_SMILE = 0.45, 0.6

# Hoch et al. 1994 drive a face by these units, and leave their displacements to the modeller.
_UNITS: Mapping[int, Recipe] = {
    1: {"browInnerUp*": 1},
    2: {"browOuterUp*": 1},
    4: {"browDown*": 0.9, "browKnit*": 0.85},
    5: {"eyeWide*": 1},
    6: {"cheekSquint*": 1, "eyeSquint*": 0.35},
    7: {"eyeSquint*": 0.9, "eyeBlink*": 0.08},
    8: {"jawOpen": 0.25, "mouthClose": 0.17},
    9: {"noseSneer*": 0.8, "noseWrinkle*": 0.4, "browDown*": 0.2},
    10: {"mouthUpperUp*": 1},
    11: {"mouthUpperUp*": 0.2, "cheekSquint*": 0.3, "noseWrinkle*": 0.25},
    12: {"mouthSmile*": 1},
    13: {"mouthSmile*": 0.45, "cheekSquint*": 0.4, "mouthPress*": 0.15},
    14: {"mouthDimple*": 1},
    15: {"mouthFrown*": 1},
    16: {"mouthLowerDown*": 1},
    17: {"mouthShrugLower": 0.85, "mouthShrugUpper": 0.6},
    18: {"mouthPucker": 0.85, "lipRound": 0.35},
    19: {"tongueOut": 0.85},
    20: {"mouthStretch*": 1},
    22: {"mouthFunnel": 0.8},
    23: {"lipTighten": 1},
    24: {"mouthPress*": 0.3, "lipTighten": 0.5, "mouthRollLower": 0.14, "mouthRollUpper": 0.2},
    25: {"mouthLowerDown*": 0.38, "mouthUpperUp*": 0.12},
    26: {"jawOpen": 0.35},
    27: {"jawOpen": 1},
    28: {"mouthRollLower": 1, "mouthRollUpper": 1, "lipTighten": 0.3, "jawOpen": 0.08},
    29: {"jawForward": 1},
    30: {"jaw*": 1},
    33: {"cheekPuff": 0.65, "mouthFunnel": 0.2, "lipRound": 0.4},
    34: {"cheekPuff": 1},
    35: {"cheekSuck": 1, "lipRound": 0.4, "mouthPucker": 0.3},
    38: {"nostrilFlare": 1},
    39: {"nostrilPinch": 1},
    41: {"eyeBlink*": 0.35},
    42: {"eyeBlink*": 0.7},
    43: {"eyeBlink*": 1},
    44: {"eyeSquint*": 1, "eyeBlink*": 0.2, "cheekSquint*": 0.4, "browDown*": 0.3},
    45: {"eyeBlink*": 1},
    61: {"eyeLookOutLeft": 1, "eyeLookInRight": 1},
    62: {"eyeLookInLeft": 1, "eyeLookOutRight": 1},
    63: {"eyeLookUp*": 1, "eyeWide*": 0.4},
    64: {"eyeLookDown*": 1},
}
_CONTEMPT: Recipe = {
    "mouthSmile*": 0.1,
    "mouthDimple*": 1,
    "mouthPress*": 0.3,
    "mouthUpperUp*": 0.15,
    "noseSneer*": 0.45,
    "cheekSquint*": 0.45,
    "eyeSquint*": 0.3,
    "eyeBlinkLeft": 0.14,
    "eyeBlinkRight": 0.14,
    "lipTighten": 0.35,
}
# The other side of contempt's face.
_DISDAIN: Recipe = {"mouthFrown*": 0.55, "browDown*": 0.35}
# A felt expression is a little stronger on one side.
_EMOTIONS: Mapping[str, Recipe] = {
    "happiness": {
        "mouthSmileLeft": 0.9,
        "mouthSmileRight": 0.84,
        "cheekSquint*": 0.45,
        "eyeSquint*": 0.55,
        "mouthStretch*": 0.25,
        "mouthUpperUp*": 0.3,
        "mouthLowerDown*": 0.3,
        "lipTighten": 0.4,
        "jawOpen": 0.14,
        "browInnerUp*": 0.22,
        "browOuterUp*": 0.1,
    },
    "sadness": {
        "browInnerUpLeft": 1,
        "browInnerUpRight": 0.9,
        "browInnerUp": 0.3,
        "browKnit*": 0.45,
        "browDown*": 0.45,
        "eyeSquint*": 0.5,
        "cheekSquint*": 0.3,
        "eyeLookDown*": 0.28,
        "mouthFrownLeft": 0.55,
        "mouthFrownRight": 0.65,
        "mouthStretch*": 0.2,
        "mouthPress*": 0.3,
        "mouthShrugLower": 0.3,
        "mouthShrugUpper": 0.12,
    },
    "surprise": {
        "browInnerUp*": 0.4,
        "browInnerUp": 0.9,
        "browOuterUpLeft": 0.85,
        "browOuterUpRight": 0.75,
        "eyeWide*": 0.85,
        "jawOpen": 0.5,
        "mouthUpperUp*": 0.15,
        "lipRound": 0.25,
    },
    "fear": {
        "browInnerUp*": 1,
        "browInnerUp": 0.3,
        "browOuterUp*": 0.25,
        "browKnit*": 0.8,
        "eyeWide*": 1,
        "eyeSquint*": 0.25,
        "mouthStretchLeft": 0.75,
        "mouthStretchRight": 0.65,
        "mouthFrown*": 0.4,
        "mouthRollLower": 0.15,
        "mouthUpperUp*": 0.3,
        "nostrilFlare": 0.4,
        "jawOpen": 0.34,
    },
    "anger": {
        "browDown*": 1,
        "browKnit*": 0.55,
        "browOuterUp*": 0.25,
        "eyeWide*": 0.25,
        "eyeSquint*": 0.9,
        "noseSneer*": 0.25,
        "nostrilFlare": 0.8,
        "lipTighten": 0.7,
        "mouthFrown*": 0.6,
        "mouthStretch*": 0.25,
        "mouthUpperUp*": 0.4,
        "mouthLowerDown*": 0.75,
        "jawForward": 0.25,
    },
    "disgust": {
        "noseSneer*": 0.75,
        "noseWrinkleLeft": 0.5,
        "noseWrinkleRight": 0.35,
        "mouthUpperUpLeft": 0.7,
        "mouthUpperUpRight": 0.35,
        "browDown*": 0.4,
        "browKnit*": 0.15,
        "cheekSquint*": 0.55,
        "eyeSquint*": 0.8,
        "eyeBlink*": 0.08,
        "mouthFrown*": 1,
        "mouthPucker": 0.12,
        "mouthShrugLower": 0.24,
    },
}
_VISEMES: Mapping[str, Recipe] = {
    "sil": {},
    "PP": {"lipTighten": 0.45, "mouthRollLower": 0.14, "mouthRollUpper": 0.2, "cheekPuff": 0.08},
    "FF": {"jawOpen": 0.07, "mouthRollLower": 0.6, "mouthUpperUp*": 0.36},
    "TH": {"tongueOut": 0.55, "mouthUpperUp*": 0.16, "mouthLowerDown*": 0.16},
    "DD": {"jawOpen": 0.13, "tongueUp": 0.7, "mouthUpperUp*": 0.12, "mouthLowerDown*": 0.16},
    "kk": {"jawOpen": 0.2, "mouthUpperUp*": 0.1, "mouthLowerDown*": 0.08, "lipRound": 0.1},
    "CH": {"mouthFunnel": 0.35, "mouthPucker": 0.35, "mouthUpperUp*": 0.2, "mouthLowerDown*": 0.35},
    "SS": {"jawOpen": 0.03, "mouthUpperUp*": 0.2, "mouthLowerDown*": 0.45, "mouthStretch*": 0.12},
    "nn": {"jawOpen": 0.18, "tongueUp": 1, "mouthUpperUp*": 0.08, "mouthLowerDown*": 0.06},
    "RR": {"jawOpen": 0.11, "mouthFunnel": 0.2, "lipRound": 0.4, "tongueUp": 0.4},
    "aa": {"jawOpen": 0.48, "mouthUpperUp*": 0.14, "lipRound": 0.1},
    "E": {"jawOpen": 0.27, "mouthUpperUp*": 0.18, "mouthLowerDown*": 0.1, "mouthStretch*": 0.2},
    "I": {
        "jawOpen": 0.14,
        "mouthUpperUp*": 0.16,
        "mouthLowerDown*": 0.2,
        "mouthStretch*": 0.25,
        "mouthSmile*": 0.18,
    },
    "O": {
        "jawOpen": 0.32,
        "mouthUpperUp*": 0.06,
        "mouthFunnel": 0.15,
        "mouthPucker": 0.25,
        "lipRound": 0.7,
    },
    "U": {"jawOpen": 0.13, "mouthFunnel": 0.17, "mouthPucker": 0.55, "lipRound": 0.75},
}
# For a file that holds only ARKit's 52, the nearest of them to each derived shape.
_STAND_INS: Mapping[str, Recipe] = {
    **{f"browInnerUp{side}": {"browInnerUp": 0.5} for side in SIDES},
    **{f"browKnit{side}": {f"browDown{side}": 0.15} for side in SIDES},
    **{f"noseWrinkle{side}": {f"noseSneer{side}": 0.3} for side in SIDES},
    "lipTighten": {"mouthPress*": 0.3, "mouthPucker": 0.2},
    "lipRound": {"mouthPucker": 0.4},
    "cheekSuck": {"mouthPucker": 0.3},
    "nostrilFlare": {"noseSneer*": 0.06},
}
# Where there are only morph targets, these stand in for the muscles of the spring mesh.
_MUSCLES: Mapping[str, Recipe] = {
    "frontalis_inner": {"browInnerUp*": 1, "browOuterUp*": 0.15},
    "frontalis_outer": {"browOuterUp*": 1, "browInnerUp*": 0.2},
    "corrugator": {"browKnit*": 1, "browDown*": 0.25},
    "procerus": {"browDown*": 0.4, "noseSneer*": 0.1},
    "orbicularis_oculi": {"eyeSquint*": 1, "eyeBlink*": 0.35, "cheekSquint*": 0.6},
    "levator_labii": {"mouthUpperUp*": 0.56, "noseWrinkle*": 0.45},
    "zygomaticus_major": {"mouthSmile*": 0.85},
    "zygomaticus_minor": {"mouthUpperUp*": 0.4, "mouthSmile*": 0.1, "noseWrinkle*": 0.15},
    "risorius": {"mouthDimple*": 0.9, "mouthStretch*": 0.4},
    "depressor_anguli_oris": {"mouthFrown*": 0.9, "mouthStretch*": 0.3},
    "depressor_labii": {"mouthLowerDown*": 1},
    "mentalis": {"mouthShrugLower": 0.48, "mouthShrugUpper": 0.35},
    "orbicularis_oris": {"lipRound": 1, "mouthPucker": 0.4},
}


def spelt_out(recipe: Recipe, sides: tuple[str, ...] = SIDES) -> dict[str, float]:
    """The recipe with each `*` replaced by those sides."""
    return {name.replace("*", side): amount for name, amount in recipe.items() for side in sides}


def _one_side(recipe: Recipe, side: str) -> dict[str, float]:
    return spelt_out({name: amount for name, amount in recipe.items() if "*" in name}, (side,))


def _half(recipe: Recipe, side: str) -> dict[str, float]:
    """One side's shapes, and half of those that have no side."""
    middle = {name: amount / 2 for name, amount in recipe.items() if "*" not in name}
    return _one_side(recipe, side) | middle


def _contempt(side: str, other: str) -> dict[str, float]:
    return spelt_out(_CONTEMPT, (side,)) | spelt_out(_DISDAIN, (other,))


RECIPES: Mapping[str, Recipe] = {
    **{f"AU{unit}": spelt_out(recipe) for unit, recipe in _UNITS.items()},
    **{f"AU{n}{side[0]}": _one_side(_UNITS[n], side) for n in SIDED_UNITS for side in SIDES},
    "AU30": {"jawLeft": 1},
    **{name: spelt_out(recipe) for name, recipe in _EMOTIONS.items()},
    "contempt": _contempt(*SIDES),
    "contemptLeft": _contempt(*SIDES),
    "contemptRight": _contempt(*SIDES[::-1]),
    **{f"viseme_{sound}": spelt_out(recipe) for sound, recipe in _VISEMES.items()},
    **{f"muscle.{name}": spelt_out(recipe) for name, recipe in _MUSCLES.items()},
    **{f"muscle.{n}.{side.lower()}": _half(r, side) for n, r in _MUSCLES.items() for side in SIDES},
}
STAND_INS: Mapping[str, Recipe] = {name: spelt_out(recipe) for name, recipe in _STAND_INS.items()}
# The units that turn the head, as degrees of an angle.
TURNS: Mapping[str, tuple[str, float]] = {
    "AU51": ("head.yaw", 35),
    "AU52": ("head.yaw", -35),
    "AU53": ("head.pitch", 20),
    "AU54": ("head.pitch", -20),
    "AU55": ("head.roll", 20),
    "AU56": ("head.roll", -20),
}


def personal_recipes(scan_expression: Recipe) -> Mapping[str, Recipe]:
    """The recipes, with the mouth of `happiness` taken from a scan that smiles on both sides."""
    smile = np.sqrt(np.prod([scan_expression.get(f"mouthSmile{side}", 0.0) for side in SIDES]))
    share, stock = float(smoothstep(smile, SLIGHT_SMILE, BROAD_SMILE)), RECIPES["happiness"]
    mouth = {
        name: share * scan_expression.get(name, 0) + (1 - share) * stock.get(name, 0)
        for name in {**stock, **scan_expression}
        if name.startswith(("mouth", "jaw", "lip"))
    }
    return {**RECIPES, "happiness": {**stock, **mouth}}
