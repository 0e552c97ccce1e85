"""The words of a transcript, which may be plain text, SubRip or WebVTT."""

import html
import re
from itertools import groupby
from pathlib import Path

from mien.errors import InputError
from mien.text import as_utf8, naming

FILE_NAME = re.compile(r".*[^.\s]\.(txt|srt|vtt)", re.IGNORECASE)
MAX_MEGABYTES = 16  # Many times what four hours of subtitles take.
STAMP = r"\d+(?::\d+){1,2}(?:[.,]\d+)?"
TIMING = re.compile(rf"{STAMP}\s*-+>\s*{STAMP}")
NO_CUE = re.compile(r"(NOTE|STYLE|REGION)(\s|$)")
MARKUP = re.compile(r"<[^<>]*>|\{[^{}]*\}")
UNSPOKEN = re.compile(r"\[[^\[\]]*\]|\([^()]*\)|^[-> ]*[A-Z][A-Z .]+\d*:", re.MULTILINE)


def read_transcript(text: str) -> str:
    """The content of the .txt, .srt or .vtt file that `text` names, or else `text` itself.

    Raises:
        InputError: The file cannot be read, or is no text.
    """
    if not FILE_NAME.fullmatch(text):
        return text
    path, limit = Path(text), MAX_MEGABYTES * 10**6
    with naming(path):
        try:
            with path.open("rb") as file:
                data = file.read(limit + 1)
        except OSError as error:
            raise InputError(f"{error.strerror or error}. Check the path.") from error
        content = as_utf8(data).decode(errors="replace").rstrip("\0\x1a")
        if len(data) > limit or "\0" in content:
            raise InputError(f"it is no text of up to {MAX_MEGABYTES} MB. Save it as plain text.")
        if not content.strip():
            raise InputError("it is empty. Write what is said in it, or give no text.")
    return content


def dialogue(text: str) -> str:
    """Subtitles without their numbers, times, markup, speakers and sounds. Other text is kept."""
    if not TIMING.search(text):
        return text
    lines = [line.strip() for line in text.splitlines()]
    said, is_cue = [], False
    for before, line, after in zip(["", *lines], lines, [*lines[1:], ""], strict=False):
        if TIMING.search(line):
            is_cue = True
        elif not before and NO_CUE.match(line):
            is_cue = False
        elif is_cue and not (TIMING.search(after) and (line.isdigit() or not before)):
            said.append(MARKUP.sub("", line).strip())
    once = (line for line, _ in groupby(filter(None, said)))  # Rolling captions repeat each line.
    return UNSPOKEN.sub(" ", html.unescape("\n".join(once)))
