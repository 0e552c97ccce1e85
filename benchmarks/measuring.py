"""Run each contender in a process of its own, and print it beside its peer.

A child's peak memory counts its parent's, so a script that measures imports nothing large itself.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

REPORT = "report: "


@dataclass(frozen=True)
class Cost:
    """`seconds` are the whole process's, unless it reported its own. `facts` are the rest."""

    seconds: float
    gigabytes: float
    cpu_seconds: float
    facts: Mapping[str, float]
    log: str


def measure(*arguments: object, **environment: object) -> Cost:
    """Run Python with these arguments, and these variables added to its environment."""
    command = [sys.executable, *map(str, arguments)]
    variables = os.environ | {name: str(value) for name, value in environment.items()}
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=output, env=variables)
        _, status, usage = os.wait4(process.pid, 0)
        facts = {"seconds": time.perf_counter() - start}
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        log = output.read().decode(errors="replace")
    if process.returncode:
        sys.exit(log)
    for line in log.splitlines():
        if line.startswith(REPORT):
            facts |= json.loads(line.removeprefix(REPORT))
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    return Cost(facts.pop("seconds"), peak, usage.ru_utime + usage.ru_stime, facts, log)


def in_turn(runs: int, *commands: Sequence[object]) -> list[Cost]:
    """The median run of each. They take turns, so that a machine's slow minutes fall on all."""
    rounds = [[measure(*command) for command in commands] for _ in range(runs)]
    columns = zip(*rounds, strict=True)
    return [sorted(costs, key=lambda cost: cost.seconds)[runs // 2] for costs in columns]


def report(**facts: float) -> None:
    """From within a measured process: its figures. `seconds` times only the work that counts."""
    print(REPORT + json.dumps(facts), flush=True)


def row(title: str, cost: Cost, note: str = "") -> None:
    taken = f"{cost.seconds:7.2f} s " if cost.seconds > 0.2 else f"{1000 * cost.seconds:7.1f} ms"
    print(f"  {title:44}{taken}{cost.gigabytes:6.2f} GB  {note}", flush=True)
