"""Pictures of a simulated head, and video files made of pictures."""

from fractions import Fraction
from functools import cache

import av
import numpy as np
from PIL import Image

import mien
from mien.jobs.simulate import invent_person
from mien.render import Camera


@cache
def head():
    return invent_person(1).head


@cache
def portrait(*pose):
    """A square picture of the head. The pose is pairs of a channel and its value."""
    camera = Camera.aimed(np.array([0, 0, 0.01]), 0.3, "front")
    return mien.render_frame(mien.pose(head(), dict(pose), level=0), 256, camera)


def scene(*places, size=(640, 360)):
    """Portraits on their own background, each placed by its left, top and side."""
    canvas = Image.new("RGB", size, tuple(portrait()[0, 0].tolist()))
    for left, top, side in places:
        canvas.paste(Image.fromarray(portrait()).resize((side, side)), (left, top))
    return np.asarray(canvas)


def write_video(path, pictures, times=None, codec="libx264", pixels="yuv420p", **settings):
    """At 25 frames a second, or at `times`. `prepare` may change the container and the stream."""
    with av.open(str(path), "w", options=settings.get("muxing")) as container:
        stream = container.add_stream(codec, 25, options=settings.get("options"))
        stream.height, stream.width = pictures[0].shape[:2]
        stream.pix_fmt, stream.bit_rate = pixels, 2_000_000
        tick = Fraction(1, 25 if times is None else 1000)
        stream.codec_context.time_base = tick
        settings.get("prepare", lambda *_: None)(container, stream)
        sound = container.add_stream("aac", 48_000) if settings.get("sound") else None
        for index, picture in enumerate(pictures):
            frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(picture), "rgb24")
            frame.pts, frame.time_base = (
                index if times is None else round(times[index] / tick),
                tick,
            )
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
        if sound:
            tone = np.sin(np.arange(48_000 * settings["sound"]) / 20, dtype=np.float32)[None] / 2
            frame = av.AudioFrame.from_ndarray(tone, "fltp", "mono")
            frame.sample_rate, frame.pts = 48_000, 0
            container.mux([*sound.encode(frame), *sound.encode()])
    return path
