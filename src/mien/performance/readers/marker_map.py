"""A file that says where on the face each marker is: lines such as `Mouth_Up = 51`."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from mien.errors import InputError
from mien.template.ibug import RIGHT_TWINS
from mien.text import COMMENT, excerpt, naming

LANDMARKS = 68
LIP_LANDMARKS = range(48, LANDMARKS)
FEWEST_ON_LIPS = 4  # Both corners and both lips.
ENTRY = re.compile(r"(.*[^\s=:,;])[\s=:,;]+([^\s=:,;]+)[\s,;]*")
EXAMPLE = "Write a line for each marker: Mouth_Up = 51 for a landmark from 0 to 67, Brow = rigid."


@dataclass(frozen=True)
class MarkerMap:
    """Markers by their place in the track: the iBUG landmark of some, and those on the skull."""

    landmarks: Mapping[int, int]
    rigid: tuple[int, ...]

    def mirrored(self) -> "MarkerMap":
        """The same markers on the other side of the face."""
        twins = RIGHT_TWINS | {right: left for left, right in RIGHT_TWINS.items()}
        return MarkerMap({m: twins.get(at, at) for m, at in self.landmarks.items()}, self.rigid)


def parse_map(text: str, names: Sequence[str]) -> MarkerMap:
    """The map of a track's markers, whose `names` match in any case. A header row is passed."""
    known = {name.casefold(): index for index, name in enumerate(names)}
    places: dict[int, int | None] = {}
    for number, line in enumerate(text.split("\n"), 1):
        bare = re.sub(r"\s#.*|[\"'{}]", "", line).strip()
        if not bare.strip(",;") or COMMENT.match(bare):
            continue
        with naming(f"line {number}"):
            if not (entry := ENTRY.fullmatch(bare)):
                raise InputError(f"{excerpt(bare)} is not a name and a place. {EXAMPLE}")
            name, place = entry[1], entry[2].casefold()
            if name.casefold() in known:
                _add(places, known[name.casefold()], name, place)
            elif places or place.isdecimal() or place == "rigid":
                raise InputError(f"the track has no marker {excerpt(name)}. Check the spelling.")
    landmarks = {marker: place for marker, place in places.items() if place is not None}
    if (count := sum(place in LIP_LANDMARKS for place in landmarks.values())) < FEWEST_ON_LIPS:
        raise InputError(
            f"it puts {count} markers on the lips, which are landmarks 48 to 67. "
            f"Name {FEWEST_ON_LIPS} or more: the corners are 48 and 54, the middles 51 and 57."
        )
    return MarkerMap(landmarks, tuple(marker for marker in places if marker not in landmarks))


def _add(places: dict[int, int | None], marker: int, name: str, place: str) -> None:
    if marker in places:
        raise InputError(f"{excerpt(name)} is given twice. Keep one line.")
    if place == "rigid":
        places[marker] = None
    elif not (re.fullmatch(r"[0-9]{1,2}", place) and int(place) < LANDMARKS):
        raise InputError(f"{excerpt(place)} is no landmark. {EXAMPLE}")
    elif int(place) in places.values():
        raise InputError(f"landmark {place} has a marker already. Give each its own.")
    else:
        places[marker] = int(place)
