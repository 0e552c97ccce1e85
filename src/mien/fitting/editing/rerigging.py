"""Rig a changed neutral face again, by adding the difference between two rigs to the head's own.

So the head keeps what a new rig could not know: its irises, its scanned smile and earlier edits.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from mien.compute.arrays import Floats
from mien.errors import InputError
from mien.fitting.core.proxy import region
from mien.fitting.rig import build_rig
from mien.geometry.mesh.operators import unit
from mien.geometry.smoothstep import smoothstep
from mien.geometry.spatial.knn import PointTree
from mien.geometry.transforms import fit_similarity, scale_of
from mien.head import Head, Part, Skin
from mien.template import load_template

BLINKS = ("eyeBlinkLeft", "eyeBlinkRight")
WORN = (0.06, 0.01)  # Distances at which hair and body stay, and move as the skin does.
NEIGHBOURS = 8


def with_neutral(head: Head, skin: Skin) -> Head:
    """The head with another skin at rest, and with shapes and parts that suit it.

    Raises:
        InputError: The head was not made by a fit.
    """
    template, old, new = load_template(), head.skin.vertices, skin.vertices
    if not np.array_equal(skin.triangles, template.triangles):
        raise InputError("The head is not in the template's topology. Use one that mien fitted.")
    size = scale_of(fit_similarity(template.vertices, old, region("face")))
    before, after = (build_rig(template, vertices / size, {}) for vertices in (old, new))
    shapes = _changed(skin.shapes, before.shapes, after.shapes, size)
    # A rig adjusts the open lids, and the sculpt does not take that on. They must still shut.
    adjusted = size * (after.neutral - before.neutral) - (new - old)
    for name in shapes.keys() & BLINKS:
        travel = np.linalg.norm(after.shapes[name], axis=1, keepdims=True)
        shapes[name] = shapes[name] + smoothstep(travel, 0, 1e-4) * adjusted
    outside, parts = np.unique(skin.triangles[~skin.in_mouth]), {}
    for name, part in head.parts.items():
        if name in before.parts:
            parts[name] = _rigged_part(part, before.parts[name], after.parts[name], size)
        else:
            moves, gaps = _interpolated(old[outside], (new - old)[outside], part.vertices)
            following = smoothstep(gaps / size, *WORN)[:, None]
            parts[name] = replace(part, vertices=part.vertices + following * moves)
    for name in parts.keys() & {"lashes", "eye_shade"}:
        slips, _ = _interpolated(old[outside], adjusted[outside], head.parts[name].vertices)
        parts[name] = _on_open_lids(parts[name], slips)
    changed = replace(
        head,
        skin=replace(skin, shapes=shapes),
        parts=parts,
        eye_centres=head.eye_centres + size * (after.eye_centres - before.eye_centres),
        eye_radius=head.eye_radius + size * (after.eye_radius - before.eye_radius),
    )
    if "eye_shade" in parts:
        changed = replace(changed, parts={**parts, "eye_shade": _shade_on_balls(head, changed)})
    return changed


def lid_heights(head: Head) -> Floats:
    """(K,) how far the vertices of the lids' margins lie outside the eyeballs."""
    margins = [loop for name, loop in head.skin.loops.items() if name.startswith("lid.")]
    return _over_balls(head, head.skin.vertices[np.concatenate(margins)])[0]


def _over_balls(head: Head, points: Floats) -> tuple[Floats, Floats]:
    """(P,) heights of points over the nearer eyeball, and (P, 3) its normals there."""
    spokes = points[:, None] - head.eye_centres
    spokes = spokes[np.arange(len(points)), np.linalg.norm(spokes, axis=2).argmin(axis=1)]
    return np.linalg.norm(spokes, axis=1) - head.eye_radius, unit(spokes)


def _shade_on_balls(old: Head, new: Head) -> Part:
    """The new eye shade, as high over its eyeballs as the old one lay, at rest and in shapes."""
    was, shade = old.parts["eye_shade"], new.parts["eye_shade"]

    def lifted(former: Floats, points: Floats) -> Floats:
        heights, normals = _over_balls(new, points)
        return points + (_over_balls(old, former)[0] - heights)[:, None] * normals

    rest = lifted(was.vertices, shade.vertices)
    shapes = {
        name: lifted(was.vertices + was.shapes[name], shade.vertices + offsets) - rest
        for name, offsets in shade.shapes.items()
    }
    return replace(shade, vertices=rest, shapes=shapes)


def _changed(
    own: Mapping[str, Floats],
    before: Mapping[str, Floats],
    after: Mapping[str, Floats],
    size: float,
) -> dict[str, Floats]:
    return {
        name: offsets + size * (after.get(name, 0.0) - before.get(name, 0.0))
        for name, offsets in own.items()
    }


def _rigged_part(part: Part, before: Part, after: Part, size: float) -> Part:
    moves: Floats = size * (after.vertices - before.vertices)
    if not np.array_equal(part.triangles, before.triangles):  # An older release modelled it.
        moves, _ = _interpolated(size * before.vertices, moves, part.vertices)
        return replace(part, vertices=part.vertices + moves)
    shapes = _changed(part.shapes, before.shapes, after.shapes, size)
    return replace(part, vertices=part.vertices + moves, shapes=shapes)


def _on_open_lids(part: Part, slips: Floats) -> Part:
    """The lashes or shade moved back by (P, 3) slips from the rig's open lids to the sculpt's."""
    shut = {
        name: offsets + slips * offsets.any(axis=1, keepdims=True)
        for name, offsets in part.shapes.items()
        if name in BLINKS
    }
    return replace(part, vertices=part.vertices - slips, shapes={**part.shapes, **shut})


def _interpolated(places: Floats, moves: Floats, points: Floats) -> tuple[Floats, Floats]:
    """(P, 3) moves at some points by inverse distance weights, and (P,) their nearest distances."""
    gaps, nearest = PointTree(places).nearest(points, NEIGHBOURS)
    weights = 1 / (gaps + 1e-4) ** 2
    weights /= weights.sum(axis=1, keepdims=True)
    return np.einsum("pk,pkd->pd", weights, moves[nearest]), gaps.min(axis=1)
