import json
import wave

import numpy as np
import pytest
from marker_takes import csv_text, trc_text
from PIL import Image

from mien.errors import InputError
from mien.jobs.info import describe

POINTS = np.random.default_rng(0).random((40, 3)).round(4)
ROWS = "".join(f"{x},{y},{z}\n" for x, y, z in POINTS)


@pytest.fixture
def facts(tmp_path):
    def of(text, name="file.csv"):
        (tmp_path / name).write_text(text)
        return json.loads(json.dumps(describe(tmp_path / name)))

    return of


@pytest.mark.parametrize(
    ("text", "channel"),
    [
        ("time,jawOpen,AU1,AU2\n0,0,0,0\n2,1,1,1\n", "jawOpen"),
        ("[[key]]\ntime = 2\npose = { fear = 1 }", "fear"),
        ('[{"time": 0, "jawOpen": 0}, {"time": 2, "jawOpen": 1}]', "jawOpen"),
        ("0.0\tA\n1.0\tD\n2.0\tX\n", "viseme_PP"),
        ("frame,timestamp,AU01_r\n1,0,0\n2,2,5\n", "AU1"),
    ],
)
def test_a_performance_has_a_length_and_channels(facts, text, channel):
    found = facts(text)
    assert (found["kind"], found["seconds"]) == ("performance", 2)
    assert channel in found["channels"]


def test_a_name_that_is_not_built_in_may_be_a_heads_own(facts):
    found = facts("time,bigSmile,note\n0,0,start\n1,1,end\n")
    assert found["channels"] == ["bigSmile"]
    assert "'bigSmile' is not built in" in found["warnings"][-1]


def test_a_faulty_performance_does_not_pass_for_a_cloud(facts):
    with pytest.raises(InputError, match="line 4 goes back in time"):
        facts("time,AU1,AU2\n0,0,0\n2,1,1\n1,0,1\n")


@pytest.mark.parametrize("write", [csv_text, trc_text])
def test_markers_are_counted(facts, write):
    found = facts(write(100 + POINTS.reshape(5, 8, 3)))
    assert (found["kind"], found["frames"], len(found["markers"])) == ("markers", 5, 8)


@pytest.mark.parametrize("header", ["contour,x,y,z\n", ""])
def test_contours_are_counted(facts, header):
    rows = (f"{at // 10},{row}\n" for at, row in enumerate(ROWS.split()))
    found = facts(header + "".join(rows))
    assert (found["kind"], found["contours"], found["points"]) == ("contours", 4, 40)
    assert found["size"] == pytest.approx(np.ptp(POINTS, axis=0))


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (ROWS, "a.csv"),
        ("px,py,pz\n" + ROWS, "a.csv"),
        ("x,y,z,nx,ny,nz\n" + ROWS.replace("\n", ",0,0,1\n"), "a.csv"),
        ("x,y,z,time\n" + ROWS.replace("\n", ",7\n"), "a.txt"),
        ("# happiness\n" + ROWS, "a.xyz"),
    ],
)
def test_a_cloud_is_a_scan_whatever_else_its_heading_says(facts, text, name):
    found = facts(text, name)
    assert (found["kind"], found["points"]) == ("scan", 40)


@pytest.mark.parametrize("name", ["face.jpg", "face"])
def test_a_photograph_has_a_size(tmp_path, name):
    Image.new("RGB", (120, 90), "tan").save(tmp_path / name, "JPEG")
    found = describe(tmp_path / name)
    assert (found["kind"], found["size"]) == ("photograph", [120, 90])


def test_a_sound_has_a_length(tmp_path):
    with wave.open(str(tmp_path / "line.wav"), "wb") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        sound.writeframes(bytes(2 * 12000))
    found = describe(tmp_path / "line.wav")
    assert (found["kind"], found["seconds"]) == ("sound", pytest.approx(1.5, abs=0.01))


@pytest.mark.parametrize(
    "heading", ["bs,points\nx,y,z\n", "Scanned beside a TextGrid and Face Cap\n", "k,l,m\n"]
)
def test_a_cloud_with_words_of_a_take_is_a_scan(tmp_path, heading):
    rows = "".join(f"{n % 7}.5,{n % 11}.5,{n % 13}.5\n" for n in range(200))
    (tmp_path / "cloud.txt").write_text(heading + rows)
    assert describe(tmp_path / "cloud.txt")["kind"] == "scan"
