"""Mouth cues from Rhubarb Lip Sync, as TSV or JSON."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Any

from mien.errors import InputError
from mien.files import note_input
from mien.performance.coarticulation import Segment, articulate
from mien.performance.performance import MAX_HOURS, MAX_SECONDS, Performance
from mien.performance.readers.json_values import field, is_json, number
from mien.text import Table, excerpt, naming

VISEMES = dict(zip("ABCDEFGHX", ("PP", "I", "E", "aa", "O", "U", "FF", "nn", "sil"), strict=True))
CUES = re.compile(rb'"\s*mouth_?cues\s*"\s*:', re.IGNORECASE)
LAST_CUE = 0.1  # Seconds, for a last cue that says nothing of its end.


def is_rhubarb_json(content: bytes) -> bool:
    """Whether UTF-8 text is JSON with mouth cues."""
    return is_json(content) and bool(CUES.search(content))


def is_rhubarb_table(table: Table) -> bool:
    """Whether the first row is a time and a mouth shape."""
    cells = [cell for cell in next(table.rows()).cells if cell]
    return len(cells) == 2 and cells[1].upper() in VISEMES


def read_rhubarb_table(table: Table) -> Performance:
    """Each shape lasts until the next row."""
    rows = list(table.rows())
    starts = [table.number(row, 0) for row in rows]
    shapes = ["".join(row.cells[1:]) for row in rows]
    ends = [*starts[1:], starts[-1] + (0 if shapes[-1].upper() == "X" else LAST_CUE)]
    places = [f"line {row.line}" for row in rows]
    return _blended(list(zip(places, starts, ends, shapes, strict=True)))


def read_rhubarb_json(document: Any, folder: Path) -> Performance:
    """The cues, with their sound if it lies in the same folder."""
    listed = field(document, "mouthcues")
    if not isinstance(listed, list) or not listed:
        raise InputError("its mouthCues are empty. Run Rhubarb again on a recording of speech.")
    cues = []
    for index, cue in enumerate(listed, 1):
        with naming(f"cue {index}"):
            start, end = (number(name, field(cue, name)) for name in ("start", "end"))
        cues.append((f"cue {index}", start, end, str(field(cue, "value"))))
    performance = _blended(cues)
    named = field(field(document, "metadata"), "soundfile")
    if named is None:
        return performance
    # The name alone: a file from elsewhere must not pull any recording on this machine into a film.
    sound = folder / PureWindowsPath(str(named)).name
    if os.path.isfile(sound):  # noqa: PTH113 - Path.is_file raises on a name that is too long.
        note_input(sound)
        return replace(performance, sounds=(sound,))
    warning = f"it plays without sound. Put {excerpt(sound.name)} beside it to hear it."
    return replace(performance, warnings=(warning,))


def _blended(cues: Sequence[tuple[str, float, float, str]]) -> Performance:
    segments: list[Segment] = []
    for place, start, end, shape in cues:
        viseme = VISEMES.get(shape.strip().upper())
        if viseme is None:
            raise InputError(f"{place} has the shape {excerpt(shape)}. Use A to H, or X for rest.")
        if not (segments[-1].start if segments else 0) <= start <= end <= MAX_SECONDS:
            raise InputError(
                f"{place} runs from {start:g} to {end:g}. "
                f"Give seconds that rise from 0 to at most {MAX_HOURS} hours."
            )
        if segments and start < segments[-1].end:
            segments[-1] = replace(segments[-1], end=start)
        segments.append(Segment(viseme, start, end))
    return articulate(segments, segments[-1].end)
