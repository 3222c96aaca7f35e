"""`semicomp app`: start the dashboard."""

import argparse
import runpy
import socket
import sys
from contextlib import suppress
from urllib.parse import urlsplit

from semicomp_core.errors import InputError
from semicomp_core.jobs import compiling
from semicomp_core.meetings import access
from semicomp_core.runtime.files import resource_root
from semicomp_core.runtime.signals import deferring_termination

_LOOPBACK = "127.0.0.1"
_USUAL_PORTS = range(8501, 8601)
_EVERY_INTERFACE = ("0.0.0.0", "::")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port", type=int, metavar="N", help="default: 8501, or the next one that is free"
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    group = parser.add_argument_group(
        "serving other computers", "With --listen or --url, all need the host's secret or a link."
    )
    group.add_argument("--listen", metavar="ADDRESS", help="listen there, such as 0.0.0.0")
    group.add_argument("--url", help="where others reach it, such as https://trials.example.org")
    group.add_argument("--new-secret", action="store_true", help="replace the host's secret")


def run(args: argparse.Namespace) -> None:
    address = _LOOPBACK if args.listen is None else args.listen
    port = _free_port(address, args.port)
    url = _direct_url(address, port) if args.url is None else _checked_url(args.url)
    compiling.compile_ahead(compiling.FOR_THE_DASHBOARD)
    # Imported here, so that `--help` does not wait for numba.
    from semicomp_core.meetings.store import shared_store

    guarded = args.listen is not None or args.url is not None
    secret = shared_store().keys.host_secret(renew=args.new_secret)
    serving = access.Serving(url, guarded, secret)
    # The launcher imports Streamlit, so it lives with the pages. It runs in this process, where
    # the kernels are being loaded.
    sys.path.insert(0, str(resource_root()))
    launcher = runpy.run_module("pages.parts.sharing.server")
    # Ctrl+C is the usual way to stop a server.
    with deferring_termination(), suppress(KeyboardInterrupt):
        launcher["serve"](serving, address, port, open_browser=not args.no_browser)


def _free_port(address: str, asked: int | None) -> int:
    if asked is not None and not 1 <= asked <= 65535:
        raise InputError(f"The port must be from 1 to 65535, not {asked}.")
    if not (address and _can_listen(address, 0)):
        raise InputError("--listen takes an address of this computer, or 0.0.0.0 for all of them.")
    for port in _USUAL_PORTS if asked is None else [asked]:
        if _can_listen(address, port):
            return port
    raise InputError(f"Port {port} is in use or not permitted. Choose another with --port.")


def _can_listen(address: str, port: int) -> bool:
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    try:
        socket.create_server((address, port), family=family).close()
    except (OSError, TypeError, UnicodeError):
        return False
    return True


def _direct_url(address: str, port: int) -> str:
    name = socket.gethostname() if address in _EVERY_INTERFACE else address
    return access.url_of(name, port)


def _checked_url(url: str) -> str:
    try:
        parts = urlsplit(url.lower())
        default_port = parts.port == {"http": 80, "https": 443}[parts.scheme]
        extras = parts.path.strip("/") or parts.query or parts.fragment or parts.username
        if parts.hostname and not extras:
            # As a browser names the origin.
            place = parts.netloc.rpartition(":")[0] if default_port else parts.netloc
            return f"{parts.scheme}://{place}"
    except (KeyError, ValueError):
        pass
    raise InputError("--url takes an address with no path, such as https://trials.example.org.")
