"""What a study fits, and where it looks at each fit."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from semicomp_core.errors import InputError
from semicomp_core.models.registry import BEST, MODELS, models_behind
from semicomp_core.models.settings import Settings

# Section 5.2 has 34 points for survival. It states none for τ, so these are the authors' code's.
SURVIVAL_LOG_TIMES = np.arange(34) * 3 / 10
TAU_LOG_TIMES = np.arange(13) / 2
TAU_GRIDS = {
    "0 to 6": np.ones(len(TAU_LOG_TIMES), bool),
    "1 to 4.5": (TAU_LOG_TIMES >= 1) & (TAU_LOG_TIMES <= 4.5),
}
# Weeks 20 to 90, with scans: once both arms have been scanned, and while most are followed.
AFTER_FIRST_SCANS = (TAU_LOG_TIMES >= 3) & (TAU_LOG_TIMES <= 4.5)
RHOS = (0.2, 0.5, 0.8)
FEWEST_PATIENTS, MOST_PATIENTS = 20, 50_000


@dataclass(frozen=True, kw_only=True)
class Plan:
    """All that decides a fit's numbers besides its task. The defaults are Section 5.1's."""

    seed: int = 1
    patients: int = 500
    chains: int = 1
    iterations: int = 5000
    burn_in: int = 2000
    thin: int = 10
    unit_scale: bool = False

    def __post_init__(self) -> None:
        if not FEWEST_PATIENTS <= self.patients <= MOST_PATIENTS:
            raise InputError(
                f"Patients must number from {FEWEST_PATIENTS} to {MOST_PATIENTS:,}, not "
                f"{self.patients}."
            )

    def settings(self, model: str, seed: int) -> Settings:
        """The choice of a model is judged as users meet it, with the default run."""
        if model == BEST.name:
            return Settings(model=model, seed=seed)
        return Settings(
            model=model,
            chains=self.chains,
            iterations=self.iterations,
            burn_in=self.burn_in,
            thin=self.thin,
            seed=seed,
        )

    def seeds(self, scenario: int, replicate: int) -> tuple[int, int]:
        """Of a replicate's trial and of its chains. Every model meets the same trial."""
        trial, chains = np.random.SeedSequence([self.seed, scenario, replicate]).generate_state(2)
        return int(trial), int(chains)


class Task(NamedTuple):
    """One fit. Replicates count from 1."""

    scenario: int
    model: str
    replicate: int


def rivals_of(model: str) -> list[str]:
    """The models whose better one a model is measured against. The paper's own have none."""
    if model == BEST.name:
        return list(models_behind(model))
    published = [name for name, one in MODELS.items() if one.published]
    return [] if model in published else published
