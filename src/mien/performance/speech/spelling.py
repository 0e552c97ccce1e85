"""Letter-to-sound rules for words that the dictionary lacks."""

import re
from collections.abc import Callable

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
