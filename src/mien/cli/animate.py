"""`mien animate`."""

import io
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, cast

import typer

from mien.cli.arguments import (
    AsJson,
    Dense,
    Extent,
    Force,
    HeadPath,
    Light,
    Shading,
    Size,
    View,
    Wrinkles,
    parse_size,
)
from mien.cli.messages import reporting
from mien.errors import InputError
from mien.export.formats import suffix_choices


def animate(
    head: HeadPath,
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help=f"{suffix_choices('film', 'clip')}.",
        ),
    ],
    performances: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="PERFORMANCE",
            help="Key poses, a capture file, markers or speech, which add up; or - for a pipe.",
        ),
    ] = None,
    text: Annotated[
        str | None,
        typer.Option(metavar="WORDS", help="What is said, or a .txt, .srt or .vtt file of it."),
    ] = None,
    sound: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="A sound or video that is only heard, and moves nothing."
        ),
    ] = None,
    rate: Annotated[
        float | None,
        typer.Option(metavar="HZ", help="Rows a second, in place of a capture file's own times."),
    ] = None,
    idle: Annotated[bool, typer.Option("--idle", help="Add blinks and small glances.")] = False,
    seed: Annotated[
        int, typer.Option(metavar="N", min=0, help="Varies the idling and the tears.")
    ] = 0,
    mirror: Annotated[bool, typer.Option("--mirror", help="Exchange left and right.")] = False,
    start: Annotated[float, typer.Option(metavar="SECONDS", help="Where to begin.")] = 0.0,
    end: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Where to stop.", show_default="the end"),
    ] = None,
    fps: Annotated[float, typer.Option(metavar="N", help="Frames a second, 1 to 240.")] = 30.0,
    size: Size = "512",
    view: View = "front",
    shading: Shading = "studio",
    level: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Subdivisions, 0 to 4.",
            show_default="1 for a clip, or all the detail",
        ),
    ] = None,
    physics: Annotated[
        bool, typer.Option("--physics", help="Give the skin weight, so that it lags and settles.")
    ] = False,
    wrinkles: Wrinkles = 0.0,
    marker_map: Annotated[
        Path | None,
        typer.Option("--map", metavar="FILE", help="Says where on the face each marker is."),
    ] = None,
    keep_every: Annotated[
        int,
        typer.Option(metavar="N", min=1, help="Keep one frame of markers in N; remake the rest."),
    ] = 1,
    dense: Dense = False,
    light: Light = False,
    extent: Extent = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Make a head perform, in a film or a clip for an engine."""
    with reporting(as_json) as messages:
        sides, performances = parse_size(size), performances or []
        if not performances and not (idle and end is not None):
            raise InputError(
                "Nothing to play. Name a performance, or add --idle and --end SECONDS."
            )
        if output == Path("-") and (dense or light):
            raise InputError("A pipe cannot be dense or light. Leave that out, or write a .glb.")
        from mien.export.writers.glb import Packing
        from mien.jobs.animate import Direction, Shot, run_animate
        from mien.performance.speech.transcript import read_transcript

        text = read_transcript(text) if text else text
        direction = Direction(
            text, rate, idle, seed, mirror, marker_map, keep_every, wrinkles, sound
        )
        packing = Packing(dense, light)
        shot = Shot(
            start, end, fps, sides, view, shading, level, physics, seed, {}, packing, extent
        )
        if Path("-") in performances:
            from mien.jobs.stream import run_stream

            source = _standard_input(len(performances), as_json and output == Path("-"))
            outcome = run_stream(
                head,
                source,
                output,
                direction,
                shot,
                force=force,
                progress=messages.progress,
                warn=messages.warn,
            )
        else:
            outcome = run_animate(
                head,
                performances,
                output,
                direction,
                shot,
                force=force,
                progress=messages.progress,
                count=messages.count,
            )
        for track in outcome.report.get("markers", ()):
            messages.progress(_about_markers(track))
        messages.wrote(outcome.files, outcome.report)


def _standard_input(performances: int, output_clashes: bool) -> io.BufferedReader:
    if performances > 1:
        raise InputError("- cannot be played with other performances. Give it alone.")
    if output_clashes:
        raise InputError("--json and -o - both need standard output. Leave one out.")
    source = sys.stdin.buffer
    if isinstance(source, io.BufferedReader):
        return source
    return io.BufferedReader(cast(io.RawIOBase, source))


def _about_markers(track: Mapping[str, Any]) -> str:
    lips, face, rigid = (len(track[kind]) for kind in ("lips", "face", "rigid"))
    found = f"Followed {lips} lip markers and {face} others; {rigid} steady the head"
    if "kept_frames" not in track:
        return found
    return (
        f"{found}. Kept {track['kept_frames']} of {track['frames']} frames: "
        f"lip error {track['lip_rms_mm']:.3f} mm RMS, "
        f"{track['bytes_saved']:,} of {track['bytes']:,} bytes saved"
    )
