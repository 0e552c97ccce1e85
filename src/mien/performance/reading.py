"""Read a performance from a file of any known kind."""

from collections.abc import Collection
from pathlib import Path

from mien.errors import InputError
from mien.files import PathLike
from mien.performance.keys import read_keys
from mien.performance.performance import Performance
from mien.text import decode, naming


def read_performance(
    path: PathLike,
    *,
    text: str | None = None,
    rate: float | None = None,
    extra_channels: Collection[str] = (),
) -> Performance:
    """Read key poses."""
    with naming(Path(path)):
        try:
            data = Path(path).read_bytes()
        except OSError as error:
            raise InputError(f"{error.strerror}. Check the path.") from error
        return read_keys(decode(data), extra_channels)
