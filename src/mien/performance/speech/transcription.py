"""Lightly supervised transcription: the text where it is heard, else English, else the sound."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from mien.performance.speech.language_model import Script
from mien.performance.speech.phones import Phone, Recogniser, Word
from mien.performance.speech.sound import FRAME_RATE
from mien.performance.speech.transcript import dialogue
from mien.performance.speech.utterances import Utterance, runs
from mien.performance.speech.words import spoken_forms
from mien.text import excerpt

FEWEST_PHONES = 10  # A shorter run of the text's words turns up in other speech by chance.
SYLLABLE_FRAMES = 20  # Less sound than this between words is a breath or an echo.
FEWEST_MISSED = 3  # Words in a row that are worth a warning.
NOISES = ("SIL", "+NSN+")


class Transcriber:
    """Finds the phones of utterances, and notes where they and the text differ."""

    def __init__(self, text: str | None) -> None:
        self._has_text = bool(text)
        self._script = Script(spoken_forms(dialogue(text or "")))
        self._quoted: set[tuple[str, ...]] = set()
        self._strayed: list[float] = []
        self._recogniser = Recogniser(self._script)

    def phones(self, utterance: Utterance) -> list[Phone]:
        """In order and without silences. Each source fills what the better ones leave."""
        quoted = self._quotations(utterance) if self._script.tokens else []
        phones = [phone for word in quoted for phone in word.phones]
        if (gaps := _gaps(utterance, phones)).any():
            heard = (phone for word in self._recogniser.words(utterance) for phone in word.phones)
            if unscripted := _within(gaps, utterance, heard):
                self._strayed.append(unscripted[0].start)
            phones += unscripted
        if (gaps := _gaps(utterance, phones)).any():
            phones += _within(gaps, utterance, self._recogniser.phones(utterance))
        sounds = (phone for phone in phones if phone.name not in NOISES and phone.end > phone.start)
        return sorted(sounds, key=lambda phone: phone.start)

    def warnings(self, is_whole: bool) -> list[str]:
        """What was amiss with the text. Words are missed only if the whole sound was heard."""
        tokens, notes = self._script.tokens, []
        if not tokens:
            return ["the text has no words in Latin letters, so it is not used."] * self._has_text
        if not self._quoted:
            unfit = "the text does not fit the sound, so the lips go by the sound. Check the text."
            return [unfit] if self._strayed else []
        said = {word for quotation in self._quoted for word in quotation}
        if guessed := [word for word in self._recogniser.guessed if word in said]:
            notes.append(f"the sound of {excerpt(', '.join(guessed))} is guessed.")
        if self._strayed:
            notes.append(
                f"the text lacks what is said at {self._strayed[0]:.1f} s, "
                "so the lips there go by the sound. Check the text."
            )
        covered = set().union(*map(self._script.covered, self._quoted))
        for start, stop in runs(np.array([at not in covered for at in range(len(tokens))])):
            if is_whole and stop - start >= FEWEST_MISSED:
                missed = " ".join(readings[0] for readings in tokens[start:stop])
                return [*notes, f"{excerpt(missed)} was not heard. Check the text."]
        return notes

    def _quotations(self, utterance: Utterance) -> list[Word]:
        """The words that agree with the text for too long to do so by chance."""
        words = self._recogniser.scripted_words(utterance)
        names, quoted = [word.name for word in words], []
        for run in self._script.quotations(names):
            is_long = sum(len(word.phones) for word in words[run]) >= FEWEST_PHONES
            if is_long or len(words[run]) >= min(len(words), len(self._script.tokens)):
                quoted += words[run]
                self._quoted.add(tuple(names[run]))
        return quoted


def _frames(utterance: Utterance, phone: Phone) -> slice:
    start, stop = ((time - utterance.start) * FRAME_RATE for time in (phone.start, phone.end))
    return slice(round(start), round(stop))


def _gaps(utterance: Utterance, phones: Sequence[Phone]) -> NDArray[np.bool_]:
    """The frames between phones, where they hold a syllable's worth of sound."""
    is_free = np.ones_like(utterance.is_loud)
    for phone in phones:
        is_free[_frames(utterance, phone)] = False
    for start, stop in runs(is_free):
        is_free[start:stop] = not phones or utterance.is_loud[start:stop].sum() >= SYLLABLE_FRAMES
    return is_free


def _within(gaps: NDArray[np.bool_], utterance: Utterance, phones: Iterable[Phone]) -> list[Phone]:
    """The phones that lie mostly in the gaps, cut to fit."""
    kept = []
    for phone in phones:
        frames = _frames(utterance, phone)
        for start, stop in runs(gaps[frames]):
            if 2 * (stop - start) > frames.stop - frames.start:
                times = (utterance.start + (frames.start + at) / FRAME_RATE for at in (start, stop))
                kept.append(Phone(phone.name, *times))
    return kept
