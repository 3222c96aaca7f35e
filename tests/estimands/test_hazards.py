import json

import numpy as np
import pandas as pd
import pytest

from semicomp_core import InputError, hazard_ratios, read_trial, simulate
from semicomp_core.cli.main import main
from semicomp_core.document.sections.hazards import hazard_blocks, hazard_note
from semicomp_core.estimands import hazards
from semicomp_core.reading.samples import SAMPLES

ARMS = {"control": "Obs", "treatment": "Lev+5FU", "time_unit": "days"}
LIMITS = ["estimate", "lower", "upper"]
# R's survival 3.8.12: summary(coxph(Surv(time, event) ~ arm + strata(...)))$conf.int
COX = {
    (): [[0.68879654, 0.54572961, 0.86936950], [0.62086302, 0.49754219, 0.77475015]],
    ("sex", "node4"): [[0.67978825, 0.53823543, 0.85856864], [0.61669135, 0.49397485, 0.76989388]],
}
# survfit(Surv(time, event) ~ arm, conf.type = "log-log"): events, the median and its limits
MEDIANS = {
    "control": [[168, 2083, 1548, 2552], [190, 1081, 739, 1475]],
    "treatment": [[123, np.nan, 2725, np.nan], [134, np.nan, 2318, np.nan]],
}


@pytest.mark.parametrize("strata", COX)
def test_the_colon_trial_gives_what_r_gives(strata):
    table = hazard_ratios(read_trial(SAMPLES["colon"].path, strata=strata, **ARMS))
    np.testing.assert_allclose(table[LIMITS], COX[strata], rtol=1e-6)
    for role, expected in MEDIANS.items():
        names = [f"{part}_{role}" for part in ("events", "median", "median_lower", "median_upper")]
        np.testing.assert_array_equal(table[names], expected)


@pytest.mark.long
def test_taking_neighbouring_times_as_ties_moves_the_ratio_by_a_sliver_of_its_error(monkeypatch):
    table = simulate(1, 4000, seed=1)
    coarse = np.log(hazard_ratios(read_trial(table))[LIMITS].to_numpy())
    monkeypatch.setattr(hazards, "MOST_EVENT_TIMES", 10**6)
    exact = np.log(hazard_ratios(read_trial(table))[LIMITS].to_numpy())
    errors = (exact[:, 2:] - exact[:, :1]) / 1.96
    assert 0 < (np.abs(coarse - exact) / errors).max() < 0.05


def test_check_gives_them_with_their_strata(capsys):
    flags = ["--control", "Obs", "--treatment", "Lev+5FU", "--strata", "sex", "node4"]
    assert main(["check", str(SAMPLES["colon"].path), *flags, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)["hazard_ratios"]
    given = [[found[name][end] for end in LIMITS] for name in ("survival", "progression_free")]
    np.testing.assert_allclose(given, COX["sex", "node4"], rtol=1e-6)
    assert found["survival"]["median_treatment"] is None
    assert main(["check", str(SAMPLES["colon"].path), *flags, "--time-unit", "days"]) == 0
    printed = capsys.readouterr().out
    assert "stratified by sex and node4" in printed
    assert "68.4" in printed
    assert "(50.9 to 83.8)" in printed


def test_deaths_count_where_the_file_has_time_to_progression():
    table = simulate(1, 400, seed=2)
    died_first = (table["progression_event"] == 0) & (table["death_event"] == 1)
    scanned = table.assign(progression_time=table["progression_time"] * (1 - 0.01 * died_first))
    usual, trial = (read_trial(one, mismatched_times="keep") for one in (table, scanned))
    assert died_first.sum() > 50
    assert trial.control.died_unwatched.any()
    pd.testing.assert_frame_equal(hazard_ratios(trial), hazard_ratios(usual))
    assert "added as an event" in hazard_note(trial)
    assert "added" not in hazard_note(usual)


def test_a_file_of_pfs_keeps_its_own_censoring():
    sample = SAMPLES["phase3"]
    rows = pd.read_csv(sample.path).query("PARAMCD == 'PFS'")
    trial = read_trial(sample.path, adsl=sample.other_paths[0], control="Chemotherapy")
    events = hazard_ratios(trial).iloc[1][["events_control", "events_treatment"]].sum()
    assert events == (rows["CNSR"] == 0).sum()


def test_no_ratio_is_made_up_where_the_likelihood_has_no_maximum():
    table = simulate(1, 120, seed=1)
    table.loc[table["arm"] == 1, "death_event"] = 0
    trial = read_trial(table, no_events="keep")
    assert hazard_ratios(trial).iloc[0][LIMITS].isna().all()
    assert hazard_blocks(trial)[1].cells()[2][-1] == "Not estimable"


def test_a_good_event_is_not_combined_with_death():
    trial = read_trial(simulate(1, 120, seed=1), progression_is="good")
    assert hazard_ratios(trial)["endpoint"].tolist() == ["survival"]


def test_patients_with_no_stratum_make_their_own_and_change_no_fit():
    table = simulate(1, 200, seed=1).assign(site=["north", "south", None, "north"] * 50)
    trial = read_trial(table, strata=["site"])
    filled = read_trial(table.fillna({"site": "unknown"}), strata=["site"], not_missing="unknown")
    assert trial.strata[0].levels == ("north", "south", "(missing)")
    np.testing.assert_allclose(hazard_ratios(trial)[LIMITS], hazard_ratios(filled)[LIMITS])
    assert trial.digest == read_trial(table).digest


@pytest.mark.parametrize(
    ("column", "cause"),
    [("death_event", "it is the death flag"), ("x1", "more than 50 values"), ("x3", "no column")],
)
def test_a_column_that_is_no_stratum_is_refused(column, cause):
    with pytest.raises(InputError, match=f"{cause}.*--strata"):
        read_trial(simulate(1, 200, seed=1), strata=[column])
