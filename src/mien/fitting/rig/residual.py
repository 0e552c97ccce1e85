"""Add the residual back, so that the posed rig matches the scan.

This undoes what solving the contacts did to the scanned pose, away from the contacts themselves.
"""

from collections.abc import Mapping

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.rig.eyes.lid_contact import Lids
from mien.fitting.rig.fairing import fairing_of
from mien.fitting.rig.rig_state import Blendshapes, RigInput
from mien.template import Template

# How closely each ring from the margin outwards is put back on the scan.
LID_FIDELITY = (0.0, 0.0, 0.2, 0.7)
LIP_FIDELITY = (0.0, 0.0, 0.3, 0.7)


def add_residual(rig_input: RigInput, face: Blendshapes, eyes: Mapping[str, Lids]) -> Blendshapes:
    """Add the residual to the face, so that at the scan's expression it is the scan.

    About an eye, the open and the shut lids share the change by how near the scan is to each.
    """
    weights = dict(rig_input.expression)
    for side, lids in eyes.items():
        weights[f"eyeBlink{side}"] = weights.get(f"eyeBlink{side}", 0.0) + lids.forced
    miss = (rig_input.scanned - face.posed(weights)) * _fidelity(rig_input.template)[:, None]
    neutral: Floats = face.neutral + miss
    shapes = dict(face.shapes)
    for side, lids in eyes.items():
        blink = f"eyeBlink{side}"
        shut, about_eye = weights[blink], np.zeros_like(miss)
        about_eye[lids.skin] = miss[lids.skin]
        share = about_eye / (shut**2 + (1 - shut) ** 2)
        closed: Floats = neutral - about_eye + shapes[blink] + shut * share
        neutral = lids.keep_clear(neutral - about_eye + (1 - shut) * share)
        edge = lids.opening.rings[lids.opening.margin + 1 :][: len(LID_FIDELITY) - 1].ravel()
        closed = fairing_of(rig_input.template).unfolded(closed, np.zeros_like(closed), edge)
        shapes[blink] = lids.keep_clear(closed) - neutral
    return Blendshapes(neutral, shapes)


def _fidelity(template: Template) -> Floats:
    regions = template.regions
    fidelity = 1 - regions["mouth_cavity"] - regions["socket.left"] - regions["socket.right"]
    for name, opening in template.openings.items():
        shares = LIP_FIDELITY if name == "mouth" else LID_FIDELITY
        for ring, share in zip(opening.rings[opening.margin :], shares, strict=False):
            fidelity[ring] = share
    return fidelity
