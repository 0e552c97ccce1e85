import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mien.errors import InputError
from mien.text import decode, naming, parse_number, split_table

VALUES = [[1.5, -2.25, 1234.5], [0.125, 7, -3]]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_encoding_and_line_end_gives_the_same_text(encoding, end):
    words = "Größe in µm\n1 2 3\n"
    assert decode(words.replace("\n", end).encode(encoding)) == words


@pytest.mark.parametrize(
    "table",
    [
        "1.5 -2.25 1234.5\n0.125 7 -3",
        "  1.5\t -2.25   1.2345E+03 \n\n .125 +7 -3.\n",
        "x,y,z\n1.5, -2.25, 1234.5\n,,\n0.125,7,-3\n",
        "Scan 3 of Anna, 2024\n\nx;y;z\n1,5;-2,25;1234,5\n0,125;7;-3\n",
        "sep=;\n1,5;−2,25;1.234,5;\n# a remark\n0,125;7;-3;\n",
        "Take 2\n1,5\t-2,25\t1 234,5\n0,125\t7\t-3\n",
        "```\n\uff11.5 -2.25 1\u00a0234.5\n0.125 7 -3\n```\n",
        "2\n1,5 -2,25 1234,5\n0,125 7 -3\n",
        '"1,5","-2,25","1 234,5"\n"0,125","7","-3"\n',
        '1.5,-2.25,"1,234.5"\n0.125,7,-3\n',
        "1.5|-2.25|1'234.5\n0.125|7|-3\n\x1a",
    ],
)
def test_tables_as_people_save_them_give_the_same_numbers(table):
    assert split_table(table.encode()).numbers([0, 1, 2]).tolist() == VALUES


def test_three_decimals_after_a_comma_are_not_taken_for_thousands():
    assert split_table(b"1,500;2,250\n").numbers([0, 1]).tolist() == [[1.5, 2.25]]


def test_rows_keep_their_lines_and_headers_lose_their_units():
    table = split_table(b'Title\r\n//Name;X (mm);Y [mm]\r\n\r\n"a;b";1;2\r\n\r\nc;3;4\r\n')
    assert next(table.headers()) == ["name", "x", "y"]
    assert [(row.line, row.cells[0]) for row in table.rows()] == [(4, "a;b"), (6, "c")]


def test_a_unit_after_a_space_stays_with_its_name():
    table = split_table(b"# time (in ms) yaw [rad] gap\n1 2 3\n")
    assert table.titles(table.heading[0]) == ("time (in ms)", "yaw [rad]", "gap")
    assert next(table.headers()) == ["time", "yaw", "gap"]


def test_a_fault_in_a_later_block_is_reported_with_its_file_and_line(monkeypatch):
    monkeypatch.setattr("mien.text.table.BLOCK_BYTES", 20)
    table = split_table(b"x y\n" + b"1.5 2\n" * 30 + b"1.5 2o\n")
    with pytest.raises(InputError, match=r"^a\.csv: line 32 has '2o'"), naming("a.csv"):
        table.numbers([0, 1])


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("1,05,2,5,3,25\n", "both between columns and as decimal marks"),
        ("1.5;2.5;3.5\n1,5;2.5;3.5\n", "line 2 has '1,5'"),
        ("1,2,3\n#DIV/0!,5,6\n", "line 2 has '#DIV/0!'"),
        ("1 2 3\n4 5", "line 2 ends after 2"),
        ("Dear Sir,\nno numbers here\n", "no rows of numbers"),
    ],
)
def test_what_is_ambiguous_or_incomplete_is_refused(table, cause):
    with pytest.raises(InputError, match=cause):
        split_table(table.encode()).numbers([0, 1, 2])


@pytest.mark.parametrize("cell", ["", "1_000", "1.2.3", "12,34.5", "1e", "-", "0x10", "٣"])
def test_what_only_resembles_a_number_is_none(cell):
    assert parse_number(cell) is None


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.lists(st.tuples(*[st.floats(-1e20, 1e20)] * 3), min_size=1, max_size=5),
    st.sampled_from([",.", " .", "\t.", ";.", ";,", "\t,", " ,"]),
)
def test_written_numbers_come_back_exactly(values, marks):
    lines = [marks[0].join(repr(value).replace(".", marks[1]) for value in row) for row in values]
    np.testing.assert_array_equal(split_table("\n".join(lines).encode()).numbers([0, 1, 2]), values)
