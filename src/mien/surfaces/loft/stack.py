"""The Stack: contours with matched points, which is all that a loft knows of its input."""

from dataclasses import dataclass

import numpy as np

from mien.compute.arrays import Bools, Floats, Pixels


@dataclass(frozen=True, eq=False)
class Stack:
    """Contours in rows, in the input's coordinates. A column is a *profile*.

    Attributes:
        heights: (R,) rising places of the contours along the trajectory.
        centres: (R, 3) the trajectory.
        offsets: (R, C, 3) from each contour's centre to its points; NaN where void.
        measured: (R, C) which points are the input's own, and not made up to close a hole.
        closed: Whether the last column is next to the first.
        colors: (R, C, 3) sRGB.
        face: (R, C) which points lie on a face, if one was found.
        millimetres: The length of the input's unit, if that is known.
        axis: What the contours stand across: the `scanner`'s or `head`'s axis, a thing's `own`,
            `x`, `y` or `z`, or `contours` for a path through those that were given.
        warnings: What the user should know of how it was made.
    """

    heights: Floats
    centres: Floats
    offsets: Floats
    measured: Bools
    closed: bool
    axis: str
    colors: Pixels | None = None
    face: Bools | None = None
    millimetres: float | None = None
    warnings: tuple[str, ...] = ()

    @property
    def drawn(self) -> bool:
        """Whether the contours were given, and not cut from a scan."""
        return self.axis == "contours"

    @property
    def present(self) -> Bools:
        """(R, C) which points are not void."""
        return np.isfinite(self.offsets[..., 0])

    @property
    def points(self) -> Floats:
        """(R, C, 3)."""
        return self.centres[:, None] + self.offsets
