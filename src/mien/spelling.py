"""Parameters' names in messages, which each front end spells in its own way.

A message is a plain string that names a parameter in backticks, as Python has it: `units`, or with
a value, `force=True` and `axis='own'`. The library leaves that as it is.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from types import MappingProxyType
from typing import Any

_PARAMETER = re.compile(r"`(\w+)(?:=([^`]+))?`")
_names: ContextVar[Mapping[str, str]] = ContextVar("names", default=MappingProxyType({}))


@contextmanager
def spelling(names: Mapping[str, str]) -> Iterator[None]:
    """Spell these parameters so, in this thread. A key may hold a value, as `closed=False` does."""
    token = _names.set(current_spelling() | dict(names))
    try:
        yield
    finally:
        _names.reset(token)


def current_spelling() -> dict[str, str]:
    """What `spelling` has set, to be handed to another process."""
    return dict(_names.get())


def spell(message: str) -> str:
    """The message in the running front end's words."""
    return _PARAMETER.sub(_spelt, message)


def spell_warnings(report: Mapping[str, Any]) -> dict[str, Any]:
    """The report with its warnings, if it has any, in the running front end's words."""
    return {
        key: list(map(spell, value)) if key == "warnings" else value
        for key, value in report.items()
    }


def _spelt(match: re.Match[str]) -> str:
    names, (name, value) = _names.get(), match.groups()
    if (whole := match[0].strip("`")) in names:
        return names[whole]
    if name not in names:
        return match[0]
    return names[name] if value == "True" else " ".join([names[name], value.strip("'\"")])
