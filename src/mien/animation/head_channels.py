"""The channels of one head, and the check of their values."""

import math
from collections.abc import Collection, Mapping

from mien.errors import InputError
from mien.head import Head
from mien.performance.channels import ANGLES, CHANNELS, canonical
from mien.performance.performance import MOST_DEGREES, MOST_WEIGHT


def channel_names(head: Head) -> list[str]:
    """Every channel that `pose` accepts for this head: the built-in ones, then its own shapes."""
    built_in = [name for group in CHANNELS.values() for name in group]
    return list(dict.fromkeys([*built_in, *head.skin.shapes]))


def checked(pose: Mapping[str, float], shapes: Collection[str] = ()) -> dict[str, float]:
    """The pose under its channels' right names, which may be those of a head's `shapes`.

    Raises:
        InputError: A name is unknown or given twice, or a value is not a reasonable number.
    """
    values: dict[str, float] = {}
    for given, value in pose.items():
        name = given if given in shapes else canonical(given, shapes)
        if name in values:
            raise InputError(f"The channel {name} is given twice. Keep one value.")
        most, meaning = (
            (MOST_DEGREES, "It is an angle in degrees.")
            if name in ANGLES
            else (MOST_WEIGHT, "0 is at rest and 1 is the full shape.")
        )
        if not math.isfinite(value) or abs(value) > most:
            raise InputError(
                f"{name} is {value:g}, but must be a number from {-most:g} to {most:g}. {meaning}"
            )
        values[name] = float(value)
    return values
