"""The last clear assessment: from a column, from a row for each assessment, or from a schedule."""

import json

import numpy as np
import pandas as pd
import pytest

from semicomp_core import InputError, read_trial
from semicomp_core.cli.main import main
from semicomp_core.reading.mapping import Mapping
from semicomp_core.runtime.files import resource_root
from tests.reading.trials import asked, question
from tests.scanning import ARMS, scanned_trial

TABLE, VISITS = scanned_trial(1, 80, design="late and missed")
START = pd.Timestamp("2019-03-01") + pd.to_timedelta(7 * TABLE.index.to_series(), "D")
PROGRESSED, OTHERS = (TABLE.index[TABLE["progression_event"] == flag] for flag in (1, 0))
PLAIN = TABLE.drop(columns="clear")
UNEQUAL = {"confirm": "unequal-scans"}


def dates(days, start=START):
    return (start + pd.to_timedelta(days, "D")).dt.strftime("%Y-%m-%d")


def clear_of(table, **choices):
    trial = read_trial(table, **choices)
    return np.concatenate([arm.last_clear_time for arm in trial.arms])


def refusal(table, **choices):
    with pytest.raises(InputError) as raised:
        read_trial(table, **choices)
    return str(raised.value)


def changed(rows, **cells):
    table = TABLE.copy()
    for column, value in cells.items():
        table.loc[rows, column] = value
    return table


def paired(table=TABLE):
    """The clear assessment stands on the row of progression alone."""
    parts = [
        table[["id", "arm"]].assign(
            endpoint=event, time=table[f"{event}_time"], status=table[f"{event}_event"]
        )
        for event in ("progression", "death")
    ]
    return pd.concat([parts[1], parts[0].assign(clear=table["clear"])], ignore_index=True)


def adtte(days_a_unit=1, unit="DAYS"):
    """Day 1 is the day of randomization, and the last clear assessment is a date."""
    rows, own = paired(), START.set_axis(TABLE["id"])
    start = rows["id"].map(own)
    columns = {
        "USUBJID": rows["id"],
        "TRT01P": rows["arm"],
        "PARAMCD": rows["endpoint"].map({"progression": "TTP", "death": "OS"}),
        "AVAL": ((rows["time"] + 1) / days_a_unit).round(2),
        "AVALU": unit,
        "CNSR": 1 - rows["status"],
        "STARTDT": dates(0, start),
        "LCLRDT": dates(rows["clear"], start),
    }
    return pd.DataFrame(columns)


def adrs():
    start = VISITS["id"].map(START.set_axis(TABLE["id"]))
    columns = {"USUBJID": VISITS["id"], "PARAMCD": "OVR", "AVALC": VISITS["response"]}
    visits = pd.DataFrame(columns | {"ADT": dates(VISITS["day"], start)})
    # A best response carries a date of its own, and an unevaluable scan shows nothing.
    best = visits.assign(PARAMCD="BOR", AVALC="SD")
    unevaluable = visits.assign(AVALC="NE", ADT=dates(VISITS["day"] + 1, start))
    return pd.concat([visits, best, unevaluable], ignore_index=True)


def panel():
    ends = TABLE.assign(
        day=TABLE["death_time"], response=TABLE["death_event"].map({1: "Dead", 0: "Alive"})
    )
    rows = pd.concat([ends[VISITS.columns], VISITS], ignore_index=True)
    return rows.rename(columns={"response": "state"}).merge(TABLE[["id", "arm"]])


def intervals():
    found = TABLE.loc[PROGRESSED]
    first = found.assign(tstart=0, tstop=found["progression_time"], progression=1, death=0)
    since = TABLE["progression_time"] * TABLE["progression_event"]
    last = TABLE.assign(
        tstart=since, tstop=TABLE["death_time"], progression=0, death=TABLE["death_event"]
    )
    columns = ["id", "arm", "tstart", "tstop", "progression", "death", "clear"]
    return pd.concat([first, last])[columns].sort_index(kind="stable")


def transitions():
    rows = paired().assign(to=lambda rows: rows["endpoint"])
    return rows.drop(columns="endpoint").rename(columns={"time": "Tstop"})


def dated():
    columns = {
        "randomization_date": dates(0),
        "progression_date": dates(TABLE["progression_time"].where(TABLE["progression_event"] == 1)),
        "death_date": dates(TABLE["death_time"].where(TABLE["death_event"] == 1)),
        "last_contact_date": dates(TABLE["death_time"]),
        # The baseline scan comes before randomization.
        "clear": dates(TABLE["clear"].replace(0, -10)),
    }
    return TABLE[["arm"]].assign(**columns)


SHAPES = {
    "wide": lambda: TABLE,
    "long": paired,
    "events": lambda: panel().merge(TABLE[["id", "clear"]]),
    "intervals": intervals,
    "transitions": transitions,
    "dates": dated,
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_column_is_read_in_every_shape(shape):
    found = clear_of(SHAPES[shape](), shape=shape, last_clear_time="clear")
    assert found == pytest.approx(TABLE["clear"])


@pytest.mark.parametrize(("size", "unit"), [(1, "DAYS"), (30.4375, "MONTHS")])
def test_dates_count_from_the_start_in_the_trials_unit(size, unit):
    table = adtte(size, unit)
    for source in ({"last_clear_time": "LCLRDT"}, {"assessments": adrs()}):
        # A scan within a day of the last contact is moved to it.
        assert size * clear_of(table, **source) == pytest.approx(TABLE["clear"], abs=2.2)


def test_dates_beside_times_need_a_start_and_a_unit():
    table = TABLE.assign(clear=dates(TABLE["clear"]), day_one=dates(0))
    message = refusal(table, last_clear_time="clear")
    assert "--clear-start-date" in message
    assert "--time-unit days" in message
    choices = {"last_clear_time": "clear", "clear_start_date": "day_one", "time_unit": "days"}
    assert clear_of(table, **choices) == pytest.approx(TABLE["clear"], abs=1)


def test_it_is_never_used_unasked_but_is_pointed_out():
    trial = read_trial(TABLE.rename(columns={"clear": "last_clear_time"}), **UNEQUAL)
    assert (trial.progression_timing, trial.control.last_clear_time) == ("detection", None)
    assert (
        trial.digest
        == read_trial(PLAIN, **UNEQUAL).digest
        != read_trial(TABLE, last_clear_time="clear").digest
    )
    assert any("not used unasked" in warning for warning in trial.warnings)


@pytest.mark.parametrize(("rows", "than"), [(PROGRESSED, "the progression"), (OTHERS, "death or")])
def test_a_clear_assessment_that_is_too_late_is_refused_by_row(rows, than):
    ends = "progression_time" if rows is PROGRESSED else "death_time"
    table = changed(rows[[0, 5]], clear=TABLE[ends] + 1)
    message = refusal(table, last_clear_time="clear")
    assert f"later than {than}" in message
    assert f"Rows {rows[0] + 2}, {rows[5] + 2}." in message
    assert len(clear_of(table, last_clear_time="clear", unusable_rows="drop")) == len(TABLE) - 2


def test_an_empty_cell_is_asked_about():
    rows = [PROGRESSED[-1], OTHERS[-1]]
    table, recorded = changed(rows, clear=np.nan), TABLE.loc[rows, "progression_time"].tolist()
    message = refusal(table, last_clear_time="clear")
    for meaning, expected in (("baseline", [0, 0]), ("recorded", recorded)):
        assert f"--empty-clear-progressed {meaning}" in message
        choices = {"empty_clear_progressed": meaning, "empty_clear_censored": meaning}
        assert clear_of(table, last_clear_time="clear", **choices)[rows].tolist() == expected


def test_follow_up_that_ends_early_is_not_extended():
    row = TABLE.loc[OTHERS, "clear"].idxmax()
    assert clear_of(changed(row, progression_time=5), last_clear_time="clear")[row] == 5


def test_a_column_in_another_unit_is_converted_if_named_and_else_suspected():
    table = PLAIN.assign(clear_weeks=TABLE["clear"] / 7, other=TABLE["clear"] / 7)
    found = clear_of(table, last_clear_time="clear_weeks", time_unit="days")
    assert found == pytest.approx(TABLE["clear"], abs=1.5)
    assert question(table, "time-unit:assessments", last_clear_time="other")


def test_a_table_of_visits_gives_the_last_clear_one():
    assert clear_of(PLAIN, assessments=VISITS) == pytest.approx(TABLE["clear"])
    assert clear_of(panel(), clear_code="SD") == pytest.approx(TABLE["clear"])
    assert read_trial(panel(), **UNEQUAL).progression_timing == "detection"


def test_a_clear_visit_after_progression_is_refused_by_row():
    patient = TABLE.loc[PROGRESSED[0]]
    late = {"id": patient["id"], "day": patient["progression_time"] + 1, "response": "SD"}
    visits = pd.concat([VISITS, pd.DataFrame([late])], ignore_index=True)
    message = refusal(PLAIN, assessments=visits)
    assert "In the assessments: A clear assessment is later than the progression" in message
    assert f"Row {len(visits) + 1}." in message
    found = clear_of(PLAIN, assessments=visits, late_assessments="ignore")
    assert found == pytest.approx(TABLE["clear"])


def test_assessments_on_another_clock_are_not_offered_to_be_left_out():
    for day, cause in ((VISITS["day"] * 7, "another unit"), (VISITS["day"] + 43000, "lost their")):
        message = refusal(PLAIN, assessments=VISITS.assign(day=day))
        assert cause in message
        assert "--late-assessments" not in message


def test_assessors_and_unknown_results_are_asked_about():
    both = pd.concat([VISITS.assign(PARQUAL="Central"), VISITS[::2].assign(PARQUAL="Site")])
    assert "--assessment-where PARQUAL=Central" in refusal(PLAIN, assessments=both)
    found = clear_of(PLAIN, assessments=both, assessment_where="PARQUAL=Central")
    assert found == pytest.approx(TABLE["clear"])
    coded = VISITS.replace({"SD": "iSD"})
    assert "--clear-code" in refusal(PLAIN, assessments=coded)
    assert clear_of(PLAIN, assessments=coded, clear_code="iSD") == pytest.approx(TABLE["clear"])


def test_assessments_that_disagree_with_the_trial_are_pointed_out():
    earlier = VISITS.assign(day=VISITS["day"] - 3 * (VISITS["response"] == "PD"))
    assert "found earlier" in question(PLAIN, "scans-disagree", assessments=earlier).message
    assert "have no row" in question(PLAIN, "scans-disagree", assessments=VISITS[:30]).message
    assert "another study" in refusal(PLAIN, assessments=VISITS.assign(id="X"))


@pytest.mark.parametrize(
    ("design", "scans"),
    [
        ("on the day", ["Placebo=42", "Drug=84"]),
        ("on the day", ["every 6 weeks", "drug=12w"]),
        ("widening", ["Placebo=42,84,126,168,294", "Drug=12, 24, 36, 48, 84 weeks"]),
    ],
)
def test_a_schedule_gives_the_scans_that_kept_to_it(design, scans):
    table = scanned_trial(2, 200, design=design)[0]
    # Whether a scan on the last day was done, no schedule can say.
    sure = table["death_time"] % 42 != 0
    for control in ARMS:
        trial = read_trial(table, scans=scans, time_unit="days", control=control)
        arms = sorted(trial.arms, key=lambda arm: ARMS.index(arm.label))
        found = np.concatenate([arm.last_clear_time for arm in arms])
        assert found[sure] == pytest.approx(table["clear"][sure])
        assert not any("schedule" in warning for warning in trial.warnings)


def test_a_scan_that_is_a_little_late_is_still_that_scan():
    table = changed(PROGRESSED[:2], progression_time=[45, 81], death_time=500)
    assert clear_of(table, scans="42", confirm="schedule")[PROGRESSED[:2]].tolist() == [0, 42]


@pytest.mark.parametrize("scans", ["6", "30", ["Placebo=84", "Drug=42"]])
def test_a_schedule_that_the_times_do_not_follow_is_asked_about(scans):
    assert "schedule:Drug" in asked(scanned_trial(2, 200)[0], scans=scans)


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ({"scans": ["42", "84"]}, "--scans Placebo=42 Drug=84"),
        ({"scans": "Placebo=42"}, 'No schedule is given for arm "Drug"'),
        ({"scans": ["42", "Durg=84"]}, "neither of the chosen arms"),
        ({"scans": "84,42"}, "not a schedule"),
        ({"scans": "0"}, "not a schedule"),
        ({"scans": "6 cycles"}, "not a schedule"),
        ({"scans": "6 weeks"}, "What unit"),
        ({"scans": "42", "last_clear_time": "clear"}, "Keep one"),
        ({"clear_code": "SD"}, "none is given"),
        ({"last_clear_time": "clear", "covariates": ["clear"]}, "cannot be a covariate"),
    ],
)
def test_a_doubtful_request_is_refused_with_its_cause(choices, cause):
    assert cause in refusal(TABLE, **choices)


def test_a_mapping_keeps_the_choices_and_asks_for_the_file_again(tmp_path, capsys):
    trial, visits, mapping = (str(tmp_path / name) for name in ("t.csv", "v.csv", "m.json"))
    adtte().to_csv(trial, index=False)
    adrs().to_csv(visits, index=False)
    assert main(["check", trial, "--assessments", visits, "--save-mapping", mapping, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["data"]["progression_timing"] == "onset"
    assert "none is given" in refusal(trial, mapping=mapping)
    again = read_trial(trial, mapping=mapping, assessments=visits)
    assert again.digest == read_trial(trial, assessments=visits).digest


def test_a_mapping_of_version_4_opens():
    path = resource_root() / "tests" / "reading" / "fixtures" / "mapping_version_4.json"
    assert Mapping.from_json(path.read_bytes()).assessment_where == ("PARAMCD=OVR",)
    found = clear_of(adtte(), mapping=path, assessments=adrs())
    assert found == pytest.approx(TABLE["clear"], abs=2)
