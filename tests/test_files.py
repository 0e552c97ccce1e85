import errno
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from mien.errors import InputError
from mien.files import check_outputs, drafting, write_files


def tree(folder):
    paths = folder.rglob("*")
    return {p.relative_to(folder).as_posix(): p.is_file() and p.read_bytes() for p in paths}


def test_writes_and_makes_folders(tmp_path):
    (tmp_path / "old").write_bytes(b"0")
    write_files({tmp_path / "old": b"1", tmp_path / "a/b/new": b"2"}, force=True)
    assert tree(tmp_path) == {"old": b"1", "a": False, "a/b": False, "a/b/new": b"2"}


def test_one_existing_file_stops_them_all(tmp_path):
    (tmp_path / "old").write_bytes(b"0")
    with pytest.raises(InputError, match=r"old exists.*`force=True`"):
        write_files({tmp_path / "new": b"2", tmp_path / "old": b"1"}, force=False)
    assert tree(tmp_path) == {"old": b"0"}


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "Disk full"), InputError)],
)
@pytest.mark.parametrize(
    ("method", "call"),
    [("write_bytes", n) for n in range(3)] + [("replace", n) for n in range(5)],
)
def test_a_fault_at_any_step_changes_nothing(tmp_path, monkeypatch, fault, raised, method, call):
    (tmp_path / "a").write_bytes(b"old a")
    (tmp_path / "c").write_bytes(b"old c")
    before, real, calls = tree(tmp_path), getattr(Path, method), []

    def faulty(*arguments):
        real(*arguments)
        calls.append(arguments)
        if len(calls) == call + 1:
            raise fault

    monkeypatch.setattr(Path, method, faulty)
    with pytest.raises(raised):
        write_files({tmp_path / name: b"new" for name in ("a", "sub/b", "c")}, force=True)
    assert tree(tmp_path) == before


@pytest.mark.posix
def test_force_never_replaces_an_input(tmp_path):
    (tmp_path / "scan.ply").write_bytes(b"ply")
    (tmp_path / "link.ply").symlink_to(tmp_path / "scan.ply")
    with pytest.raises(InputError, match="also an input"):
        check_outputs([tmp_path / "scan.ply"], force=True, inputs=[tmp_path / "link.ply"])


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("folder", "is a folder"),
        ("file/x", "not a folder"),
        pytest.param("x" * 300, "too long", marks=pytest.mark.posix),
    ],
)
def test_impossible_outputs(tmp_path, name, message):
    (tmp_path / "folder").mkdir()
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=message):
        check_outputs([tmp_path / name], force=True)


@pytest.mark.parametrize("force", [False, True])
def test_an_output_has_one_writer_at_a_time(tmp_path, force):
    with drafting(tmp_path / "a", force=force) as drafts:
        drafts.write(tmp_path / "a", b"first")
        with pytest.raises(InputError, match=r"Another run is writing .*a\."):
            write_files({tmp_path / "a": b"second"}, force=force)
        write_files({tmp_path / "b": b"other"}, force=force)
    assert tree(tmp_path) == {"a": b"first", "b": b"other"}


def test_a_file_that_appears_meanwhile_is_not_replaced(tmp_path):
    with pytest.raises(InputError, match="a exists"), drafting(tmp_path, force=False) as drafts:
        drafts.write(tmp_path / "a", b"ours")
        (tmp_path / "a").write_bytes(b"theirs")
    assert tree(tmp_path) == {"a": b"theirs"}


def test_many_writers_share_a_folder(tmp_path):
    contents = {str(number): bytes([number]) for number in range(200)}
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda n: write_files({tmp_path / n: contents[n]}, force=False), contents))
    assert tree(tmp_path) == contents


KILLED = """
import os, pathlib, sys
from mien.files import write_files
step = getattr(pathlib.Path, sys.argv[1])
setattr(pathlib.Path, sys.argv[1], lambda *arguments: (step(*arguments), os._exit(9)))
write_files({pathlib.Path(sys.argv[2]): b"new"}, force=True)
"""


@pytest.mark.parametrize("step", ["write_bytes", "replace"])
def test_the_next_run_clears_up_after_a_killed_one(tmp_path, step):
    before = {"a": b"old", ".mien-notes.tmp": b"mine"}
    write_files({tmp_path / name: content for name, content in before.items()}, force=False)
    assert subprocess.call([sys.executable, "-c", KILLED, step, tmp_path / "a"]) == 9
    assert b"new" in tree(tmp_path).values()
    write_files({tmp_path / "b": b"next"}, force=False)
    assert tree(tmp_path) == before | {"b": b"next"}


def test_without_locks_no_live_draft_is_cleared(tmp_path, monkeypatch):
    monkeypatch.setattr("mien.staging.lock_file", lambda file: None)
    with drafting(tmp_path / "a", force=False) as drafts:
        drafts.write(tmp_path / "a", b"1")
        write_files({tmp_path / "b": b"2"}, force=False)
    assert tree(tmp_path) == {"a": b"1", "b": b"2"}


@pytest.fixture
def held(tmp_path, monkeypatch):
    """A file that cannot be renamed or replaced, as on Windows while a program has it open."""
    path, rename = tmp_path / "held", Path.replace
    write_files({tmp_path / "a": b"old a", path: b"old and long"}, force=False)

    def replace(source, target):
        if path in (source, target):
            error = PermissionError(errno.EACCES, "In use")
            error.winerror = 32
            raise error
        return rename(source, target)

    monkeypatch.setattr("mien.replacing.PAUSE_SECONDS", 0)
    if sys.platform != "win32":
        monkeypatch.setattr(Path, "replace", replace)
    with path.open("rb"):
        yield path


def test_a_file_that_is_held_open_is_replaced(tmp_path, held):
    write_files({tmp_path / "a": b"new a", held: b"new"}, force=True)
    assert tree(tmp_path) == {"a": b"new a", "held": b"new"}


def test_a_file_that_is_held_open_is_restored_after_a_fault(tmp_path, held):
    before = tree(tmp_path)
    with pytest.raises(InputError, match="Cannot write"), drafting(held, force=True) as drafts:
        drafts.write(held, b"new")
        drafts.start(tmp_path / "never written")
    assert tree(tmp_path) == before


def test_a_file_that_is_held_against_writing_changes_nothing(tmp_path, held, monkeypatch):
    before, real = tree(tmp_path), Path.open

    def open_unless_held(path, mode="r", *arguments, **options):
        if path == held and mode != "rb":
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(path, mode, *arguments, **options)

    monkeypatch.setattr(Path, "open", open_unless_held)
    with pytest.raises(InputError, match="held: another program has it open"):
        write_files({tmp_path / "a": b"new a", held: b"new"}, force=True)
    assert tree(tmp_path) == before
