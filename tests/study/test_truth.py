"""The truth of the scenarios that have no reference file, and the study's short cut."""

import numpy as np
import pytest

from semicomp_core import fit, simulate
from semicomp_core.estimands import quadrature
from semicomp_core.simulation import log_normal
from semicomp_core.simulation.scenarios import SCENARIOS, TRUE_RHO
from semicomp_core.simulation.truth import truth_of
from semicomp_core.study.plan import TAU_LOG_TIMES, Plan, Task
from semicomp_core.study.replicate import estimates_of, fit_replicate, simulated_trial
from tests.estimands.potential_outcomes import share_and_error
from tests.support import z_limit


@pytest.mark.parametrize("scenario", [4, 5, 6, 7, 8, 9])
def test_simulated_trials_follow_the_truth(scenario):
    table, log_times = simulate(scenario, 200_000, seed=0), np.array([1.0, 2.0, 2.9])
    for arm, truth in enumerate(truth_of(scenario).survival(log_times)):
        deaths = np.log(table.loc[table["arm"] == arm, "death_time"].to_numpy())
        share, error = share_and_error(deaths[:, None] > log_times)
        assert (np.abs(share - truth) < z_limit(36) * error).all()


def under_both_arms(scenario, rng, profiles=300, each=4000):
    """Log times of shape (arms, profiles, each, 2), paired by rank of death within a profile."""
    x1 = log_normal.X1.ppf((np.arange(profiles) + rng.random(profiles)) / profiles)
    x2, design = (np.arange(profiles) % 5 < 2).astype(float), SCENARIOS[scenario].design
    first, rho = rng.standard_normal((profiles, each)), TRUE_RHO
    second = rho * first + np.sqrt(1 - rho**2) * rng.standard_normal(first.shape)
    for arm, scores in enumerate((first, second)):
        means = design.means(arm, x1, x2)[:, None].repeat(each, axis=1)
        if design.cured:
            cured = rng.random(first.shape) < design.cured(arm, x1, x2)[:, None]
            means[cured] = log_normal.CURED_LOG_TIMES
        times = means + rng.multivariate_normal([0, 0], log_normal.ERROR_COVARIANCE, first.shape)
        order = np.take_along_axis(times[..., 1].argsort(), scores.argsort().argsort(), 1)
        yield np.take_along_axis(times, order[..., None], 1)


@pytest.mark.parametrize("scenario", [4, 5])
def test_true_tau_matches_simulated_potential_outcomes(scenario):
    outcomes = np.array(list(under_both_arms(scenario, np.random.default_rng(0))))
    log_times = np.array([2.0, 3.5, 5.0])
    alive = (outcomes[..., 1:] > log_times).all(axis=0)
    control, treatment = (alive & (outcomes[..., :1] < log_times)).sum(axis=2)
    tau = treatment.sum(axis=0) / control.sum(axis=0)
    # Profiles come in order of x1, five to a cycle of x2, so neighbours' gaps show the noise.
    cycles = (treatment - tau * control).reshape(-1, 5, len(log_times)).sum(axis=1)
    error = np.sqrt((np.diff(cycles, axis=0) ** 2).sum(axis=0) / 2) / control.sum(axis=0)
    assert (error < 0.03 * tau).all(), "too noisy to tell anything"
    assert (np.abs(truth_of(scenario).tau(log_times) - tau) < z_limit(6) * error).all()


@pytest.mark.long
@pytest.mark.parametrize("scenario", [8, 9])
def test_the_illness_death_truth_matches_simulated_patients(scenario):
    rng, design, patients = np.random.default_rng(0), SCENARIOS[scenario].design, 150_000
    times, scans = np.array([20.0, 55, 90]), np.tile(8.0 * np.arange(20), (patients, 1))
    scores = rng.multivariate_normal([0, 0], [[1, TRUE_RHO], [TRUE_RHO, 1]], patients).T
    outcomes = []
    for arm, own in enumerate(scores):
        onset, death, _ = design.true_times(rng, arm, scans)
        paired = death.argsort()[own.argsort().argsort()]
        outcomes.append((onset[paired, None] < times, death[paired, None] > times))
    control, treatment = (by & outcomes[0][1] & outcomes[1][1] for by, _ in outcomes)
    tau = treatment.mean(axis=0) / control.mean(axis=0)
    error = (treatment - tau * control).std(axis=0) / control.mean(axis=0) / patients**0.5
    assert (error < 0.01).all(), "too noisy to tell anything"
    assert (np.abs(truth_of(scenario).tau(np.log(times)) - tau) < z_limit(6) * error).all()


def test_those_who_worsen_progress_delta_times_as_fast_given_their_death():
    rng, hazards = np.random.default_rng(0), SCENARIOS[9].design.arms[0]
    onset, death = hazards.draw(rng, 2_000_000)
    alike = (onset > 16) & (np.abs(death - 60) < 0.5)
    stayers, error = share_and_error(onset[alike, None] > [25, 40, 55])
    hastened = hazards.hastened(rng, np.full(20_000, 16.0), np.full(20_000, 60.0), 3)
    free, own_error = share_and_error(hastened[:, None] > [25, 40, 55])
    spread = np.hypot(own_error, 3 * stayers**2 * error)
    assert (np.abs(free - stayers**3) < z_limit(3) * spread).all()


def test_without_an_effect_tau_is_one_at_every_rho():
    for rho in (-0.5, 0.2, 0.8):
        assert truth_of(6).tau(TAU_LOG_TIMES, rho) == pytest.approx(1, abs=1e-5)


@pytest.mark.long
@pytest.mark.parametrize("model", ["bnp", "naive", "adaptive"])
def test_a_replicate_gives_what_a_users_fit_gives(model, monkeypatch):
    # Both by the fine rule, since the lattice has an error and tests of its own.
    monkeypatch.setattr(quadrature, "_lattice_spacing", lambda *_: 0.0)
    plan = Plan(iterations=200, burn_in=100, thin=5)
    trial_seed, chain_seed = plan.seeds(5, 1)
    trial = simulated_trial(5, plan.patients, trial_seed)
    full = estimates_of(fit(trial, plan.settings(model, chain_seed), times=np.exp(TAU_LOG_TIMES)))
    quick = fit_replicate(plan, Task(5, model, 1))
    # The draws are the same, so only quadrature is at stake. The tables show three decimals.
    assert quick.survival == pytest.approx(full.survival, abs=5e-4)
    assert quick.tau[1] == pytest.approx(full.tau[1], abs=5e-4, rel=5e-4, nan_ok=True)
