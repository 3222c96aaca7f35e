"""Run the dashboard behind the gate. `semicomp app` calls `serve`."""

import sys
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from threading import Thread

import streamlit as st
from starlette.middleware import Middleware

from pages.parts.sharing.compatibility import prepare_streamlit
from semicomp_core.meetings.access import Serving
from semicomp_core.meetings.gate import Gate
from semicomp_core.meetings.store import shared_store
from semicomp_core.runtime.files import resource_root


def serve(serving: Serving, address: str, port: int, *, open_browser: bool) -> None:
    @asynccontextmanager
    async def announced(_: object) -> AsyncIterator[None]:
        print(_welcome(serving), flush=True)
        # Never with the secret, which other users could read among the browser's arguments.
        if open_browser and not serving.guarded:
            Thread(target=webbrowser.open, args=(serving.url,), daemon=True).start()
        yield

    # These outrank Streamlit's own files of settings, which could open the server to a network.
    options: dict[str, object] = {
        "server.address": address,
        "server.port": port,
        "server.baseUrlPath": "",
        "server.headless": True,
        "server.enableAgentApi": False,
        "browser.gatherUsageStats": False,
        "logger.hideWelcomeMessage": True,
    }
    if serving.guarded:
        # Under any name but the right one, a browser has no key and the gate refuses it.
        options |= {"server.allowedHosts": ["*"], "server.corsAllowedOrigins": [serving.url]}
    script = resource_root() / "app.py"
    # Streamlit looks for `.streamlit/` and `pages/` beside the script named here.
    sys.argv = [str(script)]
    options = prepare_streamlit(options)
    gate = Middleware(Gate, serving, shared_store().keys)
    st.App(script, middleware=[gate], lifespan=announced).run(config=options)


def _welcome(serving: Serving) -> str:
    if serving.guarded:
        lines = [f"Host's address (keep it secret): {serving.host_address}"]
        lines.append("Everybody else needs a link, which you make on the Meeting page.")
        if not serving.url.startswith("https:"):
            lines.append("Warning: without TLS, others on the network can read links and data.")
    else:
        lines = [f"URL: {serving.url}"]
        lines.append(f"To list the meetings stored from any browser: {serving.host_address}")
    lines.append(f"Meetings, with patient data, are stored in {shared_store().folder}")
    return "\n".join(["semicomp is running. Ctrl+C stops it.", *(f"  {line}" for line in lines)])
