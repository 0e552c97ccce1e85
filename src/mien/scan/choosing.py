"""Tell scans from the other files of a zip or a folder, and rank those of a zip."""

import re

from mien.scan.formats import READERS_BY_SUFFIX, is_secondary, is_table, recognise
from mien.scan.io.source import Source
from mien.scan.readers.xyz import axis_columns
from mien.text import as_utf8, split_table

TABLES = (".csv", ".tsv", ".txt")
MOST_MEMBERS_EXAMINED = 100  # The largest files of a zip whose names give no hint.
LEAST_ROWS = 1000  # A shorter table is of landmarks or measurements: no face fits so few points.
_ONLY_NUMBERS = re.compile(rb"(?:[-+\d\s.,;|\"e]|nan)+", re.IGNORECASE)


def ranked_scans(members: list[Source]) -> list[Source]:
    """The members that are scans, by format and then the largest first."""
    members = sorted(members, key=lambda member: (-member.size, member.path))
    named = [
        each for kind in READERS_BY_SUFFIX for each in members if each.path.lower().endswith(kind)
    ]
    if not all(map(is_secondary, named)):
        return named
    largest = members[:MOST_MEMBERS_EXAMINED]
    secondary = named or list(filter(is_secondary, largest))
    others = [each for each in largest if not is_secondary(each)]
    if secondary:  # It does not give way to a note or a table of landmarks.
        others = list(filter(reads_as_scan, others))
    return (
        list(filter(recognise, others))
        or [each for each in others if each.path.lower().endswith(TABLES) and is_table(each)]
    ) + secondary


def reads_as_scan(source: Source) -> bool:
    """Whether the content is a scan's, and not that of a note or a short table."""
    declared = recognise(source)
    if declared and not declared.loose:
        return True
    lines = as_utf8(source.head).splitlines()
    if len(lines) * source.size < LEAST_ROWS * len(source.head):
        return False
    if declared:  # A line of a note can look like a vertex.
        return 2 * sum(line.lstrip().startswith((b"v", b"f ")) for line in lines) > len(lines)
    if source.name.suffix.lower() not in TABLES or not is_table(source):
        return False
    numeric = sum(bool(_ONLY_NUMBERS.fullmatch(line)) for line in lines)
    return 3 * numeric > len(lines) or bool(axis_columns(split_table(b"\n".join(lines[:-1]))))
