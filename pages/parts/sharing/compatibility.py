"""All that the dashboard asks of Streamlit and Starlette beyond what they promise to keep.

A convenience is given up if a release drops what it rests on. A guard is not: the server refuses
to start.
"""

import asyncio
import inspect
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from importlib.metadata import version

import streamlit as st
from starlette import formparsers
from starlette.requests import Request
from starlette.types import Message

from semicomp_core.errors import InputError

# Streamlit passes over an option that it does not know, and these guard patient data.
_GUARDS = {
    "server.address": "listen only where it is told to",
    "server.allowedHosts": "refuse sites that pose as this computer",
    "browser.gatherUsageStats": "switch off Streamlit's usage statistics",
    "client.showErrorDetails": "keep errors, which may quote data, from guests",
    "client.disableDataExport": "keep formulas out of exported tables",
}
_PROBE_BYTES = 2**24


def prepare_streamlit(options: dict[str, object]) -> dict[str, object]:
    """Check the guards, and return those of `options` that this Streamlit has."""
    for name, purpose in _GUARDS.items():
        if not _has_option(name):
            raise _refusal("streamlit", f"has no option {name}", purpose)
    if not (hasattr(st, "App") and "middleware" in inspect.signature(st.App).parameters):
        raise _refusal("streamlit", "takes no middleware", "check who visits")
    keep_uploads_in_memory()
    # Else a tab that returns after a restart is told that its page is not among `pages/*.py`.
    with suppress(ImportError):
        from streamlit.runtime.pages_manager import PagesManager

        PagesManager.uses_pages_directory = False
    return {name: value for name, value in options.items() if _has_option(name)}


def keep_uploads_in_memory() -> None:
    """Under `streamlit run`, the first page calls it before there is anywhere to upload."""
    # Else an upload of over a megabyte, which may hold identifiers, passes through the disk.
    with suppress(AttributeError):
        formparsers.MultiPartParser.spool_max_size = sys.maxsize
    with ThreadPoolExecutor(1) as thread:  # The caller's may have an event loop already.
        stays = thread.submit(asyncio.run, _upload_stays_in_memory()).result()
    if not stays:
        raise _refusal("starlette", "writes uploads to temporary files", "keep them off the disk")


def presence() -> Callable[[], bool]:
    """Tells any thread whether this tab is still open. If that cannot be known, it says yes."""
    with suppress(ImportError, AttributeError):
        from streamlit.runtime import get_instance
        from streamlit.runtime.scriptrunner import get_script_run_ctx

        if context := get_script_run_ctx():
            return partial(get_instance().is_active_session, context.session_id)
    return lambda: True


def _has_option(name: str) -> bool:
    # Asked in the proper way, Streamlit would read its settings too soon, and warn of a change.
    with suppress(ImportError):
        from streamlit.config import _config_options_template

        return name in _config_options_template
    try:
        st.get_option(name)
    except Exception:  # Streamlit does not promise which class.
        return False
    return True


async def _upload_stays_in_memory() -> bool:
    head = b'--edge\r\nContent-Disposition: form-data; name="file"; filename="zeros"\r\n\r\n'

    async def receive() -> Message:
        return {"type": "http.request", "body": head + bytes(_PROBE_BYTES) + b"\r\n--edge--\r\n"}

    headers = [(b"content-type", b"multipart/form-data; boundary=edge")]
    async with Request({"type": "http", "headers": headers}, receive).form() as form:
        upload = form["file"]
        # A file gets a name, or a number, only on a disk.
        return not isinstance(upload, str) and getattr(upload.file, "name", None) is None


def _refusal(library: str, fault: str, purpose: str) -> InputError:
    return InputError(
        f"{library} {version(library)} {fault}, so semicomp cannot {purpose}, and does not start. "
        f"Upgrade semicomp, or install an earlier {library}."
    )
