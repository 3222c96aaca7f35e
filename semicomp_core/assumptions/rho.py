"""ρ, the correlation between a patient's survival under the two arms (Assumption 3)."""

from dataclasses import dataclass

from semicomp_core.assumptions.beliefs import RhoPrior
from semicomp_core.assumptions.protocol import Assumption, Span
from semicomp_core.estimands.grids import MAP_RHOS
from semicomp_core.number_formats import value_range
from semicomp_core.trial import Trial


@dataclass(frozen=True)
class Rho(Assumption):
    """One value, or a prior from which each draw takes its own."""

    belief: float | RhoPrior

    name = "rho"
    symbol = "ρ"

    @property
    def prior(self) -> RhoPrior:
        belief = self.belief
        return belief if isinstance(belief, RhoPrior) else RhoPrior.uniform(belief, belief)

    def words(self, trial: Trial) -> str:
        return belief_in_words(self.belief)

    def rows(self, trial: Trial, span: Span | None) -> dict[str, "Rho"]:
        prior = self.prior
        ends = {"lowest": prior.lower, "highest": prior.upper} if prior.lower < prior.upper else {}
        return {
            f"The {end} link between lifespans ({belief_in_words(value)})": Rho(value)
            for end, value in ends.items()
        }

    def paths(self, trial: Trial) -> dict[str, list["Rho"]]:
        prior, middle = self.prior, self.prior.median
        values = sorted({*MAP_RHOS.tolist(), prior.lower, prior.upper})
        values.sort(key=lambda value: abs(value - middle))
        return {"With ρ at one value": list(map(Rho, values))}


def belief_in_words(rho: float | RhoPrior) -> str:
    """Such as "ρ = 0.5", or "ρ from 0.2 to 0.8 (a pool of 2 ranges)"."""
    if not isinstance(rho, RhoPrior):
        return value_range("ρ", rho, rho)
    span, shapes = value_range("ρ", rho.lower, rho.upper), rho.parts[0][2:]
    if len(rho.parts) > 1:
        return f"{span} (a pool of {len(rho.parts)} ranges)"
    return span if shapes == (1, 1) else f"{span} (a scaled beta, {shapes[0]:g} and {shapes[1]:g})"
