"""Which unit a scan is in, judged by the size of the head that it holds."""

from dataclasses import dataclass

METRES = {"mm": 0.001, "cm": 0.01, "m": 1.0, "in": 0.0254}
# A face's size over the template's: from an infant's to the largest adult's. The range spans
# less than the 2.54 between inches and centimetres, so at most one unit fits.
HUMAN = (0.6, 1.35)


@dataclass(frozen=True)
class Size:
    """A scan's unit (None for an arbitrary one), the reason, and its head's size in that unit."""

    unit: str | None
    why: str
    over_template: float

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
        return Size(given, "it was given", METRES[given] / scale)
    for unit, metres in METRES.items():
        size = Size(
            unit, f"{unit} is the one unit that makes the head a human size", metres / scale
        )
        if size.human:
            return size
    why = "none of mm, cm, m and in makes the head a human size, so it has the template's size"
    return Size(None, why, 1.0)
