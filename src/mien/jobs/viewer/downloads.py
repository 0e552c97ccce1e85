"""Export a head and its timeline as one file to download."""

import zipfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, TypeAlias

from mien.animation import pose as posed
from mien.export.formats import export_frame
from mien.head import Extent, Head, save_head
from mien.jobs.animate import animate
from mien.jobs.pose import export_head
from mien.jobs.progress import announcing_compilation
from mien.performance import Key, Performance, idle, layered
from mien.performance.timeline import Timeline

Name: TypeAlias = Literal[
    "head.glb",
    "head.usdz",
    "head.fbx",
    "avatar.vrm",
    "avatar-0.vrm",
    "avatar.glb",
    "head-obj.zip",
    "head.mien",
    "posed.glb",
    "posed-obj.zip",
    "animation.glb",
    "animation.usdz",
    "animation.fbx",
    "film.mp4",
    "timeline.toml",
]
FILM_SIZE = 720
PORTRAIT_SECONDS = 3.0  # Of a film with no timeline to play.


@dataclass(frozen=True)
class Order:
    """A download request: the file, and the viewer's pose and its yaw and pitch in degrees.

    Without an `extent`, a film shows the bust and a mesh holds the head. An avatar is a bust.
    A posed mesh adds the pose to the take at `time`, as the viewer does.
    """

    name: Name
    pose: Mapping[str, float]
    view: tuple[float, float]
    extent: Extent | None = None
    time: float = 0.0


def write_download(
    head: Head,
    timeline: Timeline,
    order: Order,
    folder: Path,
    tell: Callable[[str | tuple[int, int]], None],
) -> Path:
    """Write the file into an empty folder. `tell` is given stages, and frames done of all."""
    path = folder / order.name
    with announcing_compilation(tell):
        tell(f"Writing {order.name}")
        if path.suffix == ".toml":
            path.write_text(timeline.toml(), "utf-8")
        elif path.suffix == ".mien":
            save_head(head, path)
        elif path.suffix == ".zip":
            with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                obj = folder / order.name.replace("-obj.zip", ".obj")
                for member in _write_still(head, timeline, order, obj):
                    archive.write(member, member.name)
        elif path.stem.startswith("avatar"):
            export_head(head, path, humanoid=True, vrm_version=0 if "0" in path.stem else None)
        elif path.stem in ("head", "posed"):
            _write_still(head, timeline, order, path)
        else:
            animate(
                head,
                _played(timeline, order.pose),
                path,
                size=FILM_SIZE,
                view=order.view,
                extent=order.extent,
                progress=lambda done, total: tell((done, total)),
            )
    return path


def _write_still(head: Head, timeline: Timeline, order: Order, path: Path) -> list[Path]:
    if path.stem == "head":
        return export_head(head, path, extent=order.extent)
    take = timeline.take.at(order.time)
    channels = take | {name: value + take.get(name, 0.0) for name, value in order.pose.items()}
    return export_frame(posed(head, channels, extent=order.extent or "head"), path)


def _played(timeline: Timeline, pose: Mapping[str, float]) -> Performance:
    """Where no keys move, the viewer's pose is held, as the viewer shows it."""
    if not (timeline.keys and timeline.whole.duration):
        timeline = replace(timeline, keys=(Key(0.0, pose),))
    whole = timeline.whole
    return whole if whole.duration else layered(whole, idle(PORTRAIT_SECONDS))
