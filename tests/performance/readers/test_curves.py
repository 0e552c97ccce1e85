import csv
import io
import math

import pytest

from mien.errors import InputError


def test_units_gaps_remarks_and_own_shapes(read):
    performance = read(
        "Time (ms),head.yaw (rad),AU12_R,Horns,note\n0,,,,start\n"
        "1000,0,0,0,a\n1500,1,,1,b\n2000,1,1,1,c\n3000,1,1,1,d",
        extra_channels=["Horns"],
    )
    assert performance.at(1.5) == {"head.yaw": math.degrees(1), "AU12R": 0.5, "Horns": 1}
    assert "'note'" in performance.warnings[0]


@pytest.mark.parametrize(
    "header", ["time (ms) head.yaw [rad] Horns", "# time_ms head.yaw(rad) Horns"]
)
def test_units_count_where_spaces_divide_the_columns(read, header):
    performance = read(f"{header}\n0 0 0\n500 1 1\n", extra_channels=["Horns"])
    assert performance.duration == 0.5
    assert performance.at(0.5) == {"head.yaw": math.degrees(1), "Horns": 1}


def test_a_first_row_with_few_cells_counts(read):
    assert read("time,AU1,AU2,AU4\n0,1,,\n1,0,0,0\n2,0,0,0").at(0)["AU1"] == 1


def test_frames_need_a_rate(read):
    assert read("frame,jawOpen\n1,0\n13,1", rate=24).duration == 0.5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,jawOpn\n0,1", "line 1.*Did you mean jawOpen"),
        ("time,AU1,AU01\n0,1,1", "line 1.*twice"),
        ("time,AU1\n0,1\n2,1\n1,1", "line 4 goes back"),
        ("time,AU1\n0,1\n1,1\n,1", "line 4 has no time"),
        ("time,AU1\n0,1\n99999,1", "line 3.*4 hours"),
        ("time,AU1\n0,1\n\n1,80", "line 4: AU1 is 80"),
        ("time,AU1\n0,1\n1,1\n2,0,5", "line 4 has 3 cells"),
        ("time,AU1,AU2\n0,1,1\n1,1,1\n2,1", "line 4 ends after"),
    ],
)
def test_a_fault_is_named_with_its_line(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "shapes",
    [
        *([name] for name in ("frame", "index", "t", "timestamp", "time (ms)", "#1", "42")),
        *([name] for name in ("timecode", "pose_rx", "a, b; c", 'say "ah"', "[x]", "grin (rad)")),
        ["grin (wide)", "grin (narrow)", "grin", "jawOpen (more)"],
        ["lip_x", "lip_y"],
        ["1", "2", "3"],
    ],
    ids=str,
)
@pytest.mark.parametrize("built_in", [[], ["jawOpen"]])
def test_any_name_of_a_shape_is_a_column(read, shapes, built_in):
    pose = {name: (number + 1) / 8 for number, name in enumerate([*shapes, *built_in])}
    text = io.StringIO()
    csv.writer(text).writerows([["time", *pose], [0] * (len(pose) + 1), [2, *pose.values()]])
    performance = read(text.getvalue(), extra_channels=[*shapes, "jawOpen"])
    assert (performance.duration, performance.warnings) == (2, ())
    assert performance.at(2) == pytest.approx(pose)


def test_a_shapes_name_does_not_take_the_only_clock(read):
    performance = read("frame,jawOpen,frame\n0,0,0\n20,1,0.5", rate=10, extra_channels=["frame"])
    assert (performance.duration, performance.at(2)) == (2, {"jawOpen": 1, "frame": 0.5})


@pytest.mark.parametrize(
    "header",
    ["aa,ih,blink,blinkLeft,happy,lookLeft,neutral", "A,I,Blink,Blink_L,Joy,LookLeft,Neutral"],
)
def test_vrm_expression_names(read, header):
    pose = {"viseme_aa": 0.8, "viseme_I": 0.1, "eyeBlinkLeft": 1, "eyeBlinkRight": 0.4}
    performance = read(f"time,{header}\n0,0.8,0.1,0.4,1,0.5,0.3,1")
    assert performance.at(0) == pose | {"happiness": 0.5, "AU61": 0.3}


def test_a_vrm_name_takes_neither_a_heads_shape_nor_an_index(read):
    assert read("time,happy,sad\n0,1,1", extra_channels=["Happy"]).channels == ("Happy", "sadness")
    with pytest.raises(InputError, match="no channel 'i'"):
        read("i,time,jawOpen\n0,0,0\n1,1,1")
