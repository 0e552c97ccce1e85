"""The raw arrays that a reader returns, and the clean-up that makes them a Scan in any format."""

from dataclasses import dataclass, replace

import numpy as np

from mien.compute.arrays import Bools, Floats, Ints, Pixels
from mien.errors import InputError
from mien.scan.scan import Scan
from mien.scan.textures.texture_files import Picture
from mien.scan.textures.texturing import with_grid_colors, with_texture

FARTHEST = 1e30  # Some scanners mark a void with the largest float instead of NaN.
NO_UVS = "The scan names a texture but has no UVs. Export it with them."


@dataclass(frozen=True, eq=False)
class Contents:
    """A file's arrays as it has them.

    Attributes:
        points: (N, 3), not all finite.
        triangles: (T, 3) valid indices; perhaps none, perhaps degenerate.
        colors: (N, 3).
        corner_uv: (T, 3, 2) from the image's top left corner; NaN where a corner has none.
        pictures: The images called for. With a `grid`, the one image that covers it.
        triangle_picture: (T,) index into `pictures` or -1. None means the first for all.
        grid: As in a Scan.
        warnings: As in a Scan.
    """

    points: Floats
    triangles: Ints | None = None
    colors: Pixels | None = None
    corner_uv: Floats | None = None
    pictures: tuple[Picture, ...] = ()
    triangle_picture: Ints | None = None
    grid: Ints | None = None
    warnings: tuple[str, ...] = ()


def to_scan(contents: Contents, supplied: Pixels | None) -> Scan:
    """Drop what is unusable, and load the images or use the one that the user `supplied`."""
    contents = _without_degenerate_triangles(_without_voids(contents))
    colors = None if _is_blank(contents.colors) else contents.colors
    points = np.require(contents.points, requirements=["C", "A", "W"])
    scan = Scan(points, contents.triangles, colors, None, contents.grid, contents.warnings)
    if contents.grid is not None:
        return with_grid_colors(scan, contents.grid, contents.pictures, supplied)
    if contents.corner_uv is not None and np.isfinite(contents.corner_uv).any():
        uv, chosen = contents.corner_uv, contents.triangle_picture
        if chosen is None:
            chosen = np.full(len(uv), 0 if contents.pictures else -1, np.int32)
        return with_texture(scan, contents.pictures, uv, chosen, contents.colors, supplied)
    if supplied is not None:
        raise InputError(
            "it has no texture coordinates (UVs) on triangles, so a texture cannot be placed on "
            "it. Export the scan as a mesh with UVs, or leave the texture out."
        )
    if contents.pictures:
        return replace(scan, warnings=(*scan.warnings, NO_UVS))
    return scan


def warned(contents: Contents, *warnings: str) -> Contents:
    """The contents with further warnings."""
    return replace(contents, warnings=(*contents.warnings, *warnings))


def dropping_points(contents: Contents, dropped: Bools, cause: str) -> Contents:
    """The contents without some points, and with a warning that counts them and gives the cause."""
    if not (count := np.count_nonzero(dropped)):
        return contents
    warning = f"{count:,} of the scan's {len(dropped):,} points were dropped: {cause}."
    return warned(keeping_points(contents, ~dropped), warning)


def keeping_points(contents: Contents, kept: Bools) -> Contents:
    """The contents with only some points, and the triangles that have no others."""
    if contents.triangles is not None:
        whole = np.asarray(kept[contents.triangles].all(axis=1))
        renumbered = (np.cumsum(kept, dtype=np.int32) - 1)[contents.triangles]
        contents = keeping_triangles(replace(contents, triangles=renumbered), whole)
    colors = None if contents.colors is None else contents.colors[kept]
    return replace(contents, points=contents.points[kept], colors=colors)


def keeping_triangles(contents: Contents, kept: Bools) -> Contents:
    """The contents with only some triangles."""
    if contents.triangles is None or not kept.any():
        return replace(contents, triangles=None, corner_uv=None, triangle_picture=None)
    if kept.all():
        return contents
    uv, pictures = contents.corner_uv, contents.triangle_picture
    return replace(
        contents,
        triangles=contents.triangles[kept],
        corner_uv=None if uv is None else uv[kept],
        triangle_picture=None if pictures is None else pictures[kept],
    )


def _without_voids(contents: Contents) -> Contents:
    points = contents.points
    if points.size and points.min() > -FARTHEST and points.max() < FARTHEST:
        return contents
    x, y, z = np.abs(points).T < FARTHEST
    kept = x & y & z
    if not kept.any():
        raise InputError("it holds no points with finite coordinates. Export the scan again.")
    return dropping_points(contents, ~kept, "they have an empty, NaN or infinite coordinate")


def _without_degenerate_triangles(contents: Contents) -> Contents:
    if contents.triangles is None:
        return contents
    a, b, c = contents.triangles.T
    return keeping_triangles(contents, (a != b) & (b != c) & (c != a))


def _is_blank(colors: Pixels | None) -> bool:
    """Whether all points have one grey, which is what exporters write for no colour."""
    return colors is None or bool(colors.min() == colors.max())
