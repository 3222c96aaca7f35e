"""Keep kernels' machine code on disk. Whatever goes wrong there costs only a new compilation."""

import hashlib
import logging
import os
import platform
import sys
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from threading import Event
from typing import Any

from platformdirs import user_cache_path

from semicomp_core.runtime.files import PACKAGE, try_writing
from semicomp_core.runtime.release import source_digest

_LOG = logging.getLogger("semicomp")
# Kernels are compiled in sets. The samplers name their own.
CURVES, DEPARTURES = "curves", "departures"
# The sets that other processes were asked to compile. An event is set when that has ended.
UNDER_WAY: dict[str, Event] = {}


def keep_on_disk(dispatcher: Any) -> None:
    """Give a function that numba will compile a cache, if there is a safe place for one."""
    import numba  # Here, so that compiling can start before this process has loaded it.

    if (folder := _folder()) is None:
        return
    if not (hasattr(numba.config, "CACHE_DIR") and hasattr(dispatcher, "enable_caching")):
        _warn_once(folder, "this version of numba cannot be told where")
        return
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        dispatcher.enable_caching()
    except RuntimeError:  # numba could write nowhere.
        return
    finally:
        numba.config.CACHE_DIR = previous
    # These are numba's own. Without them the cache still works, but does not mend itself.
    inner = getattr(dispatcher, "_cache", None)
    if all(hasattr(inner, name) for name in _Forgiving.NEEDS):
        dispatcher._cache = _Forgiving(inner, folder)


def is_under_way(kernels: str) -> bool:
    return kernels in UNDER_WAY and not UNDER_WAY[kernels].is_set()


def mark_of(kernels: str) -> Path | None:
    """A file that says that a set is in the cache. If it is wrong, the first fit compiles."""
    folder = _folder()
    return folder and folder / f"{kernels} {_installation()}"


@cache
def _installation() -> str:
    """A digest of what else numba's cache depends on."""
    changed = max(path.stat().st_mtime for path in PACKAGE.rglob("kernels/*.py"))
    target = platform.node(), os.environ.get("NUMBA_CPU_NAME")
    facts = sys.version, version("numba"), PACKAGE, changed, target
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


@cache
def _folder() -> Path | None:
    """A folder named for the source of all kernels.

    numba notices a change to a kernel's own file only, and would otherwise go on running the
    old code of a kernel that it calls in another file.
    """
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("semicomp")).absolute()
    folder = root / source_digest("kernels/*.py", "runtime/compiler*.py")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        try_writing(folder / "trial")
    except OSError as error:
        _warn_once(folder, error.strerror)
        return None
    return folder


class _Forgiving:
    """numba's cache of one function, which would raise at a damaged file or a full disk."""

    NEEDS = ("cache_path", "disable", "flush", "load_overload", "save_overload")

    def __init__(self, inner: Any, folder: Path) -> None:
        self._inner, self._folder = inner, folder
        # Refused this folder, numba turns to one of its own, which no digest guards.
        if not Path(inner.cache_path).is_relative_to(folder):
            inner.disable()
            _warn_once(folder, "a folder in it cannot be written")

    def __getattr__(self, name: str) -> Any:
        return getattr(self._inner, name)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            compiled = self._inner.load_overload(signature, context)
            # numba writes the index first, so after a failed write it may name other code.
            return compiled if compiled and compiled.signature.args == signature else None
        except Exception:  # Damaged bytes raise errors of every class.
            with suppress(OSError):
                self._inner.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            self._inner.save_overload(signature, compiled)
        except Exception as error:
            _warn_once(self._folder, getattr(error, "strerror", type(error).__name__))


@cache
def _warn_once(folder: Path, cause: str) -> None:
    _LOG.warning(
        "Warning: compiled code cannot be kept in %s: %s. Each run will compile again. Repair "
        "that, or set NUMBA_CACHE_DIR to another folder.",
        folder.parent,
        cause,
    )
