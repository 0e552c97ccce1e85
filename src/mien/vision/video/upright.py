"""Turn decoded frames into RGB pictures as a player shows them, by FFmpeg's filters."""

import av
import numpy as np
from av.filter import Graph
from av.sidedata.sidedata import Type

from mien.compute.arrays import Floats, Pixels

LONGEST_SIDE = 1920  # The networks see a face at 192 pixels, so more would only cost time.


class Upright:
    """Gives every frame the first one's orientation and size, with square pixels and one field.

    Attributes:
        size: Width and height of each picture.
    """

    def __init__(self, first: av.VideoFrame, pixel_aspect: float, mirror: bool) -> None:
        self._pixel_aspect = pixel_aspect
        # Its rows are the directions in which the stored picture's X and Y are shown.
        stored = first.side_data.get(Type.DISPLAYMATRIX)
        matrix = np.frombuffer(bytes(stored), np.int32).reshape(3, 3) if stored else np.eye(3)
        sideways = abs(float(matrix[0, 1])) > abs(float(matrix[0, 0]))
        across, down = (matrix[1, 0], matrix[0, 1]) if sideways else matrix.diagonal()[:2]
        turns = {"transpose": sideways, "hflip": (across < 0) != mirror, "vflip": down < 0}
        self._turns = [name for name, needed in turns.items() if needed]
        shown = np.array([first.width * pixel_aspect, first.height])
        self._box = _even(shown * min(LONGEST_SIDE / shown.max(), 1))
        self.size = self._box[::-1] if sideways else self._box
        self._kind: tuple[object, ...] = ()
        self._graph = Graph()

    def picture(self, frame: av.VideoFrame) -> Pixels:
        """(H, W, 3) sRGB."""
        kind = (frame.width, frame.height, frame.format.name, frame.interlaced_frame)
        if kind != self._kind:
            self._kind, self._graph = kind, self._filters(frame)
        self._graph.vpush(frame)
        return np.asarray(self._graph.vpull().to_ndarray(), np.uint8)

    def _filters(self, frame: av.VideoFrame) -> Graph:
        shown = np.array([frame.width * self._pixel_aspect, frame.height])
        width, height = _even(shown * (self._box / shown).min())
        steps = [("field", "top")] if frame.interlaced_frame else []
        steps.append(("scale", f"{width}:{height}:flags=area"))
        if (width, height) != self._box:
            steps.append(("pad", "{}:{}:-1:-1".format(*self._box)))
        steps += [*((turn, "") for turn in self._turns), ("format", "rgb24"), ("buffersink", "")]
        graph = Graph()
        graph.threads = 1
        source = (
            f"video_size={frame.width}x{frame.height}:pix_fmt={frame.format.name}:time_base=1/1"
            f":colorspace={frame.colorspace}:range={frame.color_range}"
        )
        nodes = [graph.add(name, options or None) for name, options in [("buffer", source), *steps]]
        graph.link_nodes(*nodes).configure()
        return graph


def _even(sides: Floats) -> tuple[int, int]:
    """Subsampled colour can be padded only to even sides."""
    width, height = (2 * max(round(side / 2), 1) for side in sides.tolist())
    return width, height
