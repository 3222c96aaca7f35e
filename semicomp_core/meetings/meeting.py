"""A meeting: which fits are on show, what was said, and where the host is looking."""

import json
import secrets
import sqlite3
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from semicomp_core.errors import InputError
from semicomp_core.estimands.grids import NO_DEPARTURE, Kappa
from semicomp_core.meetings.database import Database
from semicomp_core.meetings.minutes import Minutes

_COLUMNS = (
    "id, browser, changed, title, fits, minutes, rho, time, blinded, open_to_guests, question, "
    "kappa_control, kappa_treatment"
)
_SELECT = f"SELECT {_COLUMNS} FROM meetings"


class Question(NamedTuple):
    """What the experts' questions name. Guests need it before there is a fit to take it from."""

    control: str
    treatment: str
    covariates: tuple[str, ...]
    event: str = "progression"


class Focus(NamedTuple):
    """`time` is in the trial's unit. It is None until somebody chooses one for this trial."""

    rho: float = 0.5
    time: float | None = None
    kappa: Kappa = NO_DEPARTURE


def new_id() -> str:
    return secrets.token_hex(16)


@dataclass(frozen=True)
class Meeting:
    """What the dashboard stores about one trial.

    Attributes:
        id: Unguessable, since on loopback it reopens the meeting. Guests never see it.
        browser: The key of the browser that began it.
        fits: Names among the stored fits: the chosen model's, then those compared with it.
        blinded: Whether the results are hidden from everybody.
        open_to_guests: Whether guests see results and ranges before they give their own.
        question: None until the host has a trial.
    """

    id: str = field(default_factory=new_id)
    browser: str = ""
    changed: float = field(default=0.0, compare=False)
    title: str = "Not fitted yet"
    fits: tuple[str, ...] = ()
    minutes: Minutes = field(default_factory=Minutes)
    focus: Focus = field(default_factory=Focus)
    blinded: bool = False
    open_to_guests: bool = False
    question: Question | None = None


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
    meeting_id, browser, changed, title, fits, minutes, rho, when, blinded, is_open = row[:10]
    question, control, treatment = row[10:]
    asked = json.loads(question)
    return Meeting(
        *(meeting_id, browser, changed, title, tuple(fits.split())),
        minutes=Minutes.from_json(minutes),
        focus=Focus(rho, when, (control, treatment)),
        blinded=bool(blinded),
        open_to_guests=bool(is_open),
        question=asked and Question(asked[0], asked[1], tuple(asked[2]), *asked[3:]),
    )


def _put(connection: sqlite3.Connection, meeting: Meeting) -> Meeting:
    meeting = replace(meeting, changed=time.time())
    rho, when, kappa = meeting.focus
    row = (
        *(meeting.id, meeting.browser, meeting.changed, meeting.title, " ".join(meeting.fits)),
        *(meeting.minutes.to_json(), rho, when, meeting.blinded, meeting.open_to_guests),
        *(json.dumps(meeting.question), *kappa),
    )
    marks = ", ".join("?" * len(row))
    connection.execute(
        f"INSERT INTO meetings VALUES ({marks}) ON CONFLICT (id) DO UPDATE "
        f"SET ({_COLUMNS}) = ({marks})",
        row * 2,
    )
    return meeting
