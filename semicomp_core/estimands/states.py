"""Where all of an arm's patients are: alive without progression, alive after it, or dead."""

import numpy as np
import pandas as pd

from semicomp_core.arrays import Floats
from semicomp_core.estimands.model_free import progression_free_survival, survival_curve
from semicomp_core.estimands.quadrature import Integrals
from semicomp_core.estimands.support import with_support
from semicomp_core.estimands.tables import by_role, posterior_interval, stacked
from semicomp_core.trial import Arm, Trial

STATES = ("alive without progression", "alive after progression", "dead")


def state_shares(alive: np.ndarray, after: np.ndarray) -> tuple[Floats, Floats, Floats]:
    """In the order of `STATES`, from the shares alive and alive after progression."""
    alive = alive.astype(float)
    after = np.clip(after, 0, alive)
    return alive - after, after, 1 - alive


def state_table(trial: Trial, times: Floats, integrals: Integrals) -> pd.DataFrame:
    draws = state_shares(integrals.survival, integrals.alive_after_progression)
    seen = [_model_free(arm, times) for arm in trial.arms]
    tables = {
        state: by_role(
            trial,
            times,
            [posterior_interval(draws[at][:, z]) | {"model_free": seen[z][at]} for z in (0, 1)],
        )
        for at, state in enumerate(STATES)
    }
    return with_support(trial, stacked(tables, "state"))


def _model_free(arm: Arm, times: Floats) -> tuple[Floats, Floats, Floats]:
    alive = survival_curve(arm.death_time, arm.died, times).estimate
    return state_shares(alive, alive - progression_free_survival(arm, times))


def whole_numbers(after: float, dead: float) -> list[int]:
    """Of 100 patients, adding up to 100. The dead are rounded as survival is everywhere."""
    alive = round(100 * (1 - dead))
    progressed = min(round(100 * after), alive)
    return [alive - progressed, progressed, 100 - alive]
