from importlib.resources import files

import pytest

from mien.errors import InputError
from mien.performance import read_performance

START = "[[key]]\ntime = 0\n\n[[key]]\n"


def test_keys_in_any_order_with_dotted_names(read):
    performance = read(
        '[[key]]\ntime = 2\nease = "linear"\npose = { head.yaw = 8, "gaze.yaw" = 4, au01 = 1 }\n'
        "[[key]]\ntime = 0\n"
    )
    assert performance.at(0.5) == {"head.yaw": 2, "gaze.yaw": 1, "AU1": 0.25}


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("time = 1\npose = { jawOpn = 1 }", "line 4.*Did you mean jawOpen"),
        ("time = 1\njawOpen = 1", "line 4.*none of time, ease, pose"),
        ("time = 1\npose = { jawOpen = true }", "line 4.*Give a number"),
        ("time = 1\npose = { jawOpen = 80 }", "line 4.*0 to 1"),
        ("time = 1\nease = 'bounce'", "line 4.*cosine, linear, step"),
        ("time = 0", "line 4.*earlier key"),
        ("time = nan", "line 4.*Give a number"),
        ("time = 60000", "line 4.*14400 seconds"),
        ("", "line 4.*needs a time"),
        ("time = 0,5", "not valid TOML.*line 5"),
    ],
)
def test_a_fault_is_named_with_its_line(read, rest, message):
    with pytest.raises(InputError, match=f"take: .*{message}"):
        read(START + rest)


@pytest.mark.parametrize("name", ["hello", "double-take", "sceptic", "bad-news"])
def test_the_examples_play(name):
    performance = read_performance(files("mien.performance") / "examples" / f"{name}.toml")
    assert 5 <= performance.duration <= 6


@pytest.mark.parametrize("number", ["1e9", "1e300", "inf", "9" * 400])
def test_a_huge_number_is_told_of_its_limit(tmp_path, number):
    (path := tmp_path / "keys.toml").write_text(f"[[key]]\ntime = {number}")
    with pytest.raises(InputError, match="The limit is 4 hours"):
        read_performance(path)
    path.write_text(f"[[key]]\ntime = 1\npose = {{ jawOpen = {number} }}")
    with pytest.raises(InputError, match="Give weights from 0 to 1"):
        read_performance(path)
