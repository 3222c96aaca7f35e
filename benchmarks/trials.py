"""The trials that the benchmarks fit."""

import numpy as np
import pandas as pd

from semicomp_core import Trial, read_trial, simulate
from semicomp_core.reading.samples import SAMPLES

NINE_COVARIATES = [
    "sex",
    "age",
    "obstruct",
    "perfor",
    "adhere",
    "nodes",
    "differ",
    "extent",
    "surg",
]


def scenario_table(patients: int, covariates: int) -> pd.DataFrame:
    """Simulated Scenario 1. Covariates past the second are noise, normal and 0/1 in turn."""
    table, rng = simulate(1, patients, seed=1), np.random.default_rng(2)
    for number in range(3, covariates + 1):
        table[f"x{number}"] = (
            rng.normal(size=patients) if number % 2 else rng.integers(2, size=patients)
        )
    return table


def scenario_trial(patients: int, covariates: int = 2) -> Trial:
    table = scenario_table(patients, covariates)
    return read_trial(table, covariates=[f"x{number}" for number in range(1, covariates + 1)])


def grouped_scenario_trial(patients: int, groups: int) -> Trial:
    """With the first covariate in so many groups, which gives twice as many profiles."""
    table = scenario_table(patients, 2)
    table["x1"] = table.groupby(pd.qcut(table["x1"], groups, labels=False))["x1"].transform("mean")
    return read_trial(table, covariates=["x1", "x2"])


def colon_trial(covariates: list[str]) -> Trial:
    path = SAMPLES["colon"].path
    return read_trial(
        path, control="Obs", treatment="Lev+5FU", covariates=covariates, time_unit="days"
    )
