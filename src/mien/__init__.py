"""Turn a 3D scan of a head into a textured, rigged head.

    head = mien.fit(mien.read_scan("scan.obj")).head
    mien.export_head(head, "head.glb")

Each name is imported when it is first used, so `import mien` loads nothing heavy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from mien.errors import InputError, NoHeadError

__all__ = [
    "Fit",
    "Frame",
    "Head",
    "InputError",
    "Mask",
    "NoHeadError",
    "Pattern",
    "Performance",
    "Scan",
    "add_expression",
    "animate",
    "capture",
    "edit",
    "export_frame",
    "export_head",
    "fit",
    "fit_mask",
    "fit_photos",
    "follow_markers",
    "idle",
    "layered",
    "load_head",
    "pose",
    "read_performance",
    "read_scan",
    "render_frame",
    "save_fit",
    "save_head",
    "save_mask",
    "sweep",
]

if TYPE_CHECKING:
    from mien.animation import pose
    from mien.export import export_frame
    from mien.fitting import Fit
    from mien.geometry.curves.sweep import sweep
    from mien.head import Frame, Head, load_head, save_head
    from mien.jobs.add_expression import add_expression
    from mien.jobs.animate import animate
    from mien.jobs.capture.take import capture
    from mien.jobs.editing.edit import edit
    from mien.jobs.fit import fit, save_fit
    from mien.jobs.markers import follow_markers
    from mien.jobs.mask import fit_mask, save_mask
    from mien.jobs.photos import fit_photos
    from mien.jobs.pose import export_head
    from mien.performance import Pattern, Performance, idle, layered, read_performance
    from mien.render import render_frame
    from mien.scan import Scan, read_scan
    from mien.surfaces.mask import Mask
else:
    _HOMES = {
        "animation": ("pose",),
        "export": ("export_frame",),
        "fitting": ("Fit",),
        "geometry.curves.sweep": ("sweep",),
        "head": ("Frame", "Head", "load_head", "save_head"),
        "jobs.add_expression": ("add_expression",),
        "jobs.animate": ("animate",),
        "jobs.capture.take": ("capture",),
        "jobs.editing.edit": ("edit",),
        "jobs.fit": ("fit", "save_fit"),
        "jobs.markers": ("follow_markers",),
        "jobs.mask": ("fit_mask", "save_mask"),
        "jobs.photos": ("fit_photos",),
        "jobs.pose": ("export_head",),
        "performance": ("Pattern", "Performance", "idle", "layered", "read_performance"),
        "render": ("render_frame",),
        "scan": ("Scan", "read_scan"),
        "surfaces.mask": ("Mask",),
    }

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"mien.{home}"), name)
        raise AttributeError(f"module 'mien' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)
