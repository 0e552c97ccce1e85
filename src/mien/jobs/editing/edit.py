"""Apply an artist's edits to a head."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from mien.compute.arrays import Floats
from mien.errors import InputError
from mien.export.writers.glb import head_glb
from mien.files import PathLike, check_outputs, protecting_inputs, write_files
from mien.fitting.editing.colors import with_iris, with_teeth
from mien.fitting.editing.rerigging import lid_heights, with_neutral
from mien.fitting.editing.sculpt import TOLERANCE, Sculpt, fit_control, fit_neutral
from mien.head import Head
from mien.head.loading import head_file, load_head
from mien.head.saving import encode_head
from mien.jobs.add_expression import head_outputs
from mien.jobs.editing.inputs import Color, parse_color, read_map, read_sculpt
from mien.jobs.editing.shapes import shape_name, with_shape
from mien.jobs.progress import Outcome, Progress, announcing_compilation, silent
from mien.text import excerpt

LID_SLACK = 0.1  # In eye radii, how far a sculpt may take the lids off the eyeballs, or into them.


@protecting_inputs()
def run_edit(
    head_path: Path,
    output: Path,
    *,
    iris: Color | None = None,
    teeth: Color | None = None,
    textures: Mapping[str, Path] | None = None,
    neutral: Path | None = None,
    shapes: Mapping[str, Path] | None = None,
    force: bool = False,
    progress: Progress = silent,
) -> Outcome:
    """All of `mien edit`."""
    textures, shapes = textures or {}, shapes or {}
    if iris is None and teeth is None and not (textures or neutral or shapes):
        advice = "Give `iris`, `teeth`, `textures`, `neutral` or `shapes`."
        raise InputError(f"There is nothing to change. {advice}")
    given = (head_file(head_path), neutral, *textures.values(), *shapes.values())
    outputs = head_outputs(output)
    check_outputs(outputs, force=force, inputs=[path for path in given if path])
    with announcing_compilation(progress):
        head = _painted(load_head(head_path), iris, teeth, textures)
        head, report = _sculpted(head, neutral, shapes, progress)
        progress("Writing the files")
        writers = zip(outputs, (encode_head, head_glb), strict=False)
        write_files({path: encode(head) for path, encode in writers}, force=force)
    return Outcome(outputs, report)


def edit(
    head: Head,
    *,
    iris: Color | None = None,
    teeth: Color | None = None,
    textures: Mapping[str, PathLike] | None = None,
    neutral: PathLike | None = None,
    shapes: Mapping[str, PathLike] | None = None,
    progress: Progress | None = None,
) -> Head:
    """The head with other colours, maps, shapes or neutral face.

    A sculpt that the head cannot give back within 0.3 mm issues a `UserWarning`.

    Args:
        head: From `fit` or `load_head`.
        iris, teeth: An sRGB colour: `"#4a6f8c"`, a name, or three numbers from 0 to 255.
        textures: Image files, by the name of their material.
        neutral: A mesh file that mien wrote of this head, with its vertices moved.
        shapes: Such files, by the name of the shape that each replaces or adds.
        progress: As for `fit`.

    Raises:
        InputError: A colour, name or file is unusable, or a mesh has other vertices or order.
    """
    head = _painted(head, iris, teeth, textures or {})
    head, report = _sculpted(head, neutral, shapes or {}, progress or silent)
    for warning in report["warnings"]:
        warnings.warn(warning, stacklevel=2)
    return head


def _painted(
    head: Head, iris: Color | None, teeth: Color | None, textures: Mapping[str, PathLike]
) -> Head:
    materials = dict(head.materials)
    for name, path in textures.items():
        if name not in materials:
            raise InputError(f"The head has no part {excerpt(name)}. Try {', '.join(materials)}.")
        materials[name] = read_map(Path(path), materials[name])
    colors = (("iris", iris, "eyes", with_iris), ("teeth", teeth, "teeth", with_teeth))
    for parameter, color, name, recolored in colors:
        if color is None:
            continue
        if name not in materials:
            raise InputError(f"The head has no {name}. Leave `{parameter}` out.")
        if name in textures:
            raise InputError(f"`{parameter}` would paint over the map of the {name}. Give one.")
        materials[name] = recolored(materials[name], parse_color(color, parameter))
    return replace(head, materials=materials)


def _sculpted(
    head: Head, neutral: PathLike | None, shapes: Mapping[str, PathLike], progress: Progress
) -> tuple[Head, dict[str, Any]]:
    named = {shape_name(head, name): Path(path) for name, path in shapes.items()}
    if len(named) < len(shapes):
        raise InputError("`shapes` names one shape twice. Keep one mesh for it.")
    report: dict[str, Any] = {"neutral": None, "shapes": {}, "warnings": []}

    def measured(path: PathLike, sculpt: Sculpt, control: Floats) -> dict[str, Any]:
        misses = sculpt.misses(head.skin, control)
        report["warnings"] += _warnings(Path(path), sculpt, misses)
        return {"level": sculpt.level, "largest_miss_mm": round(1000 * float(misses.max()), 4)}

    with threadpool_limits(1):
        if neutral is not None:
            progress("Rigging the new neutral face")
            sculpt = read_sculpt(Path(neutral), head.skin)
            old, head = head, with_neutral(head, fit_neutral(head.skin, sculpt))
            report["warnings"] += _lid_warnings(old, head)
            report["neutral"] = measured(neutral, sculpt, head.skin.vertices)
        for name, path in named.items():
            progress(f"Fitting the shape {name}")
            sculpt = read_sculpt(path, head.skin)
            control = fit_control(head.skin, sculpt)
            head = with_shape(head, shape_name(head, name), control - head.skin.vertices)
            report["shapes"][name] = measured(path, sculpt, control)
    return head, report


def _lid_warnings(old: Head, new: Head) -> list[str]:
    gap = abs(lid_heights(new) - lid_heights(old)).max()
    warning = (
        f"The sculpted lids lie up to {1000 * gap:.1f} mm off the eyeballs that fit them best, so "
        "a gap may show. Sculpt them along a ball."
    )
    return [warning] if gap > LID_SLACK * new.eye_radius else []


def _warnings(path: Path, sculpt: Sculpt, misses: Floats) -> list[str]:
    found = []
    if beyond := int((misses > TOLERANCE).sum()):
        found.append(
            f"{path.name} is finer than the control mesh can hold: {beyond:,} of its vertices are "
            f"missed by more than {1000 * TOLERANCE:g} mm, and the worst by "
            f"{1000 * misses.max():.2f} mm. A sculpt at level 0 is held exactly."
        )
    if not sculpt.anchored:
        found.append(
            f"Nearly all the skin of {path.name} has moved, so its axes, unit and offset are the "
            "nearest usual ones. Check the head's size and place."
        )
    return found
