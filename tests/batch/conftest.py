import csv
import os
import shutil
import time
from dataclasses import replace
from pathlib import Path
from pkgutil import resolve_name

import psutil
import pytest
from scan_files import POINTS, rows, save

from mien.batch.run import run_batch
from mien.batch.tasks import Recipe
from mien.batch.workers.attempt import attempt

PATIENCE = 90


def in_this_process(tasks):
    return ((task, attempt(task)) for task in tasks)


class Bench:
    """A folder of tiny scans, batches of the stand-in job on it, and what they did."""

    def __init__(self, folder, shared_folder):
        self.scans, self.output = folder / "scans", folder / "out"
        self.shared_folder = shared_folder

    def add(self, name, number, act="fine"):
        code = [each.__name__ for each in resolve_name("stand_in:ACTS")].index(act)
        points = rows([[number, code, 0], *POINTS], "v " if name.endswith(".obj") else "")
        return save(self.scans, {name: points})

    def add_all(self, *acts):
        for number, act in enumerate(acts):
            self.add(f"{number}.xyz", number, act)

    def run(self, pool=in_this_process, outputs=("fitted.ply",), recipe=None, **options):
        (self.shared_folder / "calls").unlink(missing_ok=True)
        recipe = Recipe(outputs, job="stand_in:job", **(recipe or {}))
        return run_batch(self.scans, self.output, recipe, pool, **options).report

    def calls(self):
        """Of each job begun since the last run began: its number, its process and the parent."""
        path = self.shared_folder / "calls"
        lines = path.read_text().splitlines() if path.exists() else []
        return [tuple(map(int, line.split())) for line in lines]

    def fitted(self, **options):
        """The numbers of the scans that another run works on."""
        self.run(**options)
        return sorted(number for number, _, _ in self.calls())

    def behave(self):
        (self.shared_folder / "behave").touch()

    def table(self, name="summary.csv"):
        with (self.output / name).open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    def statuses(self):
        return [row["status"] for row in self.table()]

    def state(self):
        return sorted(path.name for path in (self.output / ".mien-batch").iterdir())

    def wait_for(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.05)

    def wait_for_the_workers_to_end(self):
        assert self.calls()
        self.wait_for(lambda: not any(alive(pid) for _, pid, _ in self.calls()))


def alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.fixture(scope="module")
def shared_folder(tmp_path_factory):
    """A folder that the stand-in writes in, and that workers import from."""
    shared_folder, here = tmp_path_factory.mktemp("desk"), Path(__file__).parent
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("STAND_IN_DESK", str(shared_folder))
        patch.setenv("PYTHONPATH", f"{here}{os.pathsep}{shared_folder}", prepend=os.pathsep)
        patch.syspath_prepend(here)
        yield shared_folder


@pytest.fixture
def bench(tmp_path, shared_folder):
    shutil.rmtree(shared_folder)
    shared_folder.mkdir()
    return Bench(tmp_path, shared_folder)


@pytest.fixture
def impatient():
    """Wraps a pool so that one scan has little time, and a busy machine fails no other."""

    def wrap(pool, scan):
        return lambda tasks: pool(replace(t, timeout=0.5) if t.scan == scan else t for t in tasks)

    return wrap
