"""The ways in which English reads numbers, sums of money, years and times aloud."""

import re
from itertools import product

Readings = tuple[str, ...]
DIGITS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
TEENS = ("thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen", "nineteen")
SMALL = (*DIGITS, "ten", "eleven", "twelve", *TEENS)
TENS = ("twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety")
SCALES = (
    (10**12, "trillion"),
    (10**9, "billion"),
    (10**6, "million"),
    (1000, "thousand"),
    (100, "hundred"),
)
ORDINALS = {
    "one": "first",
    "two": "second",
    "three": "third",
    "five": "fifth",
    "eight": "eighth",
    "nine": "ninth",
    "twelve": "twelfth",
}
CURRENCIES = {
    "$": ("dollar", "dollars", "cent", "cents"),
    "£": ("pound", "pounds", "penny", "pence"),
    "€": ("euro", "euros", "cent", "cents"),
    "¥": ("yen", "yen", "sen", "sen"),
    "₹": ("rupee", "rupees", "paisa", "paise"),
}
MOST_DIGITS = 15


def number(written: str) -> Readings:
    """Readings of digits with commas and a point, the likeliest first."""
    whole, _, fraction = written.replace(",", "").partition(".")
    if fraction:
        wholes = number(whole) if whole.strip("0") else ("zero", "nought", "oh", "")
        return joined(wholes[:4], ("point",), (*_digits(fraction), *number(fraction)[:1]))
    if len(whole) > MOST_DIGITS or whole.startswith("0"):
        return _digits(whole)
    plain = _cardinal(int(whole), ""), _cardinal(int(whole), "and")
    plain_or_a = (*plain, *(re.sub("^one (?!$)", "a ", reading) for reading in plain))
    if "," in written or len(whole) < 3:
        return plain_or_a
    pairs = joined(number(whole[:-2])[:1], _pair(whole[-2:], "hundred")) if len(whole) < 5 else ()
    is_year = re.fullmatch(r"1[1-9]\d\d|20[1-9]\d", whole)
    return (*pairs * bool(is_year), *plain_or_a, *pairs, *_digits(whole))


def ordinal(written: str) -> Readings:
    """Readings such as `twenty first`."""
    parts = (reading.rpartition(" ") for reading in number(written))
    return tuple(a + b + ORDINALS.get(c, re.sub("y$", "ie", c) + "th") for a, b, c in parts)


def plural(written: str) -> Readings:
    """Readings such as `nineteen eighties`."""
    return tuple(re.sub("y$", "ie", reading) + "s" for reading in number(written))


def money(sign: str, written: str, scale: str) -> Readings:
    """Readings of a sum, which a word such as `million` may follow."""
    one, many, small, smalls = CURRENCIES[sign]
    whole, _, cents = written.partition(".")
    unit = (one, many) if whole == "1" and not scale else (many, one)
    if scale or len(cents) != 2:
        return joined(number(written), (scale,), (*unit, ""))
    if cents == "00":
        return joined(number(whole), unit)
    change = joined(number(cents.lstrip("0"))[:1], (small if cents == "01" else smalls, ""))
    if not whole.strip("0"):
        return change
    usual = joined(number(whole)[:4], (unit[0], f"{unit[0]} and", ""), change)
    return (*usual, *joined(number(written), unit[:1]))


def clock(hours: str, minutes: str) -> Readings:
    """Readings of a time of day, by either clock."""
    hour = (*number(str(int(hours)))[:1], SMALL[(int(hours) - 1) % 12 + 1], *number(hours))
    if minutes == "00":
        return joined(hour, ("o'clock", "", "hundred"))
    past = {"15": ("quarter past",), "30": ("half past",)}.get(minutes, ())
    to = (f"quarter to {SMALL[int(hours) % 12 + 1]}",) * (minutes == "45")
    return (*joined(hour, _pair(minutes, "")), *joined(past, hour), *to)


def joined(*parts: Readings) -> Readings:
    """Each way to read the parts one after another."""
    return tuple(dict.fromkeys(" ".join(filter(None, words)) for words in product(*parts)))


def _pair(digits: str, for_zero: str) -> Readings:
    return (for_zero,) if digits == "00" else number(digits)[::-1]


def _digits(digits: str) -> Readings:
    said = " ".join(DIGITS[int(digit)] for digit in digits)
    return said, said.replace("zero", "oh")


def _cardinal(value: int, link: str) -> str:
    """The words of a number above zero, with `link` before its tens; none for zero."""
    for scale, name in SCALES:
        if value >= scale:
            many, rest = divmod(value, scale)
            words = _cardinal(many, link), name, link * (0 < rest < 100), _cardinal(rest, link)
            return " ".join(filter(None, words))
    if value >= 20:
        return f"{TENS[value // 10 - 2]} {_cardinal(value % 10, link)}".strip()
    return SMALL[value] if value else ""
