"""Uploaded files. Their original names are only ever text, never paths."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from mien.errors import MienError
from mien.jobs.viewer.wording import BUNDLE, reworded


@dataclass(frozen=True)
class Upload:
    """A file's `name` as its owner knows it, and the `path` at which it is kept."""

    name: str
    path: Path


def suffix_of(name: str) -> str:
    """The name's ending in lower case, if that is only a few letters and digits."""
    match = re.search(r"\.[a-z0-9]{1,8}\Z", name.lower())
    return match[0] if match else ""


def renamed(text: str, files: Sequence[Upload]) -> str:
    """The text in the page's words, with the files' names in the place of their paths."""
    text = reworded(text, bundled=any(file.path.name == BUNDLE for file in files))
    for file in files:
        text = text.replace(str(file.path), file.name).replace(file.path.name, file.name)
    return text


@contextmanager
def by_name(files: Sequence[Upload]) -> Iterator[None]:
    """Make errors name the files as their owner does."""
    try:
        yield
    except MienError as error:
        raise type(error)(renamed(str(error), files)) from error
