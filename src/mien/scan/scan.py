"""The Scan: what a file holds, in the file's own coordinates."""

from dataclasses import dataclass

from mien.compute.arrays import Floats, Ints, Pixels


@dataclass(frozen=True, eq=False)
class ScanTexture:
    """The images that colour a scan's triangles.

    Attributes:
        images: (H, W, 3) each.
        corner_uv: (T, 3, 2) coordinates; (0, 0) is an image's top left corner, and they repeat.
        triangle_image: (T,) index into `images`, or -1 for a triangle with none.
    """

    images: tuple[Pixels, ...]
    corner_uv: Floats
    triangle_image: Ints


@dataclass(frozen=True, eq=False)
class Scan:
    """Points, with whatever else the file has.

    Attributes:
        points: (N, 3), all finite, in any unit and pose.
        triangles: (T, 3) indices into `points`; None for a cloud.
        colors: (N, 3) sRGB colour of each point.
        texture: Images on the triangles; it takes precedence over `colors`.
        grid: (rows, columns) index into `points` of each sample of a range grid, -1 where void.
        warnings: What the reader had to do without, such as a missing image.
    """

    points: Floats
    triangles: Ints | None = None
    colors: Pixels | None = None
    texture: ScanTexture | None = None
    grid: Ints | None = None
    warnings: tuple[str, ...] = ()
