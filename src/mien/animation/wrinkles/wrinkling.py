"""Apply wrinkles to a Frame, as displacement and bump maps."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from mien.animation.anatomy import Anatomy, has_anatomy
from mien.animation.wrinkles.chart import skin_chart
from mien.animation.wrinkles.drivers import DriverReader
from mien.animation.wrinkles.regions import REGIONS, Region
from mien.animation.wrinkles.scan_lines import scan_lines
from mien.animation.wrinkles.tiles import pattern_tile
from mien.compute.arrays import Floats, Ints
from mien.geometry.mesh.displaced_subdivision import build_levels, surface_normals
from mien.head import Frame, Head
from mien.head.height_tiles import Relief, Tile
from mien.performance.patterns import FOLLOW, SIDES, WRINKLES, Pattern, checked_patterns
from mien.text import naming

INSTANTS = 3  # The fewest through which a trembling can go round, and not just to and fro.
BLUR = 0.22  # Of an edge's length. Sharper heights would break into beads between the vertices.


class Layer(NamedTuple):
    """One side of a pattern at one instant: a fixed displacement, such as a morph target holds."""

    pattern: str
    side: str
    instant: int = 0

    @property
    def name(self) -> str:
        return f"{self.pattern}.{self.side}" + (f".{self.instant + 1}" if self.instant else "")


@dataclass(frozen=True, eq=False)
class _Imprint:
    """A layer on one mesh: its tile, the (K,) vertices that it moves, and by how many metres."""

    tile: Tile
    vertices: Ints
    heights: Floats


class Wrinkler:
    """Wrinkles one head at one level of subdivision. Nothing is worked out until it is needed.

    Raises:
        InputError: There is no pattern of a given name, or it has no such parameter.
    """

    def __init__(
        self, head: Head, level: int, patterns: Mapping[str, Pattern] | None = None
    ) -> None:
        self._head = head
        self._levels = build_levels(head.skin.triangles, level)
        self._triangles = self._levels[-1].triangles if level else head.skin.triangles
        self._patterns = dict.fromkeys(REGIONS, Pattern()) | dict(checked_patterns(patterns or {}))
        self._regions = {name: _region(name, p) for name, p in self._patterns.items()}
        self._imprints: dict[Layer, _Imprint] = {}

    def asked(self, channels: Mapping[str, float]) -> dict[str, float]:
        """Those of a checked pose's channels that wrinkle. A head's own shapes keep their names."""
        asked = {name: channels[name] for name in WRINKLES if channels.get(name, 0) > 0}
        if not (asked and has_anatomy(self._head)):
            return {}
        return {name: w for name, w in asked.items() if name not in self._head.skin.shapes}

    def weights(
        self, channels: Mapping[str, float], control: Floats, time: float = 0.0
    ) -> dict[Layer, float]:
        """The layers that show, for checked channels and their (N, 3) control vertices."""
        if not (asked := self.asked(channels)):
            return {}
        followed = self._drivers.weights(control) if FOLLOW in asked else {}
        weights = {}
        for name, region in self._regions.items():
            for side in SIDES:
                both, one = asked.get(name, 0), asked.get(f"{name}.{side}", 0)
                given = min(both + one, max(both, one, 1))
                for instant, share in enumerate(_cycle(region.tremble * time)):
                    weights[Layer(name, side, instant)] = given * share
                # What the expression adds holds still: a smile does not tremble.
                called_for = asked.get(FOLLOW, 0) * followed.get((name, side), 0)
                weights[Layer(name, side)] += max(called_for - given, 0)
        return {layer: weight for layer, weight in weights.items() if weight}

    def wrinkled(self, frame: Frame, weights: Mapping[Layer, float]) -> Frame:
        """The frame with its skin moved along its normals, and with the relief for pictures."""
        if not weights:
            return frame
        skin = frame.meshes["skin"]
        heights = np.zeros(len(skin.vertices))
        imprints = [(self._imprint(layer), weight) for layer, weight in weights.items()]
        for imprint, weight in imprints:
            heights[imprint.vertices] += weight * imprint.heights
        vertices = skin.vertices + heights[:, None] * skin.normals
        normals = surface_normals(vertices, self._triangles)
        tiles = tuple((imprint.tile, weight) for imprint, weight in imprints)
        relief = Relief(skin.normals, self._chart, heights != 0, tiles)
        moved = {
            "skin": replace(skin, vertices=vertices, normals=normals, relief=relief),
            "mouth": replace(frame.meshes["mouth"], vertices=vertices, normals=normals),
        }
        return replace(frame, meshes={**frame.meshes, **moved})

    @cached_property
    def _drivers(self) -> DriverReader:
        return DriverReader(self._head)

    @cached_property
    def _chart(self) -> Floats:
        return skin_chart(self._head, self._levels)

    def _imprint(self, layer: Layer) -> _Imprint:
        if layer not in self._imprints:
            name, side, instant = layer
            lines = scan_lines(self._head)
            with naming(f"The pattern {name}"):
                tile = pattern_tile(self._regions[name], self._patterns[name], side, instant, lines)
            vertices, heights = _sampled(tile, self._chart, self._triangles)
            self._imprints[layer] = _Imprint(
                tile, vertices, Anatomy(self._head).millimetre * heights
            )
        return self._imprints[layer]


def _cycle(turns: float) -> list[float]:
    """Shares of the instants, which sum to 1, so many turns after the first."""
    since = (INSTANTS * turns - np.arange(INSTANTS)) % INSTANTS
    shares: list[float] = (1 - np.minimum(since, INSTANTS - since)).clip(0).tolist()
    return shares


def _sampled(tile: Tile, chart: Floats, triangles: Ints) -> tuple[Ints, Floats]:
    """The (K,) vertices on a tile, and its heights there, less what is too fine for them."""
    from scipy.ndimage import gaussian_filter, map_coordinates

    places = ((chart[:, :2] - tile.corner) / tile.step)[:, ::-1]
    on_tile = (chart[:, 2] > 0) & ((places > 0) & (places < tile.heights.shape)).all(axis=1)
    vertices, edges = np.flatnonzero(on_tile), triangles[on_tile[triangles[:, 0]], :2]
    if not len(edges):
        return vertices, np.zeros(len(vertices))
    spacing = np.median(np.linalg.norm(places[edges[:, 0]] - places[edges[:, 1]], axis=1))
    resolved = gaussian_filter(tile.heights, BLUR * spacing, mode="constant")
    heights = chart[vertices, 2] * map_coordinates(resolved, places[vertices].T, order=1)
    return vertices[heights != 0], heights[heights != 0]


@lru_cache(maxsize=32)
def _region(name: str, pattern: Pattern) -> Region:
    """The very same Region for equal patterns, as tiles are kept by it."""
    return REGIONS[name].changed(pattern)
