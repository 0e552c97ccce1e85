"""The blend shapes of Azure Speech: batches of frames, each numbered by its first."""

import re

import numpy as np

from mien.errors import InputError
from mien.performance.performance import Performance
from mien.performance.readers.apps.arkit import frame_place, named_weights, weight_rows
from mien.performance.readers.capture_frames import tracked
from mien.performance.readers.json_values import field, number, parse_json
from mien.performance.readers.take_file import TakeFile
from mien.template import ARKIT_NAMES
from mien.text import naming

RATE = 60.0
# ARKit's 52 in Apple's order, then rolls of the head and the eyes, whose unit is not documented.
WIDTH = 55
# Rows of numbers under the service's own spelling, or rows of 55 under any. MediaPipe's have 52.
SIGNATURE = re.compile(
    rb'"BlendShapes\\?"\s*:\s*\[\s*\[\s*"?[-\d]'
    rb'|(?i:"blend_?shapes)\\?"\s*:\s*\[\s*\[(?:[-+.\deE\s]++,){54}[-+.\deE\s]++\]'
)
ANIMATION = ("animation", "privanimation")  # An event holds its batch as a string of JSON.


def is_azure_shapes(file: TakeFile) -> bool:
    """Whether a file is JSON with such batches."""
    return file.is_json_with(SIGNATURE)


def read_azure_shapes(file: TakeFile) -> Performance:
    """The weights of all batches, in the order of their frames."""
    numbers, batches, reached = [], [], 0.0
    for index, record in enumerate(file.records("blendshapes", *ANIMATION), 1):
        with naming(f"batch {index}"):
            batch = field(record, *ANIMATION) or record
            batch = parse_json(batch) if isinstance(batch, str) else batch
            rows = field(batch, "blendshapes")
            if not rows and isinstance(batch, dict):  # An event with a viseme alone.
                continue
            batches.append(weight_rows(rows, WIDTH))
            first = number("FrameIndex", field(batch, "frameindex"))
        numbers.append((reached if np.isnan(first) else first) + np.arange(len(rows)))
        reached = numbers[-1][-1] + 1
    if not batches:
        raise InputError("its BlendShapes lie too deep. Save the batches as one list.")
    frames = np.concatenate(numbers)
    order = np.argsort(frames, kind="stable")
    if (np.diff(frames[order]) == 0).any():
        raise InputError("its batches overlap by their FrameIndex. Save one utterance to a file.")
    curves, _ = named_weights(ARKIT_NAMES, np.vstack(batches)[order, : len(ARKIT_NAMES)], ())
    return tracked(frames[order] / (file.rate or RATE), curves, frame_place)
