"""The check on every request, before Streamlit sees it: pages, files, uploads and the socket.

A browser sends its cookies to every port of a host name, and so to other people's servers. A cookie
here therefore holds only a stub of a key, which fetches the empty page and its scripts. All data
come through the socket, or from addresses that only the socket gives, and the socket needs the key.

The host's pass, a guest's link and the browser's identity are therefore kept in local storage,
which belongs to one port, and are sent only as the page connects.
"""

import time
from collections.abc import Mapping
from urllib.parse import urlsplit

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from semicomp_core.meetings import access
from semicomp_core.meetings.access import Keys, Serving, matches, stub_of
from semicomp_core.meetings.keyring import is_page, presented_keys, with_keyring

REFUSAL = "There is nothing to see here. If you were sent a link, it may have been revoked."
_REFUSAL_PAGE = (
    '<!doctype html><html lang="en"><title>semicomp</title>'
    '<meta name="viewport" content="width=device-width">'
    f'<p style="font: 1.2rem sans-serif; margin: 3rem">{REFUSAL} Ask its sender for a new one.</p>'
    '<p style="font: 1.2rem sans-serif; margin: 3rem">If you run this server, open the host’s '
    "address that its terminal shows. That is needed each time it starts.</p>"
)
_COOKIE_SECONDS = 30 * 24 * 3600
_GUEST_COOKIE = "semicomp_guest"
# A page empties itself when its link is revoked. Cut off at once, it would freeze as it was.
GRACE_SECONDS = 10.0
_POLICY_VIOLATION = 1008


class Gate:
    """ASGI middleware. It gives a browser that brings a key what later requests must carry."""

    def __init__(self, app: ASGIApp, serving: Serving, keys: Keys) -> None:
        self._app, self._serving, self._keys = app, serving, keys
        # Named for the port, or two servers on one computer would overwrite each other's.
        self._host_cookie = f"semicomp_host_{urlsplit(serving.url).port or 0}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            await self._answer(HTTPConnection(scope), receive, send)
        elif scope["type"] == "websocket":
            await self._connect(HTTPConnection(scope), receive, send)
        else:
            await self._app(scope, receive, send)

    async def _answer(self, request: HTTPConnection, receive: Receive, send: Send) -> None:
        serving, offered, answer = self._serving, request.query_params, self._app
        cookies: dict[str, str] = {}
        if matches(offered.get(access.HOST), serving.host_secret):
            cookies[self._host_cookie] = stub_of(serving.host_pass)
            # Onwards at once, so that the secret is not left on a projector. What follows the #
            # is sent to no server, and the page takes it out of the address.
            answer = RedirectResponse(f"/#{access.PASS_KEY}={serving.host_pass}", 303)
        elif serving.guarded and not await self._admit(request, cookies):
            answer = HTMLResponse(_REFUSAL_PAGE, 403)
        elif is_page(request):
            answer = with_keyring(answer, serving.guarded)
        await answer(request.scope, receive, self._with_headers(send, cookies))

    async def _admit(self, request: HTTPConnection, cookies: dict[str, str]) -> bool:
        """Whether a guarded server answers. A good link adds its stub to `cookies`."""
        offered, held = request.query_params, request.cookies
        if access.HOST in offered:
            return False
        if matches(held.get(self._host_cookie), stub_of(self._serving.host_pass)):
            return _is_for_a_page(request) or _route(request) == "upload_file"
        if not _is_for_a_page(request):
            return False
        if access.LINK not in offered:
            return await run_in_threadpool(self._keys.is_stub, held.get(_GUEST_COOKIE))
        if admitted := await self._is_link(offered[access.LINK]):
            cookies[_GUEST_COOKIE] = stub_of(offered[access.LINK])
        return admitted

    async def _connect(self, request: HTTPConnection, receive: Receive, send: Send) -> None:
        keys = presented_keys(request)
        token = keys[access.LINK_KEY]
        MutableHeaders(scope=request.scope).update(keys)
        request.scope["query_string"] = b""  # The server may log it.
        if self._is_from_elsewhere(request):
            await send({"type": "websocket.close", "code": _POLICY_VIOLATION})
        elif not self._serving.guarded or self._serving.is_pass(keys[access.PASS_KEY]):
            await self._app(request.scope, receive, send)
        elif await self._is_link(token):
            await self._app(request.scope, self._until_revoked(receive, token), send)
        else:
            await send({"type": "websocket.close", "code": _POLICY_VIOLATION})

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


def _is_for_a_page(request: HTTPConnection) -> bool:
    """Reading only, and of Streamlit's own routes just those that a page needs."""
    needed = _route(request) in (None, "health", "host-config", "bidi-components")
    return needed and request.scope["method"] in ("GET", "HEAD")


def _route(request: HTTPConnection) -> str | None:
    """Which of Streamlit's own routes is asked for, if any."""
    _, internal, route = request.scope["path"].partition("/_stcore/")
    return str(route).split("/")[0] if internal else None
