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
from mien.performance.speech import read_speech
from mien.performance.speech.phones import Recogniser

RATE = 22050  # That of espeak-ng.
SENTENCE = "A happy robot is coming."  # One p, one b and one m, far apart.


@pytest.fixture
def say(tmp_path):
    if not shutil.which("espeak-ng") and "CI" not in os.environ:
        pytest.skip("espeak-ng is not installed")

    def say(text, voice="en-us"):
        path = tmp_path / "said.wav"
        subprocess.run(["espeak-ng", "-v", voice, "-s", "150", "-w", path, text], check=True)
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


@pytest.mark.slow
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


def tune(seconds):
    """Plucked chords, three a second."""
    times = np.arange(RATE // 3) / RATE
    roots = 220 * 2 ** (np.random.default_rng(0).integers(12, size=3 * seconds) / 12)
    chords = np.sin(2 * np.pi * np.multiply.outer(np.outer(roots, [1, 1.25, 1.5, 2, 3]), times))
    return (1500 * chords.sum(axis=1) * np.exp(-4 * times)).ravel()


@pytest.mark.parametrize("opening", ["music", "hiss"])
def test_the_mouth_rests_until_the_voice_begins(say, tmp_path, opening):
    before = tune(4) if opening == "music" else np.random.default_rng(0).normal(0, 30, 25 * RATE)
    voice, delay = say(SENTENCE), len(before) / RATE
    alone = read_performance(record(tmp_path / "a.wav", voice), text=SENTENCE)
    late = read_performance(record(tmp_path / "b.wav", np.append(before, voice)), text=SENTENCE)
    assert max(sum(late.at(time).values()) for time in np.arange(0, delay - 0.3, 0.05)) < 0.01
    assert closures(late, 100) - delay == pytest.approx(closures(alone, 100), abs=0.04)
    assert ["music" in note for note in late.warnings] == [True] * (opening == "music")


def test_a_sentence_that_the_text_lacks_follows_the_sound(say, tmp_path):
    aside = say("Yes, I think it is so.")
    path = record(tmp_path / "a.wav", np.append(aside, say(SENTENCE)))
    speech = read_performance(path, text=SENTENCE)
    assert np.count_nonzero(closures(speech) > len(aside) / RATE) == 3
    assert curve(speech, "SS")[: 24 * len(aside) // RATE].max() > 0.5
    assert "lacks" in speech.warnings[0]


def test_a_sentence_that_is_not_said_is_skipped(say, tmp_path):
    path = record(tmp_path / "a.wav", say(f"{SENTENCE} It has a purple hat."))
    speech = read_performance(path, text=f"{SENTENCE} Maybe Bob may mop. It has a purple hat.")
    assert len(closures(speech)) == 5
    assert "maybe bob may mop" in speech.warnings[0]


@pytest.mark.slow
def test_a_wrong_text_changes_nothing(say, tmp_path):
    path = record(tmp_path / "a.wav", say(SENTENCE))
    wrong = read_performance(path, text="Maybe Pam will bring my purple map.")
    assert np.array_equal(wrong.layers[0].values, read_performance(path).layers[0].values)
    assert "does not fit" in wrong.warnings[0]


def test_figures_are_aligned_as_they_are_said(say, tmp_path):
    said = "It cost two million pounds at Saint John Street, at half past nine"
    text = "1\n00:00:00,000 --> 00:00:04,000\nIt cost <i>£2m</i> at St. John St., at 9:30\n"
    speech = read_performance(record(tmp_path / "a.wav", say(said)), text=text)
    assert (len(closures(speech)), speech.warnings) == (3, ())


def test_with_no_english_words_the_mouth_follows_the_sound(say, tmp_path, monkeypatch):
    monkeypatch.setattr(Recogniser, "words", lambda *_: [])
    speech = read_performance(record(tmp_path / "a.wav", say("Mi mamá baja a la casa", "es")))
    assert len(closures(speech)) >= 1
    assert curve(speech, "aa").max() > 0.3


def test_a_span_is_heard_alone_and_keeps_its_times(say, tmp_path):
    once = np.pad(say(SENTENCE), RATE)
    path, period = record(tmp_path / "a.wav", np.tile(once, 9)), len(once) / RATE
    speech = read_speech(path, f"{SENTENCE} " * 9, start=7.4 * period, end=7.5 * period)
    assert speech.duration == pytest.approx(9 * period, abs=0.01)
    assert (closures(speech) // period).tolist() == [7, 7, 7]
    assert not speech.warnings


def test_pauses_and_accents_are_found(say, tmp_path):
    once = np.pad(say("a banana"), (0, RATE // 2))
    speech = read_performance(record(tmp_path / "a.wav", np.tile(once, 2)), text="a banana " * 2)
    assert len(speech.pauses) == len(speech.accents) == 2
    assert closures(speech)[0] < speech.accents[0][0] < speech.pauses[0] < len(once) / RATE
