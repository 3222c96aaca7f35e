"""Estimates with no model, and support, where follow-up for progression ends at the last scan."""

from dataclasses import replace

import numpy as np
import pytest

from semicomp_core import (
    kaplan_meier,
    model_free_alive_after_progression,
    model_free_tau,
    read_trial,
    simulate,
)
from semicomp_core.estimands.model_free import cumulative_incidence, progression_free_survival
from semicomp_core.estimands.support import reasons_against_progression
from semicomp_core.simulation.scenarios import SCENARIOS
from semicomp_core.simulation.truth import truth_of
from tests.estimands.potential_outcomes import share_and_error
from tests.support import colon, z_limit

TOXIC = SCENARIOS[8].design
LAYOUTS = {
    "to the last scan": TOXIC,
    "with withdrawals": replace(TOXIC, withdrawal=0.004),
    "as PFS, with a new therapy": replace(
        TOXIC, deaths_are_events=True, worsening=0.08, switching=(True, True)
    ),
}
# In weeks, and between scans, where what has been detected does not depend on their windows.
TIMES, PATIENTS = np.array([20.0, 28, 52, 76]), 12_000
SCANNED = {"last_clear_time": "last_clear_time", "time_unit": "weeks"}


@pytest.fixture(scope="module", params=LAYOUTS)
def trial(request):
    table = LAYOUTS[request.param].simulate(np.random.default_rng(0), PATIENTS)
    return read_trial(table, last_clear_time="")


def test_the_model_free_tau_invents_no_effect(trial):
    table = model_free_tau(trial, 0.5, TIMES)
    error = (table["upper"] - table["lower"]) / (2 * 1.96)
    assert (error < 0.06).all(), "too noisy to tell anything"
    assert (np.abs(table["estimate"] - truth_of(8).tau(np.log(TIMES))) < z_limit(12) * error).all()


def test_nor_do_the_shares_leave_out_the_deaths_after_it(trial):
    after = model_free_alive_after_progression(trial, TIMES)["estimate"].to_numpy().reshape(2, -1)
    for arm, hazards, own in zip(trial.arms, TOXIC.arms, after, strict=True):
        onset, death = (part[:, None] for part in hazards.draw(np.random.default_rng(1), 10**6))
        found = TOXIC.scan_gap * np.ceil(onset / TOXIC.scan_gap)
        for estimate, truth in (
            (own, (found < TIMES) & (death > TIMES)),
            (progression_free_survival(arm, TIMES), (found > TIMES) & (death > TIMES)),
            (cumulative_incidence(arm, TIMES), (found < TIMES) & (found < death)),
        ):
            share, _ = share_and_error(truth)
            # Censoring leaves at least half of the patients' worth.
            error = np.sqrt(share * (1 - share) / (arm.patients / 2))
            assert (np.abs(estimate - share) < z_limit(72) * error).all()


def test_where_nobody_leaves_it_is_survival_times_the_survivors_share():
    trial, time = colon(), 1826
    ends = trial.control.progression_time.copy()
    # One early death that follows the last scan, so that the arm takes the other estimator.
    ends[np.flatnonzero(trial.control.died & ~trial.control.progressed & (ends < time))[0]] -= 1
    arm = replace(trial.control, progression_time=ends)
    share = (arm.progressed & (ends <= time))[arm.death_time >= time].mean()
    estimate = model_free_alive_after_progression(replace(trial, control=arm), time)["estimate"][0]
    assert estimate == pytest.approx(kaplan_meier(trial, time)["estimate"][0] * share)


def reasons(table, times, **choices):
    trial = read_trial(table, **SCANNED | choices)
    against_tau = model_free_tau(trial, 0.5, times)["reason"].tolist()
    against_any = reasons_against_progression(trial, np.array(times))
    assert [bool(reason) for reason in against_tau] == [bool(reason) for reason in against_any]
    return against_tau


def test_no_time_after_the_last_scan_is_supported():
    table = simulate(8, 2000, seed=0).drop(columns="censoring_reason")
    later = table["progression_time"] > 52
    table.loc[later, ["progression_time", "last_clear_time", "progression_event"]] = 52, 52, 0
    for column in ("", "last_clear_time"):
        within, beyond = reasons(table, [52.2, 100], last_clear_time=column)
        assert (within, "are still followed for progression" in beyond) == ("", True)
    arm = read_trial(table, last_clear_time="").control
    assert np.isnan(progression_free_survival(arm, np.array([50.0, 100]))).tolist() == [False, True]


def test_unless_nearly_all_are_known_to_have_progressed():
    table = simulate(8, 2000, seed=0).query("progression_time < 52")
    assert reasons(table, [100]) == [""]


def test_nor_is_one_before_the_first_scan():
    table = simulate(8, 2000, seed=0)
    # Symptoms bring some scans forward.
    early = table.index[table["progression_event"].eq(1) & table["last_clear_time"].eq(0)][:30]
    table.loc[early, "progression_time"] = 3
    before, after = reasons(table, [4, 10])
    assert ("too few clear scans" in before, after) == (True, "")


def test_nor_any_if_no_scan_was_clear():
    assert all(reasons(simulate(8, 2000, seed=0).assign(last_clear_time=0), [10, 30, 60, 100]))
