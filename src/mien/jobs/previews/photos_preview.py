"""preview.png of a head from photographs."""

from collections.abc import Mapping

import numpy as np
from scipy.ndimage import binary_dilation, binary_fill_holes

from mien.animation.posing import Poser
from mien.compute.arrays import Pixels
from mien.fitting.core.proxy import ProxyMesh
from mien.fitting.photos import PhotoFit
from mien.fitting.photos.model_image import Grid, draw
from mien.jobs.previews.contact_sheet import FAINT_INK, INK, MARGIN, Sheet
from mien.jobs.previews.preview import EXPRESSION_LEVEL, EXPRESSIONS, RAMP
from mien.render import Camera, render_frame

PANEL = 380
MIDDLE, FIELD = np.array([0.0, 0.015, 0.005]), 0.32  # What a panel shows, in head space.
OUTLINE_INK = (0, 220, 120)


def draw_photos_preview(fitted: PhotoFit) -> Pixels:
    """Each photograph under the head's outline, the head from there, and a few expressions."""
    sheet = Sheet(2 + len(EXPRESSIONS) // 2, 2, (PANEL, PANEL))
    poser = Poser(fitted.head, EXPRESSION_LEVEL)

    def portrait(view: str, weights: Mapping[str, float]) -> Pixels:
        return render_frame(poser.frame(weights), PANEL, Camera.aimed(MIDDLE, FIELD, view))

    for row, view in enumerate(("front", fitted.profile)):
        sheet.panel(0, row, _outlined(fitted, row), "Photograph", "and the head's outline")
        sheet.panel(1, row, portrait(view, fitted.measurement.expression), "Head", view)
    for index, (name, view, weights) in enumerate(EXPRESSIONS):
        sheet.panel(2 + index % 2, index // 2, portrait(view, weights), name)
    summary = f"Mean distance to the profile {1000 * fitted.measurement.profile_gaps.mean():.2f} mm"
    count = len(fitted.warnings)
    caution = f"{count} warning{'s' * (count > 1)} in report.json" if count else ""
    sheet.line((MARGIN + 2, 47), [("mien", INK)], 30)
    sheet.line((MARGIN + 92, 47), [(summary, FAINT_INK), (caution, tuple(RAMP[3].tolist()))], 16)
    return sheet.pixels()


def _outlined(fitted: PhotoFit, view: int) -> Pixels:
    """A panel of the first or second photograph, under the head's silhouette."""
    camera, proxy = fitted.measurement.cameras[view], ProxyMesh(fitted.measurement.control)
    grid = Grid.about(camera, MIDDLE, FIELD, FIELD / PANEL)
    picture = fitted.shots[view].photograph.colors(grid.places, grid.step).astype(np.uint8)
    covered = binary_fill_holes(draw(proxy.vertices, proxy.triangles, camera, grid).covered)
    picture[binary_dilation(covered) & ~covered] = OUTLINE_INK
    return picture
