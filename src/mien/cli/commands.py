"""The commands. Each imports its job only when it runs, so `mien --help` loads nothing heavy."""

import signal
from pathlib import Path
from typing import Annotated

import typer

from mien.choices import EyeState
from mien.cli.add_expression import add_expression
from mien.cli.animate import animate
from mien.cli.arguments import (
    AsJson,
    Delight,
    Dense,
    Extent,
    Force,
    Hair,
    HeadPath,
    Landmarks,
    Light,
    Quads,
    ScanPath,
    Shading,
    Size,
    Texture,
    TextureSize,
    Triangles,
    Units,
    View,
    Wrinkles,
    parse_size,
    parse_weights,
)
from mien.cli.batch import batch
from mien.cli.capture import capture
from mien.cli.edit import edit
from mien.cli.flags import flags_of
from mien.cli.loft import loft
from mien.cli.mask import mask
from mien.cli.messages import reporting
from mien.cli.photos import photos
from mien.cli.studio import studio
from mien.export.formats import suffix_choices
from mien.spelling import spelling

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


def main() -> None:
    # Being told to stop cleans up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    app(prog_name="mien")


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"mien {version('mien')}")
        raise typer.Exit


@app.callback()
def options(
    context: typer.Context,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version."),
    ] = False,
) -> None:
    """Turn a 3D scan of a head into a textured, rigged head."""
    context.with_resource(spelling(flags_of(context.command)))


@app.command()
def demo(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")
    ] = Path("demo"),
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Simulate a scan, fit it, and film the head."""
    with reporting(as_json) as messages:
        from mien.jobs.demo import run_demo

        outcome = run_demo(output, force=force, progress=messages.progress, count=messages.count)
        messages.wrote(outcome.files, outcome.report)


@app.command()
def fit(
    scan: ScanPath,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="DIR", help="The folder to write.", show_default="SCAN-head"
        ),
    ] = None,
    texture: Texture = None,
    landmarks: Landmarks = None,
    units: Units = None,
    hair: Hair = "keep",
    eyes: Annotated[
        EyeState,
        typer.Option(help="Whether the scan's eyes are open, where that is found wrongly."),
    ] = "auto",
    texture_size: TextureSize = 2048,
    delight: Delight = 0.0,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Fit a textured, rigged head to a scan.

    Writes head.mien, head.glb, fitted.ply, report.json and preview.png.
    """
    with reporting(as_json) as messages:
        from mien.jobs.fit import run_fit
        from mien.jobs.previews.summary import summary

        outcome = run_fit(
            scan,
            output or Path(f"{scan.stem}-head"),
            texture=texture,
            landmarks=landmarks,
            units=units,
            hair=hair,
            eyes=eyes,
            texture_size=texture_size,
            delight=delight,
            force=force,
            progress=messages.progress,
        )
        messages.wrote(outcome.files, outcome.report)
        messages.summarise(summary(outcome.report))


app.command()(photos)
app.command()(add_expression)
app.command()(edit)


@app.command()
def pose(
    head: HeadPath,
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="FILE", help=f"{suffix_choices('picture', 'frame')}."
        ),
    ],
    channels: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[CHANNEL=VALUE]...", help="Such as happiness=0.7; see `mien info`."
        ),
    ] = None,
    view: View = "front",
    size: Size = "1024",
    shading: Shading = "studio",
    level: Annotated[
        int | None,
        typer.Option(metavar="N", help="Subdivisions, 0 to 4.", show_default="all the detail"),
    ] = None,
    wrinkles: Wrinkles = 0.0,
    extent: Extent = None,
    triangles: Triangles = None,
    quads: Quads = False,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Draw or write a head with an expression."""
    with reporting(as_json) as messages:
        weights, sides = parse_weights(channels or ()), parse_size(size)
        if wrinkles:
            weights["wrinkles"] = weights.get("wrinkles", 0) + wrinkles
        from mien.jobs.pose import run_pose

        files = run_pose(
            head,
            weights,
            output,
            level=level,
            size=sides,
            view=view,
            shading=shading,
            extent=extent,
            triangles=triangles,
            quads=quads,
            force=force,
            progress=messages.progress,
        )
        messages.wrote(files)


app.command()(animate)
app.command()(capture)


@app.command()
def export(
    head: HeadPath,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FILE", help=f"{suffix_choices('rig', 'frame')}."),
    ],
    level: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Subdivisions, 0 to 4.",
            show_default="1 with a rig, or all the detail",
        ),
    ] = None,
    dense: Dense = False,
    light: Light = False,
    extent: Extent = None,
    triangles: Triangles = None,
    quads: Quads = False,
    skeleton: Annotated[
        bool, typer.Option("--skeleton", help="Give a .glb the neck's joints.")
    ] = False,
    humanoid: Annotated[
        bool,
        typer.Option("--humanoid", help="Give a .glb a whole skeleton, with Mixamo's bones."),
    ] = False,
    vrm_version: Annotated[
        int | None,
        typer.Option(metavar="0|1", help="0 for apps that read only VRM 0.x.", show_default="1"),
    ] = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write the neutral head for another tool. All but OBJ, PLY and STL have the whole rig."""
    with reporting(as_json) as messages:
        from mien.jobs.pose import run_export

        files = run_export(
            head,
            output,
            level=level,
            dense=dense,
            light=light,
            extent=extent,
            humanoid=humanoid,
            vrm_version=vrm_version,
            triangles=triangles,
            quads=quads,
            skeleton=skeleton,
            force=force,
            progress=messages.progress,
        )
        messages.wrote(files)


app.command()(mask)
app.command()(loft)
app.command()(batch)
app.command()(studio)


@app.command()
def info(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A head, a scan or a performance.")],
    as_json: AsJson = False,
) -> None:
    """Say what a file holds, and list a head's channels."""
    with reporting(as_json) as messages:
        from mien.jobs.info import describe

        messages.facts(describe(file))
