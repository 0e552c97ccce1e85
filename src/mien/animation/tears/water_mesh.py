"""Build the water mesh of a Frame from the tears of an instant."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, lru_cache

import numpy as np

from mien.animation.anatomy import KEPT_HEADS, Anatomy, has_anatomy
from mien.animation.neck import joint_rotations
from mien.animation.tears.base_surfaces import grid_triangles
from mien.animation.tears.dripping import drips, drop_placement, drop_shape
from mien.animation.tears.emission import Tears
from mien.animation.tears.flow_paths import Cheeks, flow_path
from mien.animation.tears.flush import with_flush
from mien.animation.tears.meniscus import Meniscus
from mien.animation.tears.running import Track
from mien.compute.arrays import Floats
from mien.geometry.mesh.displaced_subdivision import surface_normals
from mien.head import FINISHES, Frame, Head, Material, Mesh, skeleton_of
from mien.performance.patterns import SIDES

# Where nothing better than opacity is known, water is a faint darkening.
WATER = Material(
    color=(0.05, 0.02, 0.015, 0.12), roughness=0.06, finish=FINISHES["tears"], draw_order=-1
)
WET_TINT = (0.83, 0.77, 0.75)  # Of skin under water.
TRACED_LEVEL = 1  # Flow paths are found here, so that they are the same at every level.


def with_tears(
    frame: Frame, head: Head, level: int, channels: Mapping[str, float], tears: Tears | None = None
) -> Frame:
    """The frame flushed, and with a mesh named `tears` unless it is dry or the head has no lids.

    Args:
        frame: The head in the pose `channels`, with its skin subdivided `level` times.
        head: From `fit` or `load_head`.
        level: See `frame`.
        channels: See `frame`.
        tears: From `TearEmitter`. Without them the channels give a still's.
    """
    tears = Tears.mid_run(channels) if tears is None else tears
    frame = with_flush(frame, head, level, tears)
    if not tears or not has_anatomy(head):
        return frame
    shells = water_surfaces(head, level, tears.seed).shells(frame.meshes["skin"], channels, tears)
    return Frame({**frame.meshes, "tears": water_mesh(list(shells))})


class WaterSurfaces:
    """The menisci and tracks where water can lie on one head. Each is found when first wet."""

    def __init__(self, head: Head, level: int, seed: int) -> None:
        self._face, self._seed = Anatomy(head), seed
        self._cheeks, self._skeleton = Cheeks.of(head, level), skeleton_of(head)
        self.wells = {side: Meniscus.of(self._face, self._cheeks, side) for side in SIDES}
        self._tracks: dict[tuple[str, int], Track] = {}

    def track(self, side: str, index: int) -> Track:
        if (side, index) not in self._tracks:
            way = flow_path(self._face, self._traced, side, index, self._seed)
            random = np.random.default_rng([abs(self._seed), index, SIDES.index(side), 1])
            self._tracks[side, index] = Track.down(way, self._cheeks, self._face.millimetre, random)
        return self._tracks[side, index]

    def shells(
        self, skin: Mesh, channels: Mapping[str, float], tears: Tears
    ) -> Iterator[tuple[Floats, Floats]]:
        """For each body of water, its (A, B, 3) top and (A, B) wetness."""
        motion = self._skeleton.motions(joint_rotations(channels))[self._skeleton.skull]
        for side, fill in tears.wells.items():
            yield self.wells[side].shell(skin, motion, fill)
        for place, age in tears.ages.items():
            track = self.track(*place)
            yield track.shell(skin, age, track.wet_rows(age))
            if drips(age):
                origin, scale = drop_placement(track, skin, age)
                drop = origin + scale * drop_shape()
                yield drop, np.ones(drop.shape[:2])

    @cached_property
    def _traced(self) -> Cheeks:
        return Cheeks.of(self._face.head, TRACED_LEVEL)


@lru_cache(maxsize=KEPT_HEADS)
def water_surfaces(head: Head, level: int, seed: int) -> WaterSurfaces:
    return WaterSurfaces(head, level, seed)


def water_mesh(shells: Sequence[tuple[Floats, Floats]]) -> Mesh:
    """One mesh of (A, B, 3) tops. Their (A, B) wetness becomes its vertices' opacity."""
    vertices = np.concatenate([top.reshape(-1, 3) for top, _ in shells])
    firsts = np.cumsum([0, *(wetness.size for _, wetness in shells)])
    triangles = np.concatenate(
        [firsts[k] + grid_triangles(*wetness.shape) for k, (_, wetness) in enumerate(shells)]
    )
    normals = surface_normals(vertices, triangles)
    normals[~normals.any(axis=1), 2] = 1  # Where a dry row has shrunk to a point.
    colors = np.ones((len(vertices), 4), np.float32)
    colors[:, 3] = np.concatenate([wetness.ravel() for _, wetness in shells]).clip(0, 1)
    return Mesh(vertices, normals, triangles, np.zeros((len(triangles), 3, 2)), WATER, None, colors)
