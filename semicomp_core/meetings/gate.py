"""The check on every request, before Streamlit sees it: pages, files, uploads and the socket."""

import time
from collections.abc import Mapping
from urllib.parse import urlsplit

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from semicomp_core.meetings import access
from semicomp_core.meetings.access import Keys, Serving

REFUSAL = "There is nothing to see here. If you were sent a link, it may have been revoked."
_REFUSAL_PAGE = (
    '<!doctype html><html lang="en"><title>semicomp</title>'
    f'<p style="font: 1.2rem sans-serif; margin: 3rem">{REFUSAL} Ask its sender for a new one.</p>'
)
_COOKIE_SECONDS = 400 * 24 * 3600
# A page empties itself when its link is revoked. Cut off at once, it would freeze as it was.
GRACE_SECONDS = 10.0
_POLICY_VIOLATION = 1008


class Gate:
    """ASGI middleware. It turns a key in the address into a cookie, which later requests carry."""

    def __init__(self, app: ASGIApp, serving: Serving, keys: Keys) -> None:
        self._app, self._serving, self._keys = app, serving, keys

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            await self._answer(HTTPConnection(scope), receive, send)
        elif scope["type"] == "websocket":
            await self._connect(HTTPConnection(scope), receive, send)
        else:
            await self._app(scope, receive, send)

    async def _answer(self, request: HTTPConnection, receive: Receive, send: Send) -> None:
        offered, cookies, answer = request.query_params, {}, self._app
        if access.BROWSER_COOKIE not in request.cookies:
            cookies[access.BROWSER_COOKIE] = access.new_token()
        if self._serving.is_secret(offered.get(access.HOST)):
            # Onwards at once, so that the secret is not left on a projector.
            cookies[access.HOST_COOKIE], answer = (
                self._serving.host_secret,
                RedirectResponse("/", 303),
            )
        elif not self._is_host(request):
            token = offered.get(access.LINK, request.cookies.get(access.LINK_COOKIE))
            if not (_is_for_guests(request) and await self._is_link(token)):
                cookies, answer = {}, HTMLResponse(_REFUSAL_PAGE, 403)
            elif access.LINK in offered:
                cookies[access.LINK_COOKIE] = offered[access.LINK]
        await answer(request.scope, receive, self._with_headers(send, cookies))

    async def _connect(self, request: HTTPConnection, receive: Receive, send: Send) -> None:
        token = request.cookies.get(access.LINK_COOKIE)
        if self._is_from_elsewhere(request):
            await send({"type": "websocket.close", "code": _POLICY_VIOLATION})
        elif self._is_host(request):
            await self._app(request.scope, receive, send)
        elif await self._is_link(token):
            await self._app(request.scope, self._until_revoked(receive, token), send)
        else:
            await send({"type": "websocket.close", "code": _POLICY_VIOLATION})

    def _is_host(self, request: HTTPConnection) -> bool:
        return not self._serving.guarded or self._serving.knows_host(request.cookies)

    def _is_from_elsewhere(self, request: HTTPConnection) -> bool:
        """Streamlit would admit any page on localhost, and ask the internet about others."""
        origin = request.headers.get("origin")
        own = (request.headers.get("host"), urlsplit(self._serving.url).netloc)
        return origin is not None and origin.partition("://")[2] not in own

    async def _is_link(self, token: str | None) -> bool:
        return await run_in_threadpool(self._keys.meeting_of, token) is not None

    def _until_revoked(self, receive: Receive, token: str | None) -> Receive:
        deadline = None

        async def checked() -> Message:
            nonlocal deadline
            message = await receive()
            if deadline is None and not await self._is_link(token):
                deadline = time.monotonic() + GRACE_SECONDS
            if deadline is not None and time.monotonic() >= deadline:
                return {"type": "websocket.disconnect", "code": _POLICY_VIOLATION}
            return message

        return checked

    def _with_headers(self, send: Send, cookies: Mapping[str, str]) -> Send:
        extra, secure = Response(), self._serving.url.startswith("https:")
        for name, value in cookies.items():
            extra.set_cookie(name, value, _COOKIE_SECONDS, secure=secure, httponly=True)

        async def sending(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                # A link's key is in its address, which must not be passed to another site.
                headers["referrer-policy"] = "same-origin"
                for cookie in extra.headers.getlist("set-cookie"):
                    headers.append("set-cookie", cookie)
                if cookies:
                    headers["cache-control"] = "no-store"
            await send(message)

        return sending


def _is_for_guests(request: HTTPConnection) -> bool:
    """Reading only, and of Streamlit's own routes just those that a page needs."""
    _, internal, route = request.scope["path"].partition("/_stcore/")
    needed = not internal or route.split("/")[0] in ("health", "host-config", "bidi-components")
    return needed and request.scope["method"] in ("GET", "HEAD")
