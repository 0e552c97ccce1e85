"""Text normalisation of a transcript, and letter-to-sound rules for unknown words."""

import re
import unicodedata
from collections.abc import Callable

DIGITS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
TEENS = ("thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen", "nineteen")
SMALL = (*DIGITS, "ten", "eleven", "twelve", *TEENS)
TENS = ("twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety")
SCALES = ((10**9, "billion"), (10**6, "million"), (1000, "thousand"), (100, "hundred"))
ORDINALS = {
    "one": "first",
    "two": "second",
    "three": "third",
    "five": "fifth",
    "eight": "eighth",
    "nine": "ninth",
    "twelve": "twelfth",
}
SYMBOLS = {"%": "percent", "&": "and", "+": "plus", "=": "equals", "@": "at", "°": "degrees"}
CURRENCIES = {"$": "dollars", "£": "pounds", "€": "euros"}
SHORT_FORMS = {"mr": "mister", "mrs": "missus", "dr": "doctor", "vs": "versus"}
TOKEN = re.compile(
    r"(?P<currency>[$£€])?(?P<whole>\d{1,3}(?:,\d{3})+|\d+)(?:\.(?P<fraction>\d+))?"
    r"(?P<ordinal>(?:st|nd|rd|th)\b)?|[a-z]+(?:'[a-z]+)*|[%&+=@°]",
    re.ASCII,
)
# Letters and their likeliest phones. The lips are what matters, and they are spelt faithfully.
SPELLING = (
    "tion:SH AH N,igh:AY,tch:CH,ch:CH,sh:SH,th:TH,ph:F,wh:W,ng:NG,ck:K,qu:K W,ee:IY,ea:IY,oo:UW,"
    "ou:AW,ow:OW,oa:OW,oi:OY,oy:OY,ai:EY,ay:EY,au:AO,aw:AO,er:ER,ir:ER,ur:ER,or:AO R,ar:AA R,"
    "a:AE,b:B,c:K,d:D,e:EH,f:F,g:G,h:HH,i:IH,j:JH,k:K,l:L,m:M,n:N,o:OW,p:P,q:K,r:R,s:S,t:T,u:AH,"
    "v:V,w:W,x:K S,y:IY,z:Z"
)
PHONES = dict(rule.split(":") for rule in SPELLING.split(","))
LETTERS = re.compile("|".join(PHONES))
SILENT = re.compile(r"([^aeiou])(?=\1)|(?<=[aeiouy][^aeiouy])e$|^p(?=[sn])|(?<=m)b$")
STEM_LETTERS = range(20, 3, -1)  # Shorter words turn up inside others by chance.


def spoken_words(text: str) -> list[str]:
    """Lower-case words without accents or punctuation, with numbers and signs written out."""
    text = unicodedata.normalize("NFKD", text.casefold().replace("\u2019", "'"))
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    words = []
    for token in TOKEN.finditer(text):
        word = token[0]
        words += _number(token) if token["whole"] else [(SYMBOLS | SHORT_FORMS).get(word, word)]
    return words


def guess_phones(word: str, known: Callable[[str], str | None]) -> str:
    """Phones for a word that the dictionary lacks: those of a known stem, then by the letters."""
    for length in STEM_LETTERS:
        if length < len(word) and (stem := known(word[:length])):
            rest = word[length:]
            ending = known(rest) if len(rest) in STEM_LETTERS else None
            return f"{stem} {ending or _by_letters(rest)}".strip()
    return _by_letters(word)


def _by_letters(word: str) -> str:
    return " ".join(PHONES[letters] for letters in LETTERS.findall(SILENT.sub("", word)))


def _number(token: re.Match[str]) -> list[str]:
    digits = token["whole"].replace(",", "")
    if len(digits) > 12 or digits.startswith("0"):
        words = [SMALL[int(digit)] for digit in digits]
    elif re.fullmatch(r"(1[1-9]|20)[1-9]\d", token[0]):  # A year.
        words = _cardinal(int(digits[:2])) + _cardinal(int(digits[2:]))
    else:
        words = _cardinal(int(digits))
    if token["fraction"]:
        words += ["point", *(SMALL[int(digit)] for digit in token["fraction"])]
    if token["ordinal"]:
        words[-1] = ORDINALS.get(words[-1], re.sub("y$", "ie", words[-1]) + "th")
    return [*words, CURRENCIES[token["currency"]]] if token["currency"] else words


def _cardinal(number: int) -> list[str]:
    """The words of a number above zero; none for zero."""
    for scale, name in SCALES:
        if number >= scale:
            return [*_cardinal(number // scale), name, *_cardinal(number % scale)]
    if number >= 20:
        return [TENS[number // 10 - 2], *_cardinal(number % 10)]
    return [SMALL[number]] if number else []
