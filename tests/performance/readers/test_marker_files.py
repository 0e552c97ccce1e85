import re

import numpy as np
import pytest
from marker_takes import csv_text, trc_text

from mien.errors import InputError
from mien.performance import read_performance
from mien.performance.reading import read_take

POINTS = 100 + np.random.default_rng(0).random((5, 8, 3)).round(3)
CSV, TRC = csv_text(POINTS), trc_text(POINTS)


@pytest.fixture
def read(tmp_path):
    def reader(text, encoding="utf-8"):
        (tmp_path / "take").write_bytes(text.encode(encoding))
        return read_take(tmp_path / "take")

    return reader


@pytest.mark.parametrize(
    "text",
    [
        CSV,
        TRC,
        TRC.replace("\n", "\t\r\n"),
        TRC.replace(".", ","),
        re.sub(r"\t+", " ", TRC),
        CSV.replace(",", ";").replace(".", ","),
        re.sub(r"m(\d)_(.)", r"\2_m\1", CSV),
        re.sub(r"m(\d)_(.)", lambda found: f"m{found[1]}.{found[2].upper()} (mm)", CSV),
        "# " + CSV.replace(",", " "),
        re.sub(r"(m\d_.)", r"\1 (mm)", CSV).replace(",", " "),
    ],
    ids=range(10),
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_every_spelling_gives_the_same_track(read, text, encoding):
    track = read(text, encoding)
    assert track.names == tuple(f"m{m}" for m in range(8))
    np.testing.assert_allclose(track.times, np.arange(5) / 10)
    np.testing.assert_allclose(track.points, POINTS)


@pytest.mark.parametrize("write", [csv_text, trc_text])
def test_empty_cells_and_leaps_to_the_origin_are_gaps(read, write):
    points = POINTS.copy()
    points[0, :6], points[2, 7, 1], points[3, 4] = np.nan, np.nan, 0
    track = read(write(points))
    assert np.isnan(track.points).sum(axis=(1, 2)).tolist() == [18, 0, 3, 3, 0]
    assert "8 of 40 positions are missing" in track.warnings[0]


def test_a_track_with_no_depth_is_flat(read):
    for text in (csv_text(POINTS[..., :2]), trc_text(POINTS * (1, 1, 0))):
        np.testing.assert_allclose(read(text).points, POINTS[..., :2])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (trc_text(POINTS[:, :5]), "line 4: there are 5 markers"),
        (csv_text(POINTS[:, :3]), "line 1: there are 3 markers"),
        (TRC.replace("4\t0.3", "4\t0.1"), "line 10 goes back in time"),
        (CSV.replace("\n0.3,", "\n0.1,"), "line 5 goes back in time"),
        (TRC.replace("3\t0.2\t", "3\t0.2\t7\t"), "line 9 has 27 cells"),
        (re.sub(r"\t+", " ", TRC).replace("3 0.2 ", "3 0.2 7 "), "line 9 has 27 cells"),
        (TRC[:-30], "line 11 ends after"),
        (CSV.replace("m3_z", "note"), "line 1 has no z for the marker 'm3'"),
        (CSV.replace("m3_z", "m3_y"), "line 1 names 'm3_y' twice"),
        (csv_text(POINTS * 1e9), "line 2 has a coordinate past"),
    ],
    ids=range(10),
)
def test_a_fault_is_refused_with_its_line(read, text, message):
    with pytest.raises(InputError, match=f"take: {message}"):
        read(text)


def test_markers_are_no_performance_without_a_head(tmp_path):
    (tmp_path / "take.trc").write_text(TRC)
    with pytest.raises(InputError, match="follow_markers"):
        read_performance(tmp_path / "take.trc")
