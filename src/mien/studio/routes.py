"""Everything that the server answers. No address is ever turned into a path: each is looked up."""

from contextlib import suppress
from pathlib import Path

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, PlainTextResponse, Response
from starlette.routing import Route, WebSocketRoute
from starlette.websockets import WebSocket, WebSocketDisconnect

from mien.errors import InputError
from mien.head import Extent
from mien.jobs.viewer.open_head import Subject
from mien.studio.feed import Feed
from mien.studio.tab import Tab
from mien.template.storage import data_file

PAGE = Path(__file__).parent / "page"
MEDIA = {
    ".css": "text/css",
    ".glsl": "text/plain",
    ".html": "text/html",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
MOST_TABS = 16


class Routes:
    """Tabs keep their files under `root`, and each begins with the `subject` if there is one."""

    def __init__(
        self, root: Path, subject: Subject | None, feed: Feed | None, extent: Extent | None = None
    ) -> None:
        self._root, self._subject, self._feed, self._extent = root, subject, feed, extent
        self._tabs: dict[str, Tab] = {}
        own = (path for path in PAGE.rglob("*") if path.suffix in MEDIA)
        self._assets = {path.relative_to(PAGE).as_posix(): path for path in own}
        self._assets |= {"": PAGE / "index.html", "three.js": data_file("three.js")}

    def application(self) -> Starlette:
        return Starlette(
            routes=[
                WebSocketRoute("/socket", self._converse),
                Route("/tabs/{token}/files", self._upload, methods=["POST"]),
                Route("/tabs/{token}/files/{key}", self._download),
                Route("/{name:path}", self._asset),
            ]
        )

    async def _asset(self, request: Request) -> Response:
        if (path := self._assets.get(request.path_params["name"])) is None:
            raise HTTPException(404)
        return FileResponse(path, media_type=MEDIA[path.suffix])

    async def _upload(self, request: Request) -> Response:
        inbox, promised = self._tab_of(request).inbox, int(request.headers.get("content-length", 0))
        if "first" in request.query_params:
            inbox.clear()
        try:
            await inbox.receive(request.query_params.get("name", ""), request.stream(), promised)
        except InputError as error:
            return PlainTextResponse(str(error), 413, {"Connection": "close"})
        except ClientDisconnect:
            return Response(status_code=400)
        return Response(status_code=204)

    async def _download(self, request: Request) -> Response:
        offered = self._tab_of(request).tab_files.offered
        if (path := offered.get(request.path_params["key"])) is None:
            raise HTTPException(404)
        return FileResponse(path, filename=path.name)

    async def _converse(self, socket: WebSocket) -> None:
        if len(self._tabs) >= MOST_TABS:
            return await socket.close()

        async def send(data: bytes) -> None:
            with suppress(WebSocketDisconnect, RuntimeError):  # The loop below learns of it too.
                await socket.send_bytes(data)

        tab = Tab(self._root, send)
        self._tabs[tab.token] = tab  # Before any wait, so that tabs opened together all count.
        try:
            await socket.accept()
            await tab.greet(self._subject, self._feed, self._extent)
            while (message := await socket.receive())["type"] == "websocket.receive":
                await tab.handle(message.get("text") or "")
        finally:
            del self._tabs[tab.token]
            await tab.close()

    def _tab_of(self, request: Request) -> Tab:
        if (tab := self._tabs.get(request.path_params["token"])) is None:
            raise HTTPException(404)
        return tab
