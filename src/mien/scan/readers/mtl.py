"""Wavefront MTL: the materials that an OBJ names, and their colour maps on its triangles."""

import re
from dataclasses import dataclass, field, replace
from functools import cache, partial

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.scan.io.limits import MOST_SMALL_FILE_BYTES
from mien.scan.io.raw_scan import Contents, warned
from mien.scan.io.source import Source
from mien.scan.io.triangulation import groups
from mien.scan.textures.texture_files import Picture
from mien.scan.textures.udim import tiled
from mien.scan.textures.wrap_modes import Wrap
from mien.text import decode, excerpt, naming

MOST_LIBRARIES = 64  # Real files name one or two; each is searched for on disk.
COLOR_MAPS = ("map_kd", "map_ka", "map_ke")  # In the order of preference.
NO_MATERIAL = ("", "none", "(null)", "default", "off")
GREY_SPREAD = 0.05  # Exporters write a grey Kd where they have no colour.

COMMENT = re.compile(r"\s+#.*")
NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?"
OPTION = re.compile(
    rf"-(?:([ost]|mm)((?:\s+{NUMBER}(?=\s)){{1,3}})"
    r"|(blend[uv]|bm|boost|cc|clamp|colorspace|imfchan|texres|type)\s+(\S+))\s+",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class _Material:
    library: Source
    statements: dict[str, str] = field(default_factory=dict)

    @property
    def color_map(self) -> str:
        return next(filter(None, map(self.statements.get, COLOR_MAPS)), "")

    @property
    def has_hue(self) -> bool:
        diffuse = _numbers(COMMENT.sub("", self.statements.get("kd", "")))
        return max(diffuse, default=0) - min(diffuse, default=0) > GREY_SPREAD


def with_materials(
    contents: Contents, source: Source, references: list[str], names: list[str], used: Ints
) -> Contents:
    """Give pictures to the triangles, of which each has the material `names[used]`.

    `references` are the OBJ's `mtllib` lines. Its coordinates come with v upwards, and leave
    from the top left.
    """
    libraries, lost = _libraries(source, references)
    materials: dict[str, _Material] = {}
    for library in libraries:  # The first library to have a name wins.
        materials = _materials(library) | materials
    loosely = {_loose(name): material for name, material in reversed(materials.items())}
    empty = [Picture(str(each.name), each) for each in libraries if not each.size]
    unread = [Picture(name, None) for name in lost] + ([] if materials else empty)
    # Edited files lose their usemtl or rename the material. A sole material is still meant.
    sole = next(iter(materials.values())) if len(materials) == 1 and not lost else None

    @cache
    def find(library: Source, name: str) -> Picture:
        spellings = dict.fromkeys(each.strip("\"'") for each in (name, COMMENT.sub("", name)))
        for place in (library, source):
            for spelling in spellings:
                if (picture := Picture.beside(place, spelling)).content:
                    return picture
        return picture

    uv = contents.corner_uv
    numbers: dict[Picture, int] = {}
    chosen = np.full(len(used), -1, np.int32)
    unknown, flat, turbulent = [], [], []
    for number, own in groups(used):
        name = names[number]
        exact = materials.get(name) or materials.get(COMMENT.sub("", name))
        material = exact or loosely.get(_loose(name)) or sole
        if material is None:
            if unread and uv is not None:
                chosen[own] = numbers.setdefault(unread[0], len(numbers))
            elif materials and _loose(name) not in NO_MATERIAL:
                unknown.append(name)
            continue
        if material.has_hue and contents.colors is None:
            flat.append(name)
        if not material.color_map:
            continue
        options, reference = _split_options(material.color_map)
        if any(_numbers(options.get("t", ""))):
            turbulent.append(name)
        if uv is None:
            numbers.setdefault(Picture(reference, None), len(numbers))
            continue
        uv[own] = _placed(uv[own], options)
        pictures, tiles = tiled(reference, uv[own], partial(find, material.library))
        if len(pictures) > 1:  # Tiles lie beyond the unit square by design.
            options.pop("clamp", None)
        found = [numbers.setdefault(_adjusted(each, options), len(numbers)) for each in pictures]
        chosen[own] = np.take(found, tiles)
    uv = None if uv is None else uv * np.array([1, -1], np.float32) + np.array([0, 1], np.float32)
    contents = replace(contents, corner_uv=uv, pictures=tuple(numbers), triangle_picture=chosen)
    notes = (
        (unknown, "The material {} is in no material file, so its faces have no texture."),
        (flat, "The flat colour (Kd) of the material {} is not used. Export it in a texture."),
        (turbulent, "The turbulence (-t) on the texture of the material {} is not applied."),
    )
    return warned(contents, *(note.format(_listed(each)) for each, note in notes if each))


def _listed(names: list[str]) -> str:
    return excerpt(names[0]) + (f" (and {len(names) - 1:,} more)" if names[1:] else "")


def _loose(name: str) -> str:
    """A name without its case, quotes and comment, and with underscores as spaces."""
    return " ".join(COMMENT.sub("", name).strip("\"'").replace("_", " ").casefold().split())


def _libraries(source: Source, references: list[str]) -> tuple[list[Source], list[str]]:
    """The MTL files, and the names of lost ones. One renamed along with the scan is found."""
    found: list[Source] = []
    lost: list[str] = []
    for line in list(dict.fromkeys(references))[:MOST_LIBRARIES]:
        # A space may be part of one name or divide several, and so may a # or start a comment.
        bare = COMMENT.sub("", line)
        whole = source.neighbour(line.strip('"')) or source.neighbour(bare.strip('"'))
        words = [each.strip('"') for each in re.findall(r'"[^"]+"|\S+', bare)[:MOST_LIBRARIES]]
        several = [whole] if whole else list(map(source.neighbour, words))
        found += filter(None, several)
        missing = [word for word, file in zip(words, several, strict=False) if not file]
        lost += missing if any(several) else [bare]
    if not found:
        for name in (f"{source.name.stem}.mtl", f"{source.name}.mtl"):
            if namesake := source.neighbour(name):
                return [namesake], []
    return found, lost


def _materials(library: Source) -> dict[str, _Material]:
    with naming(str(library.name)):
        text = decode(library.read(MOST_SMALL_FILE_BYTES))
    materials: dict[str, _Material] = {}
    name = ""
    for line in re.sub(r"(?<=[ \t])\\\n", "", text).split("\n"):
        keyword, rest = [*line.strip().split(maxsplit=1), "", ""][:2]
        keyword = keyword.lower()
        if keyword == "newmtl":
            name = rest
            materials.setdefault(name, _Material(library))
        elif keyword in (*COLOR_MAPS, "kd") and rest:
            materials.setdefault(name, _Material(library)).statements[keyword] = rest
    uncommented = {COMMENT.sub("", name): name for name in materials}
    if len(uncommented) < len(materials):  # The # is part of names such as "Material #25".
        return materials
    return {short: materials[name] for short, name in uncommented.items()}


def _split_options(statement: str) -> tuple[dict[str, str], str]:
    """A map's options by name, and its file's name. Some exporters put the options last."""
    options, text = {}, statement + " "
    trailing = None if OPTION.match(text) else re.search(r"(?<=\.\w{3})\w?\s+(?=-)", text)
    at = trailing.end() if trailing else 0
    while option := OPTION.match(text, at):
        options[(option[1] or option[3]).lower()] = option[2] or option[4]
        at = option.end()
    if trailing and options:
        return options, text[: trailing.end()].strip()
    return options, text[at:].strip() if options else statement


def _numbers(words: str) -> list[float]:
    return [float(each.replace(",", ".")) for each in re.findall(NUMBER, words, re.IGNORECASE)]


def _pair(options: dict[str, str], name: str, defaults: tuple[float, float]) -> tuple[float, float]:
    given = _numbers(options.get(name, ""))
    first, second, *_ = *given, *defaults[len(given) :]
    return first, second


def _placed(uv: Floats, options: dict[str, str]) -> Floats:
    """Coordinates are scaled and then offset, as Blender and three.js have it."""
    scale, offset = np.array([_pair(options, "s", (1, 1)), _pair(options, "o", (0, 0))], np.float32)
    placed: Floats = uv * scale + offset
    return placed


def _adjusted(picture: Picture, options: dict[str, str]) -> Picture:
    wrap = Wrap.CLAMP if options.get("clamp", "").lower() in ("on", "1") else Wrap.REPEAT
    return replace(picture, levels=_pair(options, "mm", (0, 1)), wrap=(wrap, wrap))
