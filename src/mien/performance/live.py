"""JSON lines of channels or markers, read as they come, and brought to an even rate."""

import codecs
import io
import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from json import JSONDecodeError, loads
from typing import Any

from mien.errors import InputError
from mien.performance.channels import canonical, own_shapes, vrm_preset
from mien.performance.performance import check_value
from mien.performance.readers.json_values import number
from mien.performance.track import LARGEST_COORDINATE
from mien.text import excerpt

LONGEST_LINE = 1 << 16  # Characters; room for the most markers that a track may have.
LONGEST_PAUSE = 60.0  # Seconds. One mistyped time must not ask for hours of frames.
EARLY = 0.05  # Of a frame: a time rounded to milliseconds still brings its frame.
POSES = ("channels", "pose")
EXAMPLE = 'Send one object a line, such as {"time": 0.5, "jawOpen": 0.8}.'


@dataclass(frozen=True)
class Sample:
    """What one line says: its time if it has one, a pose, and where the seen markers are."""

    time: float | None
    channels: Mapping[str, float]
    markers: Mapping[str, list[float]]


def numbered_lines(source: io.BufferedReader) -> Iterator[tuple[int, str]]:
    """Each line that is not blank, as soon as it is whole. Of a long one, only enough to tell."""
    wide = source.peek(2)[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    text = io.TextIOWrapper(source, "utf-16" if wide else "utf-8-sig", "replace")
    for count, line in enumerate(iter(lambda: text.readline(LONGEST_LINE + 1), ""), 1):
        rest = line
        while len(rest) > LONGEST_LINE and not rest.endswith("\n"):
            rest = text.readline(LONGEST_LINE + 1)
        if line.strip():
            yield count, line.rstrip("\n")


def parse_sample(line: str, extra_channels: Collection[str] = ()) -> Sample:
    """One line's sample. Channels stand beside `time`, or under `channels` or `pose`."""
    if len(line) > LONGEST_LINE:
        raise InputError(f"it is past the limit of {LONGEST_LINE} characters. {EXAMPLE}")
    try:
        fields = loads(line.strip().removesuffix(","))
    except (ValueError, RecursionError) as error:
        place = f" at column {error.colno}" if isinstance(error, JSONDecodeError) else ""
        raise InputError(f"it is not valid JSON{place}. {EXAMPLE}") from error
    if not isinstance(fields, dict):
        raise InputError(f"it is not a JSON object. {EXAMPLE}")
    time, markers = None, {}
    pose: dict[str, Any] = {}
    for key, value in fields.items():
        if (name := key.strip().casefold()) in ("time", "t"):
            time = _finite(key, value)
        elif name == "markers":
            markers = _markers(value)
        else:
            pose |= value if name in POSES and isinstance(value, dict) else {key: value}
    channels: dict[str, float] = {}
    for name, value in pose.items():
        preset = vrm_preset(name)
        if preset is None or any(own_shapes([name], extra_channels)):
            preset = {canonical(name, extra_channels): 1}
        for channel, share in preset.items():
            channels[channel] = max(share * _finite(name, value), channels.get(channel, -math.inf))
    for name, value in channels.items():
        check_value(name, value)
    return Sample(time, channels, markers)


class Resampler:
    """Turns poses at any rising times into frames at an even rate, from the first pose's time."""

    def __init__(self, fps: Fraction, rate: float | None = None) -> None:
        self._fps, self._rate = fps, rate
        self._frames = 0
        self._origin: float | None = None
        self._leap: float | None = None
        self._last: tuple[float, Mapping[str, float]] | None = None

    def add(
        self, stamp: float | None, pose: Mapping[str, float]
    ) -> list[tuple[float, Mapping[str, float]]]:
        """The frames that this pose completes. With no stamp, it comes one step after the last."""
        time = self._elapsed(stamp)
        start, before = self._last or (time - 1, pose)
        self._last = (time, pose)
        frames: list[tuple[float, Mapping[str, float]]] = []
        while self._frames <= time * self._fps + EARLY:
            due = float(self._frames / self._fps)
            share = 1 if (time - due) * self._fps < EARLY else (due - start) / (time - start)
            names = {**before, **pose}
            mix = {n: (1 - share) * before.get(n, 0) + share * pose.get(n, 0) for n in names}
            frames.append((due, mix))
            self._frames += 1
        return frames

    def _elapsed(self, stamp: float | None) -> float:
        following = self._last[0] + 1 / (self._rate or float(self._fps)) if self._last else 0.0
        if stamp is None or self._rate:
            return following
        leap, self._leap = self._leap, None
        if self._origin is None or (leap is not None and 0 < stamp - leap <= LONGEST_PAUSE):
            self._origin = stamp - following  # Two lines agree on a new clock, so the leap is cut.
            return following
        step = stamp - self._origin - (self._last[0] if self._last else 0)
        if abs(step) > LONGEST_PAUSE:
            self._leap = stamp
            raise InputError(f"its time leaps by {step:g} s. Give times in seconds.")
        if step <= 0:
            raise InputError(f"its time, {stamp:g}, is not after the last. Send lines in order.")
        return stamp - self._origin


def _finite(name: str, value: Any) -> float:
    parsed = math.nan if isinstance(value, dict | list) else number(name, value)
    if not math.isfinite(parsed):
        raise InputError(f"{excerpt(name)} is not a number. Give one such as 0.5.")
    return parsed


def _markers(value: Any) -> dict[str, list[float]]:
    """Points by name, or by their number from 1 in a list. One that is null was not seen."""
    named = dict(enumerate(value, 1)) if isinstance(value, list) else value
    if not isinstance(named, dict):
        raise InputError('its markers are not points. Send {"markers": {"chin": [x, y, z]}}.')
    seen = {}
    for name, point in named.items():
        if point is not None and not (isinstance(point, list) and len(point) in (2, 3)):
            raise InputError(f"the marker {excerpt(str(name))} needs [x, y] or [x, y, z].")
        if point and None not in point:
            seen[str(name)] = [_finite(str(name), coordinate) for coordinate in point]
    if any(abs(coordinate) > LARGEST_COORDINATE for point in seen.values() for coordinate in point):
        raise InputError(f"a coordinate is past {LARGEST_COORDINATE:g}. Send null for a lost one.")
    if len(set(map(len, seen.values()))) > 1:
        raise InputError("it mixes 2D and 3D markers. Give every marker the same axes.")
    if not seen:
        raise InputError("no marker in it is seen. Check the tracker.")
    return seen
