import json

import pytest

from mien.errors import InputError

EVENTS = [(0.05, 0), (0.2, 21), (0.4, 11), (0.9, 12), (1.1, 7), (1.3, 0)]


@pytest.mark.parametrize(
    ("offset", "viseme", "ticks"),
    [
        ("audioOffset", "visemeId", 1e7),
        ("privAudioOffset", "privVisemeId", 1e7),
        ("audio_offset", "viseme_id", 1e3),
    ],
)
def test_azure_visemes(read_known, shapes, offset, viseme, ticks):
    events = [{offset: round(time * ticks), viseme: shape} for time, shape in EVENTS]
    for take in (read_known(events), read_known({"visemes": events})):
        assert take.duration == 1.3
        assert shapes(take, 0.05, 0.3, 0.55, 0.8, 1.0, 1.2) == "sil PP aa I U U"
        assert ["milliseconds" in note for note in take.warnings] == [True] * (ticks == 1e3)


def marks(*listed):
    return "\n".join(json.dumps({"time": t, "type": kind, "value": v}) for t, kind, v in listed)


def test_polly_tells_capitals_and_passes_over_words(read_known, shapes):
    visemes = [(200 * at, "viseme", v) for at, v in enumerate(["p", "a", "S", "s", "T", "sil"])]
    take = read_known(marks((0, "sentence", "Mash."), (0, "word", "p"), *visemes))
    assert take.duration == 1
    assert shapes(take, 0.1, 0.3, 0.5, 0.7, 0.9) == "PP aa CH SS TH"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (marks((0, "word", "map")), "speech mark type viseme"),
        (marks((0, "viseme", "p"), (9, "", "a")), "mark 2 has no known type"),
        (marks((0, "viseme", "?")), "mark 1 has the shape '\\?'"),
        (marks((0, "viseme", "p"), (None, "viseme", "a")), "mark 2: it has no time"),
        (marks((90, "viseme", "p"), (0, "viseme", "a")), "mark 1 runs from 0.09 to 0"),
        (marks((0, "viseme", "p"), (9, "viseme", "a"))[:-4], "cut off"),
        ([{"audioOffset": 0, "visemeId": 22}], "ids 0 to 21"),
        ([{"visemeId": 2}], "event 1: it needs a visemeId and an audioOffset"),
    ],
)
def test_faults_are_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)
