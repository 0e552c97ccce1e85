"""The rigged head on its skeleton, with one clip."""

from array import array
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import chain

import numpy as np

from mien.animation import joint_rotations, morph_weights, rigged
from mien.export.model.model import DEFAULT_LEVEL, Clip, Model, jointed_model
from mien.export.model.tear_morphs import TearClip
from mien.export.model.wrinkle_morphs import WRINKLED_LEVEL, WrinkleClip
from mien.export.output import Output
from mien.export.writers.glb import STANDARD, Packing, model_glb
from mien.head import Head
from mien.performance.patterns import WRINKLES, Pattern


def write_glb_clip(
    head: Head, poses: Iterable[tuple[float, Mapping[str, float]]], output: Output
) -> None:
    options = (output.level, output.seed, output.patterns, output.packing)
    output.write(clip_glb(head, poses, output.path.stem, *options))


def clip_glb(
    head: Head,
    poses: Iterable[tuple[float, Mapping[str, float]]],
    name: str,
    level: int | None = None,
    seed: int = 0,
    patterns: Mapping[str, Pattern] | None = None,
    packing: Packing = STANDARD,
) -> bytes:
    """`clip_model` as a GLB."""
    head, level = packing.head(head), packing.level(level)
    return model_glb(clip_model(head, poses, name, level, seed, patterns), packing)


def clip_model(
    head: Head,
    poses: Iterable[tuple[float, Mapping[str, float]]],
    name: str,
    level: int | None = None,
    seed: int = 0,
    patterns: Mapping[str, Pattern] | None = None,
) -> Model:
    """The head as `jointed_model` has it, with a key for each time in seconds and its channels."""
    first = next(poses := iter(poses))
    if level is None:
        level = DEFAULT_LEVEL if first[1].keys().isdisjoint(WRINKLES) else WRINKLED_LEVEL
    model = jointed_model(head, level)
    tears, wrinkles = TearClip(head, level, seed), WrinkleClip(head, level, patterns)
    shapes, numbers = list(rigged(head).skin.shapes), array("f")
    turned = list(joint_rotations({}))
    for time, channels in chain([first], poses):
        tears.follow(time, channels)
        wrinkles.follow(time, channels)
        weights, turns = morph_weights(head, channels), joint_rotations(channels)
        numbers.extend([time, *np.ravel([turns[joint] for joint in turned])])
        numbers.extend(weights.get(shape, 0.0) for shape in shapes)
    first_shape = 1 + 4 * len(turned)
    keys = np.frombuffer(numbers, np.float32).reshape(-1, first_shape + len(shapes))
    rotations = np.split(keys[:, 1:first_shape], len(turned), axis=1)
    curves = dict(zip(shapes, keys[:, first_shape:].T, strict=True))
    return Model(
        tears.flushed(wrinkles.added_to(replace(model.face, curves=curves))),
        model.skeleton,
        Clip(name, keys[:, 0], dict(zip(turned, rotations, strict=True))),
        tears.water(curves),
        tears.drops(),
    )
