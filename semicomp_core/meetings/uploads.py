"""A meeting's trial file and its mapping: in memory for a refresh, and on disk only if asked."""

import json
import time
import zipfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Lock
from typing import NamedTuple

from semicomp_core.errors import InputError
from semicomp_core.reading.mapping import Mapping
from semicomp_core.runtime.files import replacing

# Version 2 adds the file of assessments, and is written only if there is one.
VERSION = 2
MOST_HELD, HELD_SECONDS = 8, 12 * 3600


@dataclass(frozen=True)
class Upload:
    """A sample has its key in place of `content`. `on_disk` says that the user asked for that."""

    name: str
    content: bytes | None
    sample: str | None
    choices: Mapping
    adsl: tuple[str, bytes] | None = None
    on_disk: bool = False
    assessments: tuple[str, bytes] | None = None


class _Held(NamedTuple):
    browser: str
    upload: Upload
    used: float


class Uploads:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._held: dict[str, _Held] = {}
        self._lock = Lock()

    def hold(self, meeting_id: str, browser: str, upload: Upload) -> None:
        with self._lock:
            self._held.pop(meeting_id, None)
            self._held[meeting_id] = _Held(browser, upload, time.time())
            self._held = dict(list(self._fresh().items())[-MOST_HELD:])

    def held(self, meeting_id: str, browser: str) -> Upload | None:
        """Only for the browser that brought it, since the file may hold identifiers."""
        with self._lock:
            found = self._fresh().get(meeting_id)
        return found.upload if found and found.browser == browser else None

    def release(self, meeting_id: str) -> None:
        with self._lock:
            self._held.pop(meeting_id, None)

    def latest_of(self, browser: str) -> str | None:
        """The meeting of the file that this browser used last."""
        with self._lock:
            own = [key for key, found in self._fresh().items() if found.browser == browser != ""]
        return own[-1] if own else None

    def write(self, meeting_id: str, upload: Upload) -> None:
        adsl_name, adsl = upload.adsl or (None, None)
        assessments_name, assessments = upload.assessments or (None, None)
        about = {"version": 1, "name": upload.name, "adsl_name": adsl_name}
        if upload.assessments:
            about |= {"version": VERSION, "assessments_name": assessments_name}
        members = {
            "upload.json": json.dumps(about),
            "mapping.json": upload.choices.to_json(),
            "trial": upload.content,
            "adsl": adsl,
            "assessments": assessments,
        }
        with suppress(OSError):  # `replacing` gives the cause.
            self._folder.mkdir(0o700, exist_ok=True)
        with replacing(self._path(meeting_id)) as file, zipfile.ZipFile(file, "w") as archive:
            for name, content in members.items():
                if content is not None:
                    archive.writestr(name, content)

    def read(self, meeting_id: str) -> Upload | None:
        if not self.is_on_disk(meeting_id):
            return None
        try:
            with zipfile.ZipFile(self._path(meeting_id)) as archive:
                about = json.loads(archive.read("upload.json"))
                choices = Mapping.from_json(archive.read("mapping.json"))
                adsl, assessments = (
                    (name, archive.read(member)) if (name := about.get(f"{member}_name")) else None
                    for member in ("adsl", "assessments")
                )
                content = archive.read("trial")
                return Upload(about["name"], content, None, choices, adsl, True, assessments)
        except (OSError, KeyError, ValueError, zipfile.BadZipFile):
            raise InputError(
                "The file kept with this meeting is damaged. Upload it again."
            ) from None

    def is_on_disk(self, meeting_id: str) -> bool:
        return self._path(meeting_id).exists()

    def erase(self, meeting_id: str) -> None:
        self._path(meeting_id).unlink(missing_ok=True)

    def _fresh(self) -> dict[str, _Held]:
        oldest = time.time() - HELD_SECONDS
        self._held = {key: found for key, found in self._held.items() if found.used > oldest}
        return self._held

    def _path(self, meeting_id: str) -> Path:
        return self._folder / f"{meeting_id}.zip"
