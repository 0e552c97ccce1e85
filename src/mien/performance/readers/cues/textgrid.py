"""Praat's TextGrid, in its long and short text forms, as forced aligners write it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mien.errors import InputError
from mien.performance.performance import Performance
from mien.performance.readers.cues.blending import REST, Cue, blended
from mien.performance.readers.cues.phones import MOST, PAUSE, phone_shapes, pronounced
from mien.performance.readers.take_file import TakeFile
from mien.text import excerpt

SIGNATURE = re.compile(rb'"ooTextFile[^"]*"[^"]*"TextGrid"')
# Praat reads only strings and free-standing numbers, so one grammar serves both forms.
TOKEN = re.compile(
    r'"(?P<text>(?:[^"]|"")*+)"|!.*|\[[ \d]*\]'
    r"|(?<![^\s=])(?P<number>[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(?![^\s!])"
)
PHONES = re.compile(r"(?i)phon|\bmau\b")
WORDS = re.compile(r"(?i)word|\bort\b|sentence|utterance|phrase|text|transcript")


@dataclass(frozen=True)
class Tier:
    """A named row of intervals."""

    name: str
    cues: list[Cue]

    @property
    def spoken(self) -> list[str]:
        """The labels that are no pauses."""
        return [cue.label for cue in self.cues if not PAUSE.fullmatch(cue.label)]


def is_textgrid(file: TakeFile) -> bool:
    """Whether a file has a TextGrid's header."""
    return file.opens_with(SIGNATURE)


def read_textgrid(file: TakeFile) -> Performance:
    """The first tier of phones, or else of words."""
    tiers = [tier for tier in _tiers(file.content.decode()) if tier.spoken]
    if not tiers:
        raise InputError("no tier has a labelled interval. Give one of phones or of words.")
    phones = [tier for tier in tiers if PHONES.search(tier.name) and not WORDS.search(tier.name)]
    phones = phones or list(filter(_holds_phones, tiers))
    words = [tier for tier in tiers if "word" in tier.name.casefold()]
    tier, *others = phones or words or [max(tiers, key=lambda each: len(each.spoken))]
    warnings = [f"the tier {excerpt(tier.name)} is used, of {len(others) + 1}."] if others else []
    if not phones:
        tier = replace(tier, cues=list(_spelt_out(tier)))
        warnings.append(
            "it has no phones, so each word's are guessed as English, and spread evenly."
        )
    shapes = phone_shapes([cue.label for cue in tier.cues])
    if not any(label in shapes for label in tier.spoken):
        raise InputError(
            f"the tier {excerpt(tier.name)} has no known sound. "
            "Give phones in ARPAbet or IPA, or words in Latin letters."
        )
    if unknown := dict.fromkeys((label for label in tier.spoken if label not in shapes), REST):
        warnings.append(f"the mouth rests on {excerpt(' '.join(unknown))}: no known phones.")
    return blended(tier.cues, shapes | unknown, "", warnings)


def _holds_phones(tier: Tier) -> bool:
    known = phone_shapes(tier.spoken)
    short = sum(label in known and len(label) <= 3 for label in tier.spoken)
    return not WORDS.search(tier.name) and short > MOST * len(tier.spoken)


def _spelt_out(tier: Tier) -> Iterator[Cue]:
    phones = pronounced(set(tier.spoken))
    for cue in tier.cues:
        own = phones.get(cue.label) or [""]
        bounds = np.linspace(cue.start, cue.end or 0, len(own) + 1).tolist()
        for phone, start, end in zip(own, bounds, bounds[1:], strict=False):
            yield Cue(cue.place, phone, start, end)


def _tiers(text: str) -> Iterator[Tier]:
    """The interval tiers. Tiers of points are passed over."""
    tokens = (token for token in TOKEN.finditer(text) if token.lastgroup)

    def take(kind: str) -> str:
        token = next(tokens, None)
        if token is None:
            raise InputError("it ends before its last interval. If it is cut off, copy it again.")
        if token.lastgroup != kind:
            line = text.count("\n", 0, token.start()) + 1
            raise InputError(
                f"line {line} has {excerpt(token[0])} where a {kind} belongs. "
                "Correct what stands before it, or save the file again from Praat."
            )
        return token[kind].replace('""', '"').strip()

    def count() -> range:
        """After the start and the end of the grid or a tier."""
        *_, size = (float(take("number")) for _ in range(3))
        return range(int(np.clip(size, 0, len(text))))

    take("text"), take("text")
    for _ in count():
        kind, name, cues = take("text"), take("text"), []
        for index in count():
            times = [float(take("number")) for _ in range(2 if kind == "IntervalTier" else 1)]
            cues.append(Cue(f"interval {index + 1} of {excerpt(name)}", take("text"), *times))
        if kind == "IntervalTier":
            yield Tier(name, cues)
    if next(tokens, None):
        raise InputError("it has more intervals or tiers than it counts. Correct its sizes.")
