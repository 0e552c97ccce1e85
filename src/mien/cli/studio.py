"""`mien studio`."""

import threading
from pathlib import Path
from typing import Annotated

import typer

from mien.cli.arguments import Extent
from mien.cli.messages import reporting
from mien.errors import InputError, missing_extra
from mien.process import detach_stdin

EXTRA = ("starlette", "uvicorn")


def studio(
    head: Annotated[
        Path | None,
        typer.Argument(metavar="[HEAD]", help="A head.mien to begin with, or its folder."),
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=0, max=65535, help="The port.", show_default="8642, or a free one"
        ),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
    stream: Annotated[
        bool, typer.Option("--stream", help="Follow JSON lines on standard input.")
    ] = False,
    extent: Extent = None,
) -> None:
    """Fit, pose, animate and download a head in the browser.

    The page is served to this machine alone, until Ctrl-C.
    """
    with reporting(as_json=False) as messages:
        if stream and head is None:
            raise InputError("--stream needs a head to move. Run `mien studio HEAD --stream`.")

        def ready(url: str) -> None:
            print(f"The studio is at {url} until you press Ctrl-C.", flush=True)
            if not no_browser:
                import webbrowser

                threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()

        try:
            from mien.studio.server import serve

            serve(head, port, detach_stdin() if stream else None, ready, messages.warn, extent)
        except ModuleNotFoundError as error:
            if error.name not in EXTRA:
                raise
            raise missing_extra("The studio", "studio") from error
