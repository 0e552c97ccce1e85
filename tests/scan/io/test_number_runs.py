import pytest

from mien.scan.io import number_runs
from mien.scan.io.number_runs import NumberRun


@pytest.mark.parametrize("chunk", [1, 3, 7, 1000])
@pytest.mark.parametrize("repeats", [1, 20])
def test_numbers_are_counted_as_they_are_parsed(monkeypatch, chunk, repeats):
    monkeypatch.setattr(number_runs, "CHUNK_BYTES", chunk)
    text = b"9[" + b"1.25,-30 # 4 5 6\n  7e1, " * repeats + b"]9"
    run = NumberRun(text, 2, len(text) - 2, b",")
    assert len(run) == 3 * repeats
    assert run.array().tolist() == [1.25, -30, 70] * repeats
