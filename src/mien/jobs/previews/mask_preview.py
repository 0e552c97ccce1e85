"""expressions.png: a mask in each of its expressions."""

from dataclasses import replace

from mien.compute.arrays import Pixels
from mien.head import Frame, Material
from mien.jobs.previews.contact_sheet import FAINT_INK, INK, MARGIN, Sheet
from mien.render import Camera, render_frame
from mien.surfaces.mask import Mask
from mien.surfaces.mask.actions import EXPRESSIONS

PANEL = (400, 440)
CLAY = Material(color=(0.5, 0.45, 0.4, 1.0), roughness=0.55, double_sided=True)
CLAY_VIEW = (22.0, 2.0)  # Turned enough to show the nose, with the far eye still in sight.


def draw_expressions(mask: Mask) -> Pixels:
    """Each expression twice, textured, with the scan's own eyes if any, and trimmed in clay."""
    sheet, (nu, nv, _) = Sheet(len(EXPRESSIONS), 2, PANEL), mask.surface.control_points.shape
    error = f"{mask.scan_to_mask_mm:.2f} mm RMS from the scan"
    sheet.line((MARGIN, 48), [(f"B-spline mask, {nu} by {nv}", INK), (error, FAINT_INK)], 24)
    points = mask.mesh().vertices
    front, turned = Camera.framing(points), Camera.framing(points, CLAY_VIEW)
    for column, (name, weights) in enumerate(EXPRESSIONS.items()):
        skin = Frame({"mask": mask.mesh(weights, trimmed=not mask.colored)})
        clay = Frame({"mask": replace(mask.mesh(weights), material=CLAY)})
        units = ", ".join(unit for unit in weights if unit.startswith("AU"))
        sheet.panel(column, 0, render_frame(skin, PANEL, front), name, units)
        sheet.panel(column, 1, render_frame(clay, PANEL, turned), name, "trimmed")
    return sheet.pixels()
