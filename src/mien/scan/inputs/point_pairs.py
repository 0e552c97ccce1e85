"""Points that a user measured in a front and a side photograph, from a table or JSON."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mien.compute.arrays import Floats
from mien.errors import InputError
from mien.scan.inputs.landmark_names import COUNT, indices_of, is_name
from mien.scan.io.source import open_source
from mien.text import COMMENT, Row, Table, decode, excerpt, naming, parse_number, split_table

MOST_BYTES = 200_000  # All 68 landmarks take a few kilobytes.
COLUMNS = ("frontx", "fronty", "sidex", "sidey")
HIDDEN = ("", "-", "–", "—", "?", "na", "n/a", "nan", "none", "null", "hidden")
EXAMPLE = "nose_tip,670,745,295,775"


def read_point_pairs(path: str | Path) -> Floats:
    """(2, 68, 2) each landmark's pixel in the front and the side view; NaN where not given.

    Raises:
        InputError: The file cannot be read, a label is unknown, or a row is not two places.
    """
    with naming(path):
        data = open_source(Path(path)).read(MOST_BYTES)
        lines = decode(data).split("\n")
        text = "\n".join(line for line in lines if not COMMENT.match(line.strip())).lstrip()
        return _checked(_from_json(text) if text.startswith(("{", "[")) else _from_table(data))


def point_pairs(named: Mapping[str, ArrayLike]) -> Floats:
    """What `read_point_pairs` gives, from such as `{"nose_tip": (670, 745, 295, 775)}`."""
    with naming("points"):
        return _checked([(str(label), places) for label, places in named.items()])


def _checked(rows: list[tuple[str, Any]]) -> Floats:
    pairs, used = np.full((2, COUNT, 2), np.nan), set()
    for index, (label, places) in zip(indices_of([r[0] for r in rows]), rows, strict=True):
        if index in used:
            raise InputError(f"the landmark {excerpt(label)} is given twice. Keep one.")
        used.add(index)
        pairs[:, index] = _pair(label, places)
    if np.isnan(pairs).all():
        raise InputError(f"it has no points. Give rows such as {EXAMPLE}.")
    return pairs


def _pair(label: str, places: Any) -> Floats:
    try:
        if isinstance(places, Mapping):
            views = {str(key).casefold(): place for key, place in places.items()}
            places = [views.pop(view, None) for view in ("front", "side")] + list(views)
        if len(places) == 2:
            places = [(None, None) if place is None else place for place in places]
        pair = np.array(places, dtype=float).reshape(2, 2)
    except (TypeError, ValueError, OverflowError):
        pair = np.full((2, 2), np.inf)
    if np.isinf(pair).any() or (np.isnan(pair).sum(axis=1) == 1).any():
        raise InputError(
            f"the landmark {excerpt(label)} is not an x and y in the front view and an x and y in "
            "the side view. Give both numbers of a view, or neither where it is hidden."
        )
    return pair


def _from_json(text: str) -> list[tuple[str, Any]]:
    try:
        tree = json.loads(text, object_pairs_hook=tuple)  # A dict would hide repeated names.
    except (ValueError, RecursionError) as error:
        raise InputError(f"its JSON is cut off or damaged ({error}). Correct it.") from error
    if not isinstance(tree, tuple):
        raise InputError('its JSON must be like {"nose_tip": {"front": [1, 2], "side": [3, 4]}}.')
    return [(label, dict(value) if isinstance(value, tuple) else value) for label, value in tree]


def _from_table(data: bytes) -> list[tuple[str, Any]]:
    table = split_table(data)
    # A first row that lacks numbers looks like a title, but must not be passed over as one.
    broken = [row for row in table.heading if not row.is_comment and is_name(row.cells[0])]
    columns = _named_columns(table)
    return [_row(table, row, columns) for row in (*broken, *table.rows())]


def _named_columns(table: Table) -> list[int] | None:
    """Where a header puts the four numbers, however it spells `front_x` or `x side`."""
    for header in table.headers():
        letters = [re.sub("[^a-z]", "", name).replace("profile", "side") for name in header]
        names = [re.sub("^([xy])(.+)", r"\2\1", name) for name in letters]
        if set(COLUMNS) <= set(names):
            return [names.index(name) for name in COLUMNS]
    return None


def _row(table: Table, row: Row, columns: list[int] | None) -> tuple[str, list[float]]:
    cells = row.cells
    if columns is None:
        start = next(at for at, cell in enumerate(cells) if cell) + 1
        while start < len(cells) and not _is_value(table, cells[start]):
            start += 1
        columns = list(range(start, start + 4))
        if len(cells) - start < 2 or any(cells[start + 4 :]):
            raise InputError(
                f"line {row.line} is not a name and four numbers, such as {EXAMPLE}. "
                "Correct it; with decimal commas, put semicolons between the columns."
            )
    others = [cell for at, cell in enumerate(cells) if cell and at not in columns]
    label = next((cell for cell in others if is_name(cell)), " ".join(others))
    if not label:
        raise InputError(f"line {row.line} has no name. Name each point, as in {EXAMPLE}.")
    given = [at < len(cells) and cells[at].casefold() not in HIDDEN for at in columns]
    return label, [
        table.number(row, at) if g else np.nan for at, g in zip(columns, given, strict=True)
    ]


def _is_value(table: Table, cell: str) -> bool:
    return cell.casefold() in HIDDEN or parse_number(cell, table.decimal_mark) is not None
