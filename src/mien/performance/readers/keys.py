"""Key poses in TOML."""

import math
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

from mien.errors import InputError
from mien.performance.channels import canonical
from mien.performance.patterns import take_patterns
from mien.performance.performance import Key, Performance, check_value
from mien.performance.readers.json_values import is_json
from mien.text import excerpt, naming

KEY_HEADER = re.compile(r"^[ \t]*\[\[[ \t]*key[ \t]*\]\]", re.MULTILINE)
KEYS = re.compile(rb"^[ \t]*(\[+[ \t\"']*keys?\b|(key|pose)[ \t]*=)", re.MULTILINE | re.IGNORECASE)
MAX_MEGABYTES = 16
SEARCHED_BYTES = 1 << 20  # Past any remarks above the first key, and little of a long table.
KEY_FIELDS = ("time", "ease", "pose")
EXAMPLE = "Write each key as [[key]], then time = 1.0 and pose = { jawOpen = 0.8 }, a line each."


def is_keys(content: bytes) -> bool:
    """Whether UTF-8 text is meant as key poses, be it faulty or not."""
    return not is_json(content) and bool(KEYS.search(content, endpos=SEARCHED_BYTES))


def read_keys(text: str, extra_channels: Collection[str] = ()) -> Performance:
    """The performance of a file of `[[key]]` tables."""
    if len(text) > MAX_MEGABYTES * 1e6:
        raise InputError(f"it is past the limit of {MAX_MEGABYTES} MB for keys. Save it as CSV.")
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"it is not valid TOML: {error}. {EXAMPLE}") from error
    patterns = take_patterns(document)
    _check_fields(document, ("key",))
    tables = document.get("key")
    if not (tables and isinstance(tables, list) and all(isinstance(t, dict) for t in tables)):
        raise InputError(f"it has no list of keys. {EXAMPLE}")
    keys: dict[float, Key] = {}
    for place, table in zip(_places(text, len(tables)), tables, strict=True):
        with naming(place):
            key = _key(table, extra_channels)
            if keys.setdefault(key.time, key) is not key:
                raise InputError(f"an earlier key has the time {key.time:g} too. Move one.")
    performance = Performance.from_keys(keys.values(), extra_channels=extra_channels)
    return replace(performance, patterns=patterns)


def _places(text: str, count: int) -> list[str]:
    """Where each key is, for messages. The parser itself keeps no line numbers."""
    lines = [at for at, line in enumerate(text.split("\n"), 1) if KEY_HEADER.match(line)]
    if len(lines) == count:
        return [f"the key at line {line}" for line in lines]
    return [f"key {number + 1}" for number in range(count)]


def _key(table: Mapping[str, Any], extra_channels: Collection[str]) -> Key:
    _check_fields(table, KEY_FIELDS)
    if "time" not in table or not isinstance(table.get("pose", {}), dict):
        raise InputError(f"it needs a time, and its pose must be a table. {EXAMPLE}")
    pose: dict[str, float] = {}
    for spelling, value in _flattened(table.get("pose", {})):
        name = canonical(spelling, extra_channels)
        if name in pose:
            raise InputError(f"{name} is given twice. Keep one.")
        pose[name] = _number(name, value)
        check_value(name, pose[name])
    ease = str(table.get("ease", Key.ease)).strip().casefold()
    return Key(_number("time", table["time"]), pose, ease)


def _check_fields(table: Mapping[str, Any], known: tuple[str, ...]) -> None:
    for name in table:
        if name not in known:
            raise InputError(f"{excerpt(name)} is none of {', '.join(known)}. {EXAMPLE}")


def _flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads an unquoted `head.yaw` as a table in a table."""
    for name, value in table.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _number(name: str, value: Any) -> float:
    if type(value) not in (int, float) or (isinstance(value, float) and math.isnan(value)):
        advice = "Give a number, without quotes." if isinstance(value, str) else "Give a number."
        raise InputError(f"{name} is {excerpt(str(value))}. {advice}")
    try:
        return float(value)
    except OverflowError:  # An integer of hundreds of digits. Each limit refuses infinity.
        return math.inf if value > 0 else -math.inf
