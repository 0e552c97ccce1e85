import tomllib

import pytest

from mien.errors import InputError
from mien.performance.patterns import Pattern, take_patterns


def test_tables_become_patterns_and_leave_the_rest():
    text = "key = 1\n[wrinkles.frown]\ndepth = 2\nbeta = 0.7\n[dimples]\ncentre_mm = [40, -30]"
    document = tomllib.loads(text)
    assert take_patterns(document) == {
        "wrinkles.frown": Pattern(depth=2, beta=0.7),
        "dimples": Pattern(centre_mm=(40, -30)),
    }
    assert document == {"key": 1}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("wrinkles = 1", "in a key's pose"),
        ("dimples = 1", "no table"),
        ("[wrinkles.elbow]", "none of the patterns"),
        ("[dimples]\nalpha = 1", "has no alpha"),
        ("[dimples]\ndeep = 1", "none of depth"),
        ("[dimples]\nfunction = 1", "none of depth"),
        ("[dimples]\ndepth = '1'", "a number from 0 to 10"),
        ("[dimples]\ndepth = nan", "a number from 0 to 10"),
        ("[dimples]\nactive = true", "a number from 0 to 1"),
        ("[dimples]\nseed = 1.5", "whole number"),
        ("[dimples]\nreach_mm = 5", "two numbers"),
        ("[dimples]\nreach_mm = [5, 5000]", "two numbers from 2 to 100"),
    ],
)
def test_mistakes_are_named(text, message):
    with pytest.raises(InputError, match=message):
        take_patterns(tomllib.loads(text))
