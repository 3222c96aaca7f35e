"""What would become of one kind of patient under each arm."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from semicomp_core.arrays import Floats
from semicomp_core.errors import InputError
from semicomp_core.estimands.quadrature import integrate_mixtures
from semicomp_core.estimands.states import STATES, state_shares
from semicomp_core.estimands.tables import posterior_by_role, stacked
from semicomp_core.models.design import design_rows
from semicomp_core.models.posterior import Posterior, mixtures_at
from semicomp_core.runtime.threads import serial_algebra
from semicomp_core.trial import Trial


class Prediction(NamedTuple):
    """What would become of one kind of patient.

    Attributes:
        table: Columns state (one of `STATES`), role, arm, time, mean, lower, upper.
        warnings: Where the profile lies outside the trial's patients.
    """

    table: pd.DataFrame
    warnings: tuple[str, ...]


def predict_states(trial: Trial, posterior: Posterior, row: Floats, times: Floats) -> pd.DataFrame:
    """The three states' probabilities for a patient with the covariates in `row`."""
    started = times > 0
    ordered, positions = np.unique(np.where(started, times, times.max() or 1), return_inverse=True)
    if len(ordered) > 100:
        raise InputError("A prediction takes at most 100 times.")
    with serial_algebra():
        control, treatment = mixtures_at(posterior, design_rows(trial, row[None])[0])
    integrals = integrate_mixtures(control, treatment, np.ones(1), np.log(ordered))
    alive = np.where(started, integrals.survival[..., positions], 1)
    shares = state_shares(alive, started * integrals.alive_after_progression[..., positions])
    tables = [posterior_by_role(trial, times, draws.swapaxes(0, 1)) for draws in shares]
    return stacked(dict(zip(STATES, tables, strict=True)), "state")
