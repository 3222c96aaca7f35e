"""A file of assessments beside the trial's: its clock, its assessors, and whether the two agree."""

import numpy as np
import pandas as pd
import pytest

from semicomp_core.reading import read_trial
from semicomp_core.reading.api import read_source
from tests.reading.trials import ended, offered, question, refusal, said
from tests.scanning import scanned_trial


def export(seed):
    """Follow-up for progression ends at the last scan, as it does in ADTTE."""
    table, visits = scanned_trial(seed, 60 + 70 * seed, design="late and missed")
    at_scan = (table["progression_event"] == 0) & (table["clear"] > 0)
    table["progression_time"] = table["progression_time"].mask(at_scan, table["clear"])
    return table.drop(columns="clear"), visits.rename(columns={"day": "ADY"}), table["clear"]


def clear_of(trial):
    return np.concatenate([arm.last_clear_time for arm in trial.arms])


def doubts(trial):
    return [w for w in trial.warnings if "assessment" in w]


def second_reading(rng, visits, days=0):
    """Another assessor, who cannot evaluate a third of the scans."""
    unclear = (visits["response"] == "SD") & (rng.random(len(visits)) < 1 / 3)
    days = visits["ADY"] + rng.integers(0, days + 1, len(visits))
    return visits.assign(response=visits["response"].mask(unclear, "NE"), ADY=days)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("unit", [None, "days"])
@pytest.mark.parametrize(("trial_adds", "scans_add"), [(0, 1), (1, 0), (1, 1)])
def test_a_study_day_in_either_file_loses_no_scan(seed, unit, trial_adds, scans_add):
    table, visits, clear = export(seed)
    table[["progression_time", "death_time"]] += trial_adds
    trial = read_trial(table, assessments=visits.eval(f"ADY = ADY + {scans_add}"), time_unit=unit)
    assert clear_of(trial) == pytest.approx(clear, abs=1)
    assert doubts(trial) == []


@pytest.mark.parametrize("unit", [None, "months"])
@pytest.mark.parametrize("places", [1, 2, 6])
def test_rounding_and_a_study_day_together_lose_no_scan(unit, places):
    table, visits, clear = export(places % 3)
    times = ["progression_time", "death_time"]
    table[times] = (table[times] / 30.4375).round(places)
    days = visits.pop("ADY") + 1
    scans = visits.assign(**{"ADY": days} if unit else {"time": (days / 30.4375).round(3)})
    trial = read_trial(table, assessments=scans, time_unit=unit, mismatched_times="keep")
    assert clear_of(trial) * 30.4375 == pytest.approx(clear, abs=1.02 + 15.3 / 10**places)
    assert doubts(trial) == []


@pytest.mark.parametrize(("column", "days"), [("PARCAT1", 0), ("Befunder", 0), ("source", 4)])
@pytest.mark.parametrize("share", [1, 0.4])
def test_two_assessors_are_asked_about_under_any_name(column, days, share):
    table, visits, clear = export(days % 3)
    rng = np.random.default_rng(days)
    other = second_reading(rng, visits, days)
    other = other[other["id"].isin(table["id"].sample(frac=share, random_state=rng))]
    both = pd.concat([other.assign(**{column: "Dr B"}), visits.assign(**{column: "Dr A"})])
    assert clear_of(ended(table, "Dr A", assessments=both)) == pytest.approx(clear)


@pytest.mark.parametrize("code", ["OVRB", "IRCRESP"])
def test_a_second_overall_response_is_asked_about(code):
    table, visits, clear = export(1)
    local = second_reading(np.random.default_rng(1), visits)
    parts = [
        local.assign(PARAMCD="OVR", PARAM="Response by Investigator"),
        local.assign(PARAMCD="TRGRESP", PARAM="Target lesions"),
        visits.assign(PARAMCD=code, PARAM="Response by BICR"),
    ]
    choices = {"assessments": pd.concat(parts)}
    table = table.assign(PARAM="PFS by independent review")
    assert len(offered(refusal(table, **choices).problems[0])) == 2
    right = ended(table, "BICR", **choices)
    assert (clear_of(right), doubts(right)) == (pytest.approx(clear), [])
    local = question(table, "scans-disagree:assessor", assessment_where="PARAMCD=OVR", **choices)
    assert "are by the investigator" in local.message
    alone = read_trial(table, assessments=pd.concat(parts[:2]), confirm="scans-disagree")
    assert alone.progression_timing == "onset"


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("with_rejected", [False, True])
def test_the_accepted_reading_is_proposed(seed, with_rejected):
    table, visits, clear = export(seed)
    rng = np.random.default_rng(seed)
    reader = rng.integers(1, 3, len(visits))
    rows = visits.assign(RSEVALID=reader, RSACPTFL="Y")
    if with_rejected:
        rows = pd.concat([rows, second_reading(rng, visits).assign(RSEVALID=3 - reader)])
    rows["RSEVAL"] = "INDEPENDENT ASSESSOR"
    reading = read_source(table, {}, assessments=rows)
    assert reading.mapping.assessment_where == ("RSACPTFL=Y",)
    assert clear_of(reading.trial) == pytest.approx(clear)
    assert read_source(table, {}, saved=reading.mapping, assessments=rows).trial
    # The investigator's rows have no such flag, and may be the ones that the endpoint rests on.
    every = pd.concat([rows, visits.assign(RSEVAL="INVESTIGATOR")])
    for assessor in ("INDEPENDENT", "INVESTIGATOR"):
        assert clear_of(ended(table, assessor, assessments=every)) == pytest.approx(clear)


@pytest.mark.parametrize("seed", range(3))
def test_rows_outside_the_analysis_are_left_out_with_a_warning(seed):
    table, visits, clear = export(seed)
    extra = visits[visits["response"] == "PD"].eval("ADY = ADY - 6").assign(response="SD")
    rows = pd.concat([visits.assign(ANL01FL="Y"), extra])
    trial = read_trial(table, assessments=rows)
    assert clear_of(trial) == pytest.approx(clear)
    assert f"leaves {len(extra)} rows out" in said(trial.warnings, "ANL01FL")
    every = read_trial(table, assessments=rows, assessment_where="ANL01FL=*")
    assert (clear_of(every) > clear).sum() == len(extra)


@pytest.mark.parametrize("seed", range(3))
def test_assessments_of_another_data_cut_are_asked_about(seed):
    table, visits, _ = export(seed)
    found = visits.loc[visits["response"] == "PD", "ADY"]
    cut = found.quantile(0.85)
    earlier = question(table, "scans-disagree", assessments=visits[visits["ADY"] <= cut])
    assert f"{(found > cut).sum()} of {len(found)} progressions" in earlier.message
    alive = table[table.eval("progression_event + death_event == 0")]
    beyond = alive[["id"]].assign(ADY=alive["death_time"] + 30, response="PD")
    later = question(table, "scans-disagree", assessments=pd.concat([visits, beyond]))
    assert f"after last contact, for {len(alive)} patient" in later.message
