"""The files of a USD scan, found through its Source. OpenUSD is given only copies of layers."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

from mien.errors import InputError
from mien.scan.io.limits import check_points, check_triangles, damaged
from mien.scan.io.raw_scan import Contents
from mien.scan.io.source import Source
from mien.scan.io.zip_source import ZIP_SIGNATURES, zip_in
from mien.scan.textures.texture_files import Picture
from mien.scan.textures.udim import with_tiles
from mien.text import as_utf8

MOST_LAYERS = 1000
LAYER_SUFFIXES = (".usd", ".usda", ".usdc")
_LISTED = re.compile(rb"\[\] (points|faceVertexCounts)\s*=\s*\[([^\]]*+)")


class UsdFiles:
    """Layers are known by the paths of their copies, which lie in the `scratch` folder."""

    def __init__(self, source: Source, scratch: Path) -> None:
        self._scratch = scratch
        self._copies: dict[tuple[int, str], str] = {}
        self._sources: dict[str, Source] = {}
        self.root = self._copy(source)

    def layer(self, referrer: str, reference: str) -> str | None:
        """The layer that another names, if it is in the folder."""
        file = self._sources[referrer].neighbour(reference)
        return self._copy(file) if file else None

    def with_pictures(self, contents: Contents, assets: dict[str, tuple[str, str]]) -> Contents:
        """Find the pictures, whose names are keys to a layer and a path in it."""
        pictures, finders = [], []
        for each in contents.pictures:
            layer, path = self._place(*assets.get(each.name, (self.root, each.name)))
            finders.append(partial(Picture.beside, layer))
            pictures.append(replace(each, name=path, content=finders[-1](path).content))
        return with_tiles(replace(contents, pictures=tuple(pictures)), finders)

    def _place(self, referrer: str, reference: str) -> tuple[Source, str]:
        """The layer and the path of an image, which may be named as `package.usdz[image]`."""
        inside = re.fullmatch(r"(?i)(.+\.usdz)\[(.+)\]", reference)
        if inside and (package := self.layer(referrer, inside[1])):
            referrer, reference = package, inside[2]
        return self._sources[referrer], reference

    def _copy(self, file: Source) -> str:
        key = id(file.folder), file.path
        if key not in self._copies:
            if len(self._copies) >= MOST_LAYERS:
                raise InputError(f"it has over {MOST_LAYERS:,} layers. Flatten it into one file.")
            layer = _first_layer(file) if file.head.startswith(ZIP_SIGNATURES) else file
            data = layer.read()
            binary = data.startswith(b"PXR-USDC")
            copy = self._scratch / f"{len(self._copies)}.{'usdc' if binary else 'usda'}"
            copy.write_bytes(data if binary else _checked_text(data))
            self._copies[key], self._sources[str(copy)] = str(copy), layer
            self._copies[id(layer.folder), layer.path] = str(copy)
        return self._copies[key]


def _first_layer(package: Source) -> Source:
    for member in zip_in(package).sources():
        if member.name.suffix.lower() in LAYER_SUFFIXES:
            return member
    raise damaged("the package holds no USD layer")


def _checked_text(data: bytes) -> bytes:
    """A text layer in UTF-8. Counting its points is far quicker than OpenUSD's parser."""
    text = as_utf8(data).lstrip()
    for listed in _LISTED.finditer(text):
        if listed[1] == b"points":
            check_points(text.count(b"(", *listed.span(2)))
        else:
            check_triangles(text.count(b",", *listed.span(2)))
    return text
