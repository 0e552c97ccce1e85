import csv
import io

import pytest

from mien.batch.status import Row
from mien.batch.tables import landmarks_csv, summary_csv
from mien.batch.tasks import Findings, Status


def cells(lines, delimiter=","):
    return list(csv.reader(io.StringIO(b"".join(lines).decode("utf-8-sig")), delimiter=delimiter))


@pytest.mark.parametrize("name", ["=1+1.ply", "+a.ply", "-a.ply", "@a.ply", " =a", "007", "1e5"])
def test_a_name_that_a_spreadsheet_would_evaluate_is_still_a_path(name):
    rows = [Row(name, "fits/a", Findings(Status.OK, landmarks="-1,2"))]
    assert cells(summary_csv(rows))[1][0] == f"./{name}"
    assert cells(landmarks_csv(rows))[1] == [f"./{name}", "", "-1", "2"]


@pytest.mark.parametrize("name", ["001.ply", 'a "b", c.ply', "Zoë/顔.obj"])
def test_other_names_come_back_as_they_are(name):
    assert cells(summary_csv([Row(name, "", Findings(Status.OK))]))[1][0] == name


@pytest.mark.parametrize("delimiter", ",;")
def test_no_cell_is_a_formula_whichever_the_delimiter(delimiter):
    findings = Findings(Status.UNREADABLE, "=a.mtl: is;=1", ("@b", "c\r\n=d"))
    table = cells(summary_csv([Row("a;=1.ply", "", findings)]), delimiter)
    assert len(table) == 2
    assert not any(cell.startswith(("=", "@")) for cell in table[1])
