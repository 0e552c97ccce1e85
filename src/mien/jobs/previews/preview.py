"""preview.png: whether a fit is right, at a glance."""

import numpy as np

from mien.animation.posing import Poser, pose
from mien.compute.arrays import Floats, Pixels
from mien.fitting import Fit
from mien.geometry.transforms import transform
from mien.jobs.previews.contact_sheet import FAINT_INK, INK, MARGIN, Sheet
from mien.jobs.previews.summary import headline
from mien.render import Camera, render_frame, render_scan, render_surface
from mien.scan import Scan
from mien.scan.scan import ScanTexture

PANEL = (320, 380)
ROOM = 1.1  # The share of the head's height and depth that a panel spans.
MOST_POINTS = 400_000  # Several to a pixel: more would only cost time.
MOST_TEXTURE_SIDE = 4096  # The mipmaps of a larger one would set a fit's peak memory.
EXPRESSION_LEVEL = 1  # Finer triangles would be smaller than a panel's pixels.

# The scale goes by the square root of the distance, so that clean and noisy scans both show.
TICKS_MM = (0, 0.1, 0.5, 1, 2)
RAMP = np.array([(38, 84, 168), (36, 156, 176), (120, 196, 104), (246, 206, 70), (222, 62, 48)])
NO_DATA = (150, 150, 150)


def _both(**weights: float) -> dict[str, float]:
    return {name + side: weight for name, weight in weights.items() for side in ("Left", "Right")}


GRIN = _both(mouthSmile=0.95, mouthUpperUp=0.2, mouthLowerDown=0.45, cheekSquint=0.4, eyeSquint=0.2)
GASP = _both(browOuterUp=0.7, eyeWide=0.6) | {"browInnerUp": 0.8, "jawOpen": 0.5}
EXPRESSIONS: tuple[tuple[str, str, dict[str, float]], ...] = (
    ("Neutral", "three-quarter", {}),
    ("Smile", "front", GRIN | {"jawOpen": 0.1}),
    ("Blink", "front", _both(eyeBlink=1)),
    ("Surprise", "three-quarter", GASP),
)


def draw_preview(fitted: Fit, scan: Scan) -> Pixels:
    """The scan, the fit and the distance between them from two sides, and a few expressions."""
    sheet = Sheet(3 + len(EXPRESSIONS) // 2, 2, PANEL)
    surface = transform(fitted.surface, fitted.scan_to_head)
    hair = fitted.head.parts.get("hair")
    cameras = _cameras(surface if hair is None else np.vstack([surface, hair.vertices]))
    nearby = _about_head(scan, fitted.scan_to_head, cameras["front"])
    as_scanned, colors = pose(fitted.head, fitted.expression), error_colors(1000 * fitted.errors)
    for row, view in enumerate(("front", _better_seen_side(surface, fitted.errors))):
        camera = cameras[view]
        sheet.panel(0, row, render_scan(nearby, camera, PANEL), "Scan", view)
        sheet.panel(1, row, render_frame(as_scanned, PANEL, camera), "Fit", view)
        distances = render_surface(surface, fitted.triangles, colors, camera, PANEL)
        sheet.panel(2, row, distances, "Distance to the scan", view)
    poser = Poser(fitted.head, EXPRESSION_LEVEL)
    for index, (name, view, weights) in enumerate(EXPRESSIONS):
        known = {shape: weights[shape] for shape in weights if shape in fitted.head.skin.shapes}
        picture = render_frame(poser.frame(known), PANEL, cameras[view])
        sheet.panel(3 + index % 2, index // 2, picture, name)
    _write_summary(sheet, fitted)
    _draw_scale(sheet, sheet.corner(2, 0)[0])
    return sheet.pixels()


def error_colors(distances_mm: Floats) -> Pixels:
    """(N, 3) the scale's colours; grey where a distance is NaN."""
    places = np.sqrt(np.nan_to_num(distances_mm) / TICKS_MM[-1])
    stops = np.linspace(0, 1, len(RAMP))
    colors = np.stack([np.interp(places, stops, channel) for channel in RAMP.T], axis=1)
    return np.where(np.isnan(distances_mm)[:, None], NO_DATA, colors.round()).astype(np.uint8)


def _cameras(surface: Floats) -> dict[str, Camera]:
    low, high = surface.min(axis=0), surface.max(axis=0)
    width, height, depth = high - low
    field = ROOM * max(width, depth, height * PANEL[0] / PANEL[1])
    views = ("front", "left", "right", "three-quarter")
    return {view: Camera.aimed((low + high) / 2, field, view) for view in views}


def _better_seen_side(surface: Floats, errors: Floats) -> str:
    seen = surface[np.isfinite(errors), 0]
    return "right" if np.sum(seen < 0) > 1.1 * np.sum(seen > 0) else "left"


def _about_head(scan: Scan, to_head: Floats, camera: Camera) -> Scan:
    """The scan in head space, without the surroundings that could hide the head."""
    points = transform(scan.points, to_head)
    inside = np.abs(points - camera.target) < 0.7 * camera.field
    inside = inside[:, 0] & inside[:, 1] & inside[:, 2]
    if scan.triangles is None or (scan.texture is None and inside.sum() > MOST_POINTS):
        kept = np.flatnonzero(inside)
        if len(kept) > MOST_POINTS:
            kept = np.random.default_rng(0).choice(kept, MOST_POINTS, replace=False)
        return Scan(points[kept], colors=None if scan.colors is None else scan.colors[kept])
    shown, texture = inside[scan.triangles].any(axis=1), scan.texture
    if texture is not None:
        corner_uv, images = texture.corner_uv[shown], texture.triangle_image[shown]
        steps = [max(max(image.shape) // MOST_TEXTURE_SIDE, 1) for image in texture.images]
        thinned = tuple(image[::k, ::k] for image, k in zip(texture.images, steps, strict=True))
        texture = ScanTexture(thinned, corner_uv, images)
    return Scan(points, scan.triangles[shown], scan.colors, texture)


def _write_summary(sheet: Sheet, fitted: Fit) -> None:
    report = fitted.report()
    color = RAMP[2 if report["verdict"] == "good" else 3]
    sheet.line((MARGIN + 2, 47), [("mien", INK)], 30)
    sheet.line((MARGIN + 92, 36), [(headline(report), tuple(color.tolist()))], 20)
    count = len(fitted.warnings)
    caution = f"; {count} warning{'s' * (count > 1)} in report.json" if count else ""
    grade = report["scan_quality"]["grade"]
    sheet.line((MARGIN + 92, 58), [(f"The scan is {grade}{caution}", FAINT_INK)], 14)


def _draw_scale(sheet: Sheet, left: int) -> None:
    top, height, width = 30, 12, PANEL[0] - 96
    bar = error_colors(np.linspace(0, 1, width) ** 2 * TICKS_MM[-1])
    sheet.paste((left, top), np.tile(bar, (height, 1, 1)))
    for tick in TICKS_MM:
        label = f"{tick:g} mm" if tick == TICKS_MM[-1] else f"{tick:g}"
        sheet.tick((left + 3 + (width - 6) * (tick / TICKS_MM[-1]) ** 0.5, top + height + 4), label)
    swatch = left + PANEL[0] - 44
    sheet.paste((swatch, top), np.full((height, 44, 3), NO_DATA, np.uint8))
    sheet.tick((swatch + 22, top + height + 4), "no data")
