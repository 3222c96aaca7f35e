"""Two times derived differently: each kind is mended to the true counts, in seeded trials."""

import numpy as np
import pandas as pd
import pytest

from semicomp_core.reading import read_trial
from tests.reading.exports import (
    MONTH,
    after_first_remedy,
    cancer_trial,
    derived,
    exported,
    true_counts,
)
from tests.reading.trials import counts, offered, question, refusal, said
from tests.support import long_except

DAYS = derived()
# How the two times are derived, and the days within which a progression cannot be told from death.
MISMATCHES = {
    "divisor": (derived(MONTH, 3), derived(30.4, 3), 1),
    "divisor, in full": (derived(30), derived(MONTH), 1),
    "divisor of years": (derived(365.25, 4), derived(365, 4), 1),
    "months and days": (derived(MONTH, 2), DAYS, 1),
    "days and weeks": (DAYS, derived(7, 1), 2),
    "years and months": (derived(365.25, 2), derived(MONTH, 1), 7),
    "a day added to survival": (DAYS, derived(added=1), 1),
    "a day added to PFS": (derived(MONTH, 2, added=1), derived(MONTH, 2), 2),
    "origin": (DAYS, derived(added=14), 1),
    "unit and a day": (derived(MONTH, 3), derived(added=1), 1),
    "rounding": (derived(MONTH, 1), derived(MONTH, 3), 4),
    "rounding up": (derived(MONTH, 0, rounding=np.ceil), derived(MONTH, 2), 32),
    "rounding down": (derived(MONTH, 1, rounding=np.floor), derived(MONTH, 1), 7),
}
SEEDS = long_except(range(10), 0)


def drawn(name, seed, **options):
    rng = np.random.default_rng([seed, *name.encode()])
    return cancer_trial(rng, rng.integers(80, 400), **options)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", MISMATCHES)
def test_a_mismatch_is_asked_about_and_mended(kind, seed):
    first, last, least_gap = MISMATCHES[kind]
    truth = drawn(kind, seed, least_gap=least_gap, scans=42 * (seed % 2))
    trial = after_first_remedy(exported(truth, first, last), "derived differently")
    assert counts(trial) == true_counts(truth)
    on_death_scale = last(truth.loc[truth["arm"] == "Placebo", "progression_time"])
    slack = last(np.float64(1000 + least_gap + 1)) - last(np.float64(1000))
    np.testing.assert_allclose(trial.control.progression_time, on_death_scale, atol=slack)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("decimals", [None, 0, 1])
def test_a_sound_export_meets_no_question(decimals, seed):
    months = derived(MONTH, decimals, rounding=np.ceil)
    for pfs, scans in (True, 0), (True, 42), (False, 84):
        table = exported(drawn(str(scans), seed, scans=scans), months, months, pfs)
        trial = read_trial(table)
        np.testing.assert_array_equal(trial.control.progression_time, table.iloc[::2, 2])


def test_the_remedy_counts_the_deaths_that_it_restores():
    truth = drawn("counts", 0)
    table = exported(truth, DAYS, derived(added=1))
    (problem,) = refusal(table).problems
    restored = ((truth["death_event"] == 1) & (truth["progression_event"] == 0)).sum()
    assert f"{restored} progressions fewer, 0 deaths" in problem.remedies[0].label
    assert offered(problem) == ["--mismatched-times align", "--mismatched-times keep"]
    assert said(read_trial(table, mismatched_times="keep").notes, "derived differently")


def test_a_mismatch_that_changes_no_outcome_is_left_alone():
    table = exported(drawn("harmless", 0), DAYS, derived(added=1), pfs=False)
    assert list(read_trial(table).control.progression_time) == list(table["ttp"][::2])


def test_a_saved_choice_to_align_leaves_a_sound_cut_alone():
    table = exported(drawn("next cut", 0))
    assert read_trial(table, mismatched_times="align").digest == read_trial(table).digest


@pytest.mark.parametrize("names", [("pfs_months", "os_days"), ("pfs_months", "os")])
def test_aligned_times_are_in_the_unit_of_the_death_times(names):
    truth = drawn("named", 0)
    table = exported(truth, derived(MONTH, 2)).rename(columns={"pfs": names[0], "os": names[1]})
    trial = after_first_remedy(table, "another unit")
    assert (counts(trial), trial.time_unit) == (true_counts(truth), "days")


def test_named_units_convert_times_that_never_coincide():
    truth = drawn("no line", 0)
    weeks = (truth["progression_time"] / 7).where(truth["progression_event"] == 1)
    table = truth.assign(progression_time=weeks)
    table = table.rename(columns={"progression_time": "ttp_weeks", "death_time": "os_days"})
    trial = after_first_remedy(table, "different units")
    np.testing.assert_allclose(trial.control.progression_time, truth["progression_time"][::2])


@pytest.mark.parametrize("pfs", [True, False])
@pytest.mark.parametrize("otherwise", ["whole time", "zero"])
def test_death_timed_from_progression(pfs, otherwise):
    truth = drawn(f"gap {pfs} {otherwise}", 0)
    truth = truth[truth["death_time"] != 2 * truth["progression_time"]]
    gap = truth["death_time"] - truth["progression_time"]
    table = exported(truth, pfs=pfs)
    table["os"] = gap if otherwise == "zero" else gap.where(gap > 0, truth["death_time"])
    problem = said_by(refusal(table).problems, "counts from progression")
    assert offered(problem)[0] == "--mismatched-times add"
    trial = read_trial(table, mismatched_times="add")
    assert counts(trial) == true_counts(truth)
    assert list(trial.control.death_time) == list(truth["death_time"][truth["arm"] == "Placebo"])


def said_by(problems, words):
    (problem,) = [problem for problem in problems if words in problem.message]
    return problem


@pytest.mark.parametrize(("days", "words"), [((0, 8), "origin"), ((30, 300), "progressed first")])
def test_origins_that_differ_between_patients_stop_the_reading(days, words):
    truth = drawn("origins", 0, least_gap=30)
    late = np.random.default_rng(0).integers(*days, len(truth))
    assert words in str(refusal(exported(truth, DAYS, lambda end: end + late)))


def as_adtte(truth, first, last):
    table = exported(truth, first, last)
    start = pd.Timestamp("2015-03-01") + pd.to_timedelta(truth.index.to_series() * 3, "D")
    return pd.concat(
        pd.DataFrame(
            {
                "USUBJID": table["id"],
                "TRT01P": table["arm"],
                "PARAMCD": code.upper(),
                "AVAL": table[code],
                "CNSR": 1 - table[f"{code}_event"],
                "STARTDT": start.dt.date,
                "ADT": (start + pd.to_timedelta(truth[time], "D")).dt.date,
            }
        )
        for code, time in (("pfs", "progression_time"), ("os", "death_time"))
    )


@pytest.mark.parametrize("kind", ["a day added to PFS", "months and days", "rounding up"])
def test_dates_mend_a_mismatch_with_no_question(kind):
    truth = drawn(kind, 0)
    trial = read_trial(as_adtte(truth, *MISMATCHES[kind][:2]))
    assert counts(trial) == true_counts(truth)
    assert said(trial.notes, 'as "ADT" shows')


@pytest.mark.parametrize("kind", ["divisor", "months and days", "rounding"])
@pytest.mark.parametrize("column", ["pfs_event", "event_type"])
def test_descriptions_mend_a_mismatch_with_no_question(kind, column):
    truth = drawn(kind + column, 0)
    table = exported(truth, *MISMATCHES[kind][:2])
    words = np.where(truth["death_event"], "Death", "Censored")
    table[column] = np.where(truth["progression_event"], "Progression", words)
    assert counts(read_trial(table)) == true_counts(truth)


def test_a_description_of_the_last_event_or_a_stray_one_changes_nothing():
    truth = drawn("last event", 0, least_gap=60)
    table = exported(truth).assign(event_type=np.where(truth["death_event"], "Death", "Other"))
    assert read_trial(table).digest == read_trial(exported(truth)).digest
    table["event_type"] = table["event_type"].mask(truth["progression_event"] == 1, "Progression")
    table.loc[truth.eval("progression_event * death_event").idxmax(), "event_type"] = "Death"
    assert len(question(table, "unmatched-deaths").rows) == 1
    assert counts(read_trial(table, confirm="unmatched-deaths")) == true_counts(truth)


def test_progressions_are_no_deaths_where_the_other_patients_have_no_time():
    truth = drawn("empty", 0)
    times = (truth["death_time"] - 10).where(truth["progression_event"] == 1)
    assert counts(read_trial(truth.assign(progression_time=times))) == true_counts(truth)
