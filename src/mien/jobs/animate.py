"""From a head and a performance to a film, curves or an animated GLB."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from mien.animation import pose
from mien.errors import InputError
from mien.export import gif, video
from mien.export.clip import clip_glb
from mien.export.curves import write_csv
from mien.export.soundtrack import Soundtrack
from mien.export.stills import still_path, stills_in, write_stills
from mien.files import Drafts, PathLike, check_outputs, drafting
from mien.head import Head
from mien.head.loading import head_file, load_head
from mien.jobs.playback import Span, check_timing, play, span_of
from mien.jobs.progress import Count, Outcome, Progress, announcing_compilation, silent
from mien.performance import Performance, idle, layered, read_performance
from mien.render import Camera, Shading, View, render_frames
from mien.render.pictures import checked_shading, checked_sides, default_level

Item = TypeVar("Item")

FOLDER = ""
CURVES = (".glb", ".csv")
KINDS = (*video.RECIPES, ".gif", *CURVES)


@dataclass(frozen=True)
class Shot:
    """What is taken of a performance, and how it is seen. `animate` explains each field."""

    start: float = 0.0
    end: float | None = None
    fps: float = 30.0
    size: int | tuple[int, int] = 512
    view: View | Camera = "front"
    shading: Shading = "studio"
    level: int | None = None


@dataclass(frozen=True)
class Direction:
    """How files become one performance: the options of `mien animate` with these names."""

    text: str | None = None
    rate: float | None = None
    idle: bool = False
    seed: int = 0
    mirror: bool = False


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
    force: bool = False,
    progress: Count | None = None,
) -> list[Path]:
    """Play a performance on a head, and return the paths of the files written.

    Args:
        head: From `fit` or `load_head`.
        performance: From `read_performance`. Its sounds are heard in an .mp4 or .webm.
        path: An .mp4, .webm, .gif, .glb or .csv, or a folder for numbered PNGs.
        start: Seconds of the performance to skip.
        end: The time at which to stop, if not the performance's end.
        fps: Frames a second.
        size: Width and height, or the side of a square. A video's are rounded up to even numbers.
        view: As for `render_frame`. The camera stands still.
        shading: As for `render_frame`.
        level: How often the skin is subdivided. The default is 1 in a .glb, all the detail in
            the studio's light, and 0 with any other shading.
        force: Whether to replace existing files.
        progress: Called with the number of frames done and the number in all.

    Raises:
        InputError: An argument makes no sense, or a file exists or cannot be written.
    """
    shot = Shot(start, end, fps, size, view, shading, level)
    _check(Path(path), shot, force, performance.sounds)
    return _write(head, performance, Path(path), shot, progress).files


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
    _check(output, shot, force, [head_file(head_path), *paths])
    with announcing_compilation(progress):
        head = load_head(head_path)
        progress("Reading the performance")
        return _write(head, _directed(head, paths, direction, shot), output, shot, count)


def _directed(head: Head, paths: Sequence[Path], direction: Direction, shot: Shot) -> Performance:
    own = tuple(head.skin.shapes)
    text, rate = direction.text, direction.rate
    whole = layered(*(read_performance(p, text=text, rate=rate, extra_channels=own) for p in paths))
    if text is not None and not whole.sounds:
        unused = "--text was not used, as no performance is a sound file."
        whole = layered(whole, Performance(warnings=(unused,)))
    if direction.idle:
        whole = layered(whole, idle(whole.duration or shot.end or 0.0, direction.seed))
    return whole.mirrored() if direction.mirror else whole


def _kind(path: Path) -> str:
    """The suffix that chooses the writer, or FOLDER."""
    suffix = path.suffix.lower()
    if suffix in KINDS:
        return suffix
    if not suffix or path.is_dir():
        return FOLDER
    raise InputError(
        f"Cannot tell which format to write {path} in. End its name in {', '.join(KINDS)}, "
        "or name a folder, with no suffix, for PNGs."
    )


def _check(path: Path, shot: Shot, force: bool, inputs: Iterable[Path]) -> None:
    kind = _kind(path)
    check_timing(shot.start, shot.end, shot.fps)
    checked_sides(shot.size)
    checked_shading(shot.shading)
    if kind == ".gif" and shot.fps > gif.MOST_FPS:
        raise InputError(
            f"{path} cannot play at {shot.fps:g} frames a second. "
            f"Use --fps {gif.MOST_FPS} or less, or write an .mp4."
        )
    outputs = [still_path(path, 0), *stills_in(path)] if kind == FOLDER else [path]
    check_outputs(outputs, force=force, inputs=inputs)


def _write(
    head: Head, performance: Performance, path: Path, shot: Shot, count: Count | None
) -> Outcome:
    kind, duration = _kind(path), performance.duration
    span, warnings = span_of(duration, shot.start, shot.end, shot.fps, closed=kind in CURVES)
    report: dict[str, Any] = {"frames": span.count, "fps": float(span.fps)}
    if kind not in CURVES:
        report["size"] = width, height = checked_sides(shot.size)
        if kind in video.RECIPES and (width % 2 or height % 2):
            report["size"] = even = (width + width % 2, height + height % 2)
            warnings.append(f"A video's sides must be even, so this one is {even[0]}×{even[1]}.")
            shot = replace(shot, size=even)
    with drafting(path) as drafts:
        writer = _write_curves if kind in CURVES else _write_film
        writer(head, performance, span, shot, path, drafts, count)
    return Outcome(list(drafts.hidden), report | {"warnings": [*performance.warnings, *warnings]})


def _write_curves(
    head: Head,
    performance: Performance,
    span: Span,
    shot: Shot,
    path: Path,
    drafts: Drafts,
    count: Count | None,
) -> None:
    instants = _counted(play(head, span.poses(performance), 0), span.count, count)
    poses = ((instant.time, instant.channels) for instant in instants)
    if _kind(path) == ".csv":
        write_csv(drafts.start(path), poses)
    else:
        drafts.write(path, clip_glb(head, poses, path.stem, shot.level))


def _write_film(
    head: Head,
    performance: Performance,
    span: Span,
    shot: Shot,
    path: Path,
    drafts: Drafts,
    count: Count | None,
) -> None:
    kind, size = _kind(path), checked_sides(shot.size)
    level = default_level(shot.shading) if shot.level is None else shot.level
    frames = (instant.frame for instant in play(head, span.poses(performance), level))
    camera = _camera(head, level, shot.view)
    with closing(render_frames(frames, size, camera, shot.shading)) as drawn:
        pictures = _counted(drawn, span.count, count)
        if kind == FOLDER:
            write_stills(path, pictures, drafts)
        elif kind == ".gif":
            gif.write_gif(drafts.start(path), pictures, size, span.fps)
        else:
            sound = Soundtrack(performance.sounds, span.start) if performance.sounds else None
            recipe = video.RECIPES[kind]
            video.write_video(drafts.start(path), recipe, pictures, size, span.fps, sound)


def _camera(head: Head, level: int | None, view: View | Camera) -> Camera:
    """Framed on the neutral head, as `mien pose` frames it."""
    if isinstance(view, Camera):
        return view
    return Camera.framing(pose(head, level=level).meshes["skin"].vertices, view)


def _counted(items: Iterable[Item], total: int, count: Count | None) -> Iterator[Item]:
    for done, item in enumerate(items, start=1):
        yield item
        if count:
            count(done, total)
