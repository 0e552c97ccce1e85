"""Lenient JSON parsing, for the ways in which different programs write it."""

import json
import math
import re
from functools import lru_cache
from typing import Any

from mien.errors import InputError
from mien.text import excerpt, parse_number

NEXT_VALUE = re.compile(r"\S")
OPENING = re.compile(rb"(?:\s|(?://|```).*)*+(\{|\[[\s\[]*([{\]\d]|null))")


def is_json(content: bytes) -> bool:
    """Whether UTF-8 text begins as JSON does, and not as a table of TOML."""
    return bool(OPENING.match(content))


def parse_json(text: str) -> Any:
    """The one value in a text, or a list of them if they follow each other as in JSON Lines."""
    decoder, values, end = json.JSONDecoder(), [], 0
    try:
        while start := NEXT_VALUE.search(text, end):
            value, end = decoder.raw_decode(text, start.start())
            values.append(value)
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno} is not valid JSON: {error.msg}. "
            "If the file is cut off, save it again; otherwise correct that place."
        ) from error
    except (ValueError, RecursionError) as error:
        raise InputError("its JSON is nested too deep or has a huge number. Check it.") from error
    return values[0] if len(values) == 1 else values


def field(node: Any, *names: str) -> Any:
    """An object's value under one of some lower-case names, in snake or camel case; or None."""
    if isinstance(node, dict):
        for key, value in node.items():
            if _plain(key) in names and value not in (None, ""):
                return value
    return None


def number(name: str, value: Any) -> float:
    """A number, which may be written as a string; NaN for null."""
    if value is None or type(value) is float:
        return math.nan if value is None else value
    parsed = parse_number(str(value))
    if parsed is None:
        raise InputError(f"{name} is {excerpt(str(value))}. Give a number such as 0.5.")
    return parsed


@lru_cache(maxsize=512)
def _plain(key: str) -> str:
    return key.strip().replace("_", "").casefold()
