"""Let in only the studio's own page, over HTTP and the websocket alike.

Another site cannot reach the server under a name of its own that points here, as the Host header
would tell. Nor can it send from its own page, as Origin or Sec-Fetch-Site would.
"""

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

NAMES = ("127.0.0.1", "localhost")
POLICY = (
    "default-src 'self'; connect-src 'self' ws://{host}; object-src 'none'; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'"
)
HEADERS = {
    "Cache-Control": "no-store",  # A face must not outlive the studio in the browser's cache.
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """Wraps the application that listens on `port`."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self._app = app
        self._hosts = {name if port == 80 else f"{name}:{port}" for name in NAMES}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers(scope=scope)

        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                policy = {"Content-Security-Policy": POLICY.format(host=headers["host"])}
                MutableHeaders(scope=message).update(HEADERS | policy)
            await send(message)

        if self._admits(scope, headers):
            await self._app(scope, receive, send_with_policy)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            refusal = PlainTextResponse("The studio answers only its own page.", 403)
            await refusal(scope, receive, send)

    def _admits(self, scope: Scope, headers: Headers) -> bool:
        if (host := headers.get("host", "").lower()) not in self._hosts:
            return False
        if "origin" in headers or scope.get("method") not in ("GET", "HEAD"):
            return headers.get("origin") == f"http://{host}"
        followed_link = scope["path"] == "/" and headers.get("sec-fetch-dest") == "document"
        return followed_link or headers.get("sec-fetch-site", "none") in ("none", "same-origin")
