"""Lips that part and shut as their measured gap says, which is none at rest on every face."""

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.capture.channels import columns
from mien.fitting.capture.measures import load_model
from mien.geometry.smoothstep import smoothstep

LIP_GAP = (2.5, 1.2)  # Millimetres at which the lips are surely apart, and surely touch.
JAW, CLOSE = columns("jawOpen", "mouthClose")
SMILES, PUCKER = columns("mouthSmile"), columns("mouthPucker")
PARTING = columns("mouthUpperUp", "mouthLowerDown", "mouthFunnel", "mouthShrugUpper")


def parted(weights: Floats, lip_gaps: Floats) -> Floats:
    """(F, K) weights, with the jaw lowered by as much of the (F,) gap as they fall short of."""
    model, weights = load_model(), weights.copy()
    jaw, parting = model.names.index("jawOpen"), model.distances[:, 2]
    lacking = np.maximum(lip_gaps - LIP_GAP[1] - weights @ np.maximum(parting, 0), 0)
    weights[:, jaw] = np.minimum(weights[:, jaw] + lacking / parting[jaw], 1)
    return weights


def sealed(rows: Floats, lip_gaps: Floats) -> Floats:
    """(F, 55) channels, with the lips shut where their (F,) gap says that they touch."""
    rows, touching = rows.copy(), smoothstep(lip_gaps, *LIP_GAP)
    rows[:, CLOSE] = touching * rows[:, JAW]
    rows[:, PARTING] *= 1 - touching[:, None]
    rows[:, PUCKER] *= 1 - rows[:, SMILES].min(axis=1, keepdims=True)  # Each undoes the other.
    return rows
