"""Height-map tiles finer than a mesh, which a Frame carries for per-pixel bump mapping."""

from dataclasses import dataclass

from mien.compute.arrays import Bools, Floats


@dataclass(frozen=True, eq=False)
class Tile:
    """Heights over a rectangle of a flat chart of the skin. They are 0 along its border.

    Attributes:
        corner: Where on the chart the first sample lies, in millimetres.
        step: Millimetres from one sample to the next.
        heights: (H, W) float32 millimetres. Columns run along the chart's x, and rows along its y.
    """

    corner: tuple[float, float]
    step: float
    heights: Floats


@dataclass(frozen=True, eq=False)
class Relief:
    """The whole of a displacement, of which a mesh's vertices hold only what they can resolve.

    Attributes:
        normals: (N, 3) of the mesh before it was displaced.
        chart: (N, 3) float32: each vertex's x and y, and the share of the height that it takes.
        moved: (N,) the vertices near the heights. A triangle with none of them is smooth.
        tiles: Each with its weight. They add up.
    """

    normals: Floats
    chart: Floats
    moved: Bools
    tiles: tuple[tuple[Tile, float], ...]
