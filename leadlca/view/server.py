"""Listen on the loopback address, and serve the page until Ctrl-C."""

import os
import secrets
import socket
from pathlib import Path
from typing import Any

import uvicorn
from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from leadlca.findings import reason_of, refusal
from leadlca.text import Text

HOST = "127.0.0.1"
# Figures and blocks are styled inline. A style can fetch nothing, and no inline script runs.
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """Answers only the page itself: at this host, from this origin, and with the token in its address."""

    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self._app, self._token = app, token.encode()
        self._hosts = {name + ("" if port == 80 else f":{port}") for name in (HOST, "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        app = self._app if self._allows(scope) else PlainTextResponse("Forbidden", 403)
        await app(scope, receive, with_headers)

    def _allows(self, scope: Scope) -> bool:
        headers = Headers(scope=scope)
        host = headers.get("host", "")
        typed = scope["path"].removeprefix("/").partition("/")[0].encode(errors="replace")
        # A link in a web mail or a notebook may open the page; no other site may call it.
        is_own = headers.get("sec-fetch-site", "none") in ("none", "same-origin")
        return (
            host in self._hosts
            and headers.get("origin") in (None, f"http://{host}")
            and (is_own or headers.get("sec-fetch-dest") == "document")
            and secrets.compare_digest(typed, self._token)
        )


class PageServer:
    """Has its address at once. Visitors wait until `serve` has imported the rest."""

    def __init__(self, port: int = 0) -> None:
        try:
            self._socket = socket.create_server((HOST, port))
        except OSError as error:
            why = os.strerror(error.errno) if error.errno and os.name == "posix" else reason_of(error)
            raise refusal(
                Text("Port {port} cannot be used: {why}.", port=port, why=why),
                Text("Choose another, or leave out --port."),
            ) from error
        self._port, self._token = self._socket.getsockname()[1], secrets.token_urlsafe(24)
        self.address = f"http://{HOST}:{self._port}/{self._token}/"
        # No log of requests, which would hold the token.
        quiet: dict[str, Any] = {"log_config": None, "access_log": False, "lifespan": "off", "ws": "none"}
        self._server = uvicorn.Server(uvicorn.Config("", proxy_headers=False, timeout_graceful_shutdown=3, **quiet))

    def serve(self, study: Path | None, *, project: str | None = None, lang: str | None = None) -> None:
        """`lang` is the language in which the page opens (default: the study's)."""
        from leadlca.view.layout import application
        from leadlca.view.visit import PageSession

        with self._socket, PageSession(study, project, lang) as session:
            routes = application(session, self._token, lambda: self._server.should_exit)
            self._server.config.app = Guard(routes, self._port, self._token)
            self._server.run([self._socket])

    def stop(self) -> None:
        """End `serve` from another thread."""
        self._server.should_exit = True
