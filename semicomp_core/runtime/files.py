"""Find the files that come with the code, and write files whole and never over anyone's data."""

import os
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from semicomp_core.errors import InputError
from semicomp_core.runtime.signals import deferring_termination

PARTIAL = ".partial"
PACKAGE = Path(__file__).resolve().parents[1]


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file that only its owner can read, which takes the place of `path` once it is complete."""
    real = Path(os.path.realpath(path))
    with _writing_to(path), _partial_beside(real) as file:
        yield file
        file.flush()
        os.fsync(file.fileno())
        file.close()
        os.replace(file.name, real)


def try_writing(path: Path) -> None:
    """Raises `OSError` unless a file can be made in the folder of `path`."""
    with _partial_beside(path):
        pass


@contextmanager
def _partial_beside(path: Path) -> Iterator[IO[bytes]]:
    """Not `tempfile`, which on Windows retries almost for ever in a folder that denies writing."""
    # In plain sight, since a power cut would leave it behind with its patients' data.
    partial = path.parent / f"{path.name[:50]}.{secrets.token_hex(6)}{PARTIAL}"
    with deferring_termination():
        try:
            with open(partial, "x+b", opener=lambda name, how: os.open(name, how, 0o600)) as file:
                yield file
        finally:
            with suppress(OSError):
                partial.unlink()


def check_target(path: Path, is_same_kind: Callable[[IO[bytes]], bool], kind: str) -> None:
    """Cheap, so that a command can refuse a path before a fit and not after it."""
    with _writing_to(path):
        if path.exists() and not path.is_file():
            raise InputError(f"Cannot write {path}: it is a folder or a device. Name a file.")
        if path.exists() and path.stat().st_size:
            with path.open("rb") as file:
                if not is_same_kind(file):
                    raise InputError(f"{path} exists and is not {kind}, so it is not overwritten.")
        try_writing(Path(os.path.realpath(path)))


@contextmanager
def _writing_to(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def resource_root() -> Path:
    """The folder that holds `app.py`, `pages/` and `sample_data/`."""
    bundled = PACKAGE / "_bundled"
    return bundled if bundled.is_dir() else PACKAGE.parent
