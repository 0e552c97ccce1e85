"""The names that move a head, and what each means in terms of its shapes."""

import math
import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches

from mien.errors import InputError
from mien.head import Head

MOST_WEIGHT = 10.0  # Far beyond any exaggeration, yet it catches a percentage given as a weight.


def channel_names(head: Head) -> list[str]:
    """Every channel that `pose` accepts for this head."""
    return list(head.skin.shapes)


def shape_weights(head: Head, channels: Mapping[str, float]) -> dict[str, float]:
    """Weights by shape name. `eyeBlinkLeft`, `EyeBlinkLeft` and `eyeBlink_L` are one channel.

    Raises:
        InputError: A name is unknown or given twice, or a value is not a reasonable number.
    """
    names = channel_names(head)
    weights: dict[str, float] = {}
    for given, value in channels.items():
        name = given if given in names else _respelt(given, names)
        if name in weights:
            raise InputError(f"The channel {name} is given twice. Keep one value.")
        if not math.isfinite(value) or abs(value) > MOST_WEIGHT:
            raise InputError(
                f"{name} is {value:g}, but must be a number from {-MOST_WEIGHT:g} to "
                f"{MOST_WEIGHT:g}. 0 is at rest and 1 is the full shape."
            )
        weights[name] = float(value)
    return weights


def _spelling(name: str) -> str:
    return re.sub("_r$", "right", re.sub("_l$", "left", name.strip().lower()))


def _respelt(given: str, names: Iterable[str]) -> str:
    known, spelling = {_spelling(name): name for name in names}, _spelling(given)
    if spelling in known:
        return known[spelling]
    sided = [spelling + side for side in ("left", "right") if spelling + side in known]
    near = sided or get_close_matches(spelling, known, n=1, cutoff=0.4)
    guess = f"Did you mean {' and '.join(known[name] for name in near)}? " if near else ""
    raise InputError(f"This head has no channel {given!r}. {guess}`mien info HEAD` lists them all.")
