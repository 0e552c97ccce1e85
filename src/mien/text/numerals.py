"""Numbers with either decimal mark, grouped thousands and typographic signs."""

import re

_FULL_WIDTH = {code + 0xFEE0: code for code in b"+-.0123456789"}
_TYPOGRAPHY = str.maketrans("−–\u00a0\u202f\u2009\u2019", "--   '") | _FULL_WIDTH
_NUMBER_BY_MARK = {
    mark: re.compile(
        rf"[-+]?(((\d+|[1-9]\d{{0,2}}([{group} ']\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)"
        r"(e[-+]?\d+)?|nan|inf|infinity)",
        re.IGNORECASE | re.ASCII,
    )
    for mark, group in (".,", ",.")
}


def parse_number(cell: str, decimal_mark: str = ".") -> float | None:
    """The value of a cell, which may group its thousands; None if it is no number."""
    cell = cell.translate(_TYPOGRAPHY).strip()
    if not _NUMBER_BY_MARK[decimal_mark].fullmatch(cell):
        return None
    return float(re.sub(rf"[^-+\w{decimal_mark}]", "", cell).replace(",", "."))


def marks_that_fit(cell: str) -> list[str]:
    """The decimal marks under which a cell is a number."""
    cell = cell.translate(_TYPOGRAPHY)
    return [mark for mark, number in _NUMBER_BY_MARK.items() if number.fullmatch(cell)]
