"""Text normalisation: each written word as the ways in which it may be said.

The text seldom tells which is meant, as with `St.` or `1984`, so the recogniser chooses.
"""

import re
import unicodedata

from mien.performance.speech import numerals
from mien.performance.speech.numerals import Readings, joined


def _table(entries: str) -> dict[str, Readings]:
    pairs = (entry.split(":") for entry in entries.split(","))
    return {written: tuple(said.split("|")) for written, said in pairs}


SYMBOLS = _table(
    "%:percent,&:and,+:plus,=:equals,@:at,°:degrees|degree,#:number|hash|,/:|slash|per|over,"
    "×:times|by,½:a half|and a half|half,¼:a quarter|and a quarter,¾:three quarters,"
    "$:dollars,£:pounds,€:euros,¢:cents"
)
SHORT_FORMS = _table(
    "mr:mister,mrs:missus,ms:miz,dr:doctor|drive,prof:professor|prof,st:saint|street,mt:mount,"
    "jr:junior,sr:senior,capt:captain,lt:lieutenant,sgt:sergeant,gen:general|gen,col:colonel,"
    "gov:governor|gov,sen:senator,rep:representative|rep,rev:reverend|rev,pres:president,"
    "ave:avenue,rd:road,blvd:boulevard,apt:apt|apartment,dept:department,co:company|co,"
    "corp:corporation|corp,inc:incorporated|inc,ltd:limited,bros:brothers,vs:versus,"
    "etc:et cetera,approx:approximately,no:no|number,vol:volume,fig:fig|figure,pp:pages,"
    "e.g:for example|e. g.,i.e:that is|i. e.,ok:okay,phd:p. h. d.,www:w. w. w.,"
    "jan:january|jan,feb:february,mar:march|mar,apr:april,jun:june,jul:july,aug:august,"
    "sep:september,sept:september,oct:october,nov:november,dec:december,mon:monday,tue:tuesday,"
    "wed:wednesday|wed,thu:thursday,fri:friday,sat:sat|saturday,sun:sun|sunday,"
    "ii:two|the second,iii:three|the third,iv:four|the fourth|i. v.,viii:eight|the eighth"
)
UNITS = _table(  # After a number, where each may also be plural or spelt out.
    "km:kilometer,m:meter|million,cm:centimeter,mm:millimeter,kg:kilogram|kilo,g:gram,"
    "mg:milligram,l:liter,ml:milliliter,lb:pound,lbs:pound,oz:ounce,ft:feet|foot,mi:mile,"
    "mph:miles per hour|miles an hour,kph:kilometers per hour,h:hour,hr:hour,hrs:hour,min:minute,"
    "s:second,sec:second,ms:millisecond,kb:kilobyte,mb:megabyte,gb:gigabyte,tb:terabyte,hz:hertz,"
    "k:thousand,bn:billion,p:pence,c:celsius,f:fahrenheit,am:a. m.,pm:p. m.,x:times"
)
SCALES = {"k": "thousand", "m": "million", "b": "billion", "bn": "billion"}
NUMBER = r"(?:\d{1,3}(?:,\d{3})+(?!\d)|\d+)(?:\.\d+)?|(?<![\w.])\.\d+"
TOKEN = re.compile(
    rf"(?P<sign>[{''.join(numerals.CURRENCIES)}]) ?(?P<sum>{NUMBER})"
    r"(?: ?(?P<scale>thousand|[mb]illion|trillion|bn|[kmb])\b)?"
    r"|(?P<hours>[012]?\d):(?P<minutes>[0-5]\d)(?!\d)"
    rf"|(?P<dash>[-\u2212\u2013])?(?P<number>{NUMBER})(?:(?P<ordinal>st|nd|rd|th)\b|(?P<plural>'?s)\b)?"
    r"|(?P<initials>[a-z](?:\.[a-z])+\b)|(?P<word>[a-z]+(?:'[a-z]+)*)"
    rf"|(?P<dot>(?<=[a-z])\.(?=com|org|net))|[{re.escape(''.join(SYMBOLS))}]",
    re.ASCII | re.IGNORECASE,
)
LONGEST_ACRONYM = 5
LONGEST_WORD = 40  # Letters. Anything longer is not for saying.
LETTERS = str.maketrans({"\u2019": "'", "ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "ł": "l"})


def spoken_forms(text: str) -> list[Readings]:
    """For each written word its readings, in lower case, the likeliest first."""
    parts = (c if c in SYMBOLS else unicodedata.normalize("NFKD", c) for c in text)
    plain = "".join(c for c in "".join(parts) if not unicodedata.combining(c)).translate(LETTERS)
    forms, is_after_number = [], False
    for token in TOKEN.finditer(plain):
        if len(token[0]) <= LONGEST_WORD:
            forms.append(tuple(dict.fromkeys(_readings(token, is_after_number))))
        is_after_number = token[0][-1].isdigit() or token[0] in "°/"
    return forms


def _readings(token: re.Match[str], is_after_number: bool) -> Readings:
    written = token[0].lower()
    if token["sign"]:
        scale = (token["scale"] or "").lower()
        return numerals.money(token["sign"], token["sum"], SCALES.get(scale, scale))
    if token["hours"]:
        return numerals.clock(token["hours"], token["minutes"])
    if token["number"]:
        return joined(("", "minus", "negative", "to") if token["dash"] else ("",), _number(token))
    if token["initials"]:
        return SHORT_FORMS.get(written, (_spelt(written),))
    if token["word"]:
        return _word(token["word"], is_after_number)
    return ("dot",) if token["dot"] else SYMBOLS[written]


def _number(token: re.Match[str]) -> Readings:
    digits = token["number"]
    if token["ordinal"]:
        return joined(("", "the"), numerals.ordinal(digits))
    if token["plural"]:
        return (*numerals.plural(digits), *joined(numerals.number(digits), ("seconds",)))
    is_day = re.fullmatch(r"[1-9]|[12]\d|3[01]", digits)
    return (*numerals.number(digits), *(numerals.ordinal(digits) if is_day else ()))


def _word(written: str, is_after_number: bool) -> Readings:
    word = written.lower()
    if is_after_number and word in UNITS:
        plurals = (
            re.sub(r"(er|gram|kilo|und|ce|le|^hour|te|ond)$", r"\1s", u) for u in UNITS[word]
        )
        return (*plurals, *UNITS[word], _spelt(word))
    if word in SHORT_FORMS:
        return SHORT_FORMS[word]
    if len(word) > LONGEST_ACRONYM or not word.isalpha():
        return (word,)
    if not re.search("[aeiouy]", word) and written.isupper():
        return (_spelt(word),)
    return (word, _spelt(word)) if written.isupper() and len(word) > 1 else (word,)


def _spelt(word: str) -> str:
    """Letter by letter, as the dictionary names them."""
    return " ".join(f"{letter}." for letter in word if letter.isalpha())
