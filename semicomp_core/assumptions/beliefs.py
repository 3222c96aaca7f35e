"""What people believe about ρ and κ, which no data can reveal."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import scipy

from semicomp_core.arrays import Floats
from semicomp_core.assumptions.kappa import Kappa
from semicomp_core.assumptions.pairs import check_range
from semicomp_core.assumptions.protocol import Span
from semicomp_core.errors import InputError

MOST_NAME_LENGTH, MOST_REASON_LENGTH = 100, 2000
MOST_RANGES = 100
# When a range or an agreement was given. HIDDEN is after results had been shown to somebody else.
BLIND, HIDDEN, UNBLINDED = TIMINGS = ("blind", "hidden", "unblinded")
REMOVED = "A range since removed"


@dataclass(frozen=True)
class RhoPrior:
    """A distribution for ρ: an equal mixture of beta distributions, each scaled to a range.

    Make one with `uniform`, `beta` or `pool`.

    Attributes:
        parts: The lower end, the upper end and the two shapes of each.

    Example:
        >>> prior = RhoPrior.pool([Expert("Oncologist", 0.2, 0.6), Expert("Surgeon", 0.5, 0.8)])
        >>> prior.lower, prior.upper
        (0.2, 0.8)
    """

    parts: tuple[tuple[float, float, float, float], ...]

    def __post_init__(self) -> None:
        if not 1 <= len(self.parts) <= MOST_RANGES:
            raise InputError(f"A prior on ρ needs 1 to {MOST_RANGES} ranges.")
        for lower, upper, *shapes in self.parts:
            check_range(lower, upper)
            if not all(0.1 <= shape <= 1000 for shape in shapes):
                raise InputError("The shapes of a beta prior on ρ must be from 0.1 to 1,000.")

    @classmethod
    def uniform(cls, lower: float, upper: float) -> "RhoPrior":
        """Every ρ in a range is equally plausible.

        Args:
            lower, upper: The ends of the range of ρ, within −1 to 1.
        """
        return cls.beta(lower, upper, 1.0, 1.0)

    @classmethod
    def beta(cls, lower: float, upper: float, a: float, b: float) -> "RhoPrior":
        """A beta distribution, stretched over a range.

        Args:
            lower, upper: The ends of the range of ρ, within −1 to 1.
            a, b: Its shapes, from 0.1 to 1,000. A larger `a` pulls ρ up.
        """
        return cls(((lower, upper, a, b),))

    @classmethod
    def pool(cls, experts: Iterable["Expert"]) -> "RhoPrior":
        """The linear pool of several ranges.

        Args:
            experts: Each has equal weight, spread evenly over their range.
        """
        return cls(tuple(sorted((expert.lower, expert.upper, 1.0, 1.0) for expert in experts)))

    @property
    def lower(self) -> float:
        return min(part[0] for part in self.parts)

    @property
    def upper(self) -> float:
        return max(part[1] for part in self.parts)

    @property
    def median(self) -> float:
        return float(np.quantile(self.draw(201, 0), 0.5, method="lower"))

    def draw(self, count: int, seed: int) -> Floats:
        """Evenly spaced quantiles in random order: one ρ for each posterior draw.

        Args:
            count: How many to draw.
            seed: Decides their order.
        """
        places = (np.random.default_rng(seed).permutation(count) + 0.5) / count * len(self.parts)
        lower, upper, a, b = np.array(self.parts, dtype=float)[places.astype(int)].T
        rhos: Floats = np.clip(
            lower + (upper - lower) * scipy.special.betaincinv(a, b, places % 1), -1, 1
        )
        return rhos


@dataclass(frozen=True)
class Expert:
    """One person's plausible range of ρ, and perhaps of κ.

    Attributes:
        name: A name or a role.
        lower, upper: The ends of the range of ρ, within −1 to 1.
        reason: Why they think so.
        covariates: The names of those on which ρ was conditional when they answered. None: not
            recorded.
        kappa: The ends of their range of κ, within −0.95 to 0.95. It holds for each arm. None: not
            given.
        arms: The names of the two arms that they were asked about. None: not recorded.
        timing: As the dashboard recorded it: "blind" if no result had been shown, "hidden" if
            results had been shown only to others, or else "unblinded". None: not recorded.
    """

    name: str
    lower: float
    upper: float
    reason: str = ""
    covariates: tuple[str, ...] | None = None
    kappa: tuple[float, float] | None = None
    arms: tuple[str, ...] | None = None
    timing: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "covariates", checked_names(self.covariates))
        object.__setattr__(self, "arms", checked_names(self.arms))
        check_range(self.lower, self.upper)
        if self.kappa is not None:
            object.__setattr__(self, "kappa", _checked_kappa_range(self.kappa))
        if not (isinstance(self.name, str) and 0 < len(self.name.strip()) <= MOST_NAME_LENGTH):
            raise InputError(f"An expert needs a name of 1 to {MOST_NAME_LENGTH} characters.")
        if not (isinstance(self.reason, str) and len(self.reason) <= MOST_REASON_LENGTH):
            raise InputError(f"A reason is text of at most {MOST_REASON_LENGTH:,} characters.")
        if self.timing not in (None, *TIMINGS):
            raise InputError(f"The timing of a range is one of {', '.join(TIMINGS)}, or None.")


# Nobody settled on a POOL. It is what the experts' ranges gave while there was no agreement.
MEETING, ANALYST, PLAN, POOL = "meeting", "analyst", "plan", "pool"


@dataclass(frozen=True)
class Agreement:
    """How a prior on ρ was settled: by whom, when, from which ranges, and for which analysis."""

    prior: RhoPrior
    by: str
    ranges: tuple[Expert, ...] = ()
    arms: tuple[str, ...] | None = None
    covariates: tuple[str, ...] | None = None
    timing: str | None = None

    def referring_to(self, experts: Iterable[Expert]) -> "Agreement":
        """With its ranges' numbers, and no word but the names that `experts` have now.

        So whatever is erased from a range is erased from every agreement.
        """
        names = {name_key(expert.name): expert.name for expert in experts}
        ranges = tuple(
            replace(given, name=names.get(name_key(given.name), REMOVED), reason="")
            for given in self.ranges
        )
        return replace(self, ranges=ranges)

    def renaming(self, old: str, new: str) -> "Agreement":
        ranges = tuple(
            replace(given, name=new) if name_key(given.name) == name_key(old) else given
            for given in self.ranges
        )
        return replace(self, ranges=ranges)


def same_arms(one: Iterable[str] | None, other: Iterable[str] | None) -> bool:
    """Whether both are on record, and are one comparison. ρ is the same either way round."""
    return one is not None and other is not None and set(one) == set(other)


def experts_span(experts: Iterable[Expert], name: str) -> Span | None:
    """From the lowest value of a departure that anybody finds plausible to the highest."""
    ends = [end for expert in experts for end in getattr(expert, name, None) or ()]
    return (min(ends), max(ends)) if ends else None


def revised(experts: Iterable[Expert], latest: Expert) -> tuple[Expert, ...]:
    """The ranges with `latest` in place of any under its name, so that nobody counts twice."""
    return (*(one for one in experts if name_key(one.name) != name_key(latest.name)), latest)


def name_key(name: str) -> str:
    return " ".join(name.split()).casefold()


def checked_names(covariates: Iterable[str] | None) -> tuple[str, ...] | None:
    if covariates is None:
        return None
    names = tuple(covariates)
    if isinstance(covariates, str) or not all(isinstance(name, str) for name in names):
        raise InputError("Give covariates or arms as a list of their names.")
    return names


def _checked_kappa_range(ends: tuple[float, float]) -> tuple[float, float]:
    lower, upper = Kappa.checked(ends).pair
    if np.shape(ends) != (2,) or lower > upper:
        raise InputError(f"A range of κ (kappa) is two numbers, the lower first, not {ends}.")
    return lower, upper
