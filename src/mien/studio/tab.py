"""One open page: its requests, its slow work and its files, all of which end when it closes."""

import asyncio
import secrets
from collections.abc import Awaitable, Callable, Coroutine
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from mien.errors import InputError, NoHeadError
from mien.head import Extent
from mien.jobs.viewer.downloads import Order, write_download
from mien.jobs.viewer.gpu_scan import ScanView
from mien.jobs.viewer.open_head import Hints, Source, Subject, demo_subject, open_subject, refit
from mien.jobs.viewer.open_performances import read_takes
from mien.jobs.viewer.packet import packet
from mien.jobs.viewer.shader_settings import shader_settings
from mien.performance.channels import EMOTIONS
from mien.performance.easing import EASES
from mien.scan.inputs.landmark_names import INDEX_BY_NAME
from mien.spelling import spell
from mien.studio import requests
from mien.studio.background import Result, explained, in_worker
from mien.studio.document import EXAMPLES, Document
from mien.studio.feed import Feed
from mien.studio.inbox import MOST_BYTES, MOST_FILES, Inbox
from mien.studio.tab_files import TabFiles

Job: TypeAlias = Callable[[], Coroutine[Any, Any, None]]

EASIEST_MARKS = (
    "nose_tip",
    "right_eye_outer",
    "left_eye_outer",
    "mouth_right",
    "mouth_left",
    "chin",
)
MENUS = {
    "look": shader_settings(),
    "presets": EMOTIONS,
    "eases": EASES,
    "examples": list(EXAMPLES),
    "landmarks": list(dict.fromkeys([*EASIEST_MARKS, *INDEX_BY_NAME])),
    "mostBytes": MOST_BYTES,
    "mostFiles": MOST_FILES,
}
FEED_POLL = 1 / 60


class Tab:
    """Sends packets to its page through `send`.

    Attributes:
        token: The secret in the address of everything that is this tab's.
        inbox: Where its uploads arrive.
        tab_files: Where its work is done, with the only files that it serves.
    """

    def __init__(self, root: Path, send: Callable[[bytes], Awaitable[None]]) -> None:
        self.token, self._send = secrets.token_urlsafe(24), send
        self.tab_files = TabFiles(root)
        self.inbox = Inbox(self.tab_files.folder)
        self._document: Document | None = None
        self._editing = asyncio.Lock()  # Or a key that is set while a new head is seated is lost.
        self._source: Source | None = None
        self._downloaded: Path | None = None
        self._job: asyncio.Task[None] | None = None
        self._following: asyncio.Task[None] | None = None

    async def greet(
        self, subject: Subject | None, feed: Feed | None, extent: Extent | None = None
    ) -> None:
        expected = subject is not None
        await self._say("hello", token=self.token, expectHead=expected, extent=extent, **MENUS)
        if subject:
            await self._start(partial(self._begin, subject, feed))

    async def handle(self, text: str) -> None:
        """Act on one request. A failure is told to the page, and loses nothing."""
        try:
            await self._act(requests.parsed(text))
        except Exception as error:
            await self._say(
                "problem", text=spell(str(explained(error))), request=requests.type_of(text)
            )

    async def close(self) -> None:
        try:
            await _stop(self._job)
            await _stop(self._following)
        finally:
            self.tab_files.remove()

    @property
    def _opened(self) -> Document:
        if self._document is None:
            raise InputError("There is no head yet. Open a scan, or start from the demo.")
        return self._document

    async def _act(self, request: requests.Request) -> None:
        match request:
            case requests.Show():
                await self._answer("frame", lambda document: document.frame(request))
            case requests.PoseVectors(second=second):
                await self._answer("poseVectors", lambda document: document.pose_vectors(second))
            case requests.Plain(type="open"):
                await self._start(self._open)
            case requests.Plain(type="demo"):
                await self._start(self._demo)
            case requests.Plain(type="cancel"):
                self.inbox.clear()
                await _stop(self._job)
                await self._say("finished")
            case requests.Refit():
                await self._start(partial(self._refit, request))
            case requests.Load(example=None):
                await self._start(partial(self._load, request.words))
            case requests.Download():
                await self._start(partial(self._download, request))
            case requests.Slide():
                async with self._editing:
                    self._opened.slide(request)
                    await self._say("steps", **self._opened.steps())
            case _:
                async with self._editing:
                    await self._outline(**await asyncio.to_thread(self._opened.edit, request))

    async def _answer(self, kind: str, work: Callable[[Document], dict[str, Any]]) -> None:
        """An answer about a head that has been replaced meanwhile is sent empty."""
        document = self._opened
        content = await asyncio.to_thread(work, document)
        await self._say(kind, **(content if document is self._document else {}))

    async def _start(self, job: Job) -> None:
        """Begin slow work, in the place of any that is going on."""

        async def reported() -> None:
            try:
                await job()
            except Exception as error:
                refused = isinstance(error, NoHeadError)
                await self._say("finished", failure=spell(str(explained(error))), refused=refused)
            else:
                await self._say("finished")
            finally:
                self._tidy()

        await _stop(self._job)
        self._job = asyncio.create_task(reported())

    async def _hear(self, note: object) -> None:
        match note:
            case str():
                await self._say("stage", text=note)
            case (int() as done, int() as total):
                await self._say("count", done=done, total=total)
            case (Source() as source, ScanView() as view):
                shown = await _packed("scan", name=source.file.name, pieces=view.pieces)
                self._source = source
                await self._send(shown)

    async def _work(self, task: Callable[..., Result]) -> Result:
        return await in_worker(task, self._hear, self.tab_files.new_folder())

    async def _begin(self, subject: Subject, feed: Feed | None) -> None:
        await self._set_subject(subject)
        if feed:
            self._following = asyncio.create_task(self._follow(feed))

    async def _open(self) -> None:
        folder = self.tab_files.new_folder()
        await self._make(partial(open_subject, self.inbox.take(folder), folder))

    async def _demo(self) -> None:
        await self._make(partial(demo_subject, self.tab_files.new_folder()))

    async def _refit(self, request: requests.Refit) -> None:
        source = self._opened.subject.source if request.own else self._source
        if source is None:
            raise InputError("There is no scan to fit again. Open one first.")
        hints = Hints(request.landmarks, request.units, request.hair)
        await self._make(partial(refit, source, hints))

    async def _make(self, task: Callable[..., Subject]) -> None:
        subject = await self._work(task)
        await _stop(self._following)
        await self._set_subject(subject)
        if subject.view_to_head is None:
            self._source = None

    async def _set_subject(self, subject: Subject, *, same: bool = False) -> None:
        """Show a head. The `same` one with more shapes leaves the page's view as it is."""
        async with self._editing:
            document = await asyncio.to_thread(Document, subject, self._document)
            shown = await _packed(
                "head", same=same, **await asyncio.to_thread(document.description)
            )
            self._document = document
            await self._send(shown)
            await self._outline(warnings=document.warnings)

    async def _load(self, words: str | None) -> None:
        subject, folder = self._opened.subject, self.tab_files.new_folder()
        files = self.inbox.take(folder)
        takes = await self._work(partial(read_takes, subject.head, files, words or None, folder))
        if takes.head:
            await self._set_subject(replace(subject, head=takes.head), same=True)
        async with self._editing:
            document = self._opened
            timeline = await asyncio.to_thread(takes.onto, document.timeline)
            await asyncio.to_thread(lambda: timeline.whole)  # Slow for a long file of keys.
            told = document.load(timeline)
            spoken = words if takes.audible else None
            await self._outline(**told, words=spoken, warnings=list(map(spell, takes.warnings)))

    async def _download(self, request: requests.Download) -> None:
        document = self._opened
        order = Order(request.name, request.pose, request.view, request.extent, request.time)
        folder = self.tab_files.new_folder()
        task = partial(write_download, document.subject.head, document.timeline, order, folder)
        self._downloaded = path = await self._work(task)
        await self._say("download", name=path.name, url=self._address(path))

    async def _follow(self, feed: Feed) -> None:
        """Only a head that the stream has changed is seated, as a take may have changed ours."""
        told, followed = None, self._opened.subject.head
        while True:
            ended, latest = feed.ended, feed.latest
            if latest is not told:
                head, pose = told = latest
                if head is not followed:
                    followed = head
                    await self._set_subject(replace(self._opened.subject, head=head), same=True)
                await self._say("live", pose=pose)
            if ended:
                return await self._say("live", ended=True)
            await asyncio.sleep(FEED_POLL)

    async def _outline(self, **more: object) -> None:
        sound = next(map(self._address, self._opened.timeline.whole.sounds), None)
        await self._say("timeline", sound=sound, **self._opened.outline(), **more)

    def _address(self, path: Path) -> str:
        return f"/tabs/{self.token}/files/{self.tab_files.offer(path)}"

    def _tidy(self) -> None:
        """Keep the scan in hand and the head's own, the last download and the timeline's sounds."""
        sources = (self._source, self._document.subject.source if self._document else None)
        needed = [*(source.file.path for source in sources if source), self._downloaded]
        self.tab_files.keep_only(
            [*filter(None, needed), *(self._document.sounds if self._document else ())]
        )

    async def _say(self, kind: str, **content: object) -> None:
        await self._send(packet({"type": kind, **content}))


async def _packed(kind: str, **content: object) -> bytes:
    """A packet too large to make on the event loop."""
    return await asyncio.to_thread(packet, {"type": kind, **content})


async def _stop(task: asyncio.Task[None] | None) -> None:
    if task is not None:
        task.cancel()
        await asyncio.wait([task])
