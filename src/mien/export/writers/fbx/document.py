"""An FBX scene: numbered objects, their connections, and the sections that describe them."""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from mien.export.writers.fbx.records import (
    CREATION_TIME,
    FILE_ID,
    VERSION,
    Record,
    Value,
    block,
    fields,
    file_bytes,
)

Id: TypeAlias = np.int64

CENTIMETRES = 100.0  # In a metre.
SCENE = np.int64(0)
FIRST_ID = 1_000_000  # The document's own. Objects follow it.
CREATOR = "mien"
# FbxTime::EMode, by frames a second.
TIME_MODES: dict[Fraction | int, int] = {120: 1, 100: 2, 60: 3, 50: 4, 48: 5, 30: 6, 25: 10, 24: 11}
CUSTOM_TIME_MODE = 14
# The class in an object's name, where it is not the name of its record.
CLASSES = {
    "AnimationStack": "AnimStack",
    "AnimationLayer": "AnimLayer",
    "AnimationCurveNode": "AnimCurveNode",
    "AnimationCurve": "AnimCurve",
}
SUBDEFORMERS = ("Cluster", "BlendShapeChannel")
# The second name of a property's type. Those that have none can be animated.
TYPE_LABELS = {
    "int": "Integer",
    "double": "Number",
    "KTime": "Time",
    "enum": "",
    "bool": "",
    "KString": "",
}


def setting(name: str, kind: str, *values: Value) -> Record:
    """One entry of `properties`."""
    flags = "" if kind in TYPE_LABELS else "A"
    return Record("P", (name, kind, TYPE_LABELS.get(kind, ""), flags, *values))


def properties(*settings: Record) -> Record:
    return block("Properties70", children=settings)


class Document:
    """Collects objects and connections. A clip sets `fps`, and its `take` and `end` in ticks."""

    def __init__(self) -> None:
        self._objects: list[Record] = []
        self._connections: list[Record] = []
        self.fps = Fraction(30)
        self.take: str | None = None
        self.end = np.int64(0)

    def add(self, kind: str, name: str, subclass: str, *children: Record) -> Id:
        number = np.int64(FIRST_ID + 1 + len(self._objects))
        family = "SubDeformer" if subclass in SUBDEFORMERS else CLASSES.get(kind, kind)
        label = name.replace("\0", "\ufffd") + "\0\1" + family
        self._objects.append(block(kind, number, label, subclass, children=children))
        return number

    def add_model(self, name: str, subclass: str, *placement: Record) -> Id:
        """A node of the scene, which shows the one mesh or joint that is connected to it."""
        shown = setting("DefaultAttributeIndex", "int", 0)
        settings = properties(setting("InheritType", "enum", 1), shown, *placement)
        look = fields(Shading=True, Culling="CullingOff")
        return self.add("Model", name, subclass, *fields(Version=232), settings, *look)

    def connect(self, child: Id, parent: Id, slot: str = "") -> Id:
        """Connect an object to another, or to the property `slot` of it. Returns the child."""
        values = ("OP", child, parent, slot) if slot else ("OO", child, parent)
        self._connections.append(Record("C", values))
        return child

    def fbx(self) -> bytes:
        return file_bytes(
            [
                _header(),
                *fields(FileId=FILE_ID, CreationTime=CREATION_TIME, Creator=CREATOR),
                self._settings(),
                self._documents(),
                block("References"),
                _definitions(["GlobalSettings", *(each.name for each in self._objects)]),
                block("Objects", children=self._objects),
                block("Connections", children=self._connections),
                self._takes(),
            ]
        )

    def _settings(self) -> Record:
        axes = {"UpAxis": 1, "FrontAxis": 2, "CoordAxis": 0, "OriginalUpAxis": 1}
        settings = properties(
            *(setting(name, "int", axis) for name, axis in axes.items()),
            *(setting(f"{name}Sign", "int", 1) for name in axes),
            setting("UnitScaleFactor", "double", 1.0),  # Centimetres in a unit.
            setting("OriginalUnitScaleFactor", "double", 1.0),
            setting("TimeMode", "enum", TIME_MODES.get(self.fps, CUSTOM_TIME_MODE)),
            setting("CustomFrameRate", "double", float(self.fps)),
            setting("TimeSpanStart", "KTime", np.int64(0)),
            setting("TimeSpanStop", "KTime", self.end),
        )
        return block("GlobalSettings", children=[*fields(Version=1000), settings])

    def _documents(self) -> Record:
        active = properties(setting("ActiveAnimStackName", "KString", self.take or ""))
        contents = [active, *fields(RootNode=SCENE)]
        scene = block("Document", np.int64(FIRST_ID), "Scene", "Scene", children=contents)
        return block("Documents", children=[*fields(Count=1), scene])

    def _takes(self) -> Record:
        takes = fields(Current=self.take or "")
        if self.take is not None:
            spans = [Record(n, (np.int64(0), self.end)) for n in ("LocalTime", "ReferenceTime")]
            takes.append(block("Take", self.take, children=[*fields(FileName="take.tak"), *spans]))
        return block("Takes", children=takes)


def _header() -> Record:
    time = fields(Version=1000, Year=1970, Month=1, Day=1, Hour=10, Minute=0, Second=0)
    contents = [
        *fields(FBXHeaderVersion=1003, FBXVersion=VERSION, EncryptionType=0),
        block("CreationTimeStamp", children=[*time, *fields(Millisecond=0)]),
        *fields(Creator=CREATOR),
    ]
    return block("FBXHeaderExtension", children=contents)


def _definitions(kinds: Iterable[str]) -> Record:
    """How many objects there are of each kind. Autodesk's SDK reads only the kinds listed."""
    counts = Counter(kinds)
    types = [block("ObjectType", kind, children=fields(Count=n)) for kind, n in counts.items()]
    return block("Definitions", children=[*fields(Version=100, Count=counts.total()), *types])
