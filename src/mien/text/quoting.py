"""Quote a user's file name and words in a message."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mien.errors import InputError, MienError


@contextmanager
def naming(file: str | Path, kind: type[MienError] = InputError) -> Iterator[None]:
    """Put a file's name before the message of any error of this kind raised inside."""
    try:
        yield
    except kind as error:
        raise kind(f"{file}: {error}") from error.__cause__


def excerpt(words: str) -> str:
    """A user's words, quoted and short enough for a message."""
    return repr(words if len(words) <= 60 else words[:57] + "...")
