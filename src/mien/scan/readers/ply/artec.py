"""The textures of Artec's PLY, whose coordinates are elements of their own."""

from dataclasses import replace

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.geometry.image.bilinear import sample_image
from mien.scan.io.fields import stacked
from mien.scan.io.limits import damaged
from mien.scan.io.raw_scan import Contents
from mien.scan.io.source import Source
from mien.scan.io.triangulation import checked_indices
from mien.scan.readers.ply.ply_elements import Element
from mien.scan.textures.texture_files import Picture, load_pictures

VERTICES, FACES = "multi_texture_vertex", "multi_texture_face"
CLEARLY_SMOOTHER = 0.7  # The ratio of the steps in colour at seams that decides which way v runs.


def with_artec_texture(
    contents: Contents, source: Source, elements: dict[str, Element], polygons: Ints
) -> Contents:
    """Each textured face gives its image `tx`, its number `tn` among the faces, and its corners.

    `polygons` is (T,) the face of each triangle. Images that no comment names are `NAME_0.png`,
    `NAME_1.png` and so on.
    """
    table, faces = stacked(elements[VERTICES].scalars, "u v"), elements[FACES]
    indices, sides = faces.lists.get("texture_vertex_indices", (np.empty(0), np.zeros(1, int)))
    if table is None or (sides != 3).any() or len(np.unique(polygons)) < len(polygons):
        raise damaged(f"its {FACES} rows are not triangles with u and v")
    count = int(polygons.max(initial=-1)) + 1
    owners = checked_indices(faces.scalars.get("tn", np.arange(len(sides))), count, "faces")
    uv, chosen = np.full((count, 3, 2), np.nan, np.float32), np.full(count, -1, np.int32)
    uv[owners] = table[checked_indices(indices, len(table), "texture vertices")].reshape(-1, 3, 2)
    chosen[owners] = checked_indices(faces.scalars.get("tx", np.zeros(1)), 256, "textures")
    unnamed = range(len(contents.pictures), chosen.max() + 1)
    pictures = (*contents.pictures, *(_picture(source, number) for number in unnamed))
    uv, chosen = uv[polygons], chosen[polygons]
    assert contents.triangles is not None
    if _runs_upwards(pictures[0], uv[chosen == 0], contents.triangles[chosen == 0]):
        uv[..., 1] = 1 - uv[..., 1]
    return replace(contents, corner_uv=uv, pictures=pictures, triangle_picture=chosen)


def _picture(source: Source, number: int) -> Picture:
    numbered = Picture.beside(source, f"{source.name.stem}_{number}.png")
    if numbered.content or number:
        return numbered
    plain = Picture.beside(source, f"{source.name.stem}.png")
    return plain if plain.content else numbered


def _runs_upwards(picture: Picture, uv: Floats, triangles: Ints) -> bool:
    """Readers differ on v. Under the right direction, the two sides of a seam match in colour."""
    corners, points = np.nan_to_num(uv).reshape(-1, 2), triangles.ravel()
    one_of_each = np.zeros(points.max(initial=0) + 1, int)
    one_of_each[points] = np.arange(len(points))
    others = corners[one_of_each[points]]
    seams = (corners != others).any(axis=1)
    if not seams.any() or (image := load_pictures([picture])[0]) is None:
        return False
    sides = np.stack([corners[seams], others[seams]])

    def step(places: Floats) -> float:
        return float(np.abs(sample_image(image, places[0]) - sample_image(image, places[1])).mean())

    return step(sides * [1, -1] + [0, 1]) < CLEARLY_SMOOTHER * step(sides)
