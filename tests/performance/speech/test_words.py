import pytest

from mien.performance.speech.numerals import joined
from mien.performance.speech.words import spoken_forms


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("“Don\u2019t,” said Dr. Zoë—twice!", "don't said doctor zoe twice"),
        ("$1,204 & 3.05%", "one thousand two hundred four dollars and three point oh five percent"),
        ("21st, 40th, 1984, 007", "twenty first fortieth nineteen eighty four zero zero seven"),
        ("1905, 1900, 2005", "nineteen oh five nineteen hundred two thousand and five"),
        ("the 1980s", "the nineteen eighties"),
        ("$5.50, £1, $0.99", "five dollars and fifty cents one pound ninety nine cents"),
        ("$2.5 million or €3bn", "two point five million dollars or three billion euros"),
        ("7:05pm, 12:00, 14:45", "seven oh five p. m. twelve o'clock quarter to three"),
        ("May 3, -4°C", "may third minus four degrees celsius"),
        ("BBC, e.g. 101 km etc.", "b. b. c. for example a hundred and one kilometers et cetera"),
        ("I am in the U.S.", "i am in the u. s."),
    ],
)
def test_what_is_said_is_among_the_readings(text, said):
    assert said in joined(*spoken_forms(text))
