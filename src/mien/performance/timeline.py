"""A timeline: editable keys layered over a fixed recorded take, and the two as one TOML file."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Self

import numpy as np

from mien.errors import InputError
from mien.performance.patterns import Pattern
from mien.performance.performance import Key, Performance, layered
from mien.performance.readers.keys import MAX_MEGABYTES

BAKED_RATE = 120  # Keys a second where an ease bends a take: every frame at 24, 30 or 60.
BAKED_DECIMALS = 6
BAKED_REMARK = "# These keys include a take. Its sound:"  # So that it is never added twice.


@dataclass(frozen=True, eq=False)
class Timeline:
    """Two layers whose values add up.

    Attributes:
        keys: In order of time.
        take: Captures and speech, with their sounds.
        patterns: The changes to the wrinkles that came with the keys.
        shapes: The head's own channels.
        take_name: The files that the take came from.
    """

    keys: tuple[Key, ...] = ()
    take: Performance = field(default_factory=Performance)
    patterns: Mapping[str, Pattern] = field(default_factory=dict)
    shapes: tuple[str, ...] = ()
    take_name: str = ""

    @cached_property
    def keyed(self) -> Performance:
        if not self.keys:
            return Performance()
        return Performance.from_keys(self.keys, extra_channels=self.shapes)

    @cached_property
    def whole(self) -> Performance:
        return layered(self.keyed, self.take, Performance(patterns=self.patterns))

    @cached_property
    def sound_digest(self) -> str:
        """What tells the take's sound from any other."""
        digests = []
        for path in self.take.sounds:
            with path.open("rb") as file:
                digests.append(hashlib.file_digest(file, "sha256").hexdigest()[:16])
        return "".join(digests) or "none"

    def key_at(self, time: float) -> Key | None:
        return next((key for key in self.keys if key.time == time), None)

    def with_key(self, key: Key) -> Self:
        """The key takes the place of any other at its time."""
        keys = sorted([*self.without_key(key.time).keys, key], key=lambda each: each.time)
        return replace(self, keys=tuple(keys))

    def without_key(self, time: float) -> Self:
        return replace(self, keys=tuple(key for key in self.keys if key.time != time))

    def with_key_moved(self, time: float, to: float) -> Self:
        """Raises InputError if another key is there."""
        if (key := self.key_at(time)) is None or to == time:
            return self
        if self.key_at(to):
            raise InputError(f"There is already a key at {to:g} s. Move or delete that one first.")
        return self.without_key(time).with_key(replace(key, time=to))

    def with_ease(self, time: float, ease: str) -> Self:
        key = self.key_at(time)
        return self.with_key(replace(key, ease=ease)) if key else self

    def with_loaded(self, performances: Sequence[Performance], take_name: str = "") -> Self:
        """The first file of key poses replaces the keys, and any other files replace the take."""
        posed = first_keyed(performances)
        others = [each for each in performances if each is not posed]
        loaded = replace(self, take=layered(*others), take_name=take_name) if others else self
        if posed is None:
            return loaded
        layer = posed.layers[0]
        times = layer.times.tolist()
        keys = (Key(t, posed.at(t), ease) for t, ease in zip(times, layer.eases, strict=True))
        return replace(loaded, keys=tuple(keys), patterns=posed.patterns)

    def toml(self) -> str:
        """What `read_keys` reads as the same poses. A take becomes keys joined by straight lines.

        Raises:
            InputError: There is nothing to save, or more than a file of keys may hold.
        """
        if not self.whole.layers:
            raise InputError("The timeline is empty. Set a key, or load a performance.")
        tables = [f"{BAKED_REMARK} {self.sound_digest}\n"] if self.take.layers else []
        tables += [_pattern_table(*item) for item in self.whole.patterns.items()]
        size = sum(map(len, tables))
        for key in self._baked() if self.take.layers else self.keys:
            tables.append(_key_table(key))
            if (size := size + len(tables[-1]) + 1) > MAX_MEGABYTES * 1e6:
                raise InputError(
                    f"As keys, the timeline passes the limit of {MAX_MEGABYTES} MB at "
                    f"{key.time:.0f} s. Load a shorter take, or download it as an animated GLB."
                )
        return "\n".join(tables)

    def _baked(self) -> Iterator[Key]:
        times = [np.array([self.whole.duration])]
        for layer in self.whole.layers:
            times.append(layer.times)
            if set(layer.eases[1:]) - {"linear"}:
                first, last = np.ceil(layer.times[[0, -1]] * BAKED_RATE)
                times.append(np.arange(first, last) / BAKED_RATE)
        for time in np.unique(np.concatenate(times)).tolist():
            pose = {name: round(v, BAKED_DECIMALS) for name, v in self.whole.at(time).items()}
            yield Key(time, pose, "linear")


def first_keyed(performances: Sequence[Performance]) -> Performance | None:
    """The first that is made of key poses."""
    return next((each for each in performances if each.layers and each.layers[0].eases), None)


def _key_table(key: Key) -> str:
    lines = ["[[key]]", f"time = {float(key.time)!r}", f'ease = "{key.ease}"', "[key.pose]"]
    lines += [f"{_name(name)} = {float(value)!r}" for name, value in key.pose.items() if value]
    return "\n".join(lines) + "\n"


def _pattern_table(name: str, pattern: Pattern) -> str:
    changed = [f.name for f in fields(pattern) if getattr(pattern, f.name) != f.default]
    lines = [f"{each} = {json.dumps(getattr(pattern, each))}" for each in changed]
    return "\n".join([f"[{name}]", *lines]) + "\n"


def _name(name: str) -> str:
    """As a TOML key. JSON's escapes are TOML's, but for the one control character it lets by."""
    if name.isascii() and name.isidentifier():
        return name
    return json.dumps(name, ensure_ascii=False).replace("\x7f", "\\u007f")
