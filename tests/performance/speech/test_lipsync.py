import os
import shutil
import subprocess
import sys
import wave

import av
import numpy as np
import pytest

from mien.errors import InputError
from mien.performance import read_performance

RATE = 22050  # That of espeak-ng.
SENTENCE = "A happy robot is coming."  # One p, one b and one m, far apart.


@pytest.fixture
def say(tmp_path):
    if not shutil.which("espeak-ng") and "CI" not in os.environ:
        pytest.skip("espeak-ng is not installed")

    def say(text):
        path = tmp_path / "said.wav"
        subprocess.run(["espeak-ng", "-v", "en-us", "-s", "150", "-w", path, text], check=True)
        with wave.open(str(path)) as file:
            return np.frombuffer(file.readframes(file.getnframes()), np.int16)

    return say


def record(path, samples, codec="pcm_s16le", rate=RATE, layout="mono"):
    frame = av.AudioFrame.from_ndarray(samples.astype(np.int16)[None], "s16", "mono")
    frame.sample_rate, frame.pts = RATE, 0
    with av.open(str(path), "w") as file:
        stream = file.add_stream(codec, rate, layout=layout)
        file.mux([*stream.encode(frame), *stream.encode(None)])
    return path


def curve(performance, viseme, fps=24):
    frames = range(int(performance.duration * fps))
    return np.array([performance.at(frame / fps)[f"viseme_{viseme}"] for frame in frames])


def closures(performance, fps=24):
    shut = curve(performance, "PP", fps) > 0.9999
    return np.flatnonzero(np.diff(shut.astype(int), prepend=0) == 1) / fps


@pytest.mark.parametrize(
    ("name", "coding"), [("a.wav", ()), ("a b:c.m4a", ("aac", 44100, "stereo"))]
)
def test_the_lips_shut_once_for_each_p_b_and_m(say, tmp_path, name, coding):
    path = record(tmp_path / name, say(SENTENCE), *coding)
    speech = read_performance(path, text=SENTENCE)
    assert (speech.sounds, speech.warnings) == ((path,), ())
    assert [len(closures(speech, fps)) for fps in (24, 25, 30)] == [3, 3, 3]


def test_a_long_recording_keeps_its_place_in_the_text(say, tmp_path):
    once = say(SENTENCE)
    path = record(tmp_path / "long.wav", np.tile(once, 24))
    speech = read_performance(path, text=f"{SENTENCE} " * 24)
    assert speech.duration == pytest.approx(24 * len(once) / RATE, abs=0.01)
    assert speech.duration > 40
    within = closures(speech).reshape(24, 3) - np.arange(24)[:, None] * len(once) / RATE
    assert np.ptp(within, axis=0).max() < 0.1
    assert not speech.warnings


def test_digits_and_unknown_words_are_aligned(say, tmp_path):
    text = "Hello, 42 zorbulous cats!"
    speech = read_performance(record(tmp_path / "a.wav", say(text)), text=text)
    assert len(closures(speech)) == 1
    assert len(speech.warnings) == 1
    assert "zorbulous" in speech.warnings[0]


def test_without_text_the_mouth_moves_only_with_the_voice(say, tmp_path):
    samples = np.pad(say("My mother bought a map."), RATE)
    speech = read_performance(record(tmp_path / "a.wav", samples))
    assert sum(speech.at(0.6).values()) == sum(speech.at(speech.duration - 0.5).values()) == 0
    assert len(closures(speech)) >= 2
    assert curve(speech, "aa").max() > 0.5


def test_a_louder_word_opens_the_jaw_wider(say, tmp_path):
    word = say("father")
    path = record(tmp_path / "a.wav", np.concatenate([word, word / 6]))
    loud, soft = np.array_split(curve(read_performance(path, text="father father"), "aa"), 2)
    assert 0.3 < soft.max() < 0.8 * loud.max()


def test_text_that_does_not_fit_is_reported(say, tmp_path):
    speech = read_performance(record(tmp_path / "a.wav", say("yes")), text=SENTENCE * 9)
    assert "Check the text" in speech.warnings[0]


def test_silence_leaves_the_mouth_at_rest(tmp_path):
    speech = read_performance(record(tmp_path / "a.wav", np.zeros(RATE)))
    assert sum(speech.at(0.5).values()) == 0
    assert "no speech" in speech.warnings[0]


def test_a_missing_extra_gets_its_install_command(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pocketsphinx", None)
    with pytest.raises(InputError, match=r'pip install "\.\[speech\]"'):
        read_performance(record(tmp_path / "a.wav", 999 * np.sin(np.arange(RATE) / 9)))
