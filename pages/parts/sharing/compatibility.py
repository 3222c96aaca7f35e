"""All that the dashboard asks of Streamlit and Starlette beyond what they promise to keep.

A convenience is given up if a release drops what it rests on. A guard is not: the server refuses
to start.
"""

import asyncio
import sys
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from importlib.metadata import version

from starlette import formparsers
from starlette.requests import Request
from starlette.types import Message
from streamlit import config, logger

from semicomp_core.errors import InputError

_PROBE_BYTES = 2**24


def prepare_streamlit(guards: Mapping[str, object]) -> None:
    """Pin these options and keep uploads in memory, or refuse to start."""
    for name in guards:
        # Not `get_option`, for which Streamlit would read its settings too soon.
        if name not in config._config_options_template:
            raise _refusal("streamlit", f"has no option {name}", "guard patient data")
    _keep_uploads_in_memory()
    _pin(guards)
    # Else a tab that returns after a restart is told that its page is not among `pages/*.py`.
    with suppress(ImportError):
        from streamlit.runtime.pages_manager import PagesManager

        PagesManager.uses_pages_directory = False


def presence() -> Callable[[], bool]:
    """Tells any thread whether this tab is still open. If that cannot be known, it says yes."""
    with suppress(ImportError, AttributeError):
        from streamlit.runtime import get_instance
        from streamlit.runtime.scriptrunner import get_script_run_ctx

        if context := get_script_run_ctx():
            return partial(get_instance().is_active_session, context.session_id)
    return lambda: True


def is_app_test() -> bool:
    """Whether `AppTest` is running the page, with no server and no browser."""
    return bool(config.get_option("global.appTest"))


def _pin(options: Mapping[str, object]) -> None:
    def set_all() -> None:
        for name, value in options.items():
            config.set_option(name, value)
        logger.set_log_level(config.get_option("logger.level"))

    # Streamlit reads all its settings again whenever one of its files changes.
    config.on_config_parsed(set_all, force_connect=True)
    # Under `streamlit run` it has read them already.
    if config._config_options:
        set_all()


def _keep_uploads_in_memory() -> None:
    # Else an upload of over a megabyte, which may hold identifiers, passes through the disk.
    with suppress(AttributeError):
        formparsers.MultiPartParser.spool_max_size = sys.maxsize
    with ThreadPoolExecutor(1) as thread:  # The caller's may have an event loop already.
        stays = thread.submit(asyncio.run, _upload_stays_in_memory()).result()
    if not stays:
        raise _refusal("starlette", "writes uploads to temporary files", "keep them off the disk")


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
