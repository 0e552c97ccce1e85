import io
from fractions import Fraction

import numpy as np
import pytest

from mien.errors import InputError
from mien.performance.live import LONGEST_LINE, Resampler, Sample, numbered_lines, parse_sample


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_lines_keep_their_numbers_past_blank_and_endless_ones(encoding):
    data = f"a\r\n\n{'x' * 5 * LONGEST_LINE}\nb".encode(encoding)
    lines = list(numbered_lines(io.BufferedReader(io.BytesIO(data))))
    assert lines == [(1, "a"), (3, "x" * (LONGEST_LINE + 1)), (4, "b")]


@pytest.mark.parametrize(
    "line", ['{"time": 1, "jawOpen": 0.5}', '{"T": "1", "channels": {"jaw_open": 0.5}},']
)
def test_channels_stand_alone_or_together(line):
    assert parse_sample(line) == Sample(1, {"jawOpen": 0.5}, {})


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('{"jawOpen": ', "not valid JSON at column"),
        ("[" * 5000, "not valid JSON"),
        ("[1]", "not a JSON object"),
        ('{"jawOpne": 1}', "Did you mean jawOpen"),
        ('{"jawOpen": NaN}', "not a number"),
        ('{"jawOpen": 80}', "Give weights from 0 to 1"),
        ('{"markers": [[1, 2], [1, 2, 3]]}', "mixes 2D and 3D"),
        ('{"markers": {"a": 3}}', "needs"),
        (" " * LONGEST_LINE + "{}", "past the limit"),
    ],
    ids=range(9),
)
def test_a_bad_line_says_why(line, message):
    with pytest.raises(InputError, match=message):
        parse_sample(line)


def test_frames_are_even_from_the_first_time_whatever_the_clock():
    resampler = Resampler(Fraction(10))
    samples = [(1.7e9, {}), (1.7e9 + 0.25, {"jawOpen": 1}), (1.7e9 + 0.2999, {})]
    frames = [frame for sample in samples for frame in resampler.add(*sample)]
    curve = [(time, pose.get("jawOpen", 0)) for time, pose in frames]
    np.testing.assert_allclose(curve, [(0, 0), (0.1, 0.4), (0.2, 0.8), (0.3, 0)], atol=1e-5)


def test_one_wild_time_is_refused_but_two_set_a_new_clock():
    resampler = Resampler(Fraction(10))
    resampler.add(0, {})
    for stamp, message in ((0, "not after the last"), (900, "leaps")):
        with pytest.raises(InputError, match=message):
            resampler.add(stamp, {})
    assert resampler.add(0.1, {}) == [(0.1, {})]
    with pytest.raises(InputError, match="leaps"):
        resampler.add(900, {})
    assert resampler.add(900.1, {}) == [(0.2, {})]


def test_vrm_names_give_way_to_a_heads_own_shapes():
    sample = parse_sample('{"blink": 1, "aa": 0.5, "happy": 1}', ["happy"])
    assert sample.channels == {"eyeBlinkLeft": 1, "eyeBlinkRight": 1, "viseme_aa": 0.5, "happy": 1}
