from fractions import Fraction

import pytest
from toy_head import toy_head

from mien.jobs.playback import exact_rate, play, span_of


@pytest.mark.parametrize(
    ("duration", "start", "end", "pictures", "samples"),
    [
        (2, 0, None, 60, 61),
        (2, 0.1, 0.4, 9, 10),
        (0.333333, 0, None, 10, 11),
        (0.35, 0, None, 11, 11),
        (2, 1, 9, 30, 31),
        (0, 0, None, 1, 1),
        (0, 0, 3, 90, 91),
    ],
)
def test_films_and_curves_last_as_long_as_the_range(duration, start, end, pictures, samples):
    spans = [span_of(duration, start, end, 30, closed=closed)[0] for closed in (False, True)]
    assert [span.count for span in spans] == [pictures, samples]


def test_television_rates_are_exact():
    rates = [Fraction(24000, 1001), Fraction(30000, 1001), 1, 30, Fraction(25, 2)]
    assert [exact_rate(fps) for fps in (23.976, 29.97, 1, 30, 12.5)] == rates


def test_playing_never_looks_ahead():
    poses = iter([(0.0, {}), (0.1, {"jawOpen": 1.0})])
    assert "skin" in next(play(toy_head(), poses, 0)).frame.meshes
    assert len(list(poses)) == 1
