"""The visemes of phones written in ARPAbet, IPA or SAMPA, and the phones of English words."""
# ruff: noqa: RUF001

import re
import unicodedata
from collections.abc import Collection
from pathlib import Path

from mien.performance.readers.cues.blending import REST, Shapes, shape_table

PAUSE = re.compile(r"(?i)|sil|sp|spn|nsn|pau|epi|h#|rest|silence|noise|[<\[{(].*[>\]})]|[#_.*?-]+")
ARPABET = re.compile(r"([A-Z]+)\d?(?:_[BIES])?")  # With its stress, and Kaldi's place in the word.
# Beyond the 39 phones of the CMU dictionary: those of TIMIT and Buckeye.
MORE_ARPABET = shape_table(
    "HH: HV: Q: AX:E IX:I UX:U AXR:RR DX:DD NX:nn EL:nn EN:nn EM:PP ENG:kk WH:U "
    "BCL:PP PCL:PP DCL:DD TCL:DD GCL:kk KCL:kk"
)
IPA_LETTERS = {
    "PP": "pbmɓʙɸβ",
    "FF": "fvɱʋ",
    "TH": "θð",
    "DD": "tdʈɖɾɽɗ",
    "kk": "kgɡcɟqɢŋɴxɣχʁʀɠɰ",
    "CH": "ʃʒʂʐɕʑʧʤ",
    "SS": "szʦʣ",
    "nn": "nlɲɳɫɭʎɬɮ",
    "RR": "rɹɻɚɝ",
    "aa": "aɑæɐɶ",
    "E": "eɛəɜʌɘɤ",
    "I": "iɪɨjʝɯᵻ",
    "O": "oɔɒøœɵɞ",
    "U": "uʊʉyʏwɥʍ",
    "": "hɦħʔʕ",
}
IPA = {letter: viseme for viseme, letters in IPA_LETTERS.items() for letter in letters}
VOWELS = ("aa", "E", "I", "O", "U")
SAMPA = str.maketrans("ABCDEGIJLNOQRSTUVYZ@{}234679?", "ɑβxðɛɣɪɲʎŋɔɒʁʃθʊʌʏʒəæʉøɜɾɐɤœʔ")
MOST = 0.8  # Of a tier's labels, to tell its alphabet in spite of some noises and slips.


def phone_shapes(labels: Collection[str]) -> dict[str, Shapes]:
    """The shapes of each label that is a phone or a pause, by the alphabet that most fit."""
    pauses = {label: REST for label in labels if PAUSE.fullmatch(label)}
    spoken = [label for label in labels if label not in pauses]
    arpabet = arpabet_shapes(spoken)
    if sum(label in arpabet for label in spoken) > MOST * len(spoken):
        spoken, spelling = [label for label in spoken if label not in arpabet], {}
    else:
        arpabet, spelling = {}, SAMPA if all(map(str.isascii, spoken)) else {}
    found = {label: _ipa_shapes(label.translate(spelling)) for label in set(spoken)}
    ipa = {label: shapes for label, shapes in found.items() if shapes is not None}
    return pauses | arpabet | ipa


def arpabet_shapes(labels: Collection[str]) -> dict[str, Shapes]:
    """The shapes of each label that is ARPAbet, in either case."""
    from mien.performance.speech.lipsync import VISEMES  # It loads FFmpeg.

    known = MORE_ARPABET | VISEMES
    names = {label: ARPABET.fullmatch(label.upper()) for label in labels}
    return {label: known[name[1]] for label, name in names.items() if name and name[1] in known}


def pronounced(texts: Collection[str]) -> dict[str, list[str]]:
    """Each English text in ARPAbet: by the recogniser's dictionary, and else by the spelling."""
    from mien.performance.speech.spelling import guess_phones
    from mien.performance.speech.words import spoken_forms

    known = _dictionary().get

    def phones(text: str) -> list[str]:
        words = " ".join(readings[0] for readings in spoken_forms(text)).split()
        return " ".join(known(word) or guess_phones(word, known) for word in words).split()

    return {text: phones(text) for text in texts}


def _dictionary() -> dict[str, str]:
    try:
        from pocketsphinx import get_model_path
    except ImportError:
        return {}
    lines = Path(get_model_path("en-us/cmudict-en-us.dict")).read_text("utf-8").splitlines()
    return {word: phones for word, _, phones in (line.partition(" ") for line in lines)}


def _ipa_shapes(label: str) -> Shapes | None:
    """Length, stress, tone and other marks are passed over. An affricate looks like its hiss."""
    bare = unicodedata.normalize("NFD", label)
    letters = [letter for letter in bare if unicodedata.category(letter) in ("Ll", "Lu", "Lo")]
    if not 0 < len(letters) <= 3 or not all(letter in IPA for letter in letters):
        return None
    shapes = tuple(dict.fromkeys(filter(None, map(IPA.get, letters))))
    if len(shapes) > 1 and shapes[0] in VOWELS:
        return shapes[0], shapes[-1]
    return shapes[-1:] if shapes[:1] == ("DD",) else shapes[:2]
