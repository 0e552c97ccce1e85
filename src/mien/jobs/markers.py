"""Retarget a marker track to a head, giving a head and a performance that any output can play."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from mien.animation.anatomy import Anatomy
from mien.animation.markers import Binding, bind
from mien.compute.arrays import Floats
from mien.errors import InputError
from mien.files import PathLike
from mien.head import Head
from mien.performance import Performance
from mien.performance.key_reduction import STORED_BYTES, KeyFrames, rms_distance
from mien.performance.readers.marker_map import parse_map
from mien.performance.reading import read_take, text_of
from mien.performance.track import Track, check_count
from mien.text import naming


@dataclass(frozen=True, eq=False)
class Following:
    """A head with a marker track retargeted to it.

    Attributes:
        head: The head that was given, with more shapes for its lips.
        performance: ARKit weights and those shapes' weights. It plays on this `head` only.
        report: Which markers were taken for what, and what `keep_every` cost and saved.
    """

    head: Head
    performance: Performance
    report: dict[str, Any] = field(default_factory=dict)


def follow_markers(
    head: Head,
    path: PathLike,
    *,
    marker_map: PathLike | None = None,
    keep_every: int = 1,
    rate: float | None = None,
    mirror: bool = False,
) -> Following:
    """Read a marker track, and solve it on a head.

    Args:
        head: From `fit` or `load_head`.
        path: A TRC or C3D file, or a table with a column for each coordinate of each marker.
        marker_map: A file that says where the markers are, if their positions do not.
        keep_every: Keep one frame in so many, and make the others by homotopy.
        rate: Frames a second, in place of the file's own times.
        mirror: Whether to exchange left and right.

    Raises:
        InputError: A file has a fault, or no mouth is found among the markers.
    """
    track = read_take(path, rate=rate)
    if not isinstance(track, Track):
        raise InputError(f"{path} holds no markers. Read it with `read_performance`.")
    return follow_track(head, track, Path(path), marker_map, keep_every, mirror)


def follow_track(
    head: Head, track: Track, path: Path, marker_map: PathLike | None, keep_every: int, mirror: bool
) -> Following:
    """`follow_markers` for a track that has been read from `path`."""
    if keep_every < 1:
        raise InputError(f"`keep_every` is {keep_every}. Give a whole number from 1.")
    with naming(path):
        check_count(len(track.names))
        binding = bind_with_map(head, track, marker_map, mirror)
    moves, report = binding.moves(track.times, track.points), _report(binding, track)
    if keep_every > 1 and len(moves) > 1:
        moves, figures = _thinned(binding, track.times, moves, keep_every)
        report |= figures
    curves = dict(zip(binding.channels, binding.values(moves).T, strict=True))
    performance = Performance.from_curves(track.times, curves, extra_channels=binding.channels)
    return Following(binding.head, replace(performance, warnings=track.warnings), report)


def bind_with_map(head: Head, track: Track, path: PathLike | None, mirror: bool) -> Binding:
    """Bind a track by the map in a file, or by position if there is none."""
    if path is None:
        return bind(head, track, None, mirror)
    with naming(Path(path)):
        marker_map = parse_map((text_of(Path(path)) or b"").decode(), track.names)
    return bind(head, track, marker_map, mirror)


def _report(binding: Binding, track: Track) -> dict[str, Any]:
    names, placement = np.array(track.names), binding.placement
    return {
        "lips": names[placement.markers[: placement.lips]].tolist(),
        "face": names[placement.markers[placement.lips :]].tolist(),
        "rigid": names[binding.rigid].tolist(),
    }


def _thinned(
    binding: Binding, times: Floats, moves: Floats, every: int
) -> tuple[Floats, dict[str, Any]]:
    """The (K, S, D) moves as made again from the kept frames, and the figures of that."""
    rest, lips = binding.rest[binding.placement.markers], binding.placement.lips
    keys = KeyFrames.of(times, rest + moves, every)
    remade = keys.at(times, rest[:lips].mean(axis=0)) - rest
    to_mm = 1000 * Anatomy(binding.head).millimetre
    whole = STORED_BYTES * (times.size + moves.size)
    return remade, {
        "frames": len(times),
        "kept_frames": len(keys.times),
        "lip_rms_mm": to_mm * rms_distance(remade[:, :lips], moves[:, :lips]),
        "bytes": whole,
        "bytes_saved": whole - keys.size,
    }
