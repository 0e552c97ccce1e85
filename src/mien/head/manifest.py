"""The JSON that describes a head.mien file. docs/files.md gives the whole layout."""

import json
from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, Field, ValidationError

from mien.head.head import FINEST_LEVEL
from mien.head.skeleton import MOST_JOINTS

FORMAT = "mien head"
VERSION = 2
MOST_NAMES = 1024
MOST_PARTS = 64


class NewerFormatError(ValueError):
    """A file from a later release."""


def _distinct(names: Sequence[str]) -> Sequence[str]:
    if len(set(names)) < len(names):
        raise ValueError("a name is used twice")
    return names


# These become the names of zip members, OBJ materials and image files, so they are kept plain.
Key = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$")]
Label = Annotated[str, Field(pattern=r"^\P{Cc}{1,128}$")]
Keys = Annotated[list[Key], Field(max_length=MOST_NAMES), AfterValidator(_distinct)]
Labels = Annotated[list[Label], Field(max_length=MOST_NAMES), AfterValidator(_distinct)]
Share = Annotated[float, Field(ge=0, le=1)]
Strength = Annotated[float, Field(ge=0, le=100)]


class SkinEntry(BaseModel):
    levels: int = Field(ge=0, le=FINEST_LEVEL)
    shapes: Labels
    regions: Labels
    loops: Keys


class PartEntry(BaseModel):
    shapes: Labels


class SkeletonEntry(BaseModel):
    names: Keys = Field(max_length=MOST_JOINTS)
    parents: list[int]


class FinishEntry(BaseModel):
    scatter: Share
    gloss: Strength
    enclosure: Share
    contact: Strength
    coated: bool
    water: bool


class MaterialEntry(BaseModel):
    color: tuple[Share, Share, Share, Share]
    roughness: Share
    double_sided: bool
    textured: bool
    finish: FinishEntry | None = None
    draw_order: int = Field(default=0, ge=-MOST_NAMES, le=MOST_NAMES)
    roughness_mapped: bool = False
    alpha_cutoff: Share | None = None


class Manifest(BaseModel):
    format: Literal["mien head"]
    version: Literal[1, 2]
    skin: SkinEntry
    parts: dict[Key, PartEntry] = Field(max_length=MOST_PARTS)
    materials: dict[Key, MaterialEntry] = Field(max_length=MOST_PARTS + 2)
    eye_radius: float = Field(gt=0, lt=1)
    skeleton: SkeletonEntry | None = None
    scan_expression: dict[Label, Share] = Field(default={}, max_length=MOST_NAMES)


def parse_manifest(text: bytes) -> Manifest:
    """Keys that this release does not know are ignored.

    Raises:
        ValueError: The text is not a manifest, or is that of a newer format.
    """
    fields = json.loads(text)
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise ValueError("its manifest is not a head's")
    version = fields.get("version")
    if isinstance(version, int) and version > VERSION:
        raise NewerFormatError(f"format {version}, and this release reads up to {VERSION}")
    try:
        return Manifest.model_validate(fields)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise ValueError(f"{place} in its manifest is wrong: {first['msg']}") from error
