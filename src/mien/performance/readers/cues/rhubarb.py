"""Mouth cues from Rhubarb Lip Sync, as TSV, JSON or XML. Its DAT is Papagayo's format."""

import re
from collections.abc import Iterable
from typing import Any, NoReturn
from xml.etree import ElementTree

from mien.errors import InputError
from mien.performance.performance import Performance
from mien.performance.readers.cues.blending import Cue, blended, shape_table
from mien.performance.readers.json_values import field, is_json, number
from mien.performance.readers.take_file import TakeFile, with_sound
from mien.text import Table, naming

SHAPES = shape_table("A:PP B:I C:E D:aa E:O F:U G:FF H:nn X:sil")
ADVICE = "Use A to H, or X for rest."
CUES = re.compile(rb'"\s*mouth_?cues\s*"\s*:', re.IGNORECASE)
XML = re.compile(rb"(?s)\A\s*(?=<).*<rhubarbResult\b")


def is_rhubarb_json(file: TakeFile) -> bool:
    """Whether a file is JSON with mouth cues."""
    return is_json(file.content) and bool(CUES.search(file.content))


def is_rhubarb_xml(file: TakeFile) -> bool:
    """Whether a file is XML with Rhubarb's root."""
    return file.opens_with(XML)


def is_rhubarb_table(table: Table) -> bool:
    """Whether the first row is a time and a mouth shape."""
    cells = [cell for cell in next(table.rows()).cells if cell]
    return len(cells) == 2 and cells[1].upper() in SHAPES


def read_rhubarb_table(table: Table) -> Performance:
    """Each shape lasts until the next row."""
    cues = [
        Cue(f"line {row.line}", "".join(row.cells[1:]).upper(), table.number(row, 0))
        for row in table.rows()
    ]
    return blended(cues, SHAPES, ADVICE)


def read_rhubarb_json(file: TakeFile) -> Performance:
    """The cues, with their sound if it lies in the same folder."""
    document = file.json()
    listed = field(document, "mouthcues")
    performance = _listed(listed if isinstance(listed, list) else [])
    sound = field(field(document, "metadata"), "soundfile")
    return with_sound(performance, sound, file.path.parent)


def read_rhubarb_xml(file: TakeFile) -> Performance:
    """The cues, with their sound if it lies in the same folder."""
    if b"<!DOCTYPE" in file.content:  # Only there can an entity be declared.
        _refuse_xml("it has a document type, which Rhubarb never writes")
    try:
        root = ElementTree.fromstring(file.content.decode().lstrip())
    except ElementTree.ParseError as error:
        _refuse_xml(str(error))
    performance = _listed(cue.attrib | {"value": cue.text} for cue in root.iter("mouthCue"))
    return with_sound(
        performance, root.findtext("metadata/soundFile", "").strip(), file.path.parent
    )


def _refuse_xml(cause: str) -> NoReturn:
    raise InputError(f"its XML is faulty or cut off: {cause}. Run Rhubarb again.")


def _listed(listed: Iterable[Any]) -> Performance:
    cues = []
    for index, cue in enumerate(listed, 1):
        with naming(f"cue {index}"):
            start, end = (number(name, field(cue, name)) for name in ("start", "end"))
        cues.append(Cue(f"cue {index}", str(field(cue, "value")).strip().upper(), start, end))
    if not cues:
        raise InputError("its mouthCues are empty. Run Rhubarb again on a recording of speech.")
    return blended(cues, SHAPES, ADVICE)
