"""A result with what was said about it: the thing that is saved, shared and reported."""

from dataclasses import dataclass

from semicomp_core.analysis.beliefs import MOST_RANGES, Expert, RhoPrior, checked_names
from semicomp_core.analysis.result import Result
from semicomp_core.arrays import Floats
from semicomp_core.errors import InputError
from semicomp_core.estimands.grids import DEFAULT_RHOS, landmark

MOST_NOTES_LENGTH, MOST_TITLE_LENGTH = 100_000, 200


@dataclass(frozen=True, eq=False, kw_only=True)
class Analysis:
    """A fitted trial, and the record of the meeting about it.

    Attributes:
        result: The fit, with its trial, its settings and its κ.
        mapping: How the file was read: the text of a saved mapping, if there was a file.
        experts: The ranges of ρ and κ that were given.
        agreed: The prior on ρ that was agreed, if any.
        time: The time that the discussion was about. None: one year, if the data support it.
        time_fixed: Whether that time was fixed before the results were shown.
        notes: Free text.
        agreed_covariates: The names of those on which ρ was conditional when it was agreed. None:
            not recorded.
        title: The report's. Empty: the trial's name.
    """

    result: Result
    mapping: str | None = None
    experts: tuple[Expert, ...] = ()
    agreed: RhoPrior | None = None
    time: float | None = None
    time_fixed: bool = False
    notes: str = ""
    agreed_covariates: tuple[str, ...] | None = None
    title: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "experts", tuple(self.experts))
        object.__setattr__(self, "agreed_covariates", checked_names(self.agreed_covariates))
        check_title(self.title)
        if len(self.experts) > MOST_RANGES:
            raise InputError(f"An analysis holds at most {MOST_RANGES} experts' ranges.")
        if len(self.notes) > MOST_NOTES_LENGTH:
            raise InputError(f"Notes are limited to {MOST_NOTES_LENGTH:,} characters.")
        if self.time is not None and not 0 < self.time < float("inf"):
            raise InputError(f"The time must be a positive number, not {self.time}.")

    @property
    def rho_prior(self) -> RhoPrior:
        """The agreed prior; failing that the experts' pool; failing that the paper's range."""
        if self.agreed is not None:
            return self.agreed
        if self.experts:
            return RhoPrior.pool(self.experts)
        return RhoPrior.uniform(min(DEFAULT_RHOS), max(DEFAULT_RHOS))


def check_title(title: str) -> None:
    if not (isinstance(title, str) and len(title) <= MOST_TITLE_LENGTH):
        raise InputError(f"A title is text of at most {MOST_TITLE_LENGTH} characters.")


def starting_time(result: Result, times: Floats | None = None) -> float:
    """One year, or the nearest of the times at which the data support τ."""
    curve = result.with_kappa(0).tau(DEFAULT_RHOS[1], times)
    usable = curve.loc[curve["supported"], "time"].tolist() or curve["time"].tolist()
    mark = landmark(result.trial)
    return float(min(usable, key=lambda time: abs(time - mark)))
