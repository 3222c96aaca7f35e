"""Prediction, on a simulated trial whose truth is known."""

import numpy as np
import pytest

from semicomp_core import InputError, Settings, simulate
from semicomp_core.simulation.log_normal import ERROR_COVARIANCE
from semicomp_core.simulation.scenarios import SCENARIOS
from tests.support import fit_table, z_limit

TIME, PATIENTS = 25.0, 400_000
TABLE = simulate(1, 1500, seed=1).assign(site=lambda table: np.resize(["a", "b", "c"], len(table)))


@pytest.fixture(scope="module", params=["bnp", "naive"])
def result(request):
    settings = Settings(model=request.param, chains=2, iterations=500, thin=2)
    return fit_table(TABLE.round({"x1": 1}), settings, ["x1", "x2"], [TIME])


def true_times(x1, x2, rho=0.5):
    """Both arms' (progression, death) times, tied through the errors of death."""
    rng, slope = np.random.default_rng(0), ERROR_COVARIANCE[0, 1]
    death = rng.multivariate_normal([0, 0], [[1, rho], [rho, 1]], PATIENTS).T
    progression = slope * death + np.sqrt(1 - slope**2) * rng.standard_normal(death.shape)
    means = [SCENARIOS[1].design.means(arm, x1, np.full(PATIENTS, x2)) for arm in (0, 1)]
    return np.exp(means + np.stack([progression, death], axis=-1))


def assert_covers(rows, truth, comparisons):
    """Within the posterior's own spread, widened for the number of comparisons."""
    widening = z_limit(comparisons) / 1.96
    low, high = (rows["mean"] + widening * (rows[end] - rows["mean"]) for end in ("lower", "upper"))
    assert ((low - 1e-3 < truth) & (truth < high + 1e-3)).all()


def test_prediction_finds_the_true_states(result):
    table, warnings = result.predict({"x1": 4.25, "x2": 0})
    progressed, dead = np.moveaxis(true_times(np.full(PATIENTS, 4.25), 0) < TIME, -1, 0)
    states = np.concatenate([~dead & ~progressed, ~dead & progressed, dead]).mean(axis=1)
    assert_covers(table, states, 12)
    assert (table["upper"] - table["lower"]).max() < 0.2
    assert table.groupby("role")["mean"].sum().tolist() == pytest.approx([1, 1])
    assert warnings == ()


def test_predictions_average_to_the_trials_survival():
    result = fit_table(TABLE.head(200), covariates=["site"], times=[TIME])
    shares = TABLE.head(200)["site"].value_counts(normalize=True)
    dead = sum(
        share * result.predict({"site": site}).table.query("state == 'dead'")["mean"].to_numpy()
        for site, share in shares.items()
    )
    assert 1 - dead == pytest.approx(result.survival()["mean"][:2], abs=1e-3)
    with pytest.raises(InputError, match="no level d"):
        result.predict({"site": "d"})


def test_a_profile_outside_the_data_is_warned_of(result):
    assert "outside the trial's range" in result.predict({"x1": 9, "x2": 1}).warnings[0]


@pytest.mark.parametrize(
    ("profile", "message"),
    [
        ({"x1": 4}, "Give x2"),
        ({"x1": 4, "x2": 0.5}, "only ever 0 or 1"),
        ({"x1": "old", "x2": 0}, "must be a number"),
        ({"x1": 1e30, "x2": 0}, "too far"),
        ({"x1": 4, "x2": 0, "site": "a"}, "not a covariate"),
    ],
)
def test_a_bad_profile_is_refused(result, profile, message):
    with pytest.raises(InputError, match=message):
        result.predict(profile)
