"""Store a sculpted shape, and move the teeth, tongue, lashes and beard with it."""

from dataclasses import replace

import numpy as np
from scipy.optimize import lsq_linear

from mien.animation import rigged
from mien.animation.attachment import attached_shapes
from mien.animation.head_channels import channel_names
from mien.animation.morph_targets import morph_weights
from mien.animation.recipes import RECIPES
from mien.compute.arrays import Floats
from mien.errors import InputError
from mien.fitting.expressions.scanned_shape import UNREAD
from mien.geometry.mesh.morphs import blend
from mien.head import Head
from mien.jobs.add_expression import check_shape_name
from mien.performance.channels import canonical
from mien.template import ARKIT_NAMES

LEAST_WEIGHT = 0.02


def shape_name(head: Head, name: str) -> str:
    """The right spelling of a shape, an emotion or an action unit, or else a usable new name."""
    known = rigged(head).skin.shapes
    try:
        spelt = name if name in known else canonical(name, channel_names(head))
    except InputError:
        spelt = name
    if spelt not in known and spelt not in RECIPES:
        check_shape_name(name, head)
    return spelt


def with_shape(head: Head, name: str, offsets: Floats) -> Head:
    """The head with (N, 3) offsets as a shape, new or not.

    The parts move as they did under that name, and as in the ARKit shapes nearest to the change.
    """
    full = rigged(head)
    known = name in full.skin.shapes or name in RECIPES
    former = morph_weights(full, {name: 1.0}) if known else {}
    change = offsets - blend(np.zeros_like(offsets), full.skin.shapes, former)
    nearest = _nearest_weights(head, change)
    rest = {name: change - blend(np.zeros_like(offsets), head.skin.shapes, nearest)}
    parts = {}
    for key, part in head.parts.items():
        moves = attached_shapes(head, key, rest).get(name, np.zeros_like(part.vertices))
        moves = blend(blend(moves, full.parts[key].shapes, former), part.shapes, nearest)
        moved = moves.any() or name in part.shapes
        parts[key] = replace(part, shapes={**part.shapes, name: moves}) if moved else part
    skin = replace(head.skin, shapes={**head.skin.shapes, name: offsets})
    return replace(head, skin=skin, parts=parts)


def _nearest_weights(head: Head, change: Floats) -> dict[str, float]:
    """Bounded least squares on the outer skin, as a sculptor seldom reaches into the mouth."""
    skin = head.skin
    names = [name for name in ARKIT_NAMES if name in skin.shapes and not name.startswith(UNREAD)]
    if not names:
        return {}
    outside = np.unique(skin.triangles[~skin.in_mouth])
    basis = np.column_stack([skin.shapes[name][outside].ravel() for name in names])
    weights = lsq_linear(1000 * basis, 1000 * change[outside].ravel(), (-1.5, 1.5), "bvls").x
    return {name: float(w) for name, w in zip(names, weights, strict=True) if abs(w) > LEAST_WEIGHT}
