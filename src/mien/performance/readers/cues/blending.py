"""Check a file's mouth cues, and blend them into a Performance."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from mien.errors import InputError
from mien.performance.coarticulation import Segment, articulate
from mien.performance.performance import MAX_HOURS, MAX_SECONDS, Performance
from mien.text import excerpt

Shapes: TypeAlias = tuple[str, ...]  # A viseme, the two of a diphthong, or none for an h.

REST: Shapes = ("sil",)
LAST_CUE = 0.1  # Seconds, for a last cue that says nothing of its end.
GLIDE_AT = 0.65  # The first vowel of a diphthong is the longer.


@dataclass(frozen=True)
class Cue:
    """A file's label for a mouth shape, and its seconds. With no end, it lasts until the next."""

    place: str
    label: str
    start: float
    end: float | None = None


def shape_table(pairs: str) -> dict[str, Shapes]:
    """Shapes by label, from text such as `p:PP ay:aa+I`."""
    split = (pair.split(":") for pair in pairs.split())
    return {label: tuple(filter(None, shapes.split("+"))) for label, shapes in split}


def blended(
    cues: Sequence[Cue], shapes: Mapping[str, Shapes], advice: str, warnings: Iterable[str] = ()
) -> Performance:
    """The cues with coarticulation. `advice` goes with the message for an unknown label."""
    if not cues:
        raise InputError("it has no mouth cues. Make it again from a recording of speech.")
    for cue in cues:
        if cue.label not in shapes:
            raise InputError(f"{cue.place} has the shape {excerpt(cue.label)}. {advice}")
    last = cues[-1].start + (0 if shapes[cues[-1].label] == REST else LAST_CUE)
    nexts = [*(cue.start for cue in cues[1:]), last]
    segments: list[Segment] = []
    earlier = 0.0
    for index, (cue, until) in enumerate(zip(cues, nexts, strict=True)):
        end = until if cue.end is None else cue.end
        if not earlier <= cue.start <= end <= MAX_SECONDS:
            raise InputError(
                f"{cue.place} runs from {cue.start:g} to {end:g}. "
                f"Give seconds that rise from 0 to at most {MAX_HOURS} hours."
            )
        following = shapes[cues[index + 1].label] if index + 1 < len(cues) else ()
        own = shapes[cue.label] or following[:1] or REST
        end = min(end, until) if index + 1 < len(cues) else end
        turn = cue.start + GLIDE_AT * (end - cue.start)
        bounds = (cue.start, turn, end) if len(own) == 2 else (cue.start, end)
        segments += map(Segment, own, bounds, bounds[1:])
        earlier = cue.start
    return replace(articulate(segments, segments[-1].end), warnings=tuple(warnings))
