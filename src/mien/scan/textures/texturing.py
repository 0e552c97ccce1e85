"""Load the images that a scan calls for, and put them on its triangles or its range grid."""

from dataclasses import replace

import numpy as np
from PIL import Image

from mien.compute.arrays import Floats, Ints, Pixels
from mien.scan.io.triangulation import groups
from mien.scan.scan import Scan, ScanTexture
from mien.scan.textures.modulation import modulated, multiplied
from mien.scan.textures.texture_files import Picture, load_pictures
from mien.scan.textures.wrap_modes import Wrap, as_repeating
from mien.text import excerpt

WRONG_SHARE_TO_WARN_OF = 0.02  # Fewer triangles miss their colour at any sharp edge.


def with_texture(
    scan: Scan,
    pictures: tuple[Picture, ...],
    uv: Floats,
    chosen: Ints,
    colors: Pixels | None,
    supplied: Pixels | None,
) -> Scan:
    """Put `pictures[chosen]` at (T, 3, 2) coordinates. The (N, 3) colours may multiply them."""
    absent = [at for at, picture in enumerate(pictures) if picture.content is None]
    if supplied is None or (len(pictures) > 1 and len(absent) == 1):
        images = load_pictures(pictures)
        if supplied is not None:
            images[absent[0]] = supplied
        scan = _warned(scan, _losses(pictures, images))
    else:
        if len(pictures) > 1:
            scan = _warned(scan, [f"One texture replaced all {len(pictures)} of the scan's own."])
        first = replace(pictures[0], modulated=False) if pictures else Picture("", None)
        pictures, images, chosen = (first,), [supplied], np.zeros_like(chosen)
    chosen = np.where(np.isfinite(uv).all(axis=(1, 2)), chosen, -1)
    uv = np.nan_to_num(uv, posinf=0, neginf=0)
    for at, own in groups(chosen):
        if at < 0 or (image := images[at]) is None:
            continue
        if set(pictures[at].wrap) != {Wrap.REPEAT}:
            image, uv[own] = as_repeating(image, uv[own], pictures[at].wrap)
            images[at] = image
        if pictures[at].modulated and colors is not None and scan.triangles is not None:
            scan, images[at] = _with_product(scan, image, uv[own], scan.triangles[own], colors)
    loaded = np.array([image is not None for image in images] + [False])
    if not loaded[chosen].any():
        return scan
    texture = ScanTexture(
        images=tuple(image for image in images if image is not None),
        corner_uv=uv,
        triangle_image=np.where(loaded[chosen], np.cumsum(loaded, dtype=np.int32)[chosen] - 1, -1),
    )
    return replace(scan, texture=texture)


def _with_product(
    scan: Scan, image: Pixels, uv: Floats, triangles: Ints, colors: Pixels
) -> tuple[Scan, Pixels | None]:
    """The image times the points' colours. If the image is blank, the points hold the product."""
    if scan.colors is not None and (image == image[0, 0]).all():
        product = scan.colors.copy()
        product[triangles] = multiplied(colors[triangles], image[0, 0])
        return replace(scan, colors=product), None
    image, wrong = modulated(image, uv, colors[triangles])
    if wrong > WRONG_SHARE_TO_WARN_OF:
        warning = (
            f"Vertex colours tint a texture, and on {wrong:.0%} of its triangles the tint is "
            "wrong, as they share texels with others. Bake the colours into the texture."
        )
        scan = _warned(scan, [warning])
    return scan, image


def with_grid_colors(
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
    losses = (
        f"A texture is missing: {excerpt(picture.name)} "
        + (
            "is not in the scan's folder. Put it there, or supply the image with `texture`."
            if picture.content is None
            else "is damaged or of an unknown kind. Supply a PNG or JPEG with `texture`."
        )
        for picture, image in zip(pictures, images, strict=True)
        if image is None
    )
    return list(dict.fromkeys(losses))


def _warned(scan: Scan, warnings: list[str]) -> Scan:
    return replace(scan, warnings=(*scan.warnings, *warnings))
