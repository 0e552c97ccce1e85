"""A real `dask scheduler` and two workers, on 127.0.0.1."""

import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from types import SimpleNamespace

import distributed
import pytest

from mien.batch.workers.cluster import LEAST_TASKS, cluster_pool
from mien.errors import InputError

pytestmark = pytest.mark.slow
# Dask then gives up a dead worker's tasks at once, as it otherwise does after three deaths.
NO_SECOND_CHANCE = {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0"}
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@contextmanager
def dask(folder, *arguments):
    command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
    environment = os.environ | NO_SECOND_CHANCE
    with subprocess.Popen(
        command, cwd=folder, env=environment, stderr=subprocess.DEVNULL
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def worker(folder, address):
    options = ("--nthreads", "1", "--no-nanny", "--local-directory", folder)
    return dask(folder, "worker", address, *options)


@contextmanager
def started(folder, workers):
    file = folder / "scheduler.json"
    with ExitStack() as stack:
        options = ("--port", "0", "--scheduler-file", file)
        scheduler = stack.enter_context(dask(folder, "scheduler", *options))
        while not (file.exists() and file.read_text().endswith("}")):
            assert scheduler.poll() is None
            time.sleep(0.05)
        address = json.loads(file.read_text())["address"]
        pids = {stack.enter_context(worker(folder, address)).pid for _ in range(workers)}
        yield SimpleNamespace(address=address, scheduler=scheduler, workers=pids)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory, shared_folder):
    with started(tmp_path_factory.mktemp("dask"), 2) as cluster:
        yield cluster


@pytest.fixture
def pool(cluster):
    with cluster_pool(cluster.address, print) as pool:
        yield pool


def test_bad_scans_cost_only_themselves_and_few_are_in_flight(bench, cluster, pool, impatient):
    bench.add_all("fine", "die", "hang", "no_head", "count_threads")
    for number in range(10, 30):
        bench.add(f"more/{number}.xyz", number)
    taken, ahead = [], []

    def watched(tasks):
        for done, pair in enumerate(pool(taken.append(task) or task for task in tasks)):
            ahead.append(len(taken) - done)
            yield pair

    bench.run(impatient(watched, "2.xyz"))
    assert bench.statuses() == ["ok", "crashed", "timed out", "no head", *["ok"] * 21]
    assert (bench.output / "fits/more/17.xyz/fitted.ply").read_text().startswith("17 ")
    assert {parent for _, _, parent in bench.calls()} <= cluster.workers
    assert max(ahead) == LEAST_TASKS
    bench.wait_for_the_workers_to_end()
    bench.behave()
    assert bench.fitted(pool=pool) == [1, 2]


def test_workers_without_the_storage_or_the_release_are_named(bench, pool):
    bench.add_all("fine")
    with pytest.raises(InputError, match=r"cannot see .*elsewhere"):
        bench.run(lambda tasks: pool(replace(t, folder=t.folder / "elsewhere") for t in tasks))
    with pytest.raises(InputError, match="Install 99 there"):
        bench.run(pool, recipe={"release": "99"})


def test_only_the_worker_that_lacks_mien_is_named_and_it_lives(bench, tmp_path):
    """`python -m dask` imports first from its own folder, so the scheduler lacks mien too."""
    (bare := tmp_path / "bare").mkdir()
    (bare / "mien.py").write_text("raise ModuleNotFoundError(\"No module named 'mien'\")")
    bench.add_all(*["fine"] * 4)
    with (
        started(bare, 1) as cluster,
        worker(tmp_path, cluster.address),
        distributed.Client(cluster.address, set_as_default=False) as client,
        cluster_pool(cluster.address, print) as pool,
    ):
        client.wait_for_workers(2, timeout=90)
        (lacking,) = (at for at, pid in client.run(os.getpid).items() if pid in cluster.workers)
        with pytest.raises(InputError, match=r"No module named 'mien'.*pip install") as failure:
            bench.run(pool)
        assert str(failure.value).startswith(f"The Dask worker at {lacking} cannot import mien")
        assert lacking in client.run(os.getpid)
        client.retire_workers([lacking])
        assert bench.run(pool)["statuses"] == {"ok": 4}


@pytest.mark.posix
def test_ctrl_c_ends_the_work_on_the_cluster(bench, pool):
    bench.add_all("hang")

    def interrupt():
        bench.wait_for(bench.calls)
        os.kill(os.getpid(), signal.SIGUSR1)

    earlier = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    with ThreadPoolExecutor(1) as threads, pytest.raises(KeyboardInterrupt):
        threads.submit(interrupt)
        bench.run(pool)
    signal.signal(signal.SIGUSR1, earlier)
    bench.wait_for_the_workers_to_end()
    assert bench.statuses() == ["waiting"]


@pytest.mark.posix
def test_a_killed_dask_worker_costs_nothing(bench, cluster, pool):
    """This leaves the cluster one worker, so it comes last of those that share it."""
    bench.add_all("hang", "fine", "fine", "fine")

    def kill():
        bench.wait_for(lambda: any(number == 0 for number, _, _ in bench.calls()))
        parent = next(parent for number, _, parent in bench.calls() if number == 0)
        assert parent in cluster.workers
        os.kill(parent, signal.SIGKILL)
        bench.wait_for(lambda: [number for number, _, _ in bench.calls()].count(0) == 2)
        bench.behave()

    with ThreadPoolExecutor(1) as threads:
        killing = threads.submit(kill)
        assert bench.run(pool)["statuses"] == {"ok": 4}
        killing.result()
    bench.wait_for_the_workers_to_end()


def test_an_empty_cluster_is_waited_for_and_a_lost_one_is_told(bench, tmp_path, monkeypatch):
    monkeypatch.setattr("mien.batch.workers.cluster.CONNECT_SECONDS", 2)
    bench.add_all("fine")
    with started(tmp_path, 0) as cluster:

        def progress(words):
            assert words.startswith("Waiting for workers")
            cluster.scheduler.kill()

        lost = pytest.raises(InputError, match="scheduler was lost")
        with lost, cluster_pool(cluster.address, progress) as pool:
            bench.run(pool)
        assert bench.statuses() == ["waiting"]
        with pytest.raises(InputError, match="Cannot reach"), cluster_pool(cluster.address, print):
            pass
