"""Put the script that keeps a browser's keys into Streamlit's page, and read what it sends."""

import json
import re
from pathlib import Path

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from semicomp_core.meetings.access import BROWSER_KEY, LINK_KEY, PASS_KEY

_NAMES = {"pass": PASS_KEY, "link": LINK_KEY, "browser": BROWSER_KEY}
_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8").strip()
_TOKEN = re.compile(r"[0-9a-f]{48}")
# With these, the page would come packed or in part, or from the browser's cache.
_NOT_WHOLE = ("accept-encoding", "range", "if-none-match", "if-modified-since")


def is_page(request: HTTPConnection) -> bool:
    """Such as / or /explore. A report that is downloaded is HTML too, but lies deeper."""
    return request.scope["method"] == "GET" and not re.search("[/.]", request.scope["path"][1:])


def with_keyring(app: ASGIApp, guarded: bool) -> ASGIApp:
    settings = {"names": _NAMES, "guarded": guarded}
    script = f"<script>{_SCRIPT}({json.dumps(settings)});</script>".encode()

    async def answer(scope: Scope, receive: Receive, send: Send) -> None:
        asked, parts = MutableHeaders(scope=scope), []
        for name in _NOT_WHOLE:
            del asked[name]

        async def collect(message: Message) -> None:
            parts.append(message)

        await app(scope, receive, collect)
        body = b"".join(part.get("body", b"") for part in parts)
        body = body.replace(b"<script", script + b"<script", 1)
        headers = MutableHeaders(scope=parts[0])
        headers["content-length"], headers["cache-control"] = str(len(body)), "no-store"
        await send(parts[0])
        await send({"type": "http.response.body", "body": body})

    return answer


def presented_keys(socket: HTTPConnection) -> dict[str, str]:
    """Each key that the script added to the socket's address, or else an empty one."""
    return {name: _token(socket.query_params.get(name, "")) for name in _NAMES.values()}


def _token(text: str) -> str:
    return text if _TOKEN.fullmatch(text) else ""
