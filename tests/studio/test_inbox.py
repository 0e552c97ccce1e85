import asyncio
from itertools import count

import pytest

from mien import InputError
from mien.studio.inbox import MOST_FILES, Inbox


async def chunks(*pieces):
    for piece in pieces:
        yield piece


def test_a_drop_is_cut_off_as_it_passes_the_limit(tmp_path):
    inbox, sent = Inbox(tmp_path, most_bytes=100), count()

    async def endless():
        while True:
            next(sent)
            yield bytes(10)

    asyncio.run(inbox.receive("scan.obj", chunks(bytes(60))))
    with pytest.raises(InputError, match=r"skin\.png takes the drop past the limit"):
        asyncio.run(inbox.receive("skin.png", endless()))
    assert next(sent) == 5
    assert not list(tmp_path.iterdir())


def test_a_drop_has_only_so_many_files(tmp_path):
    async def drop():
        inbox = Inbox(tmp_path)
        for number in range(MOST_FILES + 1):
            await inbox.receive(f"{number}.png", chunks())

    with pytest.raises(InputError, match=rf"^{MOST_FILES}\.png"):
        asyncio.run(drop())


def test_an_upload_that_was_given_up_leaves_the_next_drop_alone(tmp_path):
    inbox = Inbox(tmp_path)

    async def overtaken():
        yield b"old"
        inbox.clear()
        await inbox.receive("new.ply", chunks(b"new"))
        raise EOFError

    with pytest.raises(EOFError):
        asyncio.run(inbox.receive("old.ply", overtaken()))
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"new"]
    assert [file.name for file in inbox.take(tmp_path)] == ["new.ply"]


@pytest.mark.parametrize("name", ["../up.obj", "..\\up.obj", "a./../b", "", "a\0b", "é" * 999])
def test_a_name_never_becomes_a_path(tmp_path, name):
    (kept := tmp_path / "kept").mkdir()
    inbox = Inbox(tmp_path)
    asyncio.run(inbox.receive(name, chunks(b"one", b"two")))
    (file,) = inbox.take(kept)
    assert list(kept.iterdir()) == [file.path] and file.path.stem.isalnum()
    assert file.path.read_bytes() == b"onetwo"
