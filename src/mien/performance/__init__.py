"""Named channels over time, from key poses, capture files and speech."""

from mien.performance.idling import idle
from mien.performance.patterns import Pattern
from mien.performance.performance import Key, Performance, layered
from mien.performance.reading import read_performance

__all__ = ["Key", "Pattern", "Performance", "idle", "layered", "read_performance"]
