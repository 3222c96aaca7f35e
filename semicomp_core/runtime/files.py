"""Find the files that come with the code, and write files whole and never over anyone's data."""

import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from semicomp_core.errors import InputError

PARTIAL = ".partial"


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file that only its owner can read, which takes the place of `path` once it is complete."""
    real = Path(os.path.realpath(path))
    with _writing_to(path):
        handle, partial = tempfile.mkstemp(PARTIAL, ".semicomp-", real.parent)
        try:
            with open(handle, "w+b") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            os.replace(partial, real)
        finally:
            Path(partial).unlink(missing_ok=True)


def check_target(path: Path, is_same_kind: Callable[[IO[bytes]], bool], kind: str) -> None:
    """Cheap, so that a command can refuse a path before a fit and not after it."""
    with _writing_to(path):
        if path.exists() and not path.is_file():
            raise InputError(f"Cannot write {path}: it is a folder or a device. Name a file.")
        if path.exists() and path.stat().st_size:
            with path.open("rb") as file:
                if not is_same_kind(file):
                    raise InputError(f"{path} exists and is not {kind}, so it is not overwritten.")
        tempfile.TemporaryFile(dir=Path(os.path.realpath(path)).parent).close()


@contextmanager
def _writing_to(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def resource_root() -> Path:
    """The folder that holds `app.py`, `pages/` and `sample_data/`."""
    package = Path(__file__).resolve().parents[1]
    bundled = package / "_bundled"
    return bundled if bundled.is_dir() else package.parent
