import pytest

from mien.errors import InputError
from mien.performance.readers.marker_map import MarkerMap, parse_map

NAMES = ("Right", "Up", "Left", "Lip down", "Actor:Brow")
MAP = "Right = 48\nUp = 51\nLeft = 54\nLip down = 57\nActor:Brow = rigid\n"


@pytest.mark.parametrize(
    "text",
    [
        MAP,
        "marker;landmark\n" + MAP.replace(" = ", ";").upper(),
        "# Tuesday\n" + MAP.replace("rigid", '"rigid"  # on the cap'),
        '{\n"Right": 48,\n"Up": 51,\n"Left": 54,\n"Lip down": 57,\n"Actor:Brow": "rigid"\n}',
    ],
)
def test_every_spelling_gives_the_same_map(text):
    assert parse_map(text, NAMES) == MarkerMap({0: 48, 1: 51, 2: 54, 3: 57}, (4,))


def test_a_mirror_exchanges_the_corners():
    assert parse_map(MAP, NAMES).mirrored().landmarks == {0: 54, 1: 51, 2: 48, 3: 57}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Right", "Rihgt", "line 1: the track has no marker 'Rihgt'"),
        ("51", "68", "line 2: '68' is no landmark"),
        ("54", "51", "line 3: landmark 51 has a marker already"),
        ("Left", "Up", "line 3: 'Up' is given twice"),
        ("57", "8", "3 markers on the lips"),
    ],
)
def test_a_fault_is_refused(old, new, message):
    with pytest.raises(InputError, match=message):
        parse_map(MAP.replace(old, new), NAMES)
