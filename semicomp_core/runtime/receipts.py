"""Know a file again that semicomp wrote, as long as nobody has changed it.

A report or a table cannot say so itself: an edited one looks just like it, and a simulated trial
looks like a real one. So each is noted in the user's folder of state, by its kind and its SHA-256
alone. If that list is lost, such files are no longer replaced, and nothing else is harmed.
"""

import hashlib
from contextlib import suppress
from pathlib import Path

from platformdirs import user_state_path


def keep_receipt(path: Path, kind: str) -> None:
    with suppress(OSError):
        _receipts().parent.mkdir(parents=True, exist_ok=True)
        with _receipts().open("ab") as file:
            file.write(_receipt(path, kind))


def has_receipt(path: Path, kind: str) -> bool:
    receipt = _receipt(path, kind)
    try:
        return receipt in _receipts().read_bytes()
    except OSError:
        return False


def _receipt(path: Path, kind: str) -> bytes:
    with path.open("rb") as file:
        return f"{hashlib.file_digest(file, 'sha256').hexdigest()} {kind}\n".encode()


def _receipts() -> Path:
    return user_state_path("semicomp", appauthor=False) / "receipts.txt"
