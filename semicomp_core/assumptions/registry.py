"""The departures that are on offer, and all that one analysis assumes as one value."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from semicomp_core.arrays import Floats
from semicomp_core.assumptions.beliefs import RhoPrior
from semicomp_core.assumptions.delta import Delta
from semicomp_core.assumptions.kappa import Kappa
from semicomp_core.assumptions.protocol import Assumption, Departure
from semicomp_core.assumptions.rho import Rho, belief_in_words
from semicomp_core.errors import InputError
from semicomp_core.estimands.grids import DEFAULT_RHOS, check_rhos
from semicomp_core.trial import Trial

if TYPE_CHECKING:
    from semicomp_core.estimands.curves import Curves, Integrator
    from semicomp_core.estimands.quadrature import Integrals

Kind = TypeVar("Kind", bound=Departure)

DEPARTURES: tuple[type[Departure], ...] = (Kappa, Delta)
PAPER_RANGE = RhoPrior.uniform(min(DEFAULT_RHOS), max(DEFAULT_RHOS))
PAPERS_VALUES = " and ".join(kind.papers_value() for kind in DEPARTURES)


@dataclass(frozen=True)
class Assumptions:
    """The defaults are the paper's. Two departures from it cannot be combined."""

    rho: float | RhoPrior = PAPER_RANGE
    departure: Departure | None = None

    def of(self, kind: type[Kind]) -> Kind:
        return self.departure if isinstance(self.departure, kind) else kind.checked(kind.paper)

    def parts(self, trial: Trial) -> list[Assumption]:
        """Each that can matter in this trial, at its value."""
        return [Rho(self.rho), *(self.of(kind) for kind in DEPARTURES if kind.bears_on(trial))]

    def pairs(self) -> dict[str, tuple[float, float]]:
        """Control's value and treatment's of every departure, as files hold them."""
        return {kind.name: self.of(kind).pair for kind in DEPARTURES}

    def allows(self, part: Assumption) -> bool:
        """Whether that part can be changed with all else left as it is."""
        return isinstance(part, Rho) or self.departure is None or self.departure.name == part.name

    def changing(self, part: Assumption) -> Assumptions:
        """One departure ends any other."""
        if isinstance(part, Rho):
            return replace(self, rho=part.belief)
        assert isinstance(part, Departure)
        if part.is_papers:
            return replace(self, departure=None) if self.allows(part) else self
        return replace(self, departure=part)

    def adding(self, departures: Iterable[Departure]) -> Assumptions:
        """As `changing`, but it refuses to end a departure that is not named."""
        now = self
        for departure in sorted(departures, key=lambda one: not one.is_papers):
            if now.departure and not (departure.is_papers or now.allows(departure)):
                one, other = now.departure, departure
                raise InputError(
                    f"{other.symbol} ({other.name}) and {one.symbol} ({one.name}) cannot be "
                    f"combined. Set {one.papers_value()} or {other.papers_value()}."
                )
            now = now.changing(departure)
        return now

    def integrals(
        self, curves: Curves, trial: Trial, times: Floats, how: Integrator | None = None
    ) -> Integrals:
        if self.departure is None:
            return curves.at(times, how)
        return self.departure.integrals(curves, trial, times, np.array([self.departure.pair]), how)

    def rho_by_draw(self, count: int, seed: int) -> float | Floats:
        """The data say nothing of ρ, so each draw takes its own from a prior."""
        if isinstance(self.rho, RhoPrior):
            return self.rho.draw(count, seed)
        checked = check_rhos(self.rho)
        if len(checked) != 1:
            raise InputError("Give one value of ρ (rho), or a RhoPrior.")
        return float(checked[0])

    def words(self, trial: Trial) -> str:
        departure = f", with {self.departure.words(trial)}" if self.departure else ""
        return belief_in_words(self.rho) + departure


PAPER = Assumptions()


def departures_in(keys: Mapping[str, Any]) -> list[Departure]:
    """Those that are named. False stands for the paper's value."""
    named = [kind for kind in DEPARTURES if keys.get(kind.name) is not None]
    return [kind.checked(keys[kind.name] or kind.paper) for kind in named]
