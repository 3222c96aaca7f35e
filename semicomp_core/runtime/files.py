"""Find the files that come with the code, and write all others by one rule.

A file appears whole or not at all. It replaces only one that semicomp wrote, of the same kind, and
only if nothing of the user's is lost with it.
"""

import os
import secrets
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, NamedTuple

from semicomp_core.errors import InputError
from semicomp_core.runtime.receipts import has_receipt, keep_receipt
from semicomp_core.runtime.signals import deferring_termination

PARTIAL = ".partial"
PACKAGE = Path(__file__).resolve().parents[1]
# People and programs take these at their word, so no file of another format may have them.
_TELLING_ENDINGS = {
    *(".csv", ".tsv", ".json", ".toml", ".html", ".htm", ".pdf", ".png", ".svg", ".semicomp"),
    *(".doc", ".docx", ".rtf", ".xls", ".xlsx", ".xpt", ".sas7bdat", ".dta", ".sav", ".parquet"),
    *(".rds", ".rda", ".gz"),
}


class FileKind(NamedTuple):
    """A kind of file that semicomp writes.

    Attributes:
        name: As in "it is not a mapping".
        endings: Those that say its format.
        check: Is given a file that is in the way, and raises `InputError` if it must stay. With
            none, a file is replaced only if it is still byte for byte as semicomp wrote it.
        private: Whether only its owner may read it.
    """

    name: str
    endings: tuple[str, ...]
    check: Callable[[Path], object] | None = None
    private: bool = True


class InTheWay(InputError):
    """A file is not replaced, since something of the user's would be lost with it."""


# For names that semicomp gives, within a folder of its own. A damaged one must be replaced too.
INTERNAL = FileKind("a stored file", (".semicomp", ".zip", ".json"), check=lambda _: None)


@contextmanager
def replacing(path: Path, kind: FileKind) -> Iterator[IO[bytes]]:
    """A file to write, which takes the place of `path` once it is complete."""
    real = Path(os.path.realpath(path))
    with _writing_to(path):
        _check_name(path, kind)
        with _partial_beside(real, 0o600 if kind.private else 0o666) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
            file.close()
            # Last, since the file in the way may have changed during a long wait.
            _check_replaceable(path, kind)
            if kind.check is None:
                keep_receipt(Path(file.name), kind.name)
            os.replace(file.name, real)


def write_file(path: Path, kind: FileKind, content: bytes) -> None:
    with replacing(path, kind) as file:
        file.write(content)


def check_target(path: Path, kind: FileKind) -> None:
    """Refuse now what `replacing` would refuse after a fit."""
    with _writing_to(path):
        _check_name(path, kind)
        _check_replaceable(path, kind)
        try_writing(Path(os.path.realpath(path)))


def try_writing(path: Path) -> None:
    """Raises `OSError` unless a file can be made in the folder of `path`."""
    with _partial_beside(path):
        pass


def _check_name(path: Path, kind: FileKind) -> None:
    if path.exists() and not path.is_file():
        raise InputError(f"Cannot write {path}: it is a folder or a device. Name a file.")
    if path.suffix.lower() in _TELLING_ENDINGS - set(kind.endings):
        raise InputError(
            f"Cannot write {path}: {kind.name} is no {path.suffix} file. End its name in "
            f"{kind.endings[0]}."
        )


def _check_replaceable(path: Path, kind: FileKind) -> None:
    if not (path.exists() and path.stat().st_size):
        return
    try:
        if not path.stat().st_mode & stat.S_IWUSR:
            raise InputError("It is read-only.")
        if kind.check:
            kind.check(path)
        elif not has_receipt(path, kind.name):
            raise InputError(f"It is not {kind.name} just as semicomp wrote it on this computer.")
    except InputError as cause:
        raise InTheWay(
            f"{path} exists, and is not overwritten. {cause} Choose another name, or move that "
            "file away."
        ) from None


@contextmanager
def _partial_beside(path: Path, mode: int = 0o600) -> Iterator[IO[bytes]]:
    """Not `tempfile`, which on Windows retries almost for ever in a folder that denies writing."""
    # In plain sight, since a power cut would leave it behind with its patients' data.
    partial = path.parent / f"{path.name[:50]}.{secrets.token_hex(6)}{PARTIAL}"
    with deferring_termination():
        try:
            with open(partial, "x+b", opener=lambda name, how: os.open(name, how, mode)) as file:
                yield file
        finally:
            with suppress(OSError):
                partial.unlink()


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


def size_on_disk(path: Path) -> int:
    """In bytes. 0 if there is no such file."""
    with suppress(FileNotFoundError):
        return path.stat().st_size
    return 0
