"""JIT warm-up: on a machine's first fit, a second process compiles the late stages' kernels.

Numba compiles one kernel at a time in a process, but processes share its cache on disk.
"""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from mien.compute.threads import thread_count
from mien.fitting.texture import plain_skin
from mien.geometry.points.shepard import ScatteredColors
from mien.head import Frame, Material, Mesh
from mien.jobs.progress import Progress, announcing_compilation
from mien.render import render_frame, render_surface
from mien.template import load_template
from mien.template.ibug import landmarks_on

SIZE = 64
COMMAND = ("-P", "-c", f"import {__name__} as module; module.precompile()")


@contextmanager
def compiling_ahead(progress: Progress) -> Iterator[None]:
    """As `announcing_compilation`, and with a core to spare, `precompile` meanwhile."""
    with ExitStack() as cleanup:

        def announce(message: str) -> None:
            progress(message)
            if thread_count() > 1:
                with suppress(OSError):  # The fit then compiles everything itself.
                    cleanup.enter_context(_precompiling())

        with announcing_compilation(announce):
            yield


@contextmanager
def _precompiling() -> Iterator[None]:
    silent = subprocess.DEVNULL
    command = [sys.executable, *COMMAND]
    with subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent) as process:
        try:
            yield
        finally:
            process.kill()  # Numba moves a cache file into place only once it is whole.


def precompile() -> None:
    """Paint and draw a tiny head, for the kernels that this compiles."""
    template = load_template()
    vertices, triangles = template.vertices, template.triangles
    texture = plain_skin(template, vertices, landmarks_on(vertices), SIZE)
    ScatteredColors.of(vertices, vertices, 1.0).sums(vertices[:1])
    skin = Mesh(vertices, vertices, triangles, template.corner_uv, Material(texture=texture))
    render_frame(Frame({"skin": skin}), SIZE)
    render_surface(vertices, size=SIZE)
