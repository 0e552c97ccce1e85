"""Which unit a scan is in, judged by the size of the head that it holds."""

import math
from dataclasses import dataclass, replace

METRES = {"mm": 0.001, "cm": 0.01, "m": 1.0, "in": 0.0254}
# A face's size over the template's: from an infant's to the largest adult's. The range spans
# less than the 2.54 between inches and centimetres, so at most one unit fits.
HUMAN = (0.54, 1.35)
MIDDLE = math.sqrt(math.prod(HUMAN))
SMALL = 0.7  # Under this a head is a small child's, or as likely an adult's in no real unit.
NEARLY_HUMAN = (0.4, 1.6)


@dataclass(frozen=True)
class Size:
    """A scan's unit (None for an arbitrary one), the reason, its head's size, and any warning."""

    unit: str | None
    why: str
    over_template: float
    doubt: str | None = None

    @property
    def human(self) -> bool:
        return HUMAN[0] <= self.over_template <= HUMAN[1]

    @property
    def working(self) -> float:
        """The size at which the head is rigged and painted."""
        return self.over_template if self.human else 1.0


def choose_size(scale: float, given: str | None) -> Size:
    """The size of a head that matches the template once the scan is multiplied by `scale`."""
    if given is not None:
        size = Size(given, "it was given", METRES[given] / scale)
        times = f"{size.over_template:.3g} times an average adult's size"
        doubt = f"With `units={given!r}`, the head is {times}. Leave that out to have it guessed."
        return size if size.human else replace(size, doubt=doubt)
    unit = min(METRES, key=lambda name: abs(math.log(METRES[name] / scale / MIDDLE)))
    why = f"{unit} is the one unit that makes the head a human size"
    size = Size(unit, why, METRES[unit] / scale)
    share = f"{size.over_template:.2f} of an adult's size"
    doubt = f"The unit is in doubt: read as {unit!r}, the head is {share}."
    if size.human:
        kept = f"{doubt} That size was kept; if it is wrong, scale the scan or give `units`."
        return size if size.over_template > SMALL else replace(size, doubt=kept)
    why = "none of mm, cm, m and in makes the head a human size, so it has the template's size"
    near = NEARLY_HUMAN[0] < size.over_template < NEARLY_HUMAN[1]
    changed = f"{doubt} It was given an adult's size; to keep its own, give `units={unit!r}`."
    return Size(None, why, 1.0, changed if near else None)
