"""One open page: its requests, its slow work and its files, all of which end when it closes."""

import asyncio
import secrets
import shutil
from collections.abc import Awaitable, Callable, Coroutine
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import mkdtemp
from typing import Any, TypeAlias

from mien.errors import InputError, NoHeadError
from mien.export.packet import packet
from mien.jobs.demo import PERFORMANCE
from mien.jobs.viewing.downloads import Order, write_download
from mien.jobs.viewing.look import look
from mien.jobs.viewing.scan_view import ScanView
from mien.jobs.viewing.subjects import Hints, Source, Subject, demo_subject, open_subject, refit
from mien.jobs.viewing.takes import read_takes
from mien.performance import read_performance
from mien.performance.channels import EMOTIONS
from mien.performance.easing import EASES
from mien.performance.timeline import Timeline
from mien.scan.landmark_names import INDEX_BY_NAME
from mien.studio import requests
from mien.studio.desk import Desk
from mien.studio.feed import Feed
from mien.studio.inbox import MOST_BYTES, MOST_FILES, Inbox
from mien.studio.worker import explained, in_worker

Job: TypeAlias = Callable[[], Coroutine[Any, Any, None]]

EXAMPLES = {path.stem: path for path in sorted(PERFORMANCE.parent.glob("*.toml"))}
EASIEST_MARKS = (
    "nose_tip",
    "right_eye_outer",
    "left_eye_outer",
    "mouth_right",
    "mouth_left",
    "chin",
)
MENUS = {
    "look": look(),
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
        offered: The only files that it serves, by a secret of their own.
    """

    def __init__(self, root: Path, send: Callable[[bytes], Awaitable[None]]) -> None:
        self.token, self._send = secrets.token_urlsafe(24), send
        self._folder = Path(mkdtemp(dir=root))
        self.inbox = Inbox(self._folder)
        self.offered: dict[str, Path] = {}
        self._desk: Desk | None = None
        self._source: Source | None = None
        self._job: asyncio.Task[None] | None = None
        self._following: asyncio.Task[None] | None = None

    async def greet(self, subject: Subject | None, feed: Feed | None) -> None:
        await self._say("hello", token=self.token, expectHead=subject is not None, **MENUS)
        if subject:
            await self._start(partial(self._begin, subject, feed))

    async def handle(self, text: str) -> None:
        """Act on one request. A failure is told to the page, and loses nothing."""
        kind = None
        try:
            request = requests.parsed(text)
            kind = request.type
            await self._act(request)
        except Exception as error:
            await self._say("problem", text=str(explained(error)), request=kind)

    async def close(self) -> None:
        try:
            await _stop(self._job)
            await _stop(self._following)
        finally:
            shutil.rmtree(self._folder, ignore_errors=True)

    @property
    def _seated(self) -> Desk:
        if self._desk is None:
            raise InputError("There is no head yet. Open a scan, or start from the demo.")
        return self._desk

    async def _act(self, request: requests.Request) -> None:
        match request:
            case requests.Show():
                await self._answer("frame", lambda desk: desk.frame(request))
            case requests.Drives(second=second):
                await self._answer("drives", lambda desk: desk.drives(second))
            case requests.Plain(type="open"):
                await self._start(self._open)
            case requests.Plain(type="demo"):
                await self._start(lambda: self._make(partial(demo_subject, self._new_folder())))
            case requests.Plain(type="cancel"):
                await _stop(self._job)
                await self._say("finished")
            case requests.Refit():
                await self._start(partial(self._refit, request))
            case requests.Load(example=None):
                await self._start(partial(self._load, request.words))
            case requests.Download():
                await self._start(partial(self._download, request))
            case _:
                _edit(self._seated, request)
                await self._outline(loaded=isinstance(request, requests.Load))

    async def _answer(self, kind: str, work: Callable[[Desk], dict[str, Any]]) -> None:
        """An answer about a head that has been replaced meanwhile is sent empty."""
        desk = self._seated
        content = await asyncio.to_thread(work, desk)
        await self._say(kind, **(content if desk is self._desk else {}))

    async def _start(self, job: Job) -> None:
        """Begin slow work, in the place of any that is going on."""

        async def reported() -> None:
            try:
                await job()
            except Exception as error:
                refused = isinstance(error, NoHeadError)
                await self._say("finished", failure=str(explained(error)), refused=refused)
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
                self._source = source
                await self._say("scan", name=source.file.name, pieces=view.pieces)

    async def _begin(self, subject: Subject, feed: Feed | None) -> None:
        await self._seat(subject)
        if feed:
            self._following = asyncio.create_task(self._follow(feed))

    async def _open(self) -> None:
        folder = self._new_folder()
        await self._make(partial(open_subject, self.inbox.take(folder), folder))

    async def _refit(self, request: requests.Refit) -> None:
        if self._source is None:
            raise InputError("There is no scan to fit again. Open one first.")
        hints = Hints(request.landmarks, request.units, request.hair)
        await self._make(partial(refit, self._source, hints))

    async def _make(self, task: Callable[..., Subject]) -> None:
        subject = await in_worker(task, self._hear)
        await _stop(self._following)
        await self._seat(subject)

    async def _seat(self, subject: Subject, *, same: bool = False) -> None:
        """Show a head. The `same` one with more shapes leaves the page's view as it is."""
        desk = await asyncio.to_thread(Desk, subject, self._desk)
        description = await asyncio.to_thread(desk.description)
        self._desk = desk
        await self._say("head", same=same, **description)
        await self._outline()

    async def _load(self, words: str | None) -> None:
        subject, folder = self._seated.subject, self._new_folder()
        task = partial(read_takes, subject.head, self.inbox.take(folder), words or None, folder)
        takes = await in_worker(task, self._hear)
        if takes.head:
            await self._seat(replace(subject, head=takes.head), same=True)
        self._seated.change(self._seated.timeline.with_loaded(takes.performances))
        await self._outline(loaded=True, warnings=takes.warnings)

    async def _download(self, request: requests.Download) -> None:
        desk, order = self._seated, Order(request.name, request.pose, request.view)
        task = partial(write_download, desk.subject.head, desk.timeline, order, self._new_folder())
        path = await in_worker(task, self._hear)
        await self._say("download", name=path.name, url=self._offer(path))

    async def _follow(self, feed: Feed) -> None:
        told = None
        while True:
            ended, latest = feed.ended, feed.latest
            if latest is not told:
                head, pose = told = latest
                if head is not self._seated.subject.head:
                    await self._seat(replace(self._seated.subject, head=head), same=True)
                await self._say("live", pose=pose)
            if ended:
                return await self._say("live", ended=True)
            await asyncio.sleep(FEED_POLL)

    async def _outline(self, **more: object) -> None:
        sound = next(map(self._offer, self._seated.timeline.whole.sounds), None)
        await self._say("timeline", sound=sound, **self._seated.outline(), **more)

    def _offer(self, path: Path) -> str:
        known = (key for key, offered in self.offered.items() if offered == path)
        key = next(known, secrets.token_urlsafe(12))
        self.offered[key] = path
        return f"/tabs/{self.token}/files/{key}"

    def _tidy(self) -> None:
        """Remove the folders of work that has left nothing that is still needed."""
        needed = [*self.offered.values(), *([self._source.file.path] if self._source else [])]
        for folder in set(self._folder.glob("*/")) - {path.parent for path in needed}:
            shutil.rmtree(folder, ignore_errors=True)

    def _new_folder(self) -> Path:
        return Path(mkdtemp(dir=self._folder))

    async def _say(self, kind: str, **content: object) -> None:
        await self._send(packet({"type": kind, **content}))


def _edit(desk: Desk, request: requests.Request) -> None:
    timeline = desk.timeline
    match request:
        case requests.SetKey():
            desk.set_key(request)
        case requests.MoveKey(time=time, to=float() as to):
            desk.change(timeline.with_key_moved(time, to))
        case requests.MoveKey(time=time):
            desk.change(timeline.without_key(time))
        case requests.Load(example=str() as name) if name in EXAMPLES:
            desk.change(timeline.with_loaded([read_performance(EXAMPLES[name])]))
        case requests.Load():
            raise InputError(f"There is no such example. Choose from {', '.join(EXAMPLES)}.")
        case requests.Plain(type="undo"):
            desk.undo()
        case requests.Plain(type="clear"):
            desk.change(Timeline(shapes=timeline.shapes))


async def _stop(task: asyncio.Task[None] | None) -> None:
    if task is not None:
        task.cancel()
        await asyncio.wait([task])
