"""Speech recognition and phone alignment, by pocketsphinx."""

import heapq
import locale
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.errors import missing_extra
from mien.performance.speech.language_model import Script
from mien.performance.speech.sound import FRAME, FRAME_RATE
from mien.performance.speech.spelling import guess_phones
from mien.performance.speech.utterances import Utterance

MARGIN_FRAMES = 20  # The models expect silence around speech.
PEAK = 16000  # Half the range of 16 bits.
DITHER = 8.0  # Digital silence is unlike any that the models have heard.
WORD = re.compile(r"[a-z][a-z'.-]*")  # Not <sil> or [NOISE], nor the (2) of a second pronunciation.
PHONE_MODEL_WEIGHT = 1.0  # Higher weights find fewer of the p, b and m.
ENGLISH, DICTIONARY = "en-us/en-us.lm.bin", "en-us/cmudict-en-us.dict"
MOST_MODELS = 5000  # Searched in a frame. It bounds the time spent on unclear sound.
COMMON_WORDS = 300  # Enough to fit any speech better than a wrong text does.
# Wider than the defaults, which drop the text's words in an odd voice. Wider still is very slow.
TEXT_BEAMS = {
    "beam": 1e-70,
    "pbeam": 1e-70,
    "wbeam": 1e-40,
    "lpbeam": 1e-60,
    "lponlybeam": 1e-45,
    "fwdflatbeam": 1e-90,
    "fwdflatwbeam": 1e-45,
}


@dataclass(frozen=True)
class Phone:
    """An ARPAbet name, or a noise, from one time to another in seconds."""

    name: str
    start: float
    end: float


@dataclass(frozen=True)
class Word:
    """A word in lower case, and its phones."""

    name: str
    phones: tuple[Phone, ...]


class Recogniser:
    """Recognises an utterance as a text's words, as any English words, or as bare phones.

    Attributes:
        guessed: Words of the text that the dictionary lacks.
    """

    def __init__(self, script: Script) -> None:
        self._script = script
        self._sphinx = _sphinx()
        self.guessed: list[str] = []

    def scripted_words(self, utterance: Utterance) -> list[Word]:
        """The likeliest words, if the text is expected."""
        return _words(self._scripted, "text", utterance)

    def words(self, utterance: Utterance) -> list[Word]:
        """The likeliest English words."""
        return _words(self._english, "english", utterance)

    def phones(self, utterance: Utterance) -> list[Phone]:
        """The likeliest phones, in any order that they come."""
        _decode(self._phonetic, _prepared(utterance.samples))
        found = self._phonetic.seg() or ()
        return [_phone(utterance, at.word, at.start_frame, at.end_frame + 1) for at in found]

    @cached_property
    def _phonetic(self) -> Any:
        """Phones without context: with it, the search is slower than speech."""
        model = self._sphinx.get_model_path("en-us/en-us-phone.lm.bin")
        return self._decoder(dict=None, allphone=model, allphone_ci=True, lw=PHONE_MODEL_WEIGHT)

    @cached_property
    def _english(self) -> Any:
        decoder = self._decoder(maxhmmpf=MOST_MODELS)
        decoder.add_lm("english", self._model(decoder, self._sphinx.get_model_path(ENGLISH)))
        return decoder

    @cached_property
    def _scripted(self) -> Any:
        decoder = self._decoder(maxhmmpf=MOST_MODELS, bestpath=False, **TEXT_BEAMS)
        self.guessed = [word for word in self._script.words if not decoder.lookup_word(word)]
        for word in self.guessed:
            decoder.add_word(word, guess_phones(word, decoder.lookup_word), False)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "text.arpa")
            path.write_bytes(self._script.arpa(_common_words()).encode())
            decoder.add_lm("text", self._model(decoder, str(path)))
        return decoder

    def _model(self, decoder: Any, path: str) -> Any:
        with _utf8_paths():
            return self._sphinx.NGramModel(decoder.config, decoder.logmath, path)

    def _decoder(self, **options: object) -> Any:
        with _utf8_paths():  # Mapping a file would bypass the C library.
            return self._sphinx.Decoder(lm=None, mmap=False, loglevel="FATAL", **options)


@cache
def _common_words() -> dict[str, float]:
    """The commonest English words, and their probabilities."""
    sphinx = _sphinx()
    with _utf8_paths():
        english = sphinx.NGramModel.readfile(sphinx.get_model_path(ENGLISH))
    with Path(sphinx.get_model_path(DICTIONARY)).open(encoding="utf-8") as entries:
        words = (word for entry in entries if WORD.fullmatch(word := entry.split()[0]))
        best = heapq.nlargest(COMMON_WORDS, ((english.prob([word]), word) for word in words))
    logarithms = sphinx.LogMath()
    return {word: logarithms.exp(score) for score, word in best}


def _words(decoder: Any, search: str, utterance: Utterance) -> list[Word]:
    """One pass finds the words, and a second places their phones."""
    sound = _prepared(utterance.samples)
    decoder.activate_search(search)
    _decode(decoder, sound)
    found = [(at.word, at.start_frame, at.end_frame + 1) for at in decoder.seg() or ()]
    if not any(WORD.match(name) for name, _, _ in found):
        return []
    try:
        decoder.set_alignment()
        _decode(decoder, sound)
        placed = [
            (word.name, [(at.name, at.start, at.start + at.duration) for at in word])
            for word in decoder.get_alignment()
        ]
    except RuntimeError:  # No path through the phones keeps to the words' bounds.
        placed = [(name, _spread(decoder.lookup_word(name), a, b)) for name, a, b in found]
    return [
        Word(match[0], tuple(_phone(utterance, *span) for span in spans))
        for name, spans in placed
        if (match := WORD.match(name))
    ]


def _spread(pronunciation: str, start: int, stop: int) -> list[tuple[str, int, int]]:
    names = pronunciation.split()
    bounds = np.linspace(start, stop, len(names) + 1).round().astype(int).tolist()
    return list(zip(names, bounds, bounds[1:], strict=False))


def _phone(utterance: Utterance, name: str, *frames: int) -> Phone:
    times = (utterance.start + (frame - MARGIN_FRAMES) / FRAME_RATE for frame in frames)
    return Phone(name, *(min(max(time, utterance.start), utterance.end) for time in times))


@contextmanager
def _utf8_paths() -> Iterator[None]:
    """Models are opened by paths in UTF-8, which Windows' C library must be told to expect."""
    paths = _sphinx().get_model_path() + tempfile.gettempdir()
    if sys.platform != "win32" or paths.isascii():
        yield
        return
    earlier = locale.setlocale(locale.LC_CTYPE)
    locale.setlocale(locale.LC_CTYPE, ".UTF8")
    try:
        yield
    finally:
        locale.setlocale(locale.LC_CTYPE, earlier)


def _sphinx() -> Any:
    """Asked for late, so that a file which is no sound is not blamed on a missing package."""
    try:
        import pocketsphinx
    except ImportError as error:
        raise missing_extra("speech", "speech") from error
    return pocketsphinx


def _prepared(samples: NDArray[np.float32]) -> bytes:
    centred = samples - samples.mean()
    padded = np.pad(centred * (PEAK / np.abs(centred).max()), MARGIN_FRAMES * FRAME)
    noise = np.random.default_rng(0).normal(scale=DITHER, size=len(padded))
    return bytes((padded + noise).astype(np.int16))


def _decode(decoder: Any, sound: bytes) -> None:
    decoder.start_utt()
    decoder.process_raw(sound, full_utt=True)
    decoder.end_utt()
