"""All that no data can check and no refit needs, as one value."""

from dataclasses import dataclass

from semicomp_core.arrays import Floats
from semicomp_core.errors import InputError
from semicomp_core.estimands.beliefs import RhoPrior
from semicomp_core.estimands.grids import DEFAULT_RHOS, NO_DEPARTURE, Kappa, check_rhos

PAPER_RANGE = RhoPrior.uniform(min(DEFAULT_RHOS), max(DEFAULT_RHOS))


@dataclass(frozen=True)
class Assumptions:
    """The defaults are the paper's. Every field but `rho` is a departure from its assumptions."""

    rho: float | RhoPrior = PAPER_RANGE
    kappa: Kappa = NO_DEPARTURE

    @property
    def relaxed(self) -> bool:
        return self != Assumptions(self.rho)

    def departures(self) -> dict[str, tuple[float, float]]:
        """Control's value and treatment's, under the name that each has in flags and files."""
        return {name: pair for name, pair in vars(self).items() if name != "rho"}

    def rho_by_draw(self, count: int, seed: int) -> float | Floats:
        """The data say nothing of ρ, so each draw takes its own from a prior."""
        if isinstance(self.rho, RhoPrior):
            return self.rho.draw(count, seed)
        if len(checked := check_rhos(self.rho)) != 1:
            raise InputError("Give one value of ρ (rho), or a RhoPrior.")
        return float(checked[0])


PAPER = Assumptions()
