"""A meeting: which fits are on show, what was said, and where the host is looking."""

import json
import secrets
import sqlite3
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from semicomp_core.assumptions.beliefs import BLIND, HIDDEN, UNBLINDED
from semicomp_core.assumptions.registry import PAPER, Assumptions, departures_in
from semicomp_core.errors import InputError
from semicomp_core.meetings.database import Database
from semicomp_core.meetings.minutes import Minutes
from semicomp_core.sentences.names import trial_names
from semicomp_core.trial import ROLES, Trial

_SELECT = "SELECT * FROM meetings"
_PLAIN = ("id", "browser", "changed", "title", "file", "started")
# Stands for the host's screen among the keys of guests.
HOST = "host"


class Question(NamedTuple):
    """What the experts' questions name. Guests need it before there is a fit to take it from."""

    control: str
    treatment: str
    covariates: tuple[str, ...]
    event: str = "progression"
    time_unit: str | None = None
    digest: str | None = None

    @classmethod
    def about(cls, trial: Trial) -> "Question":
        control, treatment, event = trial_names(trial)
        return cls(control, treatment, trial.covariate_names, event, trial.time_unit, trial.digest)


class Focus(NamedTuple):
    """`time` is in the trial's unit. It is None until somebody chooses one for this trial.

    `rho` is the slider's. The belief about ρ is in the minutes, and not in `assumptions`.
    """

    rho: float = 0.5
    time: float | None = None
    assumptions: Assumptions = PAPER


class Marks(NamedTuple):
    """Why a meeting keeps a fit. `workspace.fits.Fit` says what each means.

    `row` is the position of a primary among the meeting's fits, and the row's key.
    """

    listed: bool = True
    discussed: bool = False
    lasting: bool = True
    is_reference: bool = False
    row: tuple[int, str] | None = None


@dataclass(frozen=True)
class Meeting:
    """What the dashboard stores about one trial.

    Attributes:
        id: What the host's address names it by. It is no key, and guests never see it.
        browser: The key of the browser that began it. Empty if none is on record.
        fits: Names among the stored fits: the chosen model's, then those compared with it.
        blinded: Whether the results are hidden from everybody.
        open_to_guests: Whether guests see results and ranges before they give their own.
        question: None until the host has a trial.
        earlier: Names of all the other fits that are kept, the oldest first.
        marks: One for each of `fits` and then `earlier`. None were stored before version 8.
        started: When it was begun. None: not recorded.
        file: What the trial's file is known by when it is chosen again. None: not recorded.
        controls: Where the controls of the fit stand, by name.
        results_seen: Whether anybody has been shown a τ, from a model or without one.
        shown_to: The keys of the guests who have been shown results, and `HOST` once the host's
            screen has shown them to the room. None: not recorded.
        refits: The names of the fits of variants and subgroups, by what each is filed under.
    """

    id: str = field(default_factory=lambda: secrets.token_hex(16))
    browser: str = ""
    changed: float = field(default=0.0, compare=False)
    title: str = "Not fitted yet"
    fits: tuple[str, ...] = ()
    minutes: Minutes = field(default_factory=Minutes)
    focus: Focus = field(default_factory=Focus)
    blinded: bool = False
    open_to_guests: bool = False
    question: Question | None = None
    earlier: tuple[str, ...] = ()
    file: str | None = None
    controls: dict[str, Any] = field(default_factory=dict)
    results_seen: bool = False
    refits: dict[str, str] = field(default_factory=dict)
    marks: tuple[Marks, ...] = ()
    started: float | None = field(default_factory=time.time, compare=False)
    shown_to: tuple[str, ...] | None = ()

    @property
    def stored_fits(self) -> set[str]:
        return {*self.fits, *self.earlier, *self.refits.values()}

    @property
    def has_begun(self) -> bool:
        """Whether anything has been said, or settled for the guests."""
        return self.minutes != Minutes() or self.blinded or self.open_to_guests

    def hides_results_from(self, guest: str | None) -> bool:
        """None is the host."""
        return self.blinded or self.awaits_range_of(guest)

    def awaits_range_of(self, guest: str | None) -> bool:
        return bool(guest and not (self.open_to_guests or self.minutes.range_of(guest)))

    def timing_for(self, guest: str | None) -> str:
        """That of a range which this guest, or somebody at the host's keyboard, gives now."""
        may_have_seen = self.shown_to is None or (guest or HOST) in self.shown_to
        if not self.results_seen:
            return BLIND
        return HIDDEN if self.hides_results_from(guest) and not may_have_seen else UNBLINDED

    @property
    def joint_timing(self) -> str:
        """That of an agreement, which anybody who has seen results may have swayed."""
        return UNBLINDED if self.shown_to else self.timing_for(None)

    def showing_results(self, viewer: str | None) -> "Meeting":
        """`viewer` is None for a host who may be looking alone, before the meeting."""
        if viewer is None or self.shown_to is None or viewer in self.shown_to:
            return replace(self, results_seen=True)
        return replace(self, results_seen=True, shown_to=(*self.shown_to, viewer))

    def with_minutes(self, minutes: Minutes) -> "Meeting":
        """A new belief about ρ brings the slider to its middle."""
        belief, focus = minutes.rho_prior, self.focus
        if belief != self.minutes.rho_prior:
            focus = focus._replace(rho=belief.median)
        return replace(self, minutes=minutes, focus=focus)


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


def _from_row(row: sqlite3.Row) -> Meeting:
    asked, shown_to = json.loads(row["question"]), json.loads(row["shown_to"])
    pairs = {name: [row[f"{name}_{role}"] for role in ROLES] for name in PAPER.pairs()}
    return Meeting(
        **{name: row[name] for name in _PLAIN},
        fits=tuple(row["fits"].split()),
        earlier=tuple(row["earlier"].split()),
        minutes=Minutes.from_json(row["minutes"]),
        focus=Focus(row["rho"], row["time"], PAPER.adding(departures_in(pairs))),
        controls=json.loads(row["controls"]),
        refits=json.loads(row["refits"]),
        marks=tuple(
            Marks(**own | {"row": own["row"] and tuple(own["row"])})
            for own in json.loads(row["marks"])
        ),
        shown_to=None if shown_to is None else tuple(shown_to),
        question=asked and Question(asked[0], asked[1], tuple(asked[2]), *asked[3:]),
        blinded=bool(row["blinded"]),
        open_to_guests=bool(row["open_to_guests"]),
        results_seen=bool(row["results_seen"]),
    )


def _put(connection: sqlite3.Connection, meeting: Meeting) -> Meeting:
    meeting = replace(meeting, changed=time.time())
    row: dict[str, Any] = vars(meeting) | {
        "fits": " ".join(meeting.fits),
        "earlier": " ".join(meeting.earlier),
        "minutes": meeting.minutes.to_json(),
        "controls": json.dumps(meeting.controls),
        "refits": json.dumps(meeting.refits),
        "question": json.dumps(meeting.question),
        "marks": json.dumps([own._asdict() for own in meeting.marks]),
        "shown_to": json.dumps(meeting.shown_to),
    }
    row["rho"], row["time"], assumptions = row.pop("focus")
    for name, pair in assumptions.pairs().items():
        row[f"{name}_control"], row[f"{name}_treatment"] = pair
    names, marks = ", ".join(row), ", ".join(f":{name}" for name in row)
    connection.execute(
        f"INSERT INTO meetings ({names}) VALUES ({marks}) ON CONFLICT (id) DO UPDATE "
        f"SET ({names}) = ({marks})",
        row,
    )
    return meeting
