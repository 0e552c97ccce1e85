"""Lip closure, from the gap between the lips: least squares alone would leave them ajar."""

from mien.compute.arrays import Floats
from mien.fitting.capture.channels import columns
from mien.geometry.smoothstep import smoothstep

LIP_GAP = (2.5, 1.2)  # Millimetres at which the lips are surely apart, and surely touch.
JAW, CLOSE = columns("jawOpen", "mouthClose")
PARTING = columns("mouthUpperUp", "mouthLowerDown", "mouthFunnel", "mouthShrugUpper")


def sealed(rows: Floats, lip_gaps: Floats) -> Floats:
    """(F, 55) channels, with the lips shut where their (F,) gap says that they touch."""
    rows, touching = rows.copy(), smoothstep(lip_gaps, *LIP_GAP)
    rows[:, CLOSE] = touching * rows[:, JAW]
    rows[:, PARTING] *= 1 - touching[:, None]
    return rows
