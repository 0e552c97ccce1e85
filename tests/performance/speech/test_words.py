import pytest

from mien.performance.speech.words import guess_phones, spoken_words


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("“Don\u2019t,” said Dr. Zoë—twice!", "don't said doctor zoe twice"),
        (
            "$1,204 & 3.05%",
            "one thousand two hundred four dollars and three point zero five percent",
        ),
        ("21st, 40th, 1984, 007", "twenty first fortieth nineteen eighty four zero zero seven"),
    ],
)
def test_text_becomes_what_is_said(text, said):
    assert spoken_words(text) == said.split()


@pytest.mark.parametrize(
    ("word", "phones"), [("phlumb", "F L AH M"), ("mappish", "M AE P IH SH"), ("bluez", "B L UW Z")]
)
def test_unknown_words_get_their_lips(word, phones):
    assert guess_phones(word, {"blue": "B L UW"}.get) == phones
