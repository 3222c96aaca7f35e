"""A meeting's trial file and its mapping, which go to disk only if the host asks."""

import json
import zipfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from semicomp_core.errors import InputError
from semicomp_core.reading.mapping import Mapping
from semicomp_core.runtime.files import INTERNAL, replacing, size_on_disk

# Version 2 adds the file of assessments, and 3 the variants' files. Before version 4, a reading
# that looked wrong was analysed with a warning, and so its mapping holds no confirmation.
# Version 5 adds the ways of giving scans that were put aside.
VERSION = 5

_SECOND_FILES = ("adsl", "assessments", "spare_assessments")


@dataclass(frozen=True, repr=False)
class Upload:
    """A trial's files, and the choices for reading them.

    Attributes:
        sample: A sample's key, in place of `content`.
        others: The files that variants name.
        spare_assessments: The file of assessments, while scans are given in another way.
        spare_scans: Each way of giving scans that was left, with its choices.
    """

    name: str
    content: bytes | None
    sample: str | None
    choices: Mapping
    adsl: tuple[str, bytes] | None = None
    assessments: tuple[str, bytes] | None = None
    others: tuple[tuple[str, bytes], ...] = ()
    spare_assessments: tuple[str, bytes] | None = None
    spare_scans: tuple[tuple[str, Mapping], ...] = ()


class Uploads:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def write(self, meeting_id: str, upload: Upload) -> None:
        second = {key: getattr(upload, key) or (None, None) for key in _SECOND_FILES}
        about = {
            "version": VERSION,
            "name": upload.name,
            **{f"{key}_name": name for key, (name, _) in second.items()},
            "other_names": [name for name, _ in upload.others],
            "spare_scans": {way: choices.to_json() for way, choices in upload.spare_scans},
        }
        members = {
            "upload.json": json.dumps(about),
            "mapping.json": upload.choices.to_json(),
            "trial": upload.content,
            **{key: content for key, (_, content) in second.items()},
            **{f"others/{at}": content for at, (_, content) in enumerate(upload.others)},
        }
        with suppress(OSError):  # `replacing` gives the cause.
            self._folder.mkdir(0o700, exist_ok=True)
        path = self._path(meeting_id)
        with replacing(path, INTERNAL) as file, zipfile.ZipFile(file, "w") as archive:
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
                choices = choices.as_settled() if about["version"] < 4 else choices
                adsl, assessments, spare = (
                    (name, archive.read(member)) if (name := about.get(f"{member}_name")) else None
                    for member in _SECOND_FILES
                )
                content, names = archive.read("trial"), about.get("other_names", ())
                others = tuple((n, archive.read(f"others/{at}")) for at, n in enumerate(names))
                ways = about.get("spare_scans", {}).items()
                scans = tuple((way, Mapping.from_json(text.encode())) for way, text in ways)
                files = (adsl, assessments, others, spare)
                return Upload(about["name"], content, None, choices, *files, scans)
        except (OSError, KeyError, ValueError, zipfile.BadZipFile):
            raise InputError(
                "The file kept with this meeting is damaged. Upload it again."
            ) from None

    def is_on_disk(self, meeting_id: str) -> bool:
        return self._path(meeting_id).exists()

    def size(self, meeting_id: str) -> int:
        return size_on_disk(self._path(meeting_id))

    def erase(self, meeting_id: str) -> None:
        try:
            self._path(meeting_id).unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"Cannot delete {error.filename}: {error.strerror}.") from None

    def _path(self, meeting_id: str) -> Path:
        return self._folder / f"{meeting_id}.zip"
