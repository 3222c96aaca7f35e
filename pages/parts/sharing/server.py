"""Put the dashboard behind the gate, for `semicomp app` and for `streamlit run app.py`."""

import sys
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from threading import Thread
from typing import Any

import streamlit as st
from starlette.middleware import Middleware

from pages.parts.sharing.compatibility import prepare_streamlit
from pages.parts.sharing.guards import LOOPBACK, guards
from semicomp_core.errors import InputError
from semicomp_core.jobs.fit_queue import shared_queue
from semicomp_core.meetings import access
from semicomp_core.meetings.access import Serving
from semicomp_core.meetings.gate import Gate
from semicomp_core.meetings.store import shared_store
from semicomp_core.runtime.escaping import for_terminal
from semicomp_core.runtime.files import resource_root

_NOT_LOOPBACK = (
    "streamlit run serves this computer only, and server.address is set otherwise. Add "
    "--server.address 127.0.0.1, or serve other computers with semicomp app --listen."
)


def serve(serving: Serving, address: str, port: int, *, open_browser: bool) -> None:
    """Run the server of `semicomp app` until it is stopped."""
    options = {
        "server.address": address,
        "server.port": port,
        "server.headless": True,
        "logger.hideWelcomeMessage": True,
    }
    script = resource_root() / "app.py"
    # Streamlit looks for `.streamlit/` and `pages/` beside the script named here.
    sys.argv = [str(script)]
    app = st.App(script, **_prepare(serving, open_browser))
    # Told the guards now, Streamlit does not warn of settings that will never apply.
    app.run(config=options | guards(serving))


def prepare_streamlit_run() -> dict[str, Any]:
    """The arguments of `st.App`, for a server whose address and port Streamlit has chosen."""
    address, port = st.get_option("server.address"), st.get_option("server.port")
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    try:
        # It is too late to pin this one: the socket is bound, though nobody has been answered.
        if address not in LOOPBACK:
            raise InputError(_NOT_LOOPBACK)
        url = access.url_of(address, port, scheme)
        serving = Serving(url, guarded=False, host_secret=shared_store().keys.host_secret())
        return _prepare(serving, open_browser=not st.get_option("server.headless"))
    except InputError as error:
        sys.exit(f"semicomp: {for_terminal(str(error))}")


def _prepare(serving: Serving, open_browser: bool) -> dict[str, Any]:
    """Pin the guards, and return the arguments that give `st.App` the gate, a start and an end."""

    @asynccontextmanager
    async def lifespan(_: object) -> AsyncIterator[None]:
        queue = shared_queue()
        print(_welcome(serving), flush=True)
        # Never with the secret, which other users could read among the browser's arguments.
        if open_browser and not serving.guarded:
            Thread(target=webbrowser.open, args=(serving.url,), daemon=True).start()
        try:
            yield
        finally:
            queue.stop_all()
            shared_store().settle()

    prepare_streamlit(guards(serving))
    access.serving = serving
    return {"middleware": [Middleware(Gate, serving, shared_store().keys)], "lifespan": lifespan}


def _welcome(serving: Serving) -> str:
    lines = [] if serving.guarded else [f"URL: {serving.url}"]
    lines.append(f"Host's address (keep it secret): {serving.host_address}")
    if serving.guarded:
        lines.append("Everybody else needs a link, which you make on the Meeting page.")
        if not serving.url.startswith("https:"):
            lines.append("Warning: without TLS, others on the network can read links and data.")
    else:
        lines.append("It opens every stored meeting. The URL opens only a browser's own.")
    lines.append(f"Meetings, with patient data, are stored in {shared_store().folder}")
    return "\n".join(["semicomp is running. Ctrl+C stops it.", *(f"  {line}" for line in lines)])
