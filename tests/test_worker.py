import os
import subprocess
import sys
from queue import SimpleQueue

import pytest

from mien.worker import Child, Exit

PATIENCE = 60
PROGRAMS = """
import os, time

print("A module may print as it is imported.", flush=True)

def echo(parent):
    while (message := parent.receive()) is not None:
        os.write(1, b"And a library as it works.")
        parent.send(message)

def read_stdin(parent):
    parent.send(os.read(0, 1))
    parent.send(parent.receive())

def fail(parent):
    raise ZeroDivisionError("by zero")

def die_in_mid_message(parent):
    parent._replies.write(b"\\x09" + bytes(7) + b"half")
    parent._replies.flush()
    os._exit(7)

def hang(parent):
    parent.send("started")
    time.sleep(600)
"""
VANISHING_PARENT = """
import os, time
from mien.worker import Child

Child("programs:hang", lambda message: os._exit(message != "started"), environment={})
time.sleep(600)
"""


@pytest.fixture(autouse=True)
def programs(tmp_path, monkeypatch):
    (tmp_path / "programs.py").write_text(PROGRAMS)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)


def started(program):
    heard = SimpleQueue()
    child = Child(f"programs:{program}", heard.put, environment={})
    return child, lambda: heard.get(timeout=PATIENCE)


def test_messages_arrive_whole_and_in_order_whatever_is_printed():
    child, hear = started("echo")
    messages = ["tête 头", b"\r\n\x1a\n" * 1_000_000, {"last": 3}]
    for message in [*messages, None]:
        child.send(message)
    assert [hear() for _ in range(4)] == [*messages, Exit(0)]


def test_no_thread_waits_on_descriptor_zero():
    """On Windows that would hang the import of NumPy. It is at its end, yet messages come."""
    child, hear = started("read_stdin")
    assert hear() == b""
    child.send("later")
    assert hear() == "later"


def test_a_failure_is_shown_and_ends_the_child(capfd):
    child, hear = started("fail")
    assert hear() == Exit(1)
    assert "ZeroDivisionError: by zero" in capfd.readouterr().err
    child.send("Nobody listens, which is no error.")
    assert not child.alive


def test_half_a_message_is_dropped():
    _, hear = started("die_in_mid_message")
    assert hear() == Exit(7)


def test_a_busy_child_can_be_killed():
    child, hear = started("hang")
    assert hear() == "started" and child.alive
    child.kill()
    assert hear().code != 0 and not child.alive


def test_a_busy_child_ends_with_its_parent():
    """They share standard error, which closes only when both have gone."""
    command = [sys.executable, "-c", VANISHING_PARENT]
    assert subprocess.run(command, stderr=subprocess.PIPE, timeout=PATIENCE).returncode == 0
