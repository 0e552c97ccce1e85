import struct
from fractions import Fraction

import av
import numpy as np
import pytest

from mien.errors import InputError
from mien.performance.audio import duration_of, mono, stereo_blocks

RATE = 16000
TONE = (0.5 * np.sin(0.2 * np.arange(RATE))).astype(np.float32)


def wav(path, channels, tags=b""):
    """A WAV of (C, K) floats, with no channel mask."""
    data, size = np.asarray(channels, "<f4").T.tobytes(), 4 * len(channels)
    form = struct.pack("<HHIIHH", 3, len(channels), RATE, RATE * size, size, 32)
    chunks = [(b"fmt ", form), *([(b"LIST", tags)] if tags else []), (b"data", data)]
    body = b"WAVE" + b"".join(name + struct.pack("<I", len(it)) + it for name, it in chunks)
    path.write_bytes(b"RIFF" + struct.pack("<I", len(body)) + body)
    return path


def encoded(path, codec, pieces):
    """Mono samples by the second at which they begin."""
    with av.open(str(path), "w") as container:
        stream = container.add_stream(codec, RATE, layout="mono")
        for second, samples in pieces.items():
            frame = av.AudioFrame.from_ndarray(samples[None], "fltp", "mono")
            frame.sample_rate, frame.time_base, frame.pts = RATE, Fraction(1, RATE), second * RATE
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    return path


def heard(path, start=0.0, rate=RATE):
    return np.hstack(list(stereo_blocks(path, rate, start)))


def test_sides_in_antiphase_do_not_cancel(tmp_path):
    assert mono(heard(wav(tmp_path / "a.wav", [TONE, -TONE]))) == pytest.approx(TONE)


@pytest.mark.parametrize("count", [3, 4, 6, 11])
def test_every_channel_is_heard(tmp_path, count):
    for channel in np.eye(count):
        assert mono(heard(wav(tmp_path / "a.wav", np.outer(channel, TONE)))).max() > 0.05


def test_a_nan_and_a_tag_that_is_not_utf8_lose_nothing_else(tmp_path):
    spoilt = np.where(np.arange(RATE) == 8000, np.nan, TONE)
    path = wav(tmp_path / "a.wav", [spoilt], b"INFOINAM\x06\x00\x00\x00caf\xe9\x00\x00")
    assert heard(path)[0] == pytest.approx(np.nan_to_num(spoilt))
    assert np.isfinite(heard(path, rate=48000)).all()


@pytest.mark.parametrize("rate", [RATE, 48000])
def test_a_gap_in_the_timestamps_is_silence(tmp_path, rate):
    path = encoded(tmp_path / "a.mkv", "pcm_f32le", {0: TONE, 3: TONE})
    peaks = np.abs(heard(path, rate=rate)[0]).reshape(4, -1).max(axis=1)
    assert peaks == pytest.approx([0.5, 0, 0, 0.5], abs=0.1)
    assert duration_of(path) == pytest.approx(4, abs=0.01)


@pytest.mark.parametrize(
    ("suffix", "codec"),
    [("wav", "pcm_s16le"), ("flac", "flac"), ("mp3", "mp3"), ("m4a", "aac"), ("ogg", "libopus")],
)
def test_a_late_start_gives_the_same_samples_as_decoding_it_all(tmp_path, suffix, codec):
    sweep = (0.5 * np.sin(1e-6 * np.arange(8 * RATE) ** 2)).astype(np.float32)
    path = encoded(tmp_path / f"a.{suffix}", codec, {0: sweep})
    whole, late = heard(path)[0], heard(path, 5.0)[0]
    assert late[:RATE] == pytest.approx(whole[5 * RATE : 6 * RATE], abs=0.03)
    assert duration_of(path) == pytest.approx(len(whole) / RATE, abs=0.002)
    assert not list(stereo_blocks(path, RATE, 20.0))


def test_a_missing_file_is_named_as_such(tmp_path):
    with pytest.raises(InputError, match="No such file"):
        heard(tmp_path / "a.wav")
