"""What the tests of the statistics share."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from semicomp_core import Settings, fit, read_trial
from semicomp_core.reading.samples import SAMPLES

SHORT = Settings(model="bnp", chains=2, iterations=300, thin=4)
# The chance that right code fails a test that rests on random numbers.
FALSE_ALARM = 1e-3


def z_limit(comparisons):
    """Standard errors that none of so many comparisons should exceed, by Bonferroni."""
    return norm.isf(FALSE_ALARM / 2 / comparisons)


def long_except(names, *short):
    """Parameters, of which all but the `short` ones run only with `pytest -m long`."""
    return [pytest.param(name, marks=[] if name in short else pytest.mark.long) for name in names]


def reference(name):
    return pd.read_csv(Path(__file__).parent / "reference" / f"{name}.csv")


def colon(*covariates):
    return read_trial(
        SAMPLES["colon"].path,
        control="Obs",
        treatment="Lev+5FU",
        covariates=covariates,
        time_unit="days",
    )


def fit_table(table, settings=SHORT, covariates=(), times=None, **reading):
    return fit(read_trial(table, covariates=covariates, **reading), settings, times=times)


def assert_usable(result):
    """Probabilities that are probabilities, and a finite τ wherever it is called supported."""
    arms = result.survival().query("role != 'difference'")
    for table in (arms, result.alive_after_progression()):
        values = table[["mean", "lower", "upper"]].to_numpy()
        assert ((values >= 0) & (values <= 1)).all()
    tau = result.tau().query("supported")[["median", "lower", "upper"]].to_numpy()
    assert (np.isfinite(tau) & (tau > 0)).all()
    assert np.isfinite(result.lpml()[["joint", "survival"]].to_numpy()).all()
    assert not np.isnan(result.diagnostics().max_rhat)
