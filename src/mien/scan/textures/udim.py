"""UDIM tiles: a texture in several images, one for each unit square of the coordinates."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.scan.io.raw_scan import Contents
from mien.scan.io.triangulation import groups
from mien.scan.textures.texture_files import Picture

COLUMNS, ROWS, FIRST = 10, 100, 1001
LEAST_OWN_SHARE = 0.05  # Of triangles in a later tile, to show that its number is not just a name.
NUMBER_TOKEN = re.compile(r"<udim>|%\(udim\)d|\$?\{udim\}|\$udim|_mapid_|####", re.IGNORECASE)
PAIR_TOKEN = re.compile(r"<uvtile>|<[uv]>", re.IGNORECASE)
NUMBER = re.compile(r"(?<!\d)(?!1000)1\d{3}(?!\d)(?=[^/\\]*$)")
PAIR = re.compile(r"(?<![a-z])u(\d{1,2})_v(\d{1,2})(?=[^/\\]*$)", re.IGNORECASE)


def with_tiles(contents: Contents, finders: Iterable[Callable[[str], Picture]]) -> Contents:
    """The contents with tiles for each picture that stands for them. Each has its own finder."""
    if contents.corner_uv is None or contents.triangle_picture is None:
        return contents
    numbers: dict[Picture, int] = {}
    chosen, places = contents.triangle_picture.copy(), dict(groups(contents.triangle_picture))
    for at, (picture, find) in enumerate(zip(contents.pictures, finders, strict=False)):
        if at in places:
            pictures, tiles = _tiles_of(picture, contents.corner_uv[places[at]], find)
            found = [numbers.setdefault(each, len(numbers)) for each in pictures]
            chosen[places[at]] = np.take(found, tiles)
    return replace(contents, pictures=tuple(numbers), triangle_picture=chosen)


def _tiles_of(
    picture: Picture, uv: Floats, find: Callable[[str], Picture]
) -> tuple[list[Picture], Ints]:
    """As `tiled`, with v downwards. Tiles keep the picture's tint, and are never clamped."""
    upwards = uv * np.array([1, -1], np.float32) + np.array([0, 1], np.float32)
    pictures, tiles = tiled(
        picture.name, upwards, lambda name: picture if name == picture.name else find(name)
    )
    if pictures != [picture]:
        pictures = [Picture(each.name, each.content, picture.tint) for each in pictures]
    return pictures, tiles


def tiled(reference: str, uv: Floats, find: Callable[[str], Picture]) -> tuple[list[Picture], Ints]:
    """The pictures that a name stands for, and (T,) which one each triangle has.

    The name may hold a token such as `<UDIM>`, be that of one tile, or be that of a plain image.
    The (T, 3, 2) coordinates have v upwards.
    """
    u, v = np.floor(uv.mean(axis=1)).T
    inside = (u >= 0) & (u < COLUMNS) & (v >= 0) & (v < ROWS)
    tiles = np.where(inside, u + COLUMNS * v, -1).astype(np.int32)
    plain = np.zeros(len(uv), np.int32)
    pattern, own = reference, 0
    if not NUMBER_TOKEN.search(reference) and not PAIR_TOKEN.search(reference):
        named = find(reference)
        if numbered := _pattern_of(reference, find):
            pattern, own = numbered
            # Each material may have its own numbered image, and coordinates from 0 to 1.
            share = np.mean(tiles == own)
            if (own and share < LEAST_OWN_SHARE) or not inside.any():
                return [named], plain
            if not share and not find(_tile_name(pattern, int(tiles.max()))).content:
                return [named], plain
        elif named.content or not (pattern := _unnamed_pattern(reference, find)):
            return [named], plain
    used, chosen = np.unique(np.where(inside, tiles, own), return_inverse=True)
    return [find(_tile_name(pattern, tile)) for tile in used.tolist()], chosen


def _pattern_of(name: str, find: Callable[[str], Picture]) -> tuple[str, int] | None:
    """The name of one tile with a token for its number, and which tile it is, from 0."""
    if pair := PAIR.search(name):
        before, after, u, v = name[: pair.start()], name[pair.end() :], int(pair[1]), int(pair[2])
        if u == 0 or v == 0 or find(f"{before}u0_v0{after}").content:
            return f"{before}u<u>_v<v>{after}", u + COLUMNS * v
        return f"{before}<UVTILE>{after}", u - 1 + COLUMNS * (v - 1)
    if numbers := list(NUMBER.finditer(name)):
        last = numbers[-1]
        return f"{name[: last.start()]}<UDIM>{name[last.end() :]}", int(last[0]) - FIRST
    return None


def _unnamed_pattern(name: str, find: Callable[[str], Picture]) -> str:
    """The tiles that lie where a missing image should be, as `skin.1001.png` for `skin.png`."""
    stem, _, suffix = name.rpartition(".")
    patterns = (f"{stem}{token}.{suffix}" for token in (".<UDIM>", "_<UDIM>", "_<UVTILE>"))
    return next((each for each in patterns if find(_tile_name(each, 0)).content), "")


def _tile_name(pattern: str, tile: int) -> str:
    """`<u>` and `<v>` count from 0, and their capitals from 1, as in Maya."""
    v, u = divmod(tile, COLUMNS)
    words = {"<u>": u, "<v>": v, "<U>": u + 1, "<V>": v + 1}
    name = PAIR_TOKEN.sub(lambda token: str(words.get(token[0], f"u{u + 1}_v{v + 1}")), pattern)
    return NUMBER_TOKEN.sub(str(FIRST + tile), name)
