"""Write channels over time as a CSV table of the 52 ARKit weights."""

from collections.abc import Iterable, Iterator, Mapping

from mien.animation import arkit_weights
from mien.export.output import Output
from mien.head import Head
from mien.template.arkit import ARKIT_NAMES


def write_clip(
    head: Head, poses: Iterable[tuple[float, Mapping[str, float]]], output: Output
) -> None:
    """Write a row for each time in seconds and its channels, which are the same for any head."""
    with output.start().open("w", encoding="ascii", newline="\n") as file:
        file.writelines(csv_lines(poses))


def csv_lines(poses: Iterable[tuple[float, Mapping[str, float]]]) -> Iterator[str]:
    """The heading, and then each row as soon as its pose comes."""
    yield ",".join(("time", *ARKIT_NAMES)) + "\n"
    for time, channels in poses:
        weights = arkit_weights(channels)
        row = (time, *(weights.get(name, 0.0) for name in ARKIT_NAMES))
        yield ",".join(map(_decimal, row)) + "\n"


def _decimal(value: float) -> str:
    """Six places at most, with no exponent and no negative zero."""
    return f"{round(value, 6) + 0.0:.6f}".rstrip("0").rstrip(".")
