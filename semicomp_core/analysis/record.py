"""A result with what was said about it: the thing that is saved, shared and reported."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from semicomp_core.errors import InputError
from semicomp_core.estimands.assumptions import PAPER_RANGE
from semicomp_core.estimands.beliefs import MOST_RANGES, Agreement, Expert, RhoPrior, checked_names
from semicomp_core.plans.declaration import Declaration
from semicomp_core.plans.variant import Variant, checked_variants

if TYPE_CHECKING:  # The command line checks a record before it loads numba.
    from semicomp_core.analysis.result import Result

MOST_NOTES_LENGTH, MOST_TITLE_LENGTH = 100_000, 200


@dataclass(frozen=True, eq=False, kw_only=True)
class Record:
    """What was said about a trial. `Analysis` describes each field."""

    experts: tuple[Expert, ...] = ()
    agreed: RhoPrior | None = None
    agreed_covariates: tuple[str, ...] | None = None
    agreement: Agreement | None = None
    notes: str = ""
    title: str = ""
    variants: tuple[Variant, ...] = ()
    plan: Declaration | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "experts", tuple(self.experts))
        object.__setattr__(self, "variants", checked_variants(self.variants))
        object.__setattr__(self, "agreed_covariates", checked_names(self.agreed_covariates))
        if self.agreement and self.agreement.prior != self.agreed:  # It is about another prior.
            object.__setattr__(self, "agreement", None)
        if not (isinstance(self.title, str) and len(self.title) <= MOST_TITLE_LENGTH):
            raise InputError(f"A title is text of at most {MOST_TITLE_LENGTH} characters.")
        if len(self.experts) > MOST_RANGES:
            raise InputError(f"An analysis holds at most {MOST_RANGES} experts' ranges.")
        if len(self.notes) > MOST_NOTES_LENGTH:
            raise InputError(f"Notes are limited to {MOST_NOTES_LENGTH:,} characters.")

    @property
    def rho_prior(self) -> RhoPrior:
        """The agreed prior; failing that the experts' pool; failing that the paper's range."""
        return self.agreed or (RhoPrior.pool(self.experts) if self.experts else PAPER_RANGE)


def said_in(record: Record) -> dict[str, Any]:
    """The keywords that give another record the same content."""
    return {one.name: getattr(record, one.name) for one in fields(Record)}


@dataclass(frozen=True, eq=False, kw_only=True)
class Analysis(Record):
    """A fitted trial, and the record of the meeting about it.

    Attributes:
        result: The fit, with its trial, its settings and its κ.
        mapping: How the file was read: the text of a saved mapping, if there was a file.
        experts: The ranges of ρ and κ that were given.
        agreed: The prior on ρ that was agreed, if any.
        time: The time that the discussion was about. None: one year, if the data support it.
        time_fixed: Whether you declare that this time was fixed before the results were shown.
        notes: Free text.
        agreed_covariates: The names of those on which ρ was conditional when it was agreed. None:
            not recorded.
        agreement: Who settled on `agreed`, and from which ranges, as the dashboard or the command
            line recorded it. None: not recorded.
        title: The report's. Empty: the trial's name.
        variants, plan, refits, unfitted: What `run_plan` adds, for `sensitivity_table` and
            `subgroup_table` to read: the variants, the record of the plan, the fits of variants
            and subgroups, and why any is missing. Their content is no part of the public API.
    """

    result: Result
    mapping: str | None = None
    time: float | None = None
    time_fixed: bool = False
    refits: Mapping[str, Result] = field(default_factory=dict)
    unfitted: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_time(self.time)


def check_time(time: float | None) -> None:
    if time is not None and not 0 < time < float("inf"):
        raise InputError(f"The time must be a positive number, not {time}.")
