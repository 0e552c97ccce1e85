"""The CSV of Epic's Live Link Face app, and of others that write its format."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from mien.compute.arrays import Bools
from mien.performance.channels import ANGLES, lookup, mirrored
from mien.performance.performance import Performance
from mien.performance.readers.capture_frames import Curve, check_times, lost_frames, tracked
from mien.performance.readers.named_columns import Sheet
from mien.performance.readers.timecode import timecode_seconds
from mien.template.arkit import GAZE_ASIDE, GAZE_DOWN, GAZE_UP
from mien.text import parse_number

# Radians. Yaw is positive where the eyeLook shapes say right, for the head as for the eyes.
# The head's pitch is positive up and its roll to the right; the eyes' pitch is positive down.
HEAD = {"headyaw": ("head.yaw", -1), "headpitch": ("head.pitch", 1), "headroll": ("head.roll", -1)}
# For each axis and eye: the shapes that turn it left or up and right or down, with their reach.
LOOKS = {
    "yaw": {
        "Left": (("Out", GAZE_ASIDE), ("In", GAZE_ASIDE)),
        "Right": (("In", GAZE_ASIDE), ("Out", GAZE_ASIDE)),
    },
    "pitch": dict.fromkeys(("Left", "Right"), (("Up", GAZE_UP), ("Down", GAZE_DOWN))),
}
SLIDES = ("mouthLeft", "mouthRight", "jawLeft", "jawRight")
# A take's conventions are judged on about so many rows, in runs spread evenly over it.
SAMPLE_ROWS, RUN_ROWS = 10_000, 100
# What a take must show to overrule the app's conventions.
CLEAR_SLIDE, CLEAR_CORRELATION = 0.2, 0.5
CLEAR_TURN, CLEAR_ROWS, CLEAR_SHARE = 0.1, 20, 0.75  # Degrees from one row to the next, in so many.


def is_live_link(names: Sequence[str]) -> bool:
    """Whether a header is that of a take."""
    return not {"timecode", "time_code"}.isdisjoint(names) and any(map(lookup, names))


def read_live_link(
    take: Sheet, rate: float | None = None, span: tuple[float, float] | None = None
) -> Performance:
    """Weights and angles, timed by the timecode so that dropped rows keep the pace.

    With a `span` of seconds, a long take keeps its length but is exact only within the span.
    """
    whole = replace(take, names=tuple(name.replace("_", "") for name in take.names))
    sheet = whole.without(_faceless(whole))
    times, warnings = timecode_seconds(sheet.table.cells(sheet.column("timecode")), rate)
    lost = lost_frames(len(whole.lines) - len(sheet.lines), len(whole.lines))
    sample = np.arange(len(times)) // RUN_ROWS % math.ceil(len(times) / SAMPLE_ROWS) == 0
    if span and not sample.all():
        check_times(times, sheet.place)
        first, last = times.searchsorted(span)
        kept = sample.copy()
        kept[times.searchsorted(times[max(first - 1, 0)]) : last + 1] = kept[-1] = True
        sheet = sheet.without(set(compress(sheet.lines, ~kept)))
        times, sample = times[kept], sample[kept]
    shapes = dict(zip(sheet.names, (lookup(name) or "" for name in take.names), strict=True))
    shapes = {name: shape for name, shape in shapes.items() if shape and shape not in ANGLES}
    angles = [name for name in sheet.names if name.endswith(("yaw", "pitch", "roll"))]
    columns = sheet.numbers([*shapes, *angles])
    if span and any(np.isnan(column).any() for column in columns.values()):
        return read_live_link(take, rate)  # An empty cell is bridged from rows anywhere.
    curves = {shape: _weights(columns[name]) for name, shape in shapes.items()}
    if _slides_as_named(curves, sample):
        warnings.append("its mouth slides with its dimples, so its sides are taken as named.")
    else:
        twins = {name: mirrored({name: 1}).popitem()[0] for name in SLIDES}
        curves = {twins.get(name, name): curve for name, curve in curves.items()}
    for name, (channel, sign) in HEAD.items():
        if name in columns:
            curves[channel] = sign * np.degrees(columns[name])
    for axis in LOOKS:
        eyes = {side: f"{side.lower()}eye{axis}" for side in LOOKS[axis]}
        turns = {side: -np.degrees(columns[name]) for side, name in eyes.items() if name in columns}
        if len(turns) < len(eyes):
            continue
        gaze, head = (turns["Left"] + turns["Right"]) / 2, f"head.{axis}"
        if not any(shape.startswith("eyeLook") for shape in shapes.values()):
            curves[f"gaze.{axis}"] = gaze
        elif looks := _looks(curves, axis, turns, sample):
            curves |= looks
        else:
            continue
        if head in curves and _turn_together(curves[head][sample], gaze[sample]):
            curves[head] = -curves[head]
            warnings.append(f"its head's {axis} is reversed, so that the eyes turn against it.")
    return tracked(times, curves, sheet.place, lost + warnings)


def _faceless(sheet: Sheet) -> set[int]:
    """The lines with a count of 0 and no weights, which the app writes while it sees no face."""
    if "blendshapecount" not in sheet.names:
        return set()
    cells = list(sheet.table.cells(sheet.column("blendshapecount")))
    counts = {cell for _, cell in cells}
    zeros = {cell for cell in counts if parse_number(cell, sheet.table.decimal_mark) == 0}
    return {line for line, cell in cells if cell in zeros}


def _weights(column: Curve) -> Curve:
    """Clip in place, as the tracker overshoots a little. What is far out stays, to be reported."""
    np.copyto(column, column.clip(0, 1), where=np.abs(column) < 2)
    return column


def _slides_as_named(curves: Mapping[str, Curve], sample: Bools) -> bool:
    """Whether `mouthLeft` goes with the left dimple and squint. In the app it names the right."""

    def lead(*stems: str) -> Curve:
        zeros = np.zeros(len(sample))
        pairs = (curves.get(f"{s}Left", zeros) - curves.get(f"{s}Right", zeros) for s in stems)
        return np.nan_to_num(sum(pairs, zeros)[sample]).clip(-2, 2)

    slide, pull = lead("mouth"), lead("mouthDimple", "cheekSquint")
    if not pull.any() or np.ptp(slide) < CLEAR_SLIDE:
        return False
    slide, pull = slide - slide.mean(), pull - pull.mean()
    return bool(slide @ pull > CLEAR_CORRELATION * np.linalg.norm(slide) * np.linalg.norm(pull))


def _looks(
    curves: Mapping[str, Curve], axis: str, turns: Mapping[str, Curve], sample: Bools
) -> dict[str, Curve]:
    """The eyeLook weights that turn each eye by its angle, as the app's own reach farther.

    There are none if the angles are all 0 or contradict the shapes, as other apps may write them.
    """
    looks, agreement = {}, 0.0
    for side, turn in turns.items():
        for sign, (way, reach) in zip((1, -1), LOOKS[axis][side], strict=True):
            name = f"eyeLook{way}{side}"
            looks[name] = (sign * turn / reach).clip(0, 1)
            agreement += np.nansum((sign * turn * curves.get(name, 0.0))[sample])
    is_moving = any(np.nansum(look[sample]) for look in looks.values())
    return looks if agreement >= 0 and is_moving else {}


def _turn_together(head: Curve, gaze: Curve) -> bool:
    """Whether eyes mostly turn with the head. Real ones hold a target, and so turn against it."""
    head, gaze = np.diff(head), np.diff(gaze)
    moving = (np.abs(head) > CLEAR_TURN) & (np.abs(gaze) > CLEAR_TURN)
    together = (head * gaze)[moving] > 0
    return len(together) >= CLEAR_ROWS and bool(together.mean() > CLEAR_SHARE)
