"""Estimate the teeth's colour and height where the scan shows them, and else its exposure."""

from dataclasses import dataclass

import numpy as np

from mien.compute.arrays import Bools, Floats
from mien.fitting.core.sampling import Ball, sample_scan
from mien.fitting.rig.mouth.mouth_materials import ENAMEL, Color
from mien.fitting.texture.canvas import MM
from mien.geometry.image.srgb import to_linear, to_srgb
from mien.geometry.transforms import scale_of, transform
from mien.scan.scan import Scan
from mien.template.template import Template

SAMPLES, REACH = 12_000, 40 * MM
LEAST_SAMPLES = 12
INCISORS = 8 * MM  # To either side of the midline.
LEAST_SHOWN = 2 * MM
ROW = 0.25 * MM
# As logarithms of linear light: teeth are this much less red than the skin, which lips never are,
# and no darker than this beside it. Their edge is where they have dimmed by so much.
LEAST_GREYING, DARKEST, EDGE_FALL = 0.1, -1.0, 0.45
# Linear red of the lighter skin about a well exposed mouth. Darker skin is partly pigment and
# partly dim light, so the mouth follows it by a power below one, and only so far.
LIT_SKIN, FOLLOWING, DIMMEST = 0.62, 0.72, 0.25
# Scanned teeth lie in the shade of the lips, which a renderer adds again; and they take on the
# light's colour, so only a share of their tint is kept.
UNSHADING, TINT_KEPT = 1.15, 0.6


@dataclass(frozen=True)
class ScannedMouth:
    """What a scan tells of the inside of the mouth.

    Attributes:
        enamel: The teeth's sRGB colour.
        exposure: The scan's light, as a share of a well exposed one's.
        incisor_edge: Height in head space of the upper incisors' edge, if they show.
    """

    enamel: Color = ENAMEL
    exposure: float = 1.0
    incisor_edge: float | None = None


def read_mouth(
    scan: Scan, scan_to_head: Floats, template: Template, control: Floats
) -> ScannedMouth:
    """The mouth of a scan, given (N, 3) control vertices in head space and its expression."""
    if scan.texture is None and scan.colors is None:
        return ScannedMouth()
    lips = [control[template.loops[f"lip.{lip}"]] for lip in ("upper", "lower")]
    centre = np.vstack(lips).mean(axis=0)
    in_scan = transform(centre[None], np.linalg.inv(scan_to_head))[0]
    cloud = sample_scan(scan, SAMPLES, Ball(in_scan, REACH / scale_of(scan_to_head)))
    if cloud.colors is None or len(cloud.colors) < LEAST_SAMPLES:
        return ScannedMouth()
    x, y, _ = transform(cloud.points, scan_to_head).T
    light = to_linear(cloud.colors) + 1e-3
    # The lighter half is skin, even about a beard, painted lips or an open mouth.
    skin = np.median(light[light[:, 0] >= np.median(light[:, 0])], axis=0)
    exposure = float(np.clip((skin[0] / LIT_SKIN) ** FOLLOWING, DIMMEST, 1))
    usual = exposure * to_linear(np.array(ENAMEL, np.uint8))
    top, bottom = (float(np.interp(centre[0], *lip[np.argsort(lip[:, 0]), :2].T)) for lip in lips)
    central = np.abs(x - centre[0]) < INCISORS
    found = _incisors(y[central], light[central] / skin, top, bottom)
    if found is None:
        return ScannedMouth(_color(usual), exposure)
    seen = UNSHADING * skin * found[0]
    gain = seen.mean() / usual.mean()
    enamel = (gain * usual) ** (1 - TINT_KEPT) * seen**TINT_KEPT
    # Teeth that were scanned in deep shade are not that dark, and none is whiter than paper.
    enamel *= np.clip(gain, 0.8, 1.1 / exposure) / gain
    return ScannedMouth(_color(enamel), exposure, found[1])


def _incisors(
    heights: Floats, colors: Floats, top: float, bottom: float
) -> tuple[Floats, float] | None:
    """The upper incisors' colour and edge, from (S, 3) colours as shares of the skin's.

    They are the first light, grey band below the upper lip, in the upper half of the gap.
    """
    between = (heights < top) & (heights > bottom)
    if top - bottom < LEAST_SHOWN or between.sum() < LEAST_SAMPLES:
        return None
    rows = np.arange(top, bottom - LEAST_SHOWN, -ROW)
    nearest = np.argsort(np.abs(heights - rows[:, None]), axis=1)
    profile = np.median(colors[nearest[:, : max(between.sum() // len(rows), 5)]], axis=1)
    lightness = np.log(profile[:, 1:].mean(axis=1))
    enamel: Bools = (lightness - np.log(profile[:, 0]) > LEAST_GREYING) & (lightness > DARKEST)
    start = int(enamel.argmax())
    lit = lightness[start:] > np.maximum.accumulate(lightness[start:]) - EDGE_FALL
    count = int(np.append(enamel[start:] & lit, False).argmin())
    if count * ROW < LEAST_SHOWN or rows[start] < (top + bottom) / 2:
        return None
    color = np.quantile(profile[start : start + count], 0.7, axis=0)
    return color, float(rows[start] - (count - 0.5) * ROW)


def _color(light: Floats) -> Color:
    red, green, blue = to_srgb(light).tolist()
    return red, green, blue
