"""Write a Mask as JSON, as IGES and as a GLB."""

import json

from mien.export.model.model import Body, Model, Morph
from mien.export.writers.glb import model_glb
from mien.export.writers.iges import iges_bytes
from mien.geometry.curves.bspline import DEGREE
from mien.surfaces.mask import Mask

FORMAT_VERSION = 1


def mask_json(mask: Mask) -> bytes:
    """The untrimmed surface, in the scan's coordinates."""
    content = {
        "format_version": FORMAT_VERSION,
        "degree": DEGREE,
        "knots_u": mask.surface.knots_u.tolist(),
        "knots_v": mask.surface.knots_v.tolist(),
        "control_points": mask.surface.control_points.tolist(),
    }
    return json.dumps(content, allow_nan=False).encode() + b"\n"


def mask_iges(mask: Mask) -> bytes:
    """The trimmed surface, in millimetres along the scan's axes."""
    surface = mask.surface.with_points(mask.mm_per_unit * mask.surface.control_points)
    return iges_bytes(surface, [opening.loop for opening in mask.openings.values()])


def mask_glb(mask: Mask) -> bytes:
    """The trimmed, textured surface in head space, with its actions as morph targets."""
    rest = mask.mesh()
    morphs = {name: {"mask": Morph.between(rest, mask.mesh({name: 1}))} for name in mask.actions}
    return model_glb(Model(Body("mask", {"mask": rest}, morphs)))
