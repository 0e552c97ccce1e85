from threading import Barrier, get_ident

import pytest

from mien.compute.threads import MOST_THREADS, ahead, in_slices, thread_count


@pytest.mark.parametrize("count", [0, 1, 2, 100])
@pytest.mark.parametrize("threads", ["1", "3"])
def test_slices_cover_the_range_once_and_in_order(monkeypatch, threads, count):
    monkeypatch.setenv("MIEN_THREADS", threads)
    parts = in_slices(lambda share: range(count)[share], count)
    assert [index for part in parts for index in part] == list(range(count))


def test_the_slices_run_together(monkeypatch):
    monkeypatch.setenv("MIEN_THREADS", "3")
    meeting = Barrier(3)
    assert sorted(in_slices(lambda _: meeting.wait(60), 9)) == [0, 1, 2]


def test_a_fault_in_a_thread_reaches_the_caller(monkeypatch):
    monkeypatch.setenv("MIEN_THREADS", "2")
    with pytest.raises(ZeroDivisionError):
        in_slices(lambda share: 1 / share.start, 4)


@pytest.mark.parametrize("setting", ["", "0", "-2", "many"])
def test_a_senseless_setting_still_gives_a_count(monkeypatch, setting):
    monkeypatch.setenv("MIEN_THREADS", setting)
    assert 1 <= thread_count() <= MOST_THREADS


def test_work_started_ahead_runs_beside_the_caller(monkeypatch):
    monkeypatch.setenv("MIEN_THREADS", "2")
    meeting = Barrier(2)
    theirs = ahead(lambda: meeting.wait(60))
    assert {meeting.wait(60), theirs()} == {0, 1}


def test_with_one_thread_it_is_done_once_and_only_when_asked_for(monkeypatch):
    monkeypatch.setenv("MIEN_THREADS", "1")
    workers = []
    result = ahead(lambda: workers.append(get_ident()))
    assert workers == []
    result()
    result()
    assert workers == [get_ident()]
