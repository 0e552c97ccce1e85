"""From a head and a performance to a film, curves or a clip in GLB or USD."""

from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from mien.animation import pose
from mien.compute.arrays import Pixels
from mien.errors import InputError
from mien.export.formats import Format, check_export, format_of
from mien.export.media.soundtrack import Soundtrack
from mien.export.output import Output
from mien.export.writers.glb import STANDARD, Packing
from mien.files import PathLike, protecting_inputs
from mien.head import Extent, Head, with_extent
from mien.head.loading import head_file, load_head
from mien.jobs.playback import check_timing, exact_rate, play, span_of
from mien.jobs.progress import Count, Outcome, Progress, announcing_compilation, silent
from mien.performance import Pattern, Performance, idle, layered
from mien.performance.patterns import FOLLOW, WRINKLES
from mien.performance.performance import MAX_SECONDS
from mien.performance.reading import read_take
from mien.performance.track import Track
from mien.render import Camera, Shading, View, render_frames
from mien.render.pictures import checked_shading, checked_sides, default_level, framed_points

Item = TypeVar("Item")
Poses: TypeAlias = Iterator[tuple[float, Mapping[str, float]]]


@dataclass(frozen=True)
class Shot:
    """What is taken of a performance, and how it is seen. `animate` explains the options."""

    start: float = 0.0
    end: float | None = None
    fps: float = 30.0
    size: int | tuple[int, int] = 512
    view: View | Camera = "front"
    shading: Shading = "studio"
    level: int | None = None
    physics: bool = False
    seed: int = 0
    patterns: Mapping[str, Pattern] = field(default_factory=dict)
    packing: Packing = STANDARD
    extent: Extent | None = None


@dataclass(frozen=True)
class Direction:
    """How files become one performance: the options of `mien animate` with these names."""

    text: str | None = None
    rate: float | None = None
    idle: bool = False
    seed: int = 0
    mirror: bool = False
    marker_map: Path | None = None
    keep_every: int = 1
    wrinkles: float = 0.0
    sound: Path | None = None


def animate(
    head: Head,
    performance: Performance,
    path: PathLike,
    *,
    start: float = 0.0,
    end: float | None = None,
    fps: float = 30.0,
    size: int | tuple[int, int] = 512,
    view: View | Camera = "front",
    shading: Shading = "studio",
    level: int | None = None,
    physics: bool = False,
    seed: int = 0,
    dense: bool = False,
    light: bool = False,
    extent: Extent | None = None,
    force: bool = False,
    progress: Count | None = None,
) -> list[Path]:
    """Play a performance on a head, and return the paths of the files written.

    Args:
        head: From `fit` or `load_head`.
        performance: From `read_performance`. Its sounds are heard in an .mp4 or .webm.
        path: An .mp4, .webm, .gif, .glb, .fbx, .usdz, .usda, .usdc, .usd or .csv, or a folder
            for numbered PNGs.
        start: Seconds of the performance to skip.
        end: The time at which to stop, if not the performance's end.
        fps: Frames a second.
        size: Width and height, or the side of a square. A video's are rounded up to even numbers.
        view: As for `render_frame`. The camera stands still.
        shading: As for `render_frame`.
        level: How often the skin is subdivided. The default is 1 in GLB and USD (2 with wrinkles),
            all the detail in the studio's light, and 0 with any other shading.
        physics: Whether the skin has weight, so that it lags and settles. Only pictures show it.
        seed: Chooses when tears fall, and the ways that they take.
        dense: For a .glb, as for `export_head`.
        light: Likewise.
        extent: `head`, or `bust` for the body too. Pictures default to `bust`, and clips to `head`.
        force: Whether to replace existing files.
        progress: Called with the number of frames done and the number in all.

    Raises:
        InputError: An argument makes no sense, or a file exists or cannot be written.
    """
    shot = Shot(
        start,
        end,
        fps,
        size,
        view,
        shading,
        level,
        physics,
        seed,
        {},
        Packing(dense, light),
        extent,
    )
    check_shot(Path(path), shot, force, performance.sounds)
    return _write(head, performance, Path(path), shot, force, progress).files


@protecting_inputs()
def run_animate(
    head_path: Path,
    paths: Sequence[Path],
    output: Path,
    direction: Direction,
    shot: Shot,
    *,
    force: bool = False,
    progress: Progress = silent,
    count: Count | None = None,
) -> Outcome:
    """All of `mien animate`. Senseless options are refused before any slow work."""
    inputs = [head_file(head_path), *paths, *filter(None, [direction.marker_map, direction.sound])]
    check_shot(output, shot, force, inputs)
    with announcing_compilation(progress):
        head = load_head(head_path)
        progress("Reading the performance")
        head, performance, tracks = _read(head, paths, direction, shot)
        performance = _directed(performance, direction, shot)
        outcome = _write(head, performance, output, shot, force, count)
    return Outcome(outcome.files, outcome.report | ({"markers": tracks} if tracks else {}))


def _read(
    head: Head, paths: Sequence[Path], direction: Direction, shot: Shot
) -> tuple[Head, Performance, list[dict[str, Any]]]:
    """The head with the shapes that markers need, the files' sum, and a report of each track."""
    own, performances, tracks = tuple(head.skin.shapes), [], []
    span = (shot.start, shot.end or MAX_SECONDS)
    for path in paths:
        take = read_take(
            path, text=direction.text, rate=direction.rate, extra_channels=own, span=span
        )
        if isinstance(take, Track):
            from mien.jobs.markers import follow_track  # It takes half a second to import.

            options = (direction.marker_map, direction.keep_every, direction.mirror)
            following = follow_track(head, take, path, *options)
            head = following.head
            performances.append(following.performance)
            tracks.append({"file": str(path)} | following.report)
        else:
            performances.append(take.mirrored() if direction.mirror else take)
    if not tracks and (direction.marker_map or direction.keep_every > 1):
        unused = "`marker_map` and `keep_every` were not used, as no performance is a marker track."
        performances.append(Performance(warnings=(unused,)))
    return head, layered(*performances), tracks


def _directed(whole: Performance, direction: Direction, shot: Shot) -> Performance:
    if direction.text is not None and not whole.sounds:
        unused = "`text` was not used, as no performance is a sound file."
        whole = layered(whole, Performance(warnings=(unused,)))
    if direction.wrinkles:
        whole = layered(whole, Performance.from_keys({0.0: {FOLLOW: direction.wrinkles}}))
    if direction.idle:
        idling = idle(whole.duration or shot.end or 0.0, direction.seed, speech=whole)
        whole = layered(whole, idling.mirrored() if direction.mirror else idling)
    if direction.sound:
        whole = layered(whole, Performance(sounds=(direction.sound,)))
    return whole


def kind_of(path: Path) -> Format:
    """The format of a film or a clip at this path."""
    return format_of(path, "film", "clip")


def check_shot(path: Path, shot: Shot, force: bool, inputs: Iterable[Path]) -> None:
    """Refuse, before any slow work, what could not be written."""
    kind = kind_of(path)
    check_timing(shot.start, shot.end, shot.fps)
    checked_sides(shot.size)
    checked_shading(shot.shading)
    if shot.fps > kind.most_fps:
        raise InputError(
            f"{path} cannot play at {shot.fps:g} frames a second. "
            f"Use `fps={kind.most_fps}` or less, or write an .mp4."
        )
    check_export(path, kind, shot.level, shot.packing, force=force, inputs=inputs)


def _write(
    head: Head, performance: Performance, path: Path, shot: Shot, force: bool, count: Count | None
) -> Outcome:
    closed, shot = bool(kind_of(path).clip), replace(shot, patterns=performance.patterns)
    span, warnings = span_of(performance.duration, shot.start, shot.end, shot.fps, closed=closed)
    sound = Soundtrack(performance.sounds, span.start) if performance.sounds else None
    poses = _counted(span.poses(performance), span.count, count)
    outcome = record(head, poses, path, shot, force, sound)
    warnings = [*performance.warnings, *warnings, *outcome.report["warnings"]]
    if closed and any(name.startswith("muscle.") for name in performance.channels):
        warnings.append("Muscles were written as the weights of the shapes most like them.")
    if shot.packing.light and not set(performance.channels).isdisjoint(WRINKLES):
        warnings.append("A light mesh is too coarse for most wrinkles. Leave out `light` for them.")
    report = {"frames": span.count, "fps": float(span.fps)} | outcome.report
    return Outcome(outcome.files, report | {"warnings": warnings})


def record(
    head: Head, poses: Poses, path: Path, shot: Shot, force: bool, sound: Soundtrack | None = None
) -> Outcome:
    """Write poses that come at the shot's rate. The output appears only when it is whole."""
    kind = kind_of(path)
    head = with_extent(head, shot.extent or ("head" if kind.clip else "bust"))
    report: dict[str, Any] = {"warnings": []}
    if not kind.clip:
        report["size"] = width, height = checked_sides(shot.size)
        if kind.even_sides and (width % 2 or height % 2):
            report["size"] = even = (width + width % 2, height + height % 2)
            odd = f"A video's sides must be even, so this one is {even[0]}×{even[1]}."
            report["warnings"].append(odd)
            shot = replace(shot, size=even)
    elif shot.physics:
        unused = f"`physics` was not used, as a {path.suffix.lower()} holds weights, not skin."
        report["warnings"].append(unused)
    size, fps = checked_sides(shot.size), exact_rate(shot.fps)
    with kind.drafting(path, force=force) as drafts:
        output = Output(
            path, drafts, shot.packing, shot.level, fps, shot.seed, shot.patterns, size, sound
        )
        if kind.clip:
            kind.writer("clip")(head, poses, output)
        else:
            with closing(_pictures(head, poses, shot)) as pictures:
                kind.writer("film")(pictures, output)
    report["warnings"] += output.warnings
    return Outcome(drafts.paths, report)


def _pictures(head: Head, poses: Poses, shot: Shot) -> Generator[Pixels, None, None]:
    level = default_level(shot.shading) if shot.level is None else shot.level
    frames = (
        instant.frame
        for instant in play(head, poses, level, shot.physics, shot.patterns, shot.seed)
    )
    camera = still_camera(head, level, shot.view)
    return render_frames(frames, checked_sides(shot.size), camera, shot.shading)


def still_camera(head: Head, level: int | None, view: View | Camera) -> Camera:
    """Framed on the neutral head, as `mien pose` frames it."""
    if isinstance(view, Camera):
        return view
    return Camera.framing(framed_points(pose(head, level=level)), view)


def _counted(items: Iterable[Item], total: int, count: Count | None) -> Iterator[Item]:
    for done, item in enumerate(items, start=1):
        yield item
        if count:
            count(done, total)
