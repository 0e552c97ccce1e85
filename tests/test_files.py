import errno
from pathlib import Path

import pytest

from mien.errors import InputError
from mien.files import check_outputs, write_files


def tree(folder):
    paths = folder.rglob("*")
    return {p.relative_to(folder).as_posix(): p.is_file() and p.read_bytes() for p in paths}


def test_writes_and_makes_folders(tmp_path):
    (tmp_path / "old").write_bytes(b"0")
    write_files({tmp_path / "old": b"1", tmp_path / "a/b/new": b"2"}, force=True)
    assert tree(tmp_path) == {"old": b"1", "a": False, "a/b": False, "a/b/new": b"2"}


def test_one_existing_file_stops_them_all(tmp_path):
    (tmp_path / "old").write_bytes(b"0")
    with pytest.raises(InputError, match=r"old exists.*--force"):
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
