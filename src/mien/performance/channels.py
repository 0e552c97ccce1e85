"""The one vocabulary of channels. Left and right are the subject's own.

A weight is 0 at rest and 1 in full. An angle is in degrees: yaw is positive to the subject's left,
pitch is positive up, and roll is positive with the crown to the subject's left.
"""

import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches

from mien.errors import InputError
from mien.performance.patterns import PARAMETERS, WRINKLES
from mien.template import ARKIT_NAMES
from mien.text import excerpt

ACTION_UNITS = {
    1: "inner brow raiser",
    2: "outer brow raiser",
    4: "brow lowerer",
    5: "upper lid raiser",
    6: "cheek raiser",
    7: "lid tightener",
    8: "lips toward each other",
    9: "nose wrinkler",
    10: "upper lip raiser",
    11: "nasolabial deepener",
    12: "lip corner puller",
    13: "sharp lip puller",
    14: "dimpler",
    15: "lip corner depressor",
    16: "lower lip depressor",
    17: "chin raiser",
    18: "lip pucker",
    19: "tongue show",
    20: "lip stretcher",
    22: "lip funneler",
    23: "lip tightener",
    24: "lip pressor",
    25: "lips part",
    26: "jaw drop",
    27: "mouth stretch",
    28: "lip suck",
    29: "jaw thrust",
    30: "jaw sideways",
    33: "cheek blow",
    34: "cheek puff",
    35: "cheek suck",
    38: "nostril dilator",
    39: "nostril compressor",
    41: "lid droop",
    42: "slit",
    43: "eyes closed",
    44: "squint",
    45: "blink",
    51: "head turn left",
    52: "head turn right",
    53: "head up",
    54: "head down",
    55: "head tilt left",
    56: "head tilt right",
    61: "eyes left",
    62: "eyes right",
    63: "eyes up",
    64: "eyes down",
}
SIDED_UNITS = (1, 2, 4, 5, 6, 7, 9, 10, 11, 12, 13, 14, 15, 16, 20, 24, 30, 41, 42, 43, 44, 45)
EMOTIONS = ("happiness", "sadness", "surprise", "fear", "anger", "disgust", "contempt")
_SOUNDS = ("sil", "PP", "FF", "TH", "DD", "kk", "CH", "SS", "nn", "RR", "aa", "E", "I", "O", "U")
VISEMES = tuple(f"viseme_{sound}" for sound in _SOUNDS)
ANGLES = ("gaze.yaw", "gaze.pitch", "head.yaw", "head.pitch", "head.roll")
MUSCLES = (
    "frontalis_inner",
    "frontalis_outer",
    "corrugator",
    "procerus",
    "orbicularis_oculi",
    "levator_labii",
    "zygomaticus_major",
    "zygomaticus_minor",
    "risorius",
    "depressor_anguli_oris",
    "depressor_labii",
    "mentalis",
    "orbicularis_oris",
)

CHANNELS: Mapping[str, tuple[str, ...]] = {
    "arkit": ARKIT_NAMES,
    "action_units": tuple(
        f"AU{unit}{side}"
        for unit in ACTION_UNITS
        for side in (("", "L", "R") if unit in SIDED_UNITS else ("",))
    ),
    "emotions": (*EMOTIONS, "contemptLeft", "contemptRight"),
    "visemes": VISEMES,
    "angles": ANGLES,
    "muscles": tuple(
        f"muscle.{name}{side}" for name in MUSCLES for side in ("", ".left", ".right")
    ),
    "wrinkles": WRINKLES,
    "tears": ("tears", "tears.left", "tears.right"),
}

# The preset expressions of VRM, by their names in 1.0 and in 0.x.
_VRM_PRESETS: Mapping[str, Mapping[str, float]] = {
    "aa a": {"viseme_aa": 1},
    "ih i": {"viseme_I": 1},
    "ou u": {"viseme_U": 1},
    "ee e": {"viseme_E": 1},
    "oh o": {"viseme_O": 1},
    "happy joy": {"happiness": 1},
    "angry": {"anger": 1},
    "sad sorrow": {"sadness": 1},
    "relaxed fun": {"AU12": 0.5},
    "surprised": {"surprise": 1},
    "blink": {"eyeBlinkLeft": 1, "eyeBlinkRight": 1},
    "blinkLeft": {"eyeBlinkLeft": 1},
    "blinkRight": {"eyeBlinkRight": 1},
    "lookLeft": {"AU61": 1},
    "lookRight": {"AU62": 1},
    "lookUp": {"AU63": 1},
    "lookDown": {"AU64": 1},
    "neutral unknown": {},
}

ANY_SHAPE = "*"  # Among extra channels, it admits any name: for reading with no head at hand.

_NAMES = tuple(name for group in CHANNELS.values() for name in group)
_REVERSED = ("gaze.yaw", "head.yaw", "head.roll")
_PAIRS = (
    *((name, name.removesuffix("Left") + "Right") for name in _NAMES if name.endswith("Left")),
    *((f"AU{unit}L", f"AU{unit}R") for unit in SIDED_UNITS),
    *((f"muscle.{name}.left", f"muscle.{name}.right") for name in MUSCLES),
    *((f"{name}.left", f"{name}.right") for name in (*PARAMETERS, "tears")),
    ("AU51", "AU52"),
    ("AU55", "AU56"),
    ("AU61", "AU62"),
)
# `contempt` and `AU30` have a side of their own: the left.
_TWINS = dict(_PAIRS) | {b: a for a, b in _PAIRS} | {"contempt": "contemptRight", "AU30": "AU30R"}


def _spelling(name: str) -> str:
    """What all spellings of a name share: `EyeBlink_L` is `eyeblinkleft`, `AU01L` is `au1left`."""
    name = re.sub(r"^au[ _]?0*", "au", name.strip().lower())
    name = re.sub(r"(?<=[\d_.])l$", "left", re.sub(r"(?<=[\d_.])r$", "right", name))
    return re.sub(r"[ _.-]", "", name)


_BY_SPELLING = {_spelling(name): name for name in _NAMES}
_VRM = {_spelling(name): pose for names, pose in _VRM_PRESETS.items() for name in names.split()}


def lookup(name: str) -> str | None:
    """The built-in channel that a name spells, in any case and with any separators, or None.

    OpenFace's `AU01_r` is an intensity and not a side: take the suffix off first.
    """
    return _BY_SPELLING.get(_spelling(name))


def vrm_preset(name: str) -> Mapping[str, float] | None:
    """The pose that one of VRM's expression names stands for, or None.

    These are no built-in names: a head's own shape may be `happy`, and a scan's column `a`.
    """
    return _VRM.get(_spelling(name))


def own_shapes(titles: Iterable[str], extra: Iterable[str]) -> list[str | None]:
    """The head's `extra` shape that each title spells, or None. Built-in names do not count."""
    own = [name for name in extra if name != ANY_SHAPE and not lookup(name)]
    by_spelling = {_spelling(name): name for name in own}
    return [title if title in own else by_spelling.get(_spelling(title)) for title in titles]


def canonical(name: str, extra: Iterable[str] = ()) -> str:
    """The channel that a name spells, among the built-in ones and a head's `extra` shapes.

    Raises:
        InputError: There is none. The message gives the nearest right name.
    """
    extra, spelling = tuple(extra), _spelling(name)
    if name in extra:
        return name
    if spelling in _BY_SPELLING:
        return _BY_SPELLING[spelling]
    known = {_spelling(own): own for own in extra} | _BY_SPELLING
    if spelling in known:
        return known[spelling]
    if ANY_SHAPE in extra:
        return name
    near = " and ".join(known[match] for match in _nearest(spelling, known))
    guess = f"Did you mean {near}? " if near else ""
    raise InputError(
        f"There is no channel {excerpt(name)}. {guess}`mien info HEAD` lists them all."
    )


def mirrored(pose: Mapping[str, float]) -> dict[str, float]:
    """The pose as a mirror shows it. Names that are not built in stay as they are."""
    mirror: dict[str, float] = {}
    for given, value in pose.items():
        name = lookup(given) or given
        twin = _TWINS.get(name, name)
        mirror[twin] = mirror.get(twin, 0.0) + (-value if name in _REVERSED else value)
    return mirror


def _nearest(spelling: str, known: Mapping[str, str]) -> list[str]:
    """A pair that lacks its side, a name that has none or lacks a part, or else the likest."""
    if sided := [spelling + side for side in ("left", "right") if spelling + side in known]:
        return sided
    if preset := _VRM.get(spelling):
        return [_spelling(name) for name in preset]
    for repaired in (
        re.sub("(left|right)$", "", spelling),
        "viseme" + spelling,
        "muscle" + spelling,
    ):
        if repaired in known:
            return [repaired]
    if len(spelling) > 3 and (holding := [name for name in known if spelling in name]):
        return holding[:2]
    return get_close_matches(spelling[:80], known, n=1, cutoff=0.4)
