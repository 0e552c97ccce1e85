import pytest

from mien.performance.speech.spelling import guess_phones


@pytest.mark.parametrize(
    ("word", "phones"), [("phlumb", "F L AH M"), ("mappish", "M AE P IH SH"), ("bluez", "B L UW Z")]
)
def test_unknown_words_get_their_lips(word, phones):
    assert guess_phones(word, {"blue": "B L UW"}.get) == phones
