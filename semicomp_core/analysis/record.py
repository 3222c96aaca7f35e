"""A result with what was said about it: the thing that is saved, shared and reported."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from semicomp_core.analysis.estimates import at_rho, starting_time
from semicomp_core.analysis.questions import Questions
from semicomp_core.analysis.result import Result, own_settings
from semicomp_core.analysis.verdict import Verdict, verdict_at
from semicomp_core.assumptions.beliefs import (
    MOST_RANGES,
    Agreement,
    Expert,
    RhoPrior,
    checked_names,
)
from semicomp_core.errors import InputError
from semicomp_core.estimands.grids import DEFAULT_RHOS, check_rhos, check_times
from semicomp_core.plans.declaration import PARTS, Declaration, parts_of
from semicomp_core.plans.recipe import Recipe
from semicomp_core.plans.variant import Variant, checked_variants

MOST_NOTES_LENGTH, MOST_TITLE_LENGTH = 100_000, 200


@dataclass(frozen=True, eq=False, kw_only=True)
class Record:
    """What was said about a trial. `Analysis` describes each field."""

    experts: tuple[Expert, ...] = ()
    agreed: RhoPrior | None = None
    agreed_covariates: tuple[str, ...] | None = None
    agreement: Agreement | None = None
    blind: Agreement | None = None
    notes: str = ""
    title: str = ""
    variants: tuple[Variant, ...] = ()
    plan: Declaration | None = None
    rhos: tuple[float, ...] = DEFAULT_RHOS
    planned_time: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "experts", tuple(self.experts))
        object.__setattr__(self, "variants", checked_variants(self.variants))
        object.__setattr__(self, "agreed_covariates", checked_names(self.agreed_covariates))
        object.__setattr__(self, "rhos", tuple(check_rhos(self.rhos).tolist()))
        check_time(self.planned_time)
        # A script may put in a prior of its own, which must not pass for the one that was agreed.
        if self.agreement and self.agreement.prior != self.agreed:
            object.__setattr__(self, "agreement", None)
        for name in ("agreement", "blind"):
            if agreement := getattr(self, name):
                object.__setattr__(self, name, agreement.referring_to(self.experts))
        if not (isinstance(self.title, str) and len(self.title) <= MOST_TITLE_LENGTH):
            raise InputError(f"A title is text of at most {MOST_TITLE_LENGTH} characters.")
        if len(self.experts) > MOST_RANGES:
            raise InputError(f"An analysis holds at most {MOST_RANGES} experts' ranges.")
        if len(self.notes) > MOST_NOTES_LENGTH:
            raise InputError(f"Notes are limited to {MOST_NOTES_LENGTH:,} characters.")

    @property
    def rho_prior(self) -> RhoPrior:
        """The agreed prior; failing that the experts' pool; failing that the span of `rhos`."""
        if self.agreed or self.experts:
            return self.agreed or RhoPrior.pool(self.experts)
        return RhoPrior.uniform(min(self.rhos), max(self.rhos))

    @property
    def replaced_blind(self) -> Agreement | None:
        """The belief that was held blind, if another is now in use."""
        return self.blind if self.blind and self.blind.prior != self.rho_prior else None

    @property
    def plan_times(self) -> tuple[float, ...]:
        return self.plan.times if self.plan else ()

    @property
    def declared_time(self) -> float | None:
        """The time of main interest, if it was fixed before any result was seen."""
        in_plan = self.plan_times if self.plan and not self.plan.results_seen else ()
        return self.planned_time or next(iter(in_plan), None)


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
        time_fixed: Whether you declare that this time was fixed before the results were shown. It
            is then judged by its interval, and not by the band over all times.
        planned_time: The time that was so declared. It stays when `time` is moved.
        rhos: The values of ρ that are tabulated. With no prior or expert, their span is believed.
        notes: Free text.
        agreed_covariates: The names of those on which ρ was conditional when it was agreed. None:
            not recorded.
        agreement: Who settled on `agreed`, and from which ranges, as the dashboard or the command
            line recorded it. None: not recorded.
        blind: The last agreement, or else pool, that the dashboard recorded before its makers saw
            any result. It stays when it is replaced. None: there was none, or it is not recorded.
        title: The report's. Empty: the trial's name.
        variants, plan, refits, unfitted, recipe, questions: What `run_plan` adds, for the tables
            and reports to read: the variants, the record of the plan, the fits of variants and
            subgroups, why any is missing, the files that were read, and what else was asked.
            Their content is no part of the public API.
    """

    result: Result
    mapping: str | None = None
    time: float | None = None
    time_fixed: bool = False
    refits: Mapping[str, Result] = field(default_factory=dict)
    unfitted: Mapping[str, str] = field(default_factory=dict)
    recipe: Recipe | None = None
    questions: Questions = field(default_factory=Questions)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_time(self.time)
        planned = self.planned_time or (self.time if self.time_fixed else None)
        object.__setattr__(self, "planned_time", planned)
        object.__setattr__(self, "time_fixed", planned is not None and planned == self.time)

    @property
    def primary(self) -> Result:
        """The fit, under the belief about ρ that stands behind every claim."""
        return at_rho(self.result, self.rho_prior)

    @property
    def answer_time(self) -> float:
        return self.time or starting_time(self.result)

    def verdict(self, time: float | None = None) -> Verdict:
        """Whether the effect on progression is clear, as every page and report says.

        Args:
            time: When τ is read. The default is the analysis's time.

        Returns:
            An object with `side` ("below" or "above" 1, or None if nothing is clear), `by`
            ("interval" at the declared time, and otherwise "band"), the `limits` that decide, and
            `time`, `median`, `lower` and `upper`. Unless it `is_given`, there is no verdict.
        """
        when = self.answer_time if time is None else float(check_times(time)[0])
        return verdict_at(self.primary, when, self.declared_time)

    @property
    def departs_in(self) -> list[str]:
        """The parts in which the analysis no longer follows its plan."""
        if self.plan is None:
            return []
        result = self.primary
        # A model that was chosen for the trial has the draws that naming it would give.
        ways = [
            parts_of(result.trial, settings, result.assumptions, self.variants)
            for settings in (result.requested, own_settings(result))
        ]
        parts = zip(PARTS, self.plan.parts, *ways, strict=True)
        return [name for name, then, *now in parts if then not in now]


def check_time(time: float | None) -> None:
    if time is not None and not 0 < time < float("inf"):
        raise InputError(f"The time must be a positive number, not {time}.")
