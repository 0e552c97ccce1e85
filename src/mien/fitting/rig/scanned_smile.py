"""Split a scanned smile into a relaxed neutral face and this person's own smile shapes.

Taking the template's smile from a scan leaves the difference between the two smiles on the neutral
face: a pout, hollow cheeks, and the folds. A resting face lies near the morphable model, so where
a smile acts, what the model cannot explain is given to the smile.
"""

from collections.abc import Mapping

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.rig.rig_state import Blendshapes, RigInput
from mien.geometry.mesh.morphs import blend
from mien.geometry.mesh.operators import vertex_areas
from mien.geometry.smoothstep import smoothstep
from mien.geometry.transforms import transform
from mien.template import Template

Weights = Mapping[str, float]

SMILES = ("mouthSmileLeft", "mouthSmileRight")
# From skin that the scanned smile hardly moves, to skin that says little of the face at rest.
STILL, MOVED = 0.0008, 0.004
LEAST_TRUST = 0.05
MOST_GAIN = 1.5  # A faint smile's own form is not enlarged further at full weight.
IDENTITY_COST = 6e-5**2  # Of one standard deviation, as a mean squared distance.
# A resting mouth's corners may hang this far below the template's. Past that, up to this share of
# a scanned smile's lift is taken to be more than this person has; less, if the smile is faint.
NATURAL_DROOP = 0.0005
FLATTEST_SMILE = 0.5


def with_scanned_smile(rig_input: RigInput, face: Blendshapes) -> Blendshapes:
    """Another neutral face and smile shapes, which give the same face at the scan's expression."""
    weights = {name: rig_input.expression.get(name, 0.0) for name in SMILES}
    if not any(weights.values()):
        return face
    return _with_own_lift(rig_input, _with_own_depth(rig_input, face, weights), weights)


def _with_own_lift(rig_input: RigInput, face: Blendshapes, weights: Weights) -> Blendshapes:
    """The face with a flatter smile, if taking the template's from the scan left it glum."""
    mouth, generic = rig_input.template.openings["mouth"], rig_input.generic("mouth")
    ends, middle = mouth.rim[[0, mouth.corner]], mouth.rim[mouth.corner // 2]
    smile = blend(np.zeros_like(face.neutral), face.shapes, weights)

    def curve(offsets: Floats) -> float:
        return float(offsets[ends, 1].mean() - offsets[middle, 1])

    droop = -curve(face.neutral - generic) - NATURAL_DROOP
    if min(droop, curve(smile)) <= 0:
        return face
    cut = np.array([0, min(droop / curve(smile), FLATTEST_SMILE, *weights.values()), 0])
    flatter = {name: face.shapes[name] * (1 - cut) for name in SMILES}
    return Blendshapes(face.neutral + cut * smile, face.shapes | flatter)


def _with_own_depth(rig_input: RigInput, face: Blendshapes, weights: Weights) -> Blendshapes:
    """The face with the depth that the morphable model cannot explain moved to its smile."""
    template = rig_input.template
    smile = blend(np.zeros_like(face.neutral), face.shapes, weights)
    moved = smoothstep(np.linalg.norm(smile, axis=1), STILL, MOVED)
    on_template = transform(face.neutral, np.linalg.inv(rig_input.transfer_maps.face))
    resting = _nearest_identity(template, on_template, 1 - (1 - LEAST_TRUST) * moved)
    unexplained = moved[:, None] * (face.neutral - transform(resting, rig_input.transfer_maps.face))
    # Across the skin, the scan's own places of the lips and the nose are right.
    unexplained *= (0, 0, 1)
    left = smoothstep(template.vertices[:, 0], -0.015, 0.015)
    sides = dict(zip(SMILES, (left, 1 - left), strict=True))
    shapes, neutral = dict(face.shapes), face.neutral
    for name, side in sides.items():
        own = side[:, None] * unexplained / max(weights[name], 1 / MOST_GAIN)
        shapes[name], neutral = shapes[name] + own, neutral - weights[name] * own
    return Blendshapes(neutral, shapes)


def _nearest_identity(template: Template, vertices: Floats, trust: Floats) -> Floats:
    """(N, 3) the morphable model's face nearest to the vertices, by weighted ridge regression."""
    weights = vertex_areas(template.vertices, template.triangles) * template.regions["face"] * trust
    shifts = np.broadcast_to(np.eye(3)[:, None], (3, *vertices.shape))
    modes, seen = np.concatenate([template.modes, shifts]), np.flatnonzero(weights)
    roots = np.sqrt(weights[seen] / weights.sum())[:, None]
    basis = (modes[:, seen] * roots).reshape(len(modes), -1)
    target = ((vertices - template.vertices)[seen] * roots).ravel()
    amounts = np.linalg.solve(basis @ basis.T + IDENTITY_COST * np.eye(len(modes)), basis @ target)
    nearest: Floats = template.vertices + np.tensordot(amounts, modes, 1)
    return nearest
