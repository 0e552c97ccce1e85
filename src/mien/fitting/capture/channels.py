"""The channels that a capture gives, and their order."""

from mien.template import ARKIT_NAMES

CHANNELS: tuple[str, ...] = (*ARKIT_NAMES, "head.yaw", "head.pitch", "head.roll")
WEIGHTS = slice(len(ARKIT_NAMES))
# The eyes turn together, so each way of looking is solved as one shape.
GAZES = {
    "lookLeft": ("eyeLookOutLeft", "eyeLookInRight"),
    "lookRight": ("eyeLookInLeft", "eyeLookOutRight"),
    "lookUp": ("eyeLookUpLeft", "eyeLookUpRight"),
    "lookDown": ("eyeLookDownLeft", "eyeLookDownRight"),
}


def columns(*stems: str) -> list[int]:
    """The indices of the channels whose names start with any of the stems."""
    return [index for index, name in enumerate(CHANNELS) if name.startswith(stems)]
