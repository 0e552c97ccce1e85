import numpy as np
import pytest

from mien.export.media.arkit_csv import csv_lines
from mien.template import ARKIT_NAMES


def table(title, stamps):
    return f"{title},jawOpen\n" + "".join(f"{stamp},0.5\n" for stamp in stamps)


def frames(title, stamps):
    return [{title: stamp, "jawOpen": 0.5} for stamp in stamps]


@pytest.mark.parametrize("layout", [table, frames])
@pytest.mark.parametrize(
    ("title", "first", "step"),
    [
        ("timestampMs", 0, 40),
        ("time_us", 0, 40_000),
        ("time_ns", 0, 40_000_000),
        ("elapsed_millis", 0, 40),
        ("timestamp_ms", 86_400_000, 40),
        ("timestamp", 5000, 0.04),
        ("time", 1_700_000_000, 0.04),
        ("time", 1_700_000_000_000, 40),
        ("timestamp", 1_700_000_000_000_000, 40_000),
        ("unix_time", 1_700_000_000_000_000_000, 40_000_000),
    ],
)
def test_a_unit_is_told_from_the_name_or_the_date(read, layout, title, first, step):
    performance = read(layout(title, [first + row * step for row in range(26)]))
    assert (performance.duration, performance.warnings) == (pytest.approx(1, abs=1e-5), ())


@pytest.mark.parametrize(
    ("title", "stamps", "seconds", "taken"),
    [
        ("timestamp", [0, 33, 66, 100], 0.1, "as milliseconds"),
        ("timestamps", [0, 33, 66, 100], 0.1, "as milliseconds"),
        ("time", [0, 33, 66, 100], 0.1, "as milliseconds"),
        ("time", range(0, 1001, 40), 1, "as milliseconds"),
        ("t", [0, 33333, 66667, 100000], 0.1, "as microseconds"),
        ("timestamp", range(10**9, 10**9 + 101, 25), 0.1, "as milliseconds"),
        ("timestamp", range(31), 1, "30 frames a second"),
        ("Time (frames)", range(4), 0.1, "30 frames a second"),
        ("frame_index", range(4), 0.1, "30 frames a second"),
        ("time", range(31), 30, "as seconds"),
        ("time", [0, 30, 60], 60, "as seconds"),
    ],
)
def test_a_doubtful_unit_is_reported_and_obeys_the_rate(read, title, stamps, seconds, taken):
    guessed, given = read(table(title, stamps)), read(table(title, stamps), rate=10)
    assert guessed.duration == pytest.approx(seconds)
    assert taken in guessed.warnings[0]
    assert (given.duration, given.warnings) == (pytest.approx((len(stamps) - 1) / 10), ())


@pytest.mark.parametrize("stamps", [[0, 1, 2], [0, 5, 10], [100, 101.5], [0, 3600]])
def test_typed_seconds_stay_as_they_are(read, stamps):
    performance = read(table("time", stamps), rate=10)
    assert (performance.layers[0].times.tolist(), performance.warnings) == (stamps, ())


@pytest.mark.parametrize("fps", [1, 30, 240])
def test_written_curves_come_back(read, fps):
    poses = [(row / fps, {"mouthLeft": row / 40, "eyeLookInLeft": 0.5}) for row in range(41)]
    layer = read("".join(csv_lines(poses))).layers[0]
    assert layer.times == pytest.approx([time for time, _ in poses], abs=1e-6)
    expected = [[pose.get(name, 0) for name in ARKIT_NAMES] for _, pose in poses]
    assert layer.values == pytest.approx(np.array(expected))
