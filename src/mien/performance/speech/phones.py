"""Which phone sounds when, by pocketsphinx."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mien.errors import InputError
from mien.performance.speech.sound import FRAME, FRAME_RATE, Passage
from mien.performance.speech.words import guess_phones

MARGIN_FRAMES = 20  # The models expect silence around speech.
PEAK = 16000  # Half the range of 16 bits.
DITHER = 8.0  # Digital silence is unlike any that the models have heard.
FAINTEST = 1e-3  # A passage that never gets louder is silence.
WINDOW_WORDS = 160  # More than anyone says in a passage.
SKIP = 1e-3  # The chance that a passage begins some words further on in the text.
PHONE_MODEL_WEIGHT = 2.0  # The weight that CMU Sphinx advises for phone recognition.


@dataclass(frozen=True)
class Phone:
    """An ARPAbet name, or a noise, from one time to another in seconds."""

    name: str
    start: float
    end: float


class Listener:
    """Hears passages in order, following the words if there are any.

    Attributes:
        guessed: Words that the dictionary lacks.
        unmatched: The start of each passage that did not fit the words.
        heard: How many of the words were found.
    """

    def __init__(self, words: Sequence[str]) -> None:
        try:
            import pocketsphinx
        except ImportError as error:
            raise InputError(
                "speech needs pocketsphinx. Install it with: pip install 'mien[speech]'"
            ) from error
        self._sphinx = pocketsphinx
        self._words, self._next = list(words), 0
        self.guessed: list[str] = []
        self.unmatched: list[float] = []
        self.heard = 0

    def phones(self, passage: Passage) -> list[Phone]:
        """The phones of the next passage."""
        if np.ptp(passage.samples) < FAINTEST:
            return []
        sound = _prepared(passage)
        spans = self._follow(sound, passage.is_last) if self._words else None
        if spans is None:
            spans = self._recognise(sound)
            if self._words:
                self.unmatched.append(passage.start)

        def seconds(frame: int) -> float:
            time = passage.start + (frame - MARGIN_FRAMES) / FRAME_RATE
            return min(max(time, passage.start), passage.end)

        return [Phone(name, seconds(start), seconds(end)) for name, start, end in spans]

    @cached_property
    def _recogniser(self) -> Any:
        """Phones without context: a fiftieth of the time, for lips that are no worse."""
        return self._sphinx.Decoder(
            lm=None,
            dict=None,
            allphone=self._sphinx.get_model_path("en-us/en-us-phone.lm.bin"),
            allphone_ci=True,
            lw=PHONE_MODEL_WEIGHT,
            loglevel="FATAL",
        )

    @cached_property
    def _aligner(self) -> Any:
        decoder = self._sphinx.Decoder(lm=None, bestpath=False, loglevel="FATAL")
        self.guessed = [
            word for word in dict.fromkeys(self._words) if not decoder.lookup_word(word)
        ]
        for word in self.guessed:
            decoder.add_word(word, guess_phones(word, decoder.lookup_word), False)
        return decoder

    def _recognise(self, sound: bytes) -> list[tuple[str, int, int]]:
        _decode(self._recogniser, sound)
        return [(at.word, at.start_frame, at.end_frame + 1) for at in self._recogniser.seg() or ()]

    def _follow(self, sound: bytes, is_last: bool) -> list[tuple[str, int, int]] | None:
        """Align the words that this passage holds: all that are left, if it is the last."""
        window = self._words[self._next : self._next + WINDOW_WORDS]
        if not window:
            return None
        said = window
        spans = self._align(sound, said) if is_last else None
        if spans is None:
            said = self._find(sound, window)
            spans = self._align(sound, said) if said else None
        if spans is not None:
            starts = (at for at in range(len(window)) if window[at : at + len(said)] == said)
            self._next += next(starts, 0) + len(said)
            self.heard += len(said)
        return spans

    def _find(self, sound: bytes, window: list[str]) -> list[str]:
        """The run of words that is said, by a grammar that may start and stop at any of them."""
        final = len(window) + 1
        steps = [(0, final, 1.0, "<sil>")]
        for at, word in enumerate(window):
            steps += [(at, at + 1, 1.0, word), (at, final, 1.0, word)]
            steps += [(0, at + 1, SKIP, word)] if at else []
        self._aligner.add_fsg("run", self._aligner.create_fsg("run", 0, final, steps))
        self._aligner.activate_search("run")
        _decode(self._aligner, sound)
        found = self._aligner.hyp()
        return re.findall(r"[a-z']+", found.hypstr) if found else []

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


def _prepared(passage: Passage) -> bytes:
    centred = passage.samples - passage.samples.mean()
    samples = np.pad(centred * (PEAK / np.abs(centred).max()), MARGIN_FRAMES * FRAME)
    noise = np.random.default_rng(0).normal(scale=DITHER, size=len(samples))
    return bytes((samples + noise).astype(np.int16))


def _decode(decoder: Any, sound: bytes) -> None:
    decoder.start_utt()
    decoder.process_raw(sound, full_utt=True)
    decoder.end_utt()
