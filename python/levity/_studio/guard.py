"""Keeping the studio to its user: every request and every socket passes here first."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_POLICY_VIOLATION = 1008


class Guard:
    def __init__(self, app: ASGIApp, port: int, token: str, ticket: str) -> None:
        """The ticket admits once. It is for the browser's command line, which others can read."""
        self._app, self._token, self._ticket = app, token, ticket
        # Any other name is that of a site which has pointed itself at this address.
        self._hosts = [f"{name}:{port}" for name in ("127.0.0.1", "localhost")]
        self._cookie = f"levity-{port}"  # A browser sends a host's cookies to all its ports.

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return
        request = HTTPConnection(scope)
        if self._takes_ticket(request):
            await RedirectResponse(f"/?token={self._token}")(scope, receive, send)
        elif (refusal := self._refusal(request)) and scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": _POLICY_VIOLATION})
        elif refusal:
            await PlainTextResponse(refusal, 403, {"Connection": "close"})(scope, receive, send)
        else:

            async def send_with_headers(message: Message) -> None:
                if message["type"] == "http.response.start":
                    self._add_headers(MutableHeaders(scope=message), request)
                await send(message)

            await self._app(scope, receive, send_with_headers)

    def _takes_ticket(self, request: HTTPConnection) -> bool:
        is_due = (
            self._ticket
            and request.scope["type"] == "http"
            and request.headers.get("host") in self._hosts
        )
        if not is_due or not _is_same(request.query_params.get("ticket", ""), self._ticket):
            return False
        self._ticket = ""
        return True

    def _refusal(self, request: HTTPConnection) -> str:
        host = request.headers.get("host", "")
        if host not in self._hosts:
            return "The studio answers only under the address in its own link."
        given = request.query_params.get("token")
        is_foreign = request.headers.get("origin", f"http://{host}") != f"http://{host}"
        # For a picture or a script, a page on another port sends the cookie but no origin.
        if given is None and request.headers.get("sec-fetch-site", "none") not in (
            "none",
            "same-origin",
        ):
            is_foreign = True
        if is_foreign:
            return "The studio takes no requests from other pages."
        shown = request.cookies.get(self._cookie, "") if given is None else given
        if not _is_same(shown, self._token):
            return "Open the whole link that `levity studio` printed, with its token."
        return ""

    def _add_headers(self, headers: MutableHeaders, request: HTTPConnection) -> None:
        if "token" in request.query_params:
            headers.append(
                "Set-Cookie", f"{self._cookie}={self._token}; Path=/; HttpOnly; SameSite=Strict"
            )
        # The framework compiles its templates in the page, which takes the two unsafe sources.
        own = f"'self' ws://{request.headers['host']} data: blob: 'unsafe-inline' 'unsafe-eval'"
        headers.setdefault("Content-Security-Policy", f"default-src {own}; frame-ancestors 'none'")
        headers.update({"Referrer-Policy": "same-origin", "X-Content-Type-Options": "nosniff"})


def _is_same(shown: str, secret: str) -> bool:
    return secrets.compare_digest(shown.encode(errors="replace"), secret.encode())
