"""Phone recognition and forced alignment, by pocketsphinx."""

import locale
import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.errors import missing_extra
from mien.performance.speech.sound import FRAME, FRAME_RATE, SAMPLE_RATE, Passage
from mien.performance.speech.words import guess_phones

MARGIN_FRAMES = 20  # The models expect silence around speech.
PEAK = 16000  # Half the range of 16 bits.
DITHER = 8.0  # Digital silence is unlike any that the models have heard.
FAINTEST = 1e-3  # A passage that never gets louder is silence.
QUIET = 0.005  # Of the peak.
TAIL_FRAMES = 10  # Kept beyond the last sound, for a soft consonant.
WINDOW_WORDS = 160  # More than anyone says in a passage.
SKIP = 1e-20  # The odds on words being left out. Any higher, and short ones get lost.
NEAR_WORDS = 6  # The most that are skipped, unless the place in the text has been lost.
WORD = re.compile(r"[a-z']+")  # Not <sil> or [NOISE], nor the (2) of a second pronunciation.
PHONE_MODEL_WEIGHT = 1.0  # Higher weights find fewer of the p, b and m.


@dataclass(frozen=True)
class Phone:
    """An ARPAbet name, or a noise, from one time to another in seconds."""

    name: str
    start: float
    end: float


class Recogniser:
    """Recognises the phones of passages in order, aligned to the words if there are any.

    Attributes:
        guessed: Words that the dictionary lacks.
        unmatched: The start of each passage that did not fit the words.
        heard: How many of the words were found.
    """

    def __init__(self, words: Sequence[str]) -> None:
        self._words, self._next = list(words), 0
        self._is_lost = False
        self.guessed: list[str] = []
        self.unmatched: list[float] = []
        self.heard = 0

    def phones(self, passage: Passage) -> list[Phone]:
        """The phones of the next passage."""
        if np.ptp(passage.samples) < FAINTEST:
            return []
        passage = _trimmed(passage)
        spans = self._follow(passage) if self._words else None
        self._is_lost = spans is None
        if spans is None:
            spans = self._recognise(_prepared(passage.samples))
            if self._words:
                self.unmatched.append(passage.start)

        def seconds(frame: int) -> float:
            time = passage.start + (frame - MARGIN_FRAMES) / FRAME_RATE
            return min(max(time, passage.start), passage.end)

        return [Phone(name, seconds(start), seconds(end)) for name, start, end in spans]

    @cached_property
    def _recogniser(self) -> Any:
        """Phones without context: with it, the search is slower than speech."""
        return _decoder(
            lm=None,
            dict=None,
            allphone=_sphinx().get_model_path("en-us/en-us-phone.lm.bin"),
            allphone_ci=True,
            lw=PHONE_MODEL_WEIGHT,
            loglevel="FATAL",
        )

    @cached_property
    def _aligner(self) -> Any:
        decoder = _decoder(lm=None, bestpath=False, loglevel="FATAL")
        self.guessed = [
            word for word in dict.fromkeys(self._words) if not decoder.lookup_word(word)
        ]
        for word in self.guessed:
            decoder.add_word(word, guess_phones(word, decoder.lookup_word), False)
        return decoder

    def _recognise(self, sound: bytes) -> list[tuple[str, int, int]]:
        _decode(self._recogniser, sound)
        return [(at.word, at.start_frame, at.end_frame + 1) for at in self._recogniser.seg() or ()]

    def _follow(self, passage: Passage) -> list[tuple[str, int, int]] | None:
        """Align the words that this passage holds: all that are left, if it is the last."""
        window = self._words[self._next : self._next + WINDOW_WORDS]
        if not window:
            return None
        sound, said = _prepared(passage.samples), window
        spans = None if len(passage.sequel) else self._align(sound, said)
        if spans is None:
            said = self._find(passage, window)
            spans = self._align(sound, said) if said else None
        if spans is not None:
            starts = (at for at in range(len(window)) if window[at : at + len(said)] == said)
            self._next += next(starts, 0) + len(said)
            self.heard += len(said)
        return spans

    def _find(self, passage: Passage, window: list[str]) -> list[str]:
        """The run of words that is said, by a grammar that may start and stop at any of them.

        Such a grammar is apt to drop its last word, so it listens on into the next passage.
        """
        final, farthest = len(window) + 1, WINDOW_WORDS if self._is_lost else NEAR_WORDS
        steps = [(0, final, 1.0, "<sil>")]
        for at, word in enumerate(window):
            steps += [(at, at + 1, 1.0, word), (at, final, 1.0, word)]
            steps += [(0, at + 1, SKIP, word)] if 0 < at <= farthest else []
        self._aligner.add_fsg("run", self._aligner.create_fsg("run", 0, final, steps))
        self._aligner.activate_search("run")
        _decode(self._aligner, _prepared(np.concatenate([passage.samples, passage.sequel])))
        end = MARGIN_FRAMES + len(passage.samples) // FRAME
        found = (at for at in self._aligner.seg() or () if at.start_frame + at.end_frame < 2 * end)
        return [match[0] for at in found if (match := WORD.match(at.word))]

    def _align(self, sound: bytes, words: list[str]) -> list[tuple[str, int, int]] | None:
        """One pass places the words, and a second their phones."""
        decoder = self._aligner
        try:
            decoder.set_align_text(" ".join(words))
            _decode(decoder, sound)
            found = decoder.hyp()
            if not found or len(found.hypstr.split()) < len(words):
                return None
            decoder.set_alignment()
            _decode(decoder, sound)
        except RuntimeError:  # No path through the words fits the sound.
            return None
        return [
            (at.name, at.start, at.start + at.duration) for at in decoder.get_alignment().phones()
        ]


def _decoder(**options: object) -> Any:
    """It opens its models by paths in UTF-8, which Windows' C library must be told to expect."""
    if sys.platform != "win32" or _sphinx().get_model_path().isascii():
        return _sphinx().Decoder(**options)
    earlier = locale.setlocale(locale.LC_CTYPE)
    locale.setlocale(locale.LC_CTYPE, ".UTF8")
    try:
        return _sphinx().Decoder(mmap=False, **options)  # Mapping a file bypasses that library.
    finally:
        locale.setlocale(locale.LC_CTYPE, earlier)


def _sphinx() -> Any:
    """Asked for late, so that a file which is no sound is not blamed on a missing package."""
    try:
        import pocketsphinx
    except ImportError as error:
        raise missing_extra("speech", "speech") from error
    return pocketsphinx


def _trimmed(passage: Passage) -> Passage:
    """Without silent ends, which would skew the mean spectrum that the decoder subtracts."""
    swing = np.abs(passage.samples - passage.samples.mean())
    first, last = np.flatnonzero(swing > QUIET * swing.max())[[0, -1]]
    first, last = max(first - TAIL_FRAMES * FRAME, 0), last + TAIL_FRAMES * FRAME
    start = passage.start + int(first) / SAMPLE_RATE
    return replace(passage, start=start, samples=passage.samples[first:last])


def _prepared(samples: NDArray[np.float32]) -> bytes:
    centred = samples - samples.mean()
    padded = np.pad(centred * (PEAK / np.abs(centred).max()), MARGIN_FRAMES * FRAME)
    noise = np.random.default_rng(0).normal(scale=DITHER, size=len(padded))
    return bytes((padded + noise).astype(np.int16))


def _decode(decoder: Any, sound: bytes) -> None:
    decoder.start_utt()
    decoder.process_raw(sound, full_utt=True)
    decoder.end_utt()
