"""Pictures and sound to MP4 or WebM, encoded as they come."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import cast

import av
import numpy as np
from av.video.reformatter import Colorspace, VideoReformatter

from mien.compute.arrays import Pixels
from mien.export.media.soundtrack import CHANNELS, SAMPLE_RATE, Soundtrack
from mien.export.output import Output

# ITU-T H.273 codes. Untagged, a small film is taken for standard definition, and skin shifts hue.
BT709, SRGB_TRANSFER, LIMITED_RANGE = 1, 13, 1
SOUND_BITS_PER_SECOND = 128_000


@dataclass(frozen=True)
class Recipe:
    """A container, its codecs, and FFmpeg's options for each."""

    container: str
    container_options: Mapping[str, str]
    video: str
    video_options: Mapping[str, str]
    audio: str


RECIPES = {
    ".mp4": Recipe(
        "mp4", {"movflags": "+faststart"}, "libx264", {"crf": "17", "preset": "veryfast"}, "aac"
    ),
    ".webm": Recipe(
        "webm",
        {},
        "libvpx-vp9",
        {"crf": "20", "b": "0", "deadline": "realtime", "cpu-used": "6", "row-mt": "1"},
        "libopus",
    ),
}


def write_film(pictures: Iterable[Pixels], output: Output) -> None:
    recipe = RECIPES[output.path.suffix.lower()]
    write_video(output.start(), recipe, pictures, output.size, output.fps, output.sound)


def write_video(
    path: Path,
    recipe: Recipe,
    pictures: Iterable[Pixels],
    size: tuple[int, int],
    fps: Fraction,
    soundtrack: Soundtrack | None = None,
) -> None:
    """Encode (H, W, 3) sRGB pictures with even sides, and as much sound as they last."""
    options = dict(recipe.container_options)
    # An absolute path cannot be mistaken for one of FFmpeg's protocols.
    with av.open(str(path.absolute()), "w", recipe.container, options=options) as container:
        video = _video_stream(container, recipe, size, fps)
        audio = _audio_stream(container, recipe) if soundtrack else None
        converter = VideoReformatter()  # Setting one up takes longer than using it.
        for index, picture in enumerate(pictures):
            container.mux(video.encode(_video_frame(picture, index, converter)))
            if audio and soundtrack:
                first, last = (round(k * SAMPLE_RATE / fps) for k in (index, index + 1))
                container.mux(audio.encode(_audio_frame(soundtrack, first, last)))
        container.mux(video.encode(None))
        if audio:
            container.mux(audio.encode(None))


def _video_stream(
    container: av.container.OutputContainer, recipe: Recipe, size: tuple[int, int], fps: Fraction
) -> av.VideoStream:
    options = dict(recipe.video_options)
    stream = cast(av.VideoStream, container.add_stream(recipe.video, fps, options))
    stream.width, stream.height = size
    stream.pix_fmt = "yuv420p"
    codec = stream.codec_context
    codec.colorspace, codec.color_primaries = BT709, BT709
    codec.color_trc, codec.color_range = SRGB_TRANSFER, LIMITED_RANGE
    codec.thread_type = "FRAME"  # Slices, the default, cost both time and quality.
    return stream


def _audio_stream(container: av.container.OutputContainer, recipe: Recipe) -> av.AudioStream:
    stream = cast(av.AudioStream, container.add_stream(recipe.audio, SAMPLE_RATE))
    stream.layout, stream.bit_rate = CHANNELS, SOUND_BITS_PER_SECOND
    return stream


def _video_frame(picture: Pixels, index: int, converter: VideoReformatter) -> av.VideoFrame:
    frame = av.VideoFrame.from_ndarray(picture, "rgb24")
    frame = converter.reformat(frame, format="yuv420p", dst_colorspace=Colorspace.ITU709)
    frame.pts = index
    return frame


def _audio_frame(soundtrack: Soundtrack, first: int, last: int) -> av.AudioFrame:
    samples = np.ascontiguousarray(soundtrack.read(last - first))
    frame = av.AudioFrame.from_ndarray(samples, "fltp", CHANNELS)
    frame.sample_rate, frame.time_base, frame.pts = SAMPLE_RATE, Fraction(1, SAMPLE_RATE), first
    return frame
