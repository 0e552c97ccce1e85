import wave
from fractions import Fraction

import av
import numpy as np
import pytest

from mien.errors import InputError
from mien.export.media.soundtrack import SAMPLE_RATE, Soundtrack
from mien.export.media.video import RECIPES, write_video

SKIN = (214, 140, 110)


def beep(path, start, stop, seconds=2, rate=16_000):
    times = np.arange(round(seconds * rate)) / rate
    samples = 0.4 * np.sin(2 * np.pi * 440 * times) * ((start <= times) & (times < stop))
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, rate, 0, "NONE", ""))
        file.writeframes((samples * 32767).astype("<i2").tobytes())
    return path


def film(path, fps=Fraction(10), soundtrack=None):
    pictures = [np.full((32, 48, 3), SKIN, np.uint8)] * 10
    write_video(path, RECIPES[path.suffix], pictures, (48, 32), fps, soundtrack)
    return av.open(path)


@pytest.mark.parametrize(("suffix", "codec"), [(".mp4", "h264"), (".webm", "vp9")])
def test_colours_are_bt709_and_say_so(suffix, codec, tmp_path):
    with film(tmp_path / f"a{suffix}", Fraction(30000, 1001)) as container:
        frames, context = list(container.decode(video=0)), container.streams[0].codec_context
        assert (context.name, context.pix_fmt, len(container.streams)) == (codec, "yuv420p", 1)
        assert (context.colorspace, context.color_primaries, context.color_range) == (1, 1, 1)
    np.testing.assert_allclose([f.time for f in frames], np.arange(10) / 29.97, atol=1e-3)
    luma = 16 + 219 / 255 * np.dot(SKIN, (0.2126, 0.7152, 0.0722))
    assert frames[0].to_ndarray()[:32].mean() == pytest.approx(luma, abs=1)
    np.testing.assert_allclose(frames[0].to_ndarray(format="rgb24")[9, 9], SKIN, atol=3)


def test_an_mp4_can_start_before_it_has_all_arrived(tmp_path):
    film(tmp_path / "a.mp4").close()
    content = (tmp_path / "a.mp4").read_bytes()
    assert content.index(b"moov") < content.index(b"mdat")


@pytest.mark.parametrize(("suffix", "codec"), [(".mp4", "aac"), (".webm", "opus")])
def test_sound_is_cut_to_the_film_and_keeps_its_place(suffix, codec, tmp_path):
    soundtrack = Soundtrack([beep(tmp_path / "a.wav", 0.8, 1.1)], start=0.5)
    with film(tmp_path / f"a{suffix}", soundtrack=soundtrack) as container:
        assert container.streams.audio[0].codec_context.name == codec
        frames = list(container.decode(audio=0))
    samples = np.hstack([frame.to_ndarray()[0] for frame in frames])
    loud = frames[0].time + np.flatnonzero(abs(samples) > 0.2) / SAMPLE_RATE
    np.testing.assert_allclose(loud[[0, -1]], (0.3, 0.6), atol=0.01)
    assert len(samples) / SAMPLE_RATE == pytest.approx(1, abs=0.03)


def test_sounds_add_up_and_end_in_silence(tmp_path):
    sounds = [beep(tmp_path / "a.wav", 0, 1, 1), beep(tmp_path / "b:c.wav", 0, 1, 0.5, 44_100)]
    peaks = abs(Soundtrack(sounds).read(2 * SAMPLE_RATE)).reshape(2, 8, -1).max(axis=2)
    np.testing.assert_allclose(peaks[:, [0, 3, 5]], [[0.8, 0.4, 0]] * 2, atol=0.02)


def test_a_file_that_is_not_sound_is_named(tmp_path):
    (path := tmp_path / "a.wav").write_text("not sound")
    with pytest.raises(InputError, match=r"a\.wav: .* can be decoded"):
        Soundtrack([path]).read(10)
