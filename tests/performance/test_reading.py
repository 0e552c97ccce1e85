import pytest

from mien.errors import InputError
from mien.performance import Performance, read_performance, reading
from mien.performance.formats import Format

TABLES = {
    "curves": "time,jawOpen,head.yaw\n0.0,0.25,-3.5\n0.5,0.75,2.5\n",
    "live link": "Timecode,JawOpen,HeadYaw\n1:00:00:00.5,0.25,0.1\n1:00:00:30.5,0.75,0.2\n",
    "openface": "frame,timestamp,success,AU01_r\n1,0.0,1,1.25\n2,0.5,1,2.75\n",
    "rhubarb": "0.00,D\n0.50,X\n",
}
SAVINGS = {
    "notepad": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "unicode text": lambda text: text.replace(",", "\t").encode("utf-16"),
    "german excel": lambda text: (
        "sep=;\n" + text.replace(",", ";").replace(".", ",").replace("head,", "head.")
    ),
    "titled": lambda text: f"My take\n\n{text},,\n",
    "shouted": lambda text: text.upper().replace("HEADYAW", "Head Yaw").replace("_", " "),
}


@pytest.mark.parametrize("save", SAVINGS.values(), ids=SAVINGS)
@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_a_table_saved_again_reads_the_same(read, table, save):
    clean, saved = read(table), read(save(table))
    assert saved.duration == clean.duration == 0.5
    assert saved.at(0.2) == clean.at(0.2)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("Dear reader", "Give key poses"),
        ("x,y,z\n1,2,3", "Give key poses"),
        (b"PK\x03\x04", "Save the sheet as CSV"),
        (bytes(range(256)), "neither text nor a sound"),
    ],
    ids=["empty", "prose", "points", "workbook", "bytes"],
)
def test_other_files_are_refused_by_name(read, content, message):
    with pytest.raises(InputError, match=f"take: .*{message}"):
        read(content)


def test_a_missing_file_a_huge_one_and_a_wrong_rate(tmp_path):
    path = tmp_path / "huge.csv"
    with pytest.raises(InputError, match="Check the path"):
        read_performance(path)
    with path.open("wb") as file:
        file.write(b"0,1\n" * 2000)
        file.truncate(reading.MAX_MEGABYTES * 10**6 + 1)
    with pytest.raises(InputError, match="limit of 256 MB"):
        read_performance(path)
    with pytest.raises(InputError, match="rate is 0"):
        read_performance(path, rate=0)


def test_a_new_format_takes_one_row(read, monkeypatch):
    row = Format(
        "a grimace",
        lambda file: file.content.startswith(b"GRIMACE"),
        lambda file: Performance.from_keys({0: {"jawOpen": float(file.content[7:])}}),
    )
    monkeypatch.setattr(reading, "FILE_FORMATS", (*reading.FILE_FORMATS, row))
    assert read("GRIMACE 0.5").at(0) == {"jawOpen": 0.5}
    assert reading.is_take_text(b"GRIMACE")
    with pytest.raises(InputError, match="a grimace"):
        read("nothing")
