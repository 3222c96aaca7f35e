"""A meeting's trial file and its mapping, which go to disk only if the host asks."""

import json
import zipfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from semicomp_core.errors import InputError
from semicomp_core.reading.mapping import Mapping
from semicomp_core.runtime.files import INTERNAL, replacing

# Version 2 adds the file of assessments, and 3 the variants' files. Before version 4, a reading
# that looked wrong was analysed with a warning, and so its mapping holds no confirmation.
VERSION = 4


@dataclass(frozen=True, repr=False)
class Upload:
    """A sample has its key in place of `content`. `others` are the files that variants name."""

    name: str
    content: bytes | None
    sample: str | None
    choices: Mapping
    adsl: tuple[str, bytes] | None = None
    assessments: tuple[str, bytes] | None = None
    others: tuple[tuple[str, bytes], ...] = ()


class Uploads:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def write(self, meeting_id: str, upload: Upload) -> None:
        adsl_name, adsl = upload.adsl or (None, None)
        assessments_name, assessments = upload.assessments or (None, None)
        about = {
            "version": VERSION,
            "name": upload.name,
            "adsl_name": adsl_name,
            "assessments_name": assessments_name,
            "other_names": [name for name, _ in upload.others],
        }
        members = {
            "upload.json": json.dumps(about),
            "mapping.json": upload.choices.to_json(),
            "trial": upload.content,
            "adsl": adsl,
            "assessments": assessments,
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
                adsl, assessments = (
                    (name, archive.read(member)) if (name := about.get(f"{member}_name")) else None
                    for member in ("adsl", "assessments")
                )
                content, names = archive.read("trial"), about.get("other_names", ())
                others = tuple((n, archive.read(f"others/{at}")) for at, n in enumerate(names))
                return Upload(about["name"], content, None, choices, adsl, assessments, others)
        except (OSError, KeyError, ValueError, zipfile.BadZipFile):
            raise InputError(
                "The file kept with this meeting is damaged. Upload it again."
            ) from None

    def is_on_disk(self, meeting_id: str) -> bool:
        return self._path(meeting_id).exists()

    def erase(self, meeting_id: str) -> None:
        try:
            self._path(meeting_id).unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"Cannot delete {error.filename}: {error.strerror}.") from None

    def _path(self, meeting_id: str) -> Path:
        return self._folder / f"{meeting_id}.zip"
