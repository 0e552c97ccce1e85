"""What a reader finds in a file, and the steps from that to a Scan, alike for all formats."""

from dataclasses import dataclass, replace

import numpy as np
from PIL import Image

from mien.errors import InputError
from mien.geometry.arrays import Bools, Floats, Ints, Pixels
from mien.scan.images import Picture, load_pictures
from mien.scan.scan import Scan, ScanTexture
from mien.text import excerpt

FARTHEST = 1e30  # Some scanners mark a void with the largest float instead of NaN.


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
        return _with_grid_colors(scan, contents.grid, contents.pictures, supplied)
    if contents.corner_uv is not None and np.isfinite(contents.corner_uv).any():
        return _with_texture(scan, contents, contents.corner_uv, supplied)
    if supplied is not None:
        raise InputError(
            "it has no texture coordinates (UVs) on triangles, so a texture cannot be placed on "
            "it. Export the scan as a mesh with UVs, or leave the texture out."
        )
    if contents.pictures:
        return _warned(scan, ["The scan names a texture but has no UVs. Export it with them."])
    return scan


def _without_voids(contents: Contents) -> Contents:
    points = contents.points
    if points.size and points.min() > -FARTHEST and points.max() < FARTHEST:
        return contents
    x, y, z = np.abs(points).T < FARTHEST
    kept = x & y & z
    if not kept.any():
        raise InputError("it holds no points with finite coordinates. Export the scan again.")
    if contents.triangles is not None:
        renumbered = np.cumsum(kept, dtype=np.int32) - 1
        whole = kept[contents.triangles].all(axis=1)
        contents = _keeping(contents, renumbered[contents.triangles], whole)
    colors = None if contents.colors is None else contents.colors[kept]
    return replace(contents, points=points[kept], colors=colors)


def _without_degenerate_triangles(contents: Contents) -> Contents:
    if contents.triangles is None:
        return contents
    a, b, c = contents.triangles.T
    return _keeping(contents, contents.triangles, (a != b) & (b != c) & (c != a))


def _keeping(contents: Contents, triangles: Ints, kept: Bools) -> Contents:
    if not kept.any():
        return replace(contents, triangles=None, corner_uv=None, triangle_picture=None)
    if kept.all():
        return replace(contents, triangles=triangles)
    uv, pictures = contents.corner_uv, contents.triangle_picture
    return replace(
        contents,
        triangles=triangles[kept],
        corner_uv=None if uv is None else uv[kept],
        triangle_picture=None if pictures is None else pictures[kept],
    )


def _is_blank(colors: Pixels | None) -> bool:
    """Whether all points have one grey, which is what exporters write for no colour."""
    return colors is None or bool(colors.min() == colors.max())


def _with_texture(scan: Scan, contents: Contents, uv: Floats, supplied: Pixels | None) -> Scan:
    chosen = contents.triangle_picture
    chosen = np.zeros(len(uv), np.int32) if chosen is None else chosen
    pictures = contents.pictures
    absent = [at for at, picture in enumerate(pictures) if picture.content is None]
    if supplied is None or (len(pictures) > 1 and len(absent) == 1):
        images = load_pictures(pictures)
        if supplied is not None:
            images[absent[0]] = supplied
        scan = _warned(scan, _losses(pictures, images))
    else:
        images, chosen = [supplied], np.zeros_like(chosen)
        if len(pictures) > 1:
            scan = _warned(scan, [f"One texture replaced all {len(pictures)} of the scan's own."])
    loaded = np.array([image is not None for image in images] + [False])
    placed = loaded[chosen] & np.isfinite(uv).all(axis=(1, 2))
    if not placed.any():
        return scan
    texture = ScanTexture(
        images=tuple(image for image in images if image is not None),
        corner_uv=np.nan_to_num(uv, posinf=0, neginf=0),
        triangle_image=np.where(placed, np.cumsum(loaded, dtype=np.int32)[chosen] - 1, -1),
    )
    return replace(scan, texture=texture)


def _with_grid_colors(
    scan: Scan, grid: Ints, pictures: tuple[Picture, ...], supplied: Pixels | None
) -> Scan:
    """Colour a range grid from an image whose columns are the grid's rows, as Cyberware's are."""
    images: list[Pixels | None] = load_pictures(pictures) if supplied is None else [supplied]
    if not images or images[0] is None:
        return _warned(scan, _losses(pictures, images))
    image = images[0][::-1]
    upright = image.shape[:2] == grid.shape and grid.shape[0] != grid.shape[1]
    image = image if upright else image.swapaxes(0, 1)
    resized = Image.fromarray(image).resize(grid.shape[::-1], Image.Resampling.BICUBIC)
    return replace(scan, colors=np.asarray(resized)[grid >= 0])


def _losses(pictures: tuple[Picture, ...], images: list[Pixels | None]) -> list[str]:
    return [
        f"A texture is missing: {excerpt(picture.name)} "
        + (
            "is not in the scan's folder. Put it there, or supply the image with `texture`."
            if picture.content is None
            else "is damaged or of an unknown kind. Supply a PNG or JPEG with `texture`."
        )
        for picture, image in zip(pictures, images, strict=True)
        if image is None
    ]


def _warned(scan: Scan, warnings: list[str]) -> Scan:
    return replace(scan, warnings=(*scan.warnings, *warnings))
