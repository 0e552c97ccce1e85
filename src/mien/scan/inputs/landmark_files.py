"""Points that a user picked on a scan, from CSV, JSON or MeshLab's .pp."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias
from xml.etree import ElementTree

import numpy as np
from numpy.typing import ArrayLike

from mien.compute.arrays import Floats
from mien.errors import InputError
from mien.scan.inputs.landmark_names import COUNT, indices_of, is_name
from mien.scan.io.limits import MOST_SMALL_FILE_BYTES
from mien.scan.io.raw_scan import FARTHEST
from mien.scan.io.source import open_source
from mien.scan.readers.xyz import axis_columns
from mien.text import COMMENT, Row, Table, decode, excerpt, naming, parse_number, split_table

Picked: TypeAlias = list[tuple[str, Any]]
"""Labels, which may be empty, each with whatever was given as its position."""

LEAST_BREADTH = 0.02  # Of the points' length. Narrower, and the turn about that line is unknown.
MOST_ROWS = 1000
LABEL_KEYS = ("name", "label", "landmark", "point", "id", "index", "number", "ibug")
POSITION_KEYS = ("position", "point", "xyz", "coordinates")


def read_landmarks(path: str | Path) -> dict[int, Floats]:
    """Landmarks as iBUG index from 0 to (3,) point, in the scan's own coordinates.

    The file labels three or more points with names such as `nose_tip` or with iBUG numbers
    from 1, or it lists all 68 in order.

    Raises:
        InputError: The file cannot be read, a label is unknown, or the points fix no pose.
    """
    with naming(path):
        data = open_source(Path(path)).read(MOST_SMALL_FILE_BYTES)
        lines = decode(data).split("\n")
        text = "\n".join(line for line in lines if not COMMENT.match(line.strip())).lstrip()
        if text.startswith("<"):
            return _checked(_from_xml(text))
        return _checked(_from_json(text) if text.startswith(("{", "[")) else _from_table(data))


def landmark_points(named: Mapping[str, ArrayLike]) -> dict[int, Floats]:
    """What `read_landmarks` gives, from a mapping such as `{"nose_tip": (0, 0, 0.1), ...}`."""
    with naming("landmarks"):
        return _checked([(str(label), point) for label, point in named.items()])


def _checked(picked: Picked) -> dict[int, Floats]:
    if len(picked) < 3:
        raise InputError(
            f"it has {len(picked)} of the 3 or more points needed. "
            "Give nose_tip, left_eye_outer and right_eye_outer, for example."
        )
    labels = [label for label, _ in picked]
    if not any(labels) and len(labels) == COUNT:
        labels = [str(number + 1) for number in range(COUNT)]
    if not all(labels):
        raise InputError(
            f"{labels.count('')} of its {len(labels)} points have no name. "
            f"Name each, for example nose_tip, or list all {COUNT} in iBUG order."
        )
    points: dict[int, Floats] = {}
    for index, label, (_, position) in zip(indices_of(labels), labels, picked, strict=True):
        if index in points:
            raise InputError(f"the landmark {excerpt(label)} is given twice. Keep one.")
        points[index] = _point(label, position)
    spread = np.array(list(points.values()))
    length, breadth, _ = np.linalg.svd(spread - spread.mean(axis=0), compute_uv=False)
    if breadth <= LEAST_BREADTH * length:
        raise InputError(
            "its points lie on one line, which leaves the head free to turn. "
            "Add one off that line, such as an eye corner or the chin."
        )
    return points


def _point(label: str, position: Any) -> Floats:
    try:
        point = np.array(position, dtype=float)
    except (TypeError, ValueError, OverflowError):
        point = np.empty(0)
    if point.shape != (3,) or not (np.abs(point) < FARTHEST).all():
        raise InputError(
            f"the landmark {excerpt(label)} is not three finite numbers. Give its x, y and z."
        )
    return point


def _from_xml(text: str) -> Picked:
    """MeshLab keeps the points of a template that were never picked, as inactive."""
    if "<!ENTITY" in text:
        raise InputError("it defines XML entities. Save it again from MeshLab's PickPoints tool.")
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise InputError(f"its XML is cut off or damaged ({error}). Save it again.") from error
    return [
        (each.get("name", ""), [each.get(axis, "").replace(",", ".") for axis in "xyz"])
        for each in root.iter("point")
        if each.get("active") != "0"
    ]


def _from_json(text: str) -> Picked:
    try:
        tree = json.loads(text, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise InputError(f"its JSON is cut off or damaged ({error}). Correct it.") from error
    if isinstance(tree, dict):
        tree = _first(tree, ("landmarks", "points"), tree)
    if isinstance(tree, dict):
        return [(label, _json_position(value)) for label, value in tree.items()]
    items = tree if isinstance(tree, list) else []
    return [(_json_label(item), _json_position(item)) for item in items]


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for key, value in pairs:
        if key in entries:
            raise InputError(f"{excerpt(key)} is given twice. Keep one.")
        entries[key] = value
    return entries


def _first(entries: dict[str, Any], keys: tuple[str, ...], default: Any = None) -> Any:
    folded = {key.casefold(): value for key, value in entries.items()}
    return next((folded[key] for key in keys if key in folded), default)


def _json_label(item: Any) -> str:
    keys = tuple(key for key in LABEL_KEYS if key not in POSITION_KEYS)
    return str(_first(item, keys, "")) if isinstance(item, dict) else ""


def _json_position(value: Any) -> Any:
    if isinstance(value, dict):
        value = _first(value, POSITION_KEYS, value)
    return [_first(value, (axis,)) for axis in "xyz"] if isinstance(value, dict) else value


def _from_table(data: bytes) -> Picked:
    if data.count(b"\n") > MOST_ROWS:
        raise InputError(f"it has over {MOST_ROWS:,} lines. Check that it is the landmark file.")
    table = split_table(data)
    # A first row that lacks numbers looks like a title, but must not be passed over as one.
    broken = [row for row in table.heading if not row.is_comment and is_name(row.cells[0])]
    header = axis_columns(table)
    return [
        _named_row(table, row, *header) if header else _bare_row(table, row)
        for row in (*broken, *table.rows())
    ]


def _named_row(table: Table, row: Row, axes: list[int], names: list[str]) -> tuple[str, Any]:
    if any(row.cells[len(names) :]):
        return _bare_row(table, row)
    position = [table.number(row, column) for column in axes]
    keyed = [names.index(key) for key in LABEL_KEYS if key in names[: len(row.cells)]]
    others = [cell for at, cell in enumerate(row.cells) if at not in axes and cell]
    labels = [cell for cell in others if is_name(cell)] + [row.cells[at] for at in keyed] + others
    return labels[0] if labels else "", position


def _bare_row(table: Table, row: Row) -> tuple[str, Any]:
    """Three numbers, with a name before or after them, or an iBUG number before."""
    filled = [at for at, cell in enumerate(row.cells) if cell]
    numeric = [at for at in filled if parse_number(row.cells[at], table.decimal_mark) is not None]
    words = " ".join(row.cells[at] for at in filled if at not in numeric)
    numbered = len(numeric) == 4 and row.cells[numeric[0]].isdecimal()
    if len(numeric) != 3 and not (numbered and (not words or numeric[0] == filled[0])):
        raise InputError(
            f"line {row.line} is not a name and three numbers, such as nose_tip,0.5,12.5,98.1. "
            "Correct it; with decimal commas, put semicolons between the columns."
        )
    label = words or (row.cells[numeric[0]] if numbered else "")
    return label, [table.number(row, column) for column in numeric[-3:]]
