import subprocess
import sys

import numba
import pytest

from mien.jobs import precompile


@pytest.fixture
def started(monkeypatch):
    """The processes started, each of which would outlast any test."""
    processes, start = [], subprocess.Popen
    monkeypatch.setattr(precompile, "COMMAND", ("-c", "import time; time.sleep(600)"))

    def recording(*arguments, **options):
        processes.append(start(*arguments, **options))
        return processes[-1]

    monkeypatch.setattr(subprocess, "Popen", recording)
    return processes


@pytest.mark.parametrize(("threads", "count"), [("1", 0), ("2", 1)])
def test_it_runs_only_while_compiling_with_a_core_to_spare(monkeypatch, started, threads, count):
    monkeypatch.setenv("MIEN_THREADS", threads)
    double, halve, said = numba.njit(lambda x: 2 * x), numba.njit(lambda x: x / 2), []
    for _ in ("cold", "warm"):
        with precompile.compiling_ahead(said.append):
            halve(double(1))
    assert (len(said), len(started)) == (1, count)
    assert all(process.poll() is not None for process in started)


def test_a_process_that_cannot_start_does_no_harm(monkeypatch, tmp_path):
    monkeypatch.setenv("MIEN_THREADS", "2")
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    with precompile.compiling_ahead(lambda _: None):
        assert numba.njit(lambda x: 2 * x)(2) == 4


@pytest.mark.slow
def test_it_runs_to_its_end():
    assert subprocess.run([sys.executable, *precompile.COMMAND], check=False).returncode == 0
