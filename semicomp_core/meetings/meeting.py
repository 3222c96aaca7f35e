"""A meeting: which fits are on show, what was said, and where the host is looking."""

import json
import secrets
import sqlite3
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from semicomp_core.analysis.beliefs import MOST_NAME_LENGTH, MOST_RANGES, Expert, RhoPrior
from semicomp_core.analysis.record import MOST_NOTES_LENGTH
from semicomp_core.errors import InputError
from semicomp_core.meetings.database import Database
from semicomp_core.saving.manifest import beliefs_in, describe_beliefs

MOST_REMARK_LENGTH = 2000

_SELECT = "SELECT id, browser, changed, title, fits, minutes, rho, time, blinded FROM meetings"


@dataclass(frozen=True)
class Remark:
    """A guest's note. It is kept apart from the host's, so that neither overwrites the other."""

    name: str
    text: str

    def __post_init__(self) -> None:
        if not 0 < len(self.name.strip()) <= MOST_NAME_LENGTH:
            raise InputError(f"A note needs a name of 1 to {MOST_NAME_LENGTH} characters.")
        if not 0 < len(self.text.strip()) <= MOST_REMARK_LENGTH:
            raise InputError(f"A note is text of 1 to {MOST_REMARK_LENGTH:,} characters.")


@dataclass(frozen=True)
class Minutes:
    """`planned_time` is the time of main interest, if it was entered before any fit."""

    experts: tuple[Expert, ...] = ()
    agreed: RhoPrior | None = None
    notes: str = ""
    remarks: tuple[Remark, ...] = ()
    planned_time: float | None = None

    def __post_init__(self) -> None:
        if len(self.experts) > MOST_RANGES:
            raise InputError(f"A meeting holds at most {MOST_RANGES} experts' ranges.")
        if len(self.all_notes) > MOST_NOTES_LENGTH:
            raise InputError(f"All notes together are limited to {MOST_NOTES_LENGTH:,} characters.")

    @property
    def all_notes(self) -> str:
        """The host's notes, then the guests', as a saved analysis and a report hold them."""
        signed = [f"{remark.name}: {remark.text}" for remark in self.remarks]
        return "\n\n".join(filter(None, [self.notes, *signed]))

    def to_json(self) -> str:
        remarks = [{"name": remark.name, "text": remark.text} for remark in self.remarks]
        content = {"notes": self.notes, "remarks": remarks, "planned_time": self.planned_time}
        return json.dumps(describe_beliefs(self.experts, self.agreed) | content, default=float)

    @classmethod
    def from_json(cls, text: str) -> "Minutes":
        content = json.loads(text)
        remarks = tuple(Remark(**remark) for remark in content["remarks"])
        return cls(*beliefs_in(content), content["notes"], remarks, content.get("planned_time"))


class Focus(NamedTuple):
    """`time` is in the trial's unit. It is None until somebody chooses one for this trial."""

    rho: float = 0.5
    time: float | None = None


def new_id() -> str:
    return secrets.token_hex(16)


@dataclass(frozen=True)
class Meeting:
    """What the dashboard stores about one trial.

    Attributes:
        id: Unguessable, since on loopback it reopens the meeting. Guests never see it.
        browser: The cookie of the browser that began it.
        fits: Names among the stored fits: the chosen model's, then those compared with it.
        blinded: Whether the results are kept from guests.
    """

    id: str = field(default_factory=new_id)
    browser: str = ""
    changed: float = field(default=0.0, compare=False)
    title: str = "Not fitted yet"
    fits: tuple[str, ...] = ()
    minutes: Minutes = field(default_factory=Minutes)
    focus: Focus = field(default_factory=Focus)
    blinded: bool = False


class Meetings:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, meeting: Meeting) -> Meeting:
        with self._database.writing() as connection:
            return _put(connection, meeting)

    def find(self, meeting_id: str) -> Meeting | None:
        with self._database.reading() as connection:
            return _find(connection, meeting_id)

    def all(self) -> list[Meeting]:
        """The latest first."""
        with self._database.reading() as connection:
            return list(map(_from_row, connection.execute(f"{_SELECT} ORDER BY changed DESC")))

    def amend(self, meeting_id: str, change: Callable[[Meeting], Meeting]) -> Meeting:
        """`change` gets the meeting as it stands, so that two at once are both kept."""
        with self._database.writing() as connection:
            if (meeting := _find(connection, meeting_id)) is None:
                raise InputError("This meeting has been deleted.")
            changed = change(meeting)
            return meeting if changed == meeting else _put(connection, changed)

    def remove(self, meeting_id: str) -> None:
        """Its links go with it."""
        with self._database.writing() as connection:
            connection.execute("DELETE FROM meetings WHERE id = ?", (meeting_id,))


def _find(connection: sqlite3.Connection, meeting_id: str) -> Meeting | None:
    row = connection.execute(f"{_SELECT} WHERE id = ?", (meeting_id,)).fetchone()
    return None if row is None else _from_row(row)


def _from_row(row: tuple[Any, ...]) -> Meeting:
    meeting_id, browser, changed, title, fits, minutes, rho, when, blinded = row
    said, focus = Minutes.from_json(minutes), Focus(rho, when)
    return Meeting(
        meeting_id, browser, changed, title, tuple(fits.split()), said, focus, bool(blinded)
    )


def _put(connection: sqlite3.Connection, meeting: Meeting) -> Meeting:
    meeting = replace(meeting, changed=time.time())
    content = (meeting.title, " ".join(meeting.fits), meeting.minutes.to_json(), *meeting.focus)
    connection.execute(
        "INSERT INTO meetings VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (id) DO UPDATE SET "
        "(changed, title, fits, minutes, rho, time, blinded) = (excluded.changed, excluded.title, "
        "excluded.fits, excluded.minutes, excluded.rho, excluded.time, excluded.blinded)",
        (meeting.id, meeting.browser, meeting.changed, *content, meeting.blinded),
    )
    return meeting
