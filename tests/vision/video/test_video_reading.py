import threading
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import pytest
from videos import write_video

from mien.errors import InputError
from mien.vision.video.reading import Video

PICTURE = np.zeros((64, 96, 3), np.uint8)
PICTURE[:32, :48], PICTURE[32:, :48], PICTURE[:32, 48:] = (200, 40, 40), (40, 200, 40), 220
QUIET_HEVC = {"x265-params": "log-level=none", "preset": "ultrafast"}


def read(path, **options):
    video = Video(path, **options)
    times, pictures = zip(*video.frames(), strict=True)
    return np.array(times), np.array(pictures), video.warnings


def assert_alike(picture, expected):
    assert picture.shape == expected.shape
    assert np.abs(picture.astype(int) - expected).mean() < 8


def noise(count):
    return np.random.default_rng(0).integers(0, 255, (count, 64, 96, 3), np.uint8)


@pytest.mark.parametrize("mirror", [False, True])
@pytest.mark.parametrize("flipped", [False, True])
@pytest.mark.parametrize("quarters", range(4))
def test_pictures_are_turned_as_the_file_says(tmp_path, quarters, flipped, mirror):
    def prepare(_, stream):
        stream.set_display_rotation(90 * quarters, hflip=flipped)

    path = write_video(tmp_path / "a.mp4", [PICTURE], prepare=prepare)
    shown = np.rot90(PICTURE, quarters)
    assert_alike(read(path, mirror=mirror)[1][0], shown[:, ::-1] if flipped != mirror else shown)


@pytest.mark.parametrize(
    ("name", "codec", "pixels"),
    [
        ("a.mov", "libx265", "yuv420p10le"),
        ("a.mov", "prores", "yuv422p10le"),
        ("a.webm", "libvpx-vp9", "yuv420p"),
        ("a.avi", "mjpeg", "yuvj420p"),
        ("a.avi", "libx264", "yuv420p"),
        ("a.ts", "libx264", "yuv420p"),
        ("a.h264", "libx264", "yuv420p"),
        ("a.mpg", "mpeg2video", "yuv420p"),
        ("a.mkv", "ffv1", "bgr0"),
    ],
)
def test_each_format_gives_every_frame_on_time(tmp_path, name, codec, pixels):
    options = QUIET_HEVC if codec == "libx265" else None
    path = write_video(tmp_path / name, [PICTURE] * 20, None, codec, pixels, options=options)
    times, pictures, warnings = read(path)
    assert times == pytest.approx(np.arange(20) / 25, abs=1e-3)
    assert_alike(pictures[-1], PICTURE)
    assert warnings == []


def test_high_dynamic_range_is_read(tmp_path):
    def prepare(_, stream):
        context = stream.codec_context
        context.color_primaries, context.color_trc, context.colorspace = 9, 18, 9  # BT.2020, HLG.

    settings = {"options": QUIET_HEVC, "prepare": prepare}
    path = write_video(
        tmp_path / "a.mov", [PICTURE] * 5, None, "libx265", "yuv420p10le", **settings
    )
    assert_alike(read(path)[1][0], PICTURE)


def test_times_are_the_timestamps_from_the_start_of_the_sound(tmp_path):
    times = [0.5, 0.52, 0.6, 0.61, 1.4, 1.44]
    path = write_video(tmp_path / "a.mp4", [PICTURE] * 6, times, sound=3, options={"bf": "0"})
    found, _, warnings = read(path)
    assert found == pytest.approx(times, abs=1e-3)
    assert warnings == []


def test_joined_streams_keep_one_clock_and_one_size(tmp_path):
    wide = write_video(tmp_path / "a.ts", [PICTURE] * 40)
    narrow = write_video(tmp_path / "b.ts", [PICTURE[:, :48]] * 10)
    wide.write_bytes(wide.read_bytes() + narrow.read_bytes())
    times, pictures, _ = read(wide)
    assert times == pytest.approx(np.arange(50) / 25, abs=1e-3)
    assert_alike(pictures[-1], np.pad(PICTURE[:, :48], ((0, 0), (24, 24), (0, 0))))


def test_pixels_are_made_square(tmp_path):
    def prepare(_, stream):
        stream.codec_context.sample_aspect_ratio = Fraction(2)

    path = write_video(tmp_path / "a.mp4", [PICTURE[:, ::2]], prepare=prepare)
    assert_alike(read(path)[1][0], PICTURE)


@pytest.mark.parametrize(("size", "read_as"), [((3840, 2160), (1920, 1080)), ((97, 63), (96, 64))])
def test_large_and_odd_sizes(tmp_path, size, read_as):
    picture = np.full((*size[::-1], 3), 128, np.uint8)
    path = write_video(tmp_path / "a.avi", [picture], None, "mjpeg", "yuvj420p")
    assert read(path)[1][0].shape == (*read_as[::-1], 3)


def test_one_field_of_an_interlaced_frame_is_taken(tmp_path):
    combed = np.zeros_like(PICTURE)
    combed[::2] = 200
    path = write_video(tmp_path / "a.mp4", [combed] * 2, options={"flags": "+ildct+ilme"})
    assert_alike(read(path)[1][0], np.full_like(combed, 200))


def test_tags_need_not_be_utf8(tmp_path):
    def prepare(container, stream):
        container.metadata["title"] = stream.metadata["title"] = "cafe"

    path = write_video(tmp_path / "a.avi", [PICTURE], None, "mpeg4", prepare=prepare)
    path.write_bytes(path.read_bytes().replace(b"cafe", b"caf\xe9"))
    assert_alike(read(path)[1][0], PICTURE)


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv"])
def test_a_cut_off_file_is_read_as_far_as_it_goes(tmp_path, name):
    muxing = {"movflags": "faststart"} if name == "a.mp4" else None
    path = write_video(tmp_path / name, noise(60), muxing=muxing)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    times, _, (warning,) = read(path)
    assert 10 < len(times) < 45
    assert "cut off" in warning


def test_frames_after_damage_keep_their_times(tmp_path):
    path = write_video(tmp_path / "a.mov", noise(9), None, "mjpeg", "yuvj420p")
    with av.open(str(path)) as container:
        lost = bytes(list(container.demux())[4])
    path.write_bytes(path.read_bytes().replace(lost, bytes(len(lost))))
    times, _, (warning,) = read(path)
    assert times == pytest.approx(np.delete(np.arange(9), 4) / 25)
    assert "damaged" in warning


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.mp4", None, "Cannot read"),
        ("a.mp4", b"", "not a video"),
        ("a.mp4", b"\0\0\0\x14ftypisom\0\0\0\0isom", "cut off"),
        ("a.txt", b"Words.\n" * 400, "no pictures|not a video"),
        ("a.au", b".snd\0\0\0\x18\0\0\0\x08\0\0\0\x02\0\0\x1f\x40\0\0\0\x01" + bytes(8), "no pict"),
        ("a.ffconcat", b"ffconcat version 1.0\nfile b.mp4\n", "not a video"),
    ],
)
def test_what_is_no_video_is_refused(tmp_path, name, content, cause):
    write_video(tmp_path / "b.mp4", [PICTURE])
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read(tmp_path / name)


def test_a_missing_camera_is_named():
    with pytest.raises(InputError, match="Cannot open camera:absent as a camera"):
        Video(Path("camera:absent"))


def test_stopping_early_ends_the_decoder(tmp_path):
    before = set(threading.enumerate())
    frames = Video(write_video(tmp_path / "a.mp4", [PICTURE] * 30)).frames()
    next(frames)
    frames.close()
    assert set(threading.enumerate()) <= before
