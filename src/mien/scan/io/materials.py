"""Polygons with materials, UV sets and colours at their corners, as a reader's Contents."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mien.compute.arrays import Floats, Ints, Pixels
from mien.geometry.image.srgb import to_srgb
from mien.scan.io.colors import from_fractions
from mien.scan.io.limits import damaged
from mien.scan.io.raw_scan import Contents
from mien.scan.io.triangulation import checked_indices, triangulated
from mien.scan.textures.texture_files import Picture
from mien.scan.textures.wrap_modes import Wrap


@dataclass(frozen=True, eq=False)
class Material:
    """What colours some polygons.

    Attributes:
        color: sRGB from 0 to 1, for a mesh with no colours of its own. A grey counts as none.
        picture: The texture.
        uv_set: The name of the texture's coordinates; the mesh's first if it has none so named.
        uv_matrix: (4, 4) transform of (u, v, 0, 1), with v upward.
        warning: What could not be read of it.
    """

    color: Sequence[float] | None = None
    picture: Picture | None = None
    uv_set: str = ""
    uv_matrix: Floats | None = None
    warning: str | None = None


def unread_color(cause: str) -> str:
    """The warning for colour that a file has and that is not read."""
    return f"Some colour was left out: {cause}. Export with an image texture or vertex colours."


def clamped(picture: Picture, u: bool, v: bool) -> Picture:
    """The picture, stopping at its edges instead of repeating along u, v or both."""
    across, down = (Wrap.CLAMP if each else Wrap.REPEAT for each in (u, v))
    return replace(picture, wrap=(across, down))


def srgb_fractions(light: Floats) -> Floats:
    """Linear colours as sRGB from 0 to 1."""
    return to_srgb(np.nan_to_num(light)) / np.float32(255)


def corner_rows(per: str, sides: Ints, corners: Ints) -> Ints:
    """(C,) each corner's row in a table with one for each corner, polygon or point, or the mesh."""
    if per == "corner":
        return np.arange(len(corners))
    if per == "polygon":
        return np.repeat(np.arange(len(sides)), sides)
    return corners if per == "point" else np.zeros_like(corners)


def polygon_mesh(
    points: Floats,
    sides: Ints,
    corners: Ints,
    *,
    colors: Pixels | None = None,
    corner_colors: Floats | None = None,
    uv_sets: Mapping[str, Floats] | None = None,
    materials: Sequence[Material] = (),
    polygon_material: Ints | None = None,
) -> Contents:
    """Triangulate polygons and resolve their materials.

    Args:
        points: (N, 3).
        sides: (P,) corners in each polygon; none for a cloud.
        corners: (C,) index into `points`, polygon after polygon.
        colors: (N, 3) of the points, if the corners have none.
        corner_colors: (C, 3) sRGB from 0 to 1, NaN where there is none.
        uv_sets: (C, 2) each, with v upward, NaN where there is none.
        materials: Those of the mesh.
        polygon_material: (P,) index into `materials`, any other value for none. By default, 0.
    """
    if sides.min(initial=0) < 0 or sides.sum() != len(corners):
        raise damaged("its faces do not match their corners")
    corners = checked_indices(corners, len(points))
    triangle_corners, polygons = triangulated(points, corners, sides)
    chosen = np.zeros(len(sides), np.int32) if polygon_material is None else polygon_material
    chosen = np.where((chosen >= 0) & (chosen < len(materials)), chosen, len(materials))
    used, chosen = np.unique(chosen, return_inverse=True)
    every = [*materials, Material()]
    materials = [every[index] for index in used]
    if corner_colors is None and colors is None:
        corner_colors = _flat_colors(materials, chosen, sides)
    if corner_colors is not None:
        colors = _mean_at_points(corner_colors, corners, len(points))
    warnings = [each.warning for each in materials if each.warning]
    pictures = [each.picture for each in materials if each.picture]
    if pictures and not uv_sets:
        warnings.append(unread_color("a mesh has a texture but no UVs"))
    if not uv_sets:
        return Contents(points, corners[triangle_corners], colors, warnings=tuple(warnings))
    uv = _corner_uv(uv_sets, materials, np.repeat(chosen, sides))
    textured = np.array([each.picture is not None for each in materials], bool)
    numbers = np.where(textured, np.cumsum(textured) - 1, -1)
    return Contents(
        points,
        corners[triangle_corners],
        colors,
        uv[triangle_corners],
        tuple(pictures),
        numbers[chosen[polygons]] if pictures else None,
        warnings=tuple(warnings),
    )


def _flat_colors(materials: Sequence[Material], chosen: Ints, sides: Ints) -> Floats | None:
    """(C, 3) colours of the materials that have no texture, unless all are grey."""
    table = np.full((len(materials), 3), np.nan, np.float32)
    for row, material in zip(table, materials, strict=True):
        if material.color is not None and material.picture is None:
            row[:] = material.color
    return np.repeat(table[chosen], sides, axis=0) if (np.ptp(table, axis=1) > 0).any() else None


def _mean_at_points(corner_colors: Floats, corners: Ints, count: int) -> Pixels:
    """(count, 3) colours, white where no corner has one."""
    known = np.isfinite(corner_colors[:, 0])
    owners = corners[known]
    sums = np.column_stack([np.bincount(owners, each[known], count) for each in corner_colors.T])
    shares = np.bincount(owners, minlength=count)[:, None]
    return from_fractions(np.where(shares > 0, sums / np.maximum(shares, 1), 1))


def _corner_uv(sets: Mapping[str, Floats], materials: Sequence[Material], chosen: Ints) -> Floats:
    """(C, 2) from the top left, each corner's as its own material maps it."""
    uv, first = np.empty((len(chosen), 2), np.float32), next(iter(sets.values()))
    groups = np.split(np.argsort(chosen, kind="stable"), np.cumsum(np.bincount(chosen))[:-1])
    for material, group in zip(materials, groups, strict=False):  # The last may have no corners.
        own = sets.get(material.uv_set, first)[group]
        if material.uv_matrix is not None:
            own = own @ material.uv_matrix[:2, :2].T + material.uv_matrix[:2, 3]
        uv[group] = own
    uv[:, 1] = 1 - uv[:, 1]
    return uv
