"""How much a scan may hold, and the refusals that all readers share."""

from mien.errors import InputError

MOST_POINTS = 20_000_000
MOST_TRIANGLES = 2 * MOST_POINTS
MOST_LINES = 10 * MOST_POINTS  # An OBJ has about five for each point.
MOST_FILE_BYTES = 4_000_000_000  # The most points as ASCII, with normals and colours.
MOST_UNPACKED_BYTES = 4_000_000_000
MOST_SMALL_FILE_BYTES = 16_000_000  # Landmark and material files are a few kilobytes.
MOST_IMAGE_SIDE = 16_384
MOST_PIXELS = 4 * MOST_IMAGE_SIDE**2  # In all of a scan's images together.


def check_points(count: int) -> None:
    """Refuse more points than the limit."""
    _check_count(count, MOST_POINTS, "points")


def check_triangles(count: int) -> None:
    """Refuse more triangles than the limit."""
    _check_count(count, MOST_TRIANGLES, "triangles")


def check_lines(count: int) -> None:
    """Refuse more lines of text than the limit."""
    _check_count(count, MOST_LINES, "lines")


def _check_count(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise InputError(
            f"it lists {count:,} {things}, and the limit is {limit:,}. "
            "Crop the scan to the head, or decimate it."
        )


def cut_off(evidence: str) -> InputError:
    """The error for a file that holds less than it promises."""
    return InputError(f"it is cut off ({evidence}). Copy, download or export it again.")


def damaged(evidence: str) -> InputError:
    """The error for a file that breaks its format."""
    return InputError(f"it is damaged ({evidence}). Export it again.")
