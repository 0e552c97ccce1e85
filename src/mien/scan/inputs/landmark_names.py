"""The names that people give to the 68 iBUG landmarks. Left and right are the subject's own."""

import difflib
import re
from itertools import permutations

from mien.errors import InputError
from mien.text import excerpt

COUNT = 68
INDEX_BY_NAME = {
    "chin": 8,
    "right_brow_outer": 17,
    "right_brow_inner": 21,
    "left_brow_inner": 22,
    "left_brow_outer": 26,
    "nose_bridge": 27,
    "nose_tip": 30,
    "right_nostril": 31,
    "nose_base": 33,
    "left_nostril": 35,
    "right_eye_outer": 36,
    "right_eye_inner": 39,
    "left_eye_inner": 42,
    "left_eye_outer": 45,
    "mouth_right": 48,
    "upper_lip": 51,
    "mouth_left": 54,
    "lower_lip": 57,
}
_SYNONYMS = {
    "l": "left",
    "r": "right",
    "eyebrow": "brow",
    "canthus": "eye",
    "lateral": "outer",
    "medial": "inner",
    "exocanthion": "eye outer",
    "endocanthion": "eye inner",
    "cheilion": "mouth",
    "pronasale": "nose tip",
    "subnasale": "nose base",
    "nasion": "nose bridge",
    "sellion": "nose bridge",
    "gnathion": "chin",
    "menton": "chin",
    "corner": "",
    "of": "",
    "the": "",
}
_NAME_BY_SPELLING = {
    "".join(words): name for name in INDEX_BY_NAME for words in permutations(name.split("_"))
} | {"nose": "nose_tip", "chintip": "chin", "tipchin": "chin"}
_NUMBERED = re.compile(r"(?:(?:ibug|landmark|lm|point|pt|p)[ _#-]*)?([0-9]{1,9})(?:\.0)?", re.I)


def indices_of(labels: list[str]) -> list[int]:
    """The index from 0 of each name, or of each iBUG number from 1."""
    numbers = [int(match[1]) for label in labels if (match := _NUMBERED.fullmatch(label.strip()))]
    if sorted(numbers) == list(range(COUNT)) and len(labels) == COUNT:
        return numbers
    if 1 < len(numbers) < COUNT and numbers[0] <= 1 and numbers == _counted_from(numbers):
        raise InputError(
            "its points are numbered in order, which does not say where on the face they are. "
            "Name them, for example nose_tip, left_eye_outer and right_eye_outer."
        )
    return [_index_of(label) for label in labels]


def is_name(label: str) -> bool:
    """Whether a label is one of the names, in any spelling that is accepted."""
    return _spelling(label) in _NAME_BY_SPELLING


def _counted_from(numbers: list[int]) -> list[int]:
    return list(range(numbers[0], numbers[0] + len(numbers)))


def _spelling(label: str) -> str:
    words = re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", label).casefold())
    return "".join(_SYNONYMS.get(word, word) for word in words).replace(" ", "")


def _index_of(label: str) -> int:
    if match := _NUMBERED.fullmatch(label.strip()):
        if not 1 <= int(match[1]) <= COUNT:
            raise InputError(
                f"there is no landmark {int(match[1])}. Use iBUG numbers from 1 to {COUNT} "
                "(the nose tip is 31), or names such as nose_tip."
            )
        return int(match[1]) - 1
    if is_name(label):
        return INDEX_BY_NAME[_NAME_BY_SPELLING[_spelling(label)]]
    near = difflib.get_close_matches(_spelling(label)[:60], _NAME_BY_SPELLING, n=1)
    advice = f"Did you mean {_NAME_BY_SPELLING[near[0]]}? " if near else ""
    raise InputError(
        f"there is no landmark called {excerpt(label)}. {advice}"
        f"The names are {', '.join(INDEX_BY_NAME)}."
    )
