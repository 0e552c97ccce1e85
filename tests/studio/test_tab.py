"""What happens when two things meet in one tab. Events set the order, never the clock."""

import asyncio
import json
import threading
from dataclasses import replace
from types import SimpleNamespace

from studio_client import PATIENCE, unpacked
from toy_head import toy_head

from mien.jobs.viewer.open_head import Subject
from mien.jobs.viewer.open_performances import Takes
from mien.performance import Performance
from mien.studio import tab as tabs
from mien.studio.document import Document


class Page:
    def __init__(self, root):
        self._heard = asyncio.Queue()
        self.tab = tabs.Tab(root, lambda data: self._heard.put(unpacked(data)))

    def ask(self, kind, **request):
        return self.tab.handle(json.dumps({"type": kind, **request}))

    async def hear(self, kind):
        while (message := await asyncio.wait_for(self._heard.get(), PATIENCE))["type"] != kind:
            assert message["type"] != "problem" and not message.get("failure"), message
        return message

    async def keys(self):
        """The times of the keys, once one more has been set at 9 s."""
        while not self._heard.empty():
            self._heard.get_nowait()
        await self.ask("key", time=9, pose={})
        return [key["time"] for key in (await self.hear("timeline"))["keys"]]


def working(result):
    return lambda *_: asyncio.sleep(0, result)


def test_a_key_that_is_set_as_a_new_head_arrives_is_kept(tmp_path, monkeypatch):
    subject, copied, asked = Subject("toy", toy_head()), threading.Event(), threading.Event()

    def held_up(document):
        copied.set()
        asked.wait(PATIENCE)
        return {}

    async def visit():
        page = Page(tmp_path)
        await page.tab.greet(subject, None)
        await page.hear("finished")
        monkeypatch.setattr(tabs, "in_worker", working(subject))
        monkeypatch.setattr(Document, "description", held_up)
        await page.ask("demo")
        await asyncio.to_thread(copied.wait, PATIENCE)
        asyncio.get_running_loop().call_soon(asked.set)
        await page.ask("key", time=1, pose={"jawOpen": 1})
        await page.hear("finished")
        return await page.keys()

    assert asyncio.run(visit()) == [1, 9]


def test_a_stream_leaves_the_shapes_that_a_take_brought(tmp_path, monkeypatch):
    head = toy_head()
    shapes = {**head.skin.shapes, "lipMarkers1X": head.skin.shapes["jawOpen"]}
    keys = Performance.from_keys({1: {"lipMarkers1X": 1}}, extra_channels=shapes)
    takes = Takes([keys], [], replace(head, skin=replace(head.skin, shapes=shapes)))
    monkeypatch.setattr(tabs, "in_worker", working(takes))

    async def content():
        yield b"markers"

    async def visit():
        page, feed = Page(tmp_path), SimpleNamespace(latest=(head, {}), ended=False)
        await page.tab.greet(Subject("toy", head), feed)
        await page.hear("live")
        await page.tab.inbox.receive("take.trc", content())
        await page.ask("load")
        await page.hear("finished")
        feed.latest = (head, {"jawOpen": 1})
        await page.hear("live")
        return await page.keys()

    assert asyncio.run(visit()) == [1, 9]
