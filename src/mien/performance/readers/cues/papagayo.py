"""Papagayo's project file, and the Moho switch data that it and Rhubarb export."""

import re
from collections.abc import Iterator, Sequence

from mien.errors import InputError
from mien.performance.performance import Performance
from mien.performance.readers.cues import rhubarb
from mien.performance.readers.cues.blending import REST, Cue, blended, shape_table
from mien.performance.readers.cues.phones import arpabet_shapes
from mien.performance.readers.take_file import TakeFile, with_sound
from mien.text import COMMENT, excerpt

PROJECT = re.compile(rb"(?i)\A\s*lipsync version \d")
SWITCHES = re.compile(rb'(?im)^[ \t"]*MohoSwitch\d')
SWITCH = re.compile(r'[\s"]*(\d{1,9})(?:\.0*)?[\s",;]+(\w+)[\s",;]*')
SWITCH_RATE = 24.0  # The default of Moho, Papagayo and Rhubarb.
COUNT = r"(\d{1,9})"
FRAME = r"(-?\d{1,9})"
PRESTON_BLAIR = shape_table("AI:aa O:O E:E U:U ETC:I L:nn WQ:U MBP:PP FV:FF")
FLEMING_DOBBS = shape_table("MBP:PP NLTDR:DD FV:FF TH:TH GK:kk SH:CH O:O EHSZ:E AA:aa IY:I")


def is_project(file: TakeFile) -> bool:
    """Whether a file begins as a .pgo does."""
    return file.opens_with(PROJECT)


def is_switches(file: TakeFile) -> bool:
    """Whether a file has the header of Moho's switch data."""
    return file.opens_with(SWITCHES)


def read_switches(file: TakeFile) -> Performance:
    """Each shape lasts until the next row. Frames count from 1."""
    rate, cues, has_begun = file.rate or SWITCH_RATE, [], False
    for number, line in enumerate(file.content.decode().split("\n"), 1):
        if not has_begun or not line.strip(' \t",;') or COMMENT.match(line):
            has_begun = has_begun or bool(SWITCHES.match(line.encode()))
        elif row := SWITCH.fullmatch(line):
            cues.append(Cue(f"line {number}", row[2].upper(), max(int(row[1]) - 1, 0) / rate))
        else:
            raise _faulty(number, line, "a frame and a mouth shape")
    doubt = f"it counts frames, and plays at {rate:g} a second. Set another with `rate`."
    return _blended(cues, [] if file.rate else [doubt])


def read_project(file: TakeFile) -> Performance:
    """The first voice that speaks, with its sound if that lies in the same folder."""
    lines = _Lines(file.content.decode())
    lines.text()
    sound = lines.text()
    own_rate = lines.fields(r"([1-9]\d{0,3}(?:\.\d*)?)", "the frames a second")[0]
    rate = file.rate or float(own_rate)
    length = float(lines.fields(r"(\d{1,9}(?:\.\d*)?)", "the count of frames")[0]) / rate
    voices = [(lines.text(), list(_voice(lines, rate))) for _ in lines.count("voices")]
    (name, cues), *others = [voice for voice in voices if voice[1]] or [("", [])]
    if cues and length > cues[-1].start:
        cues.append(Cue("the end", "REST", length))
    doubt = f"it has {len(others) + 1} voices. The first, {excerpt(name)}, is used."
    return with_sound(_blended(cues, [doubt] if others else []), sound, file.path.parent)


class _Lines:
    """A project's lines, taken in turn."""

    def __init__(self, text: str) -> None:
        self._lines = iter(text.lstrip().split("\n"))
        self.number = 0

    def text(self) -> str:
        self.number += 1
        line = next(self._lines, None)
        if line is None:
            raise InputError("it ends before its last word. If it is cut off, copy it again.")
        return line.strip()

    def fields(self, pattern: str, wanted: str) -> tuple[str, ...]:
        line = self.text()
        if not (found := re.fullmatch(pattern, " ".join(line.split()))):
            raise _faulty(self.number, line, wanted)
        return found.groups()

    def count(self, things: str) -> range:
        return range(int(self.fields(COUNT, f"the count of {things}")[0]))


def _voice(lines: _Lines, rate: float) -> Iterator[Cue]:
    """A word's shapes run to the end of its last frame, and the mouth rests between words."""
    lines.text()
    cues: list[tuple[int, bool, Cue]] = []

    def add(frame: int, shape: str, is_spoken: bool) -> None:
        cues.append((frame, is_spoken, Cue(f"line {lines.number}", shape, max(frame, 0) / rate)))

    for _ in lines.count("phrases"):
        lines.text()
        for bound in ("first", "last"):
            lines.fields(FRAME, f"a phrase's {bound} frame")
        for _ in lines.count("words"):
            word = rf"(?:.* )?{FRAME} {FRAME} {COUNT}"
            _, last, count = map(int, lines.fields(word, "a word with its frames and count"))
            for _ in range(count):
                first, shape = lines.fields(rf"{FRAME} (\S+)", "a frame and a mouth shape")
                add(int(first), shape.upper(), True)
            if count:
                add(max(last, cues[-1][0]) + 1, "REST", False)
    begun = {frame for frame, is_spoken, _ in cues if is_spoken}
    for frame, is_spoken, cue in sorted(cues, key=lambda each: each[0]):
        if is_spoken or frame not in begun:
            yield cue


def _blended(cues: Sequence[Cue], warnings: Sequence[str]) -> Performance:
    """By the set of shapes that knows the most labels, as `E` is not the same in all."""
    labels = {cue.label for cue in cues} - {"REST"}
    sets = [PRESTON_BLAIR, rhubarb.SHAPES, FLEMING_DOBBS]
    if not any(labels <= set(shapes) for shapes in sets):
        sets.append(arpabet_shapes(labels))
    shapes = max(sets, key=lambda each: len(labels & set(each)))
    advice = "Use one set of shapes: Preston Blair's, Rhubarb's, Fleming and Dobbs's, or ARPAbet."
    return blended(cues, shapes | {"REST": REST}, advice, warnings)


def _faulty(number: int, line: str, wanted: str) -> InputError:
    return InputError(
        f"line {number} has {excerpt(line.strip())} in place of {wanted}. "
        "If the file is cut off, copy it again; otherwise correct the line."
    )
