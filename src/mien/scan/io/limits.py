"""How much a scan may hold, and the refusals that all readers share."""

from mien.errors import InputError

MOST_POINTS = 20_000_000
MOST_TRIANGLES = 2 * MOST_POINTS
MOST_LINES = 10 * MOST_POINTS  # An OBJ has about five for each point.
MOST_WORDS = 20 * MOST_POINTS  # In an OBJ. Each number takes eight bytes when parsed.
MOST_JSON_VALUES = MOST_POINTS  # Each becomes a Python object.
MOST_FILE_BYTES = 4_000_000_000  # The most points as ASCII, with normals and colours.
MOST_UNPACKED_BYTES = 4_000_000_000
MOST_SMALL_FILE_BYTES = 16_000_000  # Landmark and material files are a few kilobytes.
MOST_IMAGE_SIDE = 16_384
MOST_PIXELS = 4 * MOST_IMAGE_SIDE**2  # In all of a scan's images together.


def check_points(count: int, partial: bool = False) -> None:
    """Refuse more points than the limit. A `partial` count is of the file's beginning."""
    check_count(count, MOST_POINTS, "points", partial)


def check_triangles(count: int, partial: bool = False) -> None:
    """Refuse more triangles than the limit."""
    check_count(count, MOST_TRIANGLES, "triangles", partial)


def check_lines(count: int, partial: bool = False) -> None:
    """Refuse more lines of text than the limit."""
    check_count(count, MOST_LINES, "lines", partial)


def check_count(count: int, limit: int, things: str, partial: bool = False) -> None:
    """Refuse more of some things than their limit."""
    if count > limit:
        raise InputError(
            f"it lists {'at least ' * partial}{count:,} {things}, and the limit is {limit:,}. "
            "Crop the scan to the head, or decimate it."
        )


def cut_off(evidence: str) -> InputError:
    """The error for a file that holds less than it promises."""
    return InputError(f"it is cut off ({evidence}). Copy, download or export it again.")


def damaged(evidence: str) -> InputError:
    """The error for a file that breaks its format."""
    return InputError(f"it is damaged ({evidence}). Export it again.")
