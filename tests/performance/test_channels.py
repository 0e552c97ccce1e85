import pytest

from mien.errors import InputError
from mien.performance.channels import CHANNELS, canonical, lookup, mirrored


def test_no_two_channels_share_a_spelling():
    names = [name for group in CHANNELS.values() for name in group]
    assert [lookup(name.upper()) for name in names] == names


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ("eyeBlink_L", "eyeBlinkLeft"),
        ("AU01", "AU1"),
        ("AU10", "AU10"),
        ("au12l", "AU12L"),
        (" HeadYaw ", "head.yaw"),
        ("viseme_rr", "viseme_RR"),
        ("smirk", "Smirk"),
    ],
)
def test_spellings(given, name):
    assert canonical(given, ["Smirk"]) == name


@pytest.mark.parametrize(
    ("given", "nearest"),
    [
        ("hapiness", "happiness"),
        ("AU23L", "AU23"),
        ("aa", "viseme_aa"),
        ("eyeBlink", "eyeBlinkLeft and eyeBlinkRight"),
        ("smrik", "Smirk"),
    ],
)
def test_a_wrong_name_gets_the_nearest(given, nearest):
    assert lookup(given) is None
    with pytest.raises(InputError, match=rf"Did you mean {nearest}\?"):
        canonical(given, ["Smirk"])


def test_a_mirror_swaps_sides_and_reverses_turns():
    pose = {"AU12L": 1, "jawRight": 0.5, "head.roll": 9, "head.pitch": 4, "AU61": 1, "Smirk": 1}
    seen = {"AU12R": 1, "jawLeft": 0.5, "head.roll": -9, "head.pitch": 4, "AU62": 1, "Smirk": 1}
    assert mirrored(pose) == seen
    assert mirrored(seen) == pose
