"""Give a head a new shape from a second scan."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from mien.animation import rigged
from mien.animation.head_channels import channel_names
from mien.errors import InputError, NoHeadError
from mien.export.writers.glb import head_glb
from mien.files import PathLike, check_outputs, protecting_inputs, write_files
from mien.fitting.core.stages import Stages
from mien.fitting.expressions import ScannedShape, fit_scanned_shape, with_scanned_shape
from mien.head import Head
from mien.head.loading import head_file, load_head
from mien.head.manifest import MOST_NAMES
from mien.head.saving import encode_head
from mien.jobs.fit import Units, check_units, given_landmarks
from mien.jobs.progress import Outcome, Progress, announcing_compilation, silent
from mien.performance.channels import canonical
from mien.scan import Scan, read_scan
from mien.text import excerpt, naming

LONGEST_NAME = 63  # Blender cuts a shape key's name to this many bytes.
# Between two simulated scans the still parts lie under 0.35 mm apart for one person, and over
# 1 mm for two.
SAME_PERSON = 0.0008


@protecting_inputs()
def run_add_expression(
    head_path: Path,
    scan_path: Path,
    name: str,
    output: Path,
    *,
    texture: Path | None = None,
    landmarks: Path | None = None,
    units: Units | None = None,
    force: bool = False,
    progress: Progress = silent,
) -> Outcome:
    """All of `mien add-expression`."""
    inputs = [path for path in (head_file(head_path), scan_path, texture, landmarks) if path]
    outputs = head_outputs(output)
    check_outputs(outputs, force=force, inputs=inputs)
    with announcing_compilation(progress):
        head = load_head(head_path)
        check_shape_name(name, head)
        with naming(scan_path, NoHeadError):
            scanned = _scanned(head, read_scan(scan_path, texture), landmarks, units, progress)
        head = with_scanned_shape(head, name, scanned)
        progress("Writing the files")
        writers = zip(outputs, (encode_head, head_glb), strict=False)
        write_files({path: encode(head) for path, encode in writers}, force=force)
    return Outcome(outputs, _report(name, scanned))


def add_expression(
    head: Head,
    scan: Scan,
    name: str,
    *,
    landmarks: Mapping[str, ArrayLike] | PathLike | None = None,
    units: Units | None = None,
    progress: Progress | None = None,
) -> Head:
    """The head with one more channel and morph target: the face that a second scan shows.

    Args:
        head: From `fit` or `load_head`.
        scan: Of the same person, in any unit and pose.
        name: Of the new channel.
        landmarks, units, progress: As for `fit`.

    Raises:
        NoHeadError: No plausible head was found in the scan.
        InputError: The name is taken or unusable.
    """
    check_shape_name(name, head)
    return with_scanned_shape(head, name, _scanned(head, scan, landmarks, units, progress))


def _scanned(
    head: Head,
    scan: Scan,
    landmarks: Mapping[str, ArrayLike] | PathLike | None,
    units: Units | None,
    progress: Progress | None,
) -> ScannedShape:
    check_units(units)
    return fit_scanned_shape(head, scan, given_landmarks(landmarks) or {}, units, Stages(progress))


def head_outputs(output: Path) -> list[Path]:
    if output.is_dir() or not output.suffix:
        return [output / "head.mien", output / "head.glb"]
    if output.suffix.lower() != ".mien":
        advice = "Name a .mien file, or a folder for head.mien and head.glb."
        raise InputError(f"Cannot write a head to {output}. {advice}")
    return [output]


def check_shape_name(name: str, head: Head) -> None:
    usable = name.isprintable() and name == name.strip() and any(map(str.isalnum, name))
    if not usable or "=" in name or name[0] == "-" or len(name.encode()) > LONGEST_NAME:
        raise InputError(
            f"Cannot name a channel {excerpt(name)}. Use up to {LONGEST_NAME} letters and digits, "
            "such as bigSmile, with no = in them and no - first."
        )
    if len(head.skin.shapes) >= MOST_NAMES:
        raise InputError(f"The head has {MOST_NAMES} shapes, which is all that a file holds.")
    try:
        taken = canonical(name, ["time", *channel_names(head), *rigged(head).skin.shapes])
    except InputError:
        return
    raise InputError(f"The name {excerpt(name)} is taken, by {taken}. Choose another.")


def _report(name: str, scanned: ScannedShape) -> dict[str, Any]:
    stranger = (
        f"The parts of the face that do not move lie {1000 * scanned.skull_error:.1f} mm from the "
        "scan. It may be of another person, and then the new shape is no expression."
    )
    errors = {"face": scanned.face_error, "still": scanned.skull_error}
    return {
        "name": name,
        "scan_to_head": scanned.scan_to_head.tolist(),
        "nearest_shapes": {shape: round(weight, 3) for shape, weight in scanned.weights.items()},
        "distances_mm": {part: round(1000 * error, 4) for part, error in errors.items()},
        "warnings": [stranger] if scanned.skull_error > SAME_PERSON else [],
    }
