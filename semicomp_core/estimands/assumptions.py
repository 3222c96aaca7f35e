"""All that no data can check and no refit needs, as one value."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from semicomp_core.arrays import Floats
from semicomp_core.errors import InputError
from semicomp_core.estimands.beliefs import RhoPrior
from semicomp_core.estimands.grids import (
    AS_STAYERS,
    DEFAULT_RHOS,
    NO_DEPARTURE,
    Delta,
    Kappa,
    check_delta,
    check_kappa,
    check_rhos,
)

PAPER_RANGE = RhoPrior.uniform(min(DEFAULT_RHOS), max(DEFAULT_RHOS))


@dataclass(frozen=True)
class Assumptions:
    """The defaults are the paper's. Every field but `rho` is a departure from its assumptions."""

    rho: float | RhoPrior = PAPER_RANGE
    kappa: Kappa = NO_DEPARTURE
    delta: Delta = AS_STAYERS

    def __post_init__(self) -> None:
        if any(self.kappa) and self.doubts_dropout:
            raise InputError(
                "δ (delta) and κ (kappa) cannot be combined. Set κ to 0 to vary δ, or δ to 1 to "
                "vary κ."
            )

    @property
    def doubts_dropout(self) -> bool:
        return self.delta != AS_STAYERS

    @property
    def relaxed(self) -> bool:
        return self != Assumptions(self.rho)

    def departures(self) -> dict[str, tuple[float, float]]:
        """Control's value and treatment's, under the name that each has in flags and files."""
        return {name: pair for name, pair in vars(self).items() if name != "rho"}

    def moved(self) -> dict[str, tuple[float, float]]:
        """Those of the `departures` that are not the paper's."""
        usual = PAPER.departures()
        return {name: pair for name, pair in self.departures().items() if pair != usual[name]}

    def moving(self, name: str, values: Sequence[float]) -> "Assumptions":
        """For a control. κ and δ cannot be combined, so a departure in one ends the other's."""
        change = checked_departures({name: values})
        alone = Assumptions(self.rho, **change)
        return alone if alone.relaxed else replace(self, **change)

    def rho_by_draw(self, count: int, seed: int) -> float | Floats:
        """The data say nothing of ρ, so each draw takes its own from a prior."""
        if isinstance(self.rho, RhoPrior):
            return self.rho.draw(count, seed)
        if len(checked := check_rhos(self.rho)) != 1:
            raise InputError("Give one value of ρ (rho), or a RhoPrior.")
        return float(checked[0])


PAPER = Assumptions()


def checked_departures(given: Mapping[str, Any]) -> dict[str, Any]:
    """Those among the keys given, as keywords for `Assumptions`, if they can be combined."""
    checks = {"kappa": check_kappa, "delta": check_delta}
    departures: dict[str, Any] = {n: check(given[n]) for n, check in checks.items() if given.get(n)}
    Assumptions(**departures)
    return departures
