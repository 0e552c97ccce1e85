"""The channels of wrinkles, and what a user may change about their patterns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any

from numpy.typing import ArrayLike

from mien.compute.arrays import Floats
from mien.errors import InputError
from mien.text import excerpt, naming

FOLLOW = "wrinkles"  # The channel that says how strongly all the patterns follow the face.
# Each pattern, and the parameters that its formula has in Lin and Cheng 2013.
PARAMETERS = {
    "wrinkles.forehead": ("alpha", "beta"),
    "wrinkles.eye_corner": ("alpha", "beta", "gamma"),
    "wrinkles.cheek": ("alpha", "beta"),
    "wrinkles.frown": ("alpha", "beta"),
    "wrinkles.nose": ("alpha", "beta", "gamma"),
    "wrinkles.chin": ("alpha", "beta", "gamma"),
    "dimples": (),
    "eye_pouch": ("alpha", "beta", "gamma"),
}
SIDES = ("left", "right")
WRINKLES = (FOLLOW, *(name + side for name in PARAMETERS for side in ("", ".left", ".right")))

_GREEK = ("alpha", "beta", "gamma")
_RANGES = dict.fromkeys(_GREEK, (-1000, 1000)) | {
    "depth": (0, 10),
    "time": (0, 1000),
    "active": (0, 1),
    "tremble": (0, 30),
    "seed": (0, 2**32),
    "centre_mm": (-100, 100),
    "reach_mm": (2, 100),
}
EXAMPLE = "Write [wrinkles.forehead] or [dimples], and then a line such as depth = 1.5."


@dataclass(frozen=True, kw_only=True)
class Pattern:
    """Changes to one of the wrinkle patterns. What is left as None stays as it is built in.

    Attributes:
        function: Takes the formula's place. It is given arrays `x` (away from the midline) and
            `y` (up), in millimetres from the region's centre, and `time`. It returns heights in
            millimetres, which are damped towards the region's edge.
        depth: Multiplies the heights.
        alpha: The formula's first parameter, as the paper names it.
        beta: Its second.
        gamma: Its third.
        time: The paper's t.
        active: The share of the region's vertices that take part. With a `function`, all do.
        seed: Chooses those vertices, and the way the lines wander.
        tremble: Cycles a second through three instants of the pattern.
        centre_mm: Of the region on the face's left: along the skin from the midline, and up
            from the ear canals.
        reach_mm: Half the region's width and height.
    """

    function: Callable[[Floats, Floats, float], ArrayLike] | None = None
    depth: float = 1.0
    alpha: float | None = None
    beta: float | None = None
    gamma: float | None = None
    time: float | None = None
    active: float | None = None
    seed: int = 0
    tremble: float | None = None
    centre_mm: tuple[float, float] | None = None
    reach_mm: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        for name, (least, most) in _RANGES.items():
            if (value := getattr(self, name)) is None:
                continue
            kind, wanted = (Integral, "a whole number") if name == "seed" else (Real, "a number")
            numbers = [value]
            if name.endswith("_mm"):
                wanted = "two numbers"
                numbers = list(value) if isinstance(value, tuple) and len(value) == 2 else [None]
            if not all(_is(number, kind) and least <= number <= most for number in numbers):
                given = excerpt(str(value))
                raise InputError(f"{name} is {given}. Give {wanted} from {least} to {most}.")


def checked_patterns(patterns: Mapping[str, Pattern]) -> Mapping[str, Pattern]:
    """Raises InputError for an unknown pattern, or a parameter that its formula lacks."""
    for name, pattern in patterns.items():
        if name not in PARAMETERS:
            raise InputError(f"{excerpt(name)} is none of the patterns: {', '.join(PARAMETERS)}.")
        for letter in _GREEK:
            if getattr(pattern, letter) is not None and letter not in PARAMETERS[name]:
                raise InputError(f"The formula of {name} has no {letter}. Leave it out.")
    return patterns


def take_patterns(document: dict[str, Any]) -> Mapping[str, Pattern]:
    """Remove the patterns' tables from a TOML document, and read them."""
    tables = {name: document.pop(name) for name in PARAMETERS if name in document}
    family = document.pop(FOLLOW, {})
    if not isinstance(family, dict):
        raise InputError(f"wrinkles is no table. Put an amount in a key's pose. {EXAMPLE}")
    tables |= {f"{FOLLOW}.{name}": table for name, table in family.items()}
    return checked_patterns({name: _pattern(name, table) for name, table in tables.items()})


def _pattern(name: str, table: Any) -> Pattern:
    known = [field.name for field in fields(Pattern) if field.name != "function"]
    if not isinstance(table, dict):
        raise InputError(f"{excerpt(name)} is no table. {EXAMPLE}")
    with naming(f"the table {excerpt(name)}"):
        if unknown := [key for key in table if key not in known]:
            raise InputError(f"{excerpt(unknown[0])} is none of {', '.join(known)}.")
        given: dict[str, Any] = {
            k: tuple(v) if isinstance(v, list) else v for k, v in table.items()
        }
        return Pattern(**given)


def _is(value: object, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)
