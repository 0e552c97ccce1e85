"""A confidence mask of the scan's colours: where they really are the colour of this skin."""

from collections.abc import Mapping

import numpy as np
from scipy.sparse.csgraph import connected_components

from mien.compute.arrays import Bools, Floats
from mien.fitting.texture.canvas import MM, Canvas
from mien.fitting.texture.hair_paint import under_fringe
from mien.fitting.texture.palette import BLEEDING, Palette
from mien.geometry.smoothstep import smoothstep

BLACK = 2.5  # Atlases are left this dark where no camera saw the surface.
PINHOLE = 80 * MM**2  # A smaller gap has no ragged rim,
PINHOLE_RIM = 2 * MM  # and is only feathered.
NAPE = 6 * MM  # Further than this below the scalp, hair does not grow on the skin,
BEARD_ENDS = 12 * MM  # unless it is in front of this depth on the template.
EAR_SPILL = (16 * MM, 24 * MM)  # Distances from an ear over which it may colour the hair.
SHREDS = (14 * MM, 20 * MM)  # Distances from a tear in the fringe over which trust returns.
SCRAP = 600 * MM**2  # A smaller island of colour, off the face, would look like a stain.

# Distances from a gap over which trust returns. The face keeps all that it can.
FACE_RIM = (0.0, 4 * MM)
OUTER_RIM = (0.5 * MM, 13 * MM)

# Distances from the margins over which trust returns: a fit can be off by about a millimetre.
LOWER_LID = (1.0 * MM, 2.8 * MM)
UNDER_SHUT_LASHES = (2.5 * MM, 5.0 * MM)
SHUT_UPPER_LID = (1.0 * MM, 2.8 * MM)
OPEN_UPPER_LID = (2.0 * MM, 4.5 * MM)
CLOSED_LIPS = (0.2 * MM, 1.1 * MM)
PARTED_LIPS = (1.5 * MM, 3.5 * MM)
MISPLACED_EYE, MISPLACED_TEETH = 6 * MM, 4 * MM
AROUND_GREY = (0.5 * MM, 2.5 * MM)
SHUT = (0.5, 0.85)  # Weights of a blink between which an eye comes to count as shut.
FOLDED_AWAY = (0.25, 0.55)  # Shares of a blink's travel between which a lid counts as folded.


def color_confidence(
    canvas: Canvas, colors: Floats, seen: Bools, palette: Palette, expression: Mapping[str, float]
) -> Floats:
    """(V,) confidence from 0 to 1 in the (V, 3) colours that were seen at the vertices."""
    inside = canvas.region("mouth_cavity") + canvas.region("socket") > 0.25
    features = inside | (canvas.region("eyelids") + canvas.region("nostrils") > 0.1)
    middle = _middle_of_face(canvas)
    gaps = _large(canvas, ~seen & ~features)
    foreign = seen & _foreign(canvas, colors, palette, canvas.distance_from(gaps, BLEEDING), middle)
    gaps = _large(canvas, (~seen | foreign) & ~features)
    gaps |= canvas.graph @ gaps > 0  # No triangle that touches a gap is trusted, however large.
    delicate = np.maximum(middle, canvas.region("ear"))
    start, end = (o + delicate * (f - o) for f, o in zip(FACE_RIM, OUTER_RIM, strict=True))
    rim = smoothstep(canvas.distance_from(gaps, OUTER_RIM[1]), start, end)
    rim *= smoothstep(
        canvas.distance_from((~seen | foreign) & ~features, PINHOLE_RIM), 0, PINHOLE_RIM
    )
    rim *= np.maximum(_large(canvas, rim > 0.05, SCRAP), middle)
    left = canvas.generic[:, 0] > 0
    blink = np.where(left, *(expression.get(f"eyeBlink{side}", 0.0) for side in ("Left", "Right")))
    shut = smoothstep(blink, *SHUT)
    clean = _clear_of_eyes_and_teeth(
        canvas, seen & ~inside & palette.greyer_than_skin(colors), shut
    )
    if palette.hair is not None:
        bare = palette.hairiness(colors) < 1
        clean *= 1 - bare * np.maximum(_behind_ears(canvas), _torn_fringe(canvas, gaps))
    return rim * ~inside * clean * _lids(canvas, shut) * _lips(canvas)


def clear_of_hair(canvas: Canvas, colors: Floats, palette: Palette) -> Floats:
    """(V,) falls to 0 on the scalp, and on hair that hangs over the temples. Beards stay."""
    hair = canvas.region("scalp") > 0.3
    if palette.hair is not None:
        upper_rim = (_middle_of_face(canvas) < 0.6) & (canvas.generic[:, 1] > 0)
        hair |= upper_rim & ~palette.like_skin(colors) & (canvas.region("ear") < 0.5)
    return smoothstep(canvas.distance_from(hair, OUTER_RIM[1]), *OUTER_RIM)


def _middle_of_face(canvas: Canvas) -> Floats:
    """(V,) 1 on the features, falling to 0 at the edge of the face."""
    return smoothstep(canvas.distance_from(canvas.region("face") < 0.5, 30 * MM), 5 * MM, 30 * MM)


def _large(canvas: Canvas, chosen: Bools, least_area: float = PINHOLE) -> Bools:
    """The chosen vertices, less their small patches."""
    _, patches = connected_components(canvas.graph[chosen][:, chosen], directed=False)
    areas = np.bincount(patches, canvas.areas[chosen])
    large = chosen.copy()
    large[chosen] = areas[patches] > least_area
    return large


def _foreign(
    canvas: Canvas, colors: Floats, palette: Palette, from_gap: Floats, middle: Floats
) -> Bools:
    """(V,) collars, backdrops along the scan's edge, hair over ears, and blanks in an atlas."""
    skin, hair = palette.like_skin(colors), palette.like_hair(colors)
    # Hair that hangs beside the neck, or a dark collar, would lie on it like a stain.
    hanging = canvas.distance_from(canvas.region("scalp") > 0.5, NAPE) >= NAPE
    hanging &= (canvas.generic[:, 2] < BEARD_ENDS) & (palette.hairiness(colors) > 0)
    exposed = (canvas.region("neck") > 0.5) | ((from_gap < BLEEDING) & (middle < 0.5))
    covered_ear = (canvas.region("ear") > 0.5) & hair & ~skin
    blank = (colors.max(axis=1) < BLACK) & ~(hair & (middle < 0.5))
    odd = exposed & ~skin & ~hair & ~palette.like_both(colors)
    misplaced = covered_ear | (hanging & (canvas.region("ear") < 0.5))
    return np.asarray(odd | misplaced | blank)


def _clear_of_eyes_and_teeth(canvas: Canvas, grey: Bools, shut: Floats) -> Floats:
    """(V,) falls to 0 on grey just beyond the margins, where the fit's openings are too small."""
    near_eye = canvas.distance_from_loops("lid.", MISPLACED_EYE) < MISPLACED_EYE * (1 - shut)
    near_teeth = canvas.distance_from_loops("lip.", MISPLACED_TEETH) < MISPLACED_TEETH
    return smoothstep(
        canvas.distance_from(grey & (near_eye | near_teeth), AROUND_GREY[1]), *AROUND_GREY
    )


def _torn_fringe(canvas: Canvas, gaps: Bools) -> Floats:
    """(V,) 1 beside gaps in the fringe, where shreds of hair and forehead are mixed up."""
    fringe = under_fringe(canvas)
    return fringe * smoothstep(canvas.distance_from(gaps & fringe, SHREDS[1]), *SHREDS[::-1])


def _behind_ears(canvas: Canvas) -> Floats:
    """(V,) 1 just above and behind the ears, where skin colour is the scan's own ear."""
    ear = canvas.region("ear") > 0.5
    _, above, ahead = (canvas.generic - canvas.generic[ear].mean(axis=0)).T
    near = smoothstep(canvas.distance_from(ear, EAR_SPILL[1]), *EAR_SPILL[::-1]) * ~ear
    return near * smoothstep(above - ahead, 0, 10 * MM)


def _lids(canvas: Canvas, shut: Floats) -> Floats:
    """(V,) keeps eyeballs and lashes off the lids, and the few texels of a fold from spreading."""
    template = canvas.template
    travel = -(template.shapes["eyeBlinkLeft"] + template.shapes["eyeBlinkRight"])[:, 1]
    folded = smoothstep(canvas.spread(travel / travel.max()), *FOLDED_AWAY)
    from_upper = canvas.distance_from_loops("lid.upper", 6 * MM)
    from_lower = canvas.distance_from_loops("lid.lower", 6 * MM)
    when_open = (
        smoothstep(from_upper, *OPEN_UPPER_LID) * smoothstep(from_lower, *LOWER_LID) * (1 - folded)
    )
    when_shut = smoothstep(from_upper, *SHUT_UPPER_LID) * smoothstep(from_lower, *UNDER_SHUT_LASHES)
    return when_open + shut * (when_shut - when_open)


def _lips(canvas: Canvas) -> Floats:
    """(V,) keeps teeth, and the black line between closed lips, off the lips."""
    upper, lower = (canvas.template.loops[name] for name in ("lip.upper", "lip.lower"))
    gap = canvas.control[upper[len(upper) // 2], 1] - canvas.control[lower[len(lower) // 2], 1]
    parted = float(np.interp(gap, (0.5 * MM, 2 * MM), (0, 1)))
    start, end = (c + parted * (p - c) for c, p in zip(CLOSED_LIPS, PARTED_LIPS, strict=True))
    return smoothstep(canvas.distance_from_loops("lip.", PARTED_LIPS[1]), start, end)
