"""One fit in the queue, and the claim that a visitor has on it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from threading import Event

from semicomp_core import Result
from semicomp_core.work import Progress

Task = Callable[[Progress, Event], Result]
Presence = Callable[[], bool]


@dataclass(eq=False)
class Job:
    """Once `finished` is set, it has a `result`, or a `failure`, or neither: it was cancelled."""

    key: Hashable
    model: str
    task: Task
    tickets: list["Ticket"] = field(default_factory=list)
    cancel: Event = field(default_factory=Event)
    finished: Event = field(default_factory=Event)
    fraction: float = 0.0
    stage: str = "Starting"
    result: Result | None = None
    failure: str | None = None

    def is_wanted(self) -> bool:
        return any(ticket.is_present() for ticket in self.tickets)


@dataclass(frozen=True, eq=False)
class Ticket:
    """One visitor's interest in a job. `is_present` says whether that visitor is still there."""

    job: Job
    is_present: Presence
