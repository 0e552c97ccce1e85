"""A trigram language model that expects a text, and backs off to common English.

It keeps no place in the text, so speech may start anywhere in it, skip, repeat or stray.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from mien.performance.speech.numerals import Readings

Gram = tuple[str, ...]
ORDER = 3
BEGIN, END = "<s>", "</s>"
BACK_OFF = 1e-3  # The odds that the next word is not the text's.
TEXT_SHARE = 0.5  # Of the words that come unexpectedly.
END_ODDS = 0.1


class Script:
    """The word sequences of a text, in all its readings.

    Attributes:
        tokens: The readings of each written word.
        places: For each sequence of up to three words, the tokens in which it ends.
    """

    def __init__(self, tokens: Sequence[Readings]) -> None:
        self.tokens = tokens
        self.places: dict[Gram, set[int]] = defaultdict(set)
        histories: set[Gram] = {(BEGIN,)}
        for place, readings in enumerate([*tokens, (END,)]):
            histories = {
                self._add(history, reading.split(), place)
                for history in histories
                for reading in readings
            }

    @property
    def words(self) -> list[str]:
        """Each word that may be said, once."""
        said = (reading.split() for readings in self.tokens for reading in readings)
        return list(dict.fromkeys(word for reading in said for word in reading))

    def quotations(self, words: Sequence[str]) -> Iterator[slice]:
        """The runs of words that follow one another as they do in the text."""
        start = 0
        for at in range(len(words) + 1):
            gram = tuple(words[max(start, at + 1 - ORDER) : at + 1])
            if at == len(words) or gram not in self.places:
                if start < at:
                    yield slice(start, at)
                start = at if tuple(words[at : at + 1]) in self.places else at + 1

    def covered(self, quotation: Sequence[str]) -> set[int]:
        """The tokens that a quotation may stand for."""
        size = min(ORDER, len(quotation))
        grams = {tuple(quotation[at : at + size]) for at in range(len(quotation) + 1 - size)}
        return {end - back for gram in grams for end in self.places[gram] for back in range(size)}

    def arpa(self, common: Mapping[str, float]) -> str:
        """The model in ARPA's format, given the probabilities of common words."""
        totals: Counter[Gram] = Counter()
        for gram, places in self.places.items():
            totals[gram[:-1]] += len(places)
        odds = {gram: len(places) / totals[gram[:-1]] for gram, places in self.places.items()}
        for word in {*common, *self.words}:
            own = odds.get((word,), 0)
            odds[word,] = TEXT_SHARE * own + (1 - TEXT_SHARE) * common.get(word, 0)
        odds[BEGIN,] = odds[END,] = END_ODDS
        orders = {n: sorted(gram for gram in odds if len(gram) == n) for n in range(1, ORDER + 1)}
        lines = ["\\data\\", *(f"ngram {n}={len(grams)}" for n, grams in orders.items())]
        for n, grams in orders.items():
            lines += ["", f"\\{n}-grams:"]
            for gram in grams:
                back_off = f" {math.log10(BACK_OFF if gram in totals else 1):.4f}" * (n < ORDER)
                lines.append(f"{math.log10(odds[gram]):.4f} {' '.join(gram)}{back_off}")
        return "\n".join([*lines, "", "\\end\\", ""])

    def _add(self, history: Gram, words: list[str], place: int) -> Gram:
        for word in words:
            gram = (*history, word)
            for first in range(len(gram)):
                self.places[gram[first:]].add(place)
            history = gram[1 - ORDER :]
        return history
