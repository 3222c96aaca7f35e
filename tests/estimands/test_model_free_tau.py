"""τ from Kaplan–Meier curves alone."""

import json
import subprocess
import sys

import numpy as np
import pytest
from scipy.stats import binom

from semicomp_core import Trial, model_free_tau, read_trial
from semicomp_core.document.sections.model_free import model_free_cautions, unseen_deaths
from semicomp_core.estimands.model_free_tau import _WeightedArm
from semicomp_core.reading.samples import SAMPLES
from semicomp_core.simulation.log_normal import observe
from semicomp_core.trial import Arm
from tests.support import FALSE_ALARM, colon, z_limit

TIMES = np.array([0.5, 1.5])


def potential_outcomes(rng, patients, rho):
    """Shape (arms, patients, 2). Progression depends on the other arm only through death."""
    scores = rng.multivariate_normal([0, 0], [[1, rho], [rho, 1]], patients, method="eigh").T
    death = scores + np.array([[0.5], [1.0]])
    progression = [[-0.3], [0.5]] + 0.7 * scores + 0.7 * rng.standard_normal(scores.shape)
    return np.exp(np.stack([progression, death], axis=-1))


def true_tau(rho):
    outcomes = potential_outcomes(np.random.default_rng(0), 2_000_000, rho)
    alive = (outcomes[..., 1:] > TIMES).all(axis=0)
    control, treatment = (alive & (outcomes[..., :1] < TIMES)).mean(axis=1)
    return treatment / control


def simulated_trial(seed, patients, last_contact=np.inf):
    rng = np.random.default_rng(seed)
    arms = [
        observe(times, np.minimum(rng.exponential(15, patients), last_contact))
        for times in potential_outcomes(rng, patients, 0)
    ]
    columns = [[arm[name] for name in arm] for arm in arms]
    none = np.empty((patients, 0))
    return Trial(*(Arm("", t1, d == 1, t2, x == 1, none) for t1, d, t2, x in columns))


@pytest.mark.parametrize("rho", [-0.5, 0, 0.5, 0.9, 1])
def test_it_matches_simulated_potential_outcomes(rho):
    table = model_free_tau(simulated_trial(1, 20_000), rho, TIMES)
    error = (table["upper"] - table["lower"]) / (2 * 1.96)
    assert (error < 0.02).all(), "too noisy to tell anything"
    assert (np.abs(table["estimate"] - true_tau(rho)) < z_limit(10) * error).all()


@pytest.mark.long
def test_its_interval_covers():
    truth, trials = true_tau(0.5)[1], 100
    rows = [model_free_tau(simulated_trial(seed, 200), 0.5, 1.5).iloc[0] for seed in range(trials)]
    misses = sum(not row["lower"] < truth < row["upper"] for row in rows)
    assert misses <= binom.isf(FALSE_ALARM, trials, 0.05)


def test_short_follow_up_opens_limits_that_hold_the_truth_and_meet_at_zero():
    trial = simulated_trial(1, 20_000, last_contact=1.6)
    table = model_free_tau(trial, [0, 0.8], 1.5)
    apart, tied = table.to_dict("records")[::-1]
    assert tied["least"] == pytest.approx(tied["most"]) == tied["estimate"]
    assert apart["least"] < min(true_tau(0.8)[1], apart["estimate"])
    assert apart["most"] > max(true_tau(0.8)[1], apart["estimate"])
    assert "deaths that nobody has seen yet" in unseen_deaths(trial, table)
    assert unseen_deaths(trial, table[:1]) is None


def test_later_deaths_match_the_published_landmark_curve():
    # Soutinho and others, The R Journal, RJ-2021-070: all 929 patients of the colon trial,
    # recurred and alive at day 365. Survival at 730 days and each 365 after.
    published = [0.38816, 0.15789, 0.10526, 0.09211, 0.06433]
    third = read_trial(SAMPLES["colon"].path, control="Obs", treatment="Lev").treatment
    names = ("progression_time", "progressed", "death_time", "died", "covariates")
    arms = [*colon().arms, third]
    everyone = Arm("", *(np.concatenate([getattr(arm, name) for arm in arms]) for name in names))
    _, later = _WeightedArm(everyone, 0, np.random.default_rng(0)).progressed_and_alive(365)
    assert later.at(365.0 * np.arange(2, 7))[0] == pytest.approx(published, abs=5e-6)


def test_it_is_not_defined_before_any_progression_or_after_follow_up():
    table = model_free_tau(colon("age"), 0.5, [0, 365, 1e5])
    assert table["supported"].tolist() == table["estimate"].notna().tolist() == [False, True, False]
    assert "ignores the covariates" in model_free_cautions(colon("age"), table)[0]


def test_check_gives_it_without_loading_the_compiler():
    words = [str(SAMPLES["colon"].path), "--control", "Obs", "--treatment", "Lev+5FU", "--json"]
    script = (
        "import sys; from semicomp_core.cli.main import main; main(sys.argv[1:]); "
        "assert 'numba' not in sys.modules"
    )
    asked = ["check", *words, "--times", "365", "1826", "--rho", "0", "0.5"]
    printed = subprocess.run(
        [sys.executable, "-c", script, *asked], capture_output=True, check=True
    )
    _, half = json.loads(printed.stdout)["model_free_tau"]
    expected = model_free_tau(colon(), 0.5, [365, 1826]).drop(columns=["rho", "time"])
    assert half == {"rho": 0.5, **expected.to_dict("list")}
