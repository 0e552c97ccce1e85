import os
import signal
import subprocess
import sys
from functools import partial

import pytest

from mien.batch.workers.local import run_locally

ONE, TWO = partial(run_locally, count=1), partial(run_locally, count=2)
# The command itself, with the stand-in for its job.
COMMAND = """
import functools, mien.batch.tasks as tasks, mien.cli
tasks.Recipe.__init__ = functools.partialmethod(tasks.Recipe.__init__, job="stand_in:job")
mien.cli.main()
"""
KERNEL = """
from mien.compute.jit import kernel

@kernel
def total(count):
    return sum([number**0.5 for number in range(count)])
"""


def test_a_killed_worker_costs_one_scan_and_each_has_one_thread(bench, monkeypatch):
    monkeypatch.setenv("MIEN_THREADS", "4")
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "4")
    bench.add_all("fine", "die", "count_threads", "fine")
    report = bench.run(ONE)
    assert bench.statuses() == ["ok", "crashed", "ok", "ok"]
    assert ("killed" if os.name == "posix" else "exit code") in report["failures"][0]["error"]
    assert len({pid for _, pid, _ in bench.calls()}) == 2
    bench.wait_for_the_workers_to_end()


def test_a_scan_that_hangs_costs_only_itself(bench, impatient):
    bench.add_all("fine", "hang", "fine")
    bench.run(impatient(ONE, "1.xyz"))
    assert bench.statuses() == ["ok", "timed out", "ok"]
    bench.wait_for_the_workers_to_end()


def test_tasks_are_taken_only_as_workers_come_free(bench):
    bench.add_all(*["fine"] * 12)
    taken, ahead = [], []

    def watched(tasks):
        for done, pair in enumerate(ONE(taken.append(task) or task for task in tasks), 1):
            ahead.append(len(taken) - done)
            yield pair

    assert bench.run(watched)["statuses"] == {"ok": 12}
    assert max(ahead) == 1


def test_a_kernel_is_compiled_by_one_worker(bench):
    (bench.shared_folder / "fresh_kernel.py").write_text(KERNEL)
    bench.add_all("use_kernel", "use_kernel")
    said = []
    bench.run(partial(TWO, progress=said.append))
    assert len({pid for _, pid, _ in bench.calls()}) == 2
    assert sorted((bench.shared_folder / "compiled").read_text().split()) == ["0", "1"]
    assert said == ["Compiling for this machine; later runs are faster"]


@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM", "SIGKILL"])
@pytest.mark.posix
def test_a_batch_that_is_stopped_loses_nothing_and_leaves_nothing(bench, stop):
    bench.add_all("fine", "fine", "hang", "fine")
    arguments = [bench.scans, "-o", bench.output, "--workers", "1", "--only", "fitted.ply"]
    with subprocess.Popen(
        [sys.executable, "-c", COMMAND, "batch", *arguments],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=partial(signal.signal, signal.SIGINT, signal.SIG_DFL),
    ) as batch:
        assert any("2 of 4" in line for line in batch.stderr)
        bench.wait_for(lambda: len(bench.calls()) == 3)
        os.killpg(batch.pid, signal.Signals[stop])
        last_words = batch.stderr.read()
    bench.wait_for_the_workers_to_end()
    if stop != "SIGKILL":
        assert (batch.returncode, last_words.splitlines()[-1]) == (130, "Error: Interrupted.")
        assert "Traceback" not in last_words
        assert bench.statuses() == ["ok", "ok", "waiting", "waiting"]
        assert bench.state() == ["ledger.jsonl", "lock"]
    bench.behave()
    assert bench.fitted() == [2, 3]
    assert bench.statuses() == ["ok"] * 4
    assert bench.state() == ["ledger.jsonl", "lock"]
    assert [path.name for path in bench.output.rglob(".*")] == [".mien-batch"]
