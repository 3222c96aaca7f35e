"""All that is asked of an analysis, as one value, whether it comes from flags or a file."""

from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, fields
from typing import Any, Self

from semicomp_core.assumptions.protocol import Departure
from semicomp_core.assumptions.registry import PAPER, departures_in
from semicomp_core.models.settings import Settings
from semicomp_core.plans.lines import PlanFile
from semicomp_core.plans.options import READING, Asking, Keys, given, settings_with
from semicomp_core.plans.variant import Variant


@dataclass(frozen=True, kw_only=True)
class Plan(Asking):
    """Its options, which `Asking` declares, and these.

    Attributes:
        reading: The files and the choices for reading them, by key.
        departures: Only those that were named.
        source: Its file. None if it came from flags.
        results_seen: The file's own word that it was written after results had been seen.
        record: What a file of an earlier release holds under that key, for its migration.
    """

    reading: Keys = field(default_factory=dict)
    settings: Settings = field(default_factory=Settings)
    departures: tuple[Departure, ...] = ()
    variants: tuple[Variant, ...] = ()
    source: PlanFile | None = None
    results_seen: bool = False
    record: str = "{}"

    @classmethod
    def from_keys(cls, checked: Keys, **others: Any) -> Self:
        """Raises `InputError` if the keys, each of which is sound, contradict each other."""
        keys = given(checked)
        departures = tuple(departures_in(keys))
        PAPER.adding(departures)
        return cls(
            **{one.name: keys[one.name] for one in fields(Asking) if one.name in keys},
            reading={name: keys[name] for name in READING if name in keys},
            settings=settings_with(Settings(), keys),
            departures=departures,
            **others,
        )

    @property
    def declared_times(self) -> tuple[float, ...]:
        """The time of main interest comes first."""
        return tuple(dict.fromkeys(filter(None, (self.planned_time, *self.times))))

    def at(self, *place: str | int) -> AbstractContextManager[None]:
        """A refusal within it gets its line, if the plan has a file."""
        return self.source.at(*place) if self.source else nullcontext()
