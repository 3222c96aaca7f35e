"""Files that look sound, and would give a wrong answer if they were taken to be so."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.stats import binomtest

from benchmarks.questions import asked as kinds_asked
from benchmarks.sound_trials import as_pfs, sound_trial
from semicomp_core import hazard_ratios, read_trial
from semicomp_core.document.sections.hazards import hazard_note
from tests.reading.exports import cancer_trial, exported, true_counts
from tests.reading.trials import by_first_offers, counts, offered, question, refusal, said
from tests.scanning import scanned_trial
from tests.support import FALSE_ALARM

pytestmark = pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.long)])
TIMES = ["progression_time", "death_time"]


def drawn(seed, **how):
    rng = np.random.default_rng([seed, 7])
    return rng, cancer_trial(rng, (70, 180)[seed], **how)


def dated(truth):
    start = pd.Timestamp("2018-01-13") + pd.to_timedelta(truth.index.to_series() * 3, "D")
    first, last = (start + pd.to_timedelta(truth[name], "D") for name in TIMES)
    return truth[["id", "arm"]].assign(
        randomization_date=start,
        progression_date=first.where(truth["progression_event"] == 1),
        death_date=last.where(truth["death_event"] == 1),
        last_contact_date=last,
    )


def test_unequal_scans_offer_the_column_and_the_schedules(seed):
    table = scanned_trial(seed, 240, gaps=((42, 84), (63, 28))[seed])[0]
    problem = question(table.rename(columns={"clear": "last_clear_day"}), "unequal-scans")
    schedules = ("Placebo=42 Drug=84", "Placebo=63 Drug=28")[seed]
    assert offered(problem)[:2] == ["--last-clear-time last_clear_day", f"--scans {schedules}"]
    found = by_first_offers(table.drop(columns="clear"))
    clear = np.concatenate([arm.last_clear_time for arm in found.arms])
    progressed = table["progression_event"] == 1
    assert clear[progressed] == pytest.approx(table["clear"][progressed])


def test_rows_that_were_pasted_twice_leave_but_patients_who_end_alike_stay(seed):
    truth = drawn(seed)[1].drop(columns="id")
    truth.loc[[1, 5], truth.columns[1:]] = [1300, 0, 1300, 0]
    table = pd.concat([truth, truth[truth["arm"] == "Drug"].head(12 + 20 * seed)])
    assert len(question(table, "copies").rows) == 12 + 20 * seed
    assert counts(by_first_offers(table)) == true_counts(truth)


def test_patients_outside_the_population_are_asked_about(seed):
    truth, flag = drawn(seed)[1], ("ITTFL", "intention_to_treat")[seed]
    run_in = truth.head(9).assign(id=[f"R{n}" for n in range(9)], arm="Drug", **{flag: "N"})
    table = pd.concat([truth.assign(**{flag: "Y"}), run_in.assign(death_time=2000)])
    assert len(question(table, f"population:{flag}").rows) == 9
    assert counts(by_first_offers(table)) == true_counts(truth)
    failures = pd.concat([truth.assign(**{flag: "Y"}), run_in.assign(arm="Screen Failure")])
    assert counts(read_trial(failures, treatment="Drug")) == true_counts(truth)


@pytest.mark.parametrize(("youngest", "unit"), [(18, 365.25), (50, 30.4375), (40, 1)])
def test_ages_and_serial_dates_are_not_taken_for_durations(seed, youngest, unit):
    rng, truth = drawn(seed)
    born = rng.uniform(youngest, 85, (len(truth), 1)) * 365.25
    assert question(truth.assign(**(truth[TIMES] + born) / unit), "not-durations")


def test_a_file_of_first_events_is_refused_whatever_is_confirmed(seed):
    truth = drawn(seed)[1]
    status = np.select(
        [truth["progression_event"] == 1, truth["death_event"] == 1],
        ["relapse", "death"],
        "censored",
    )
    table = truth[["id", "arm"]].assign(time=truth["progression_time"], status=status)
    (problem,) = refusal(table, shape="events", confirm="reversed-flag").problems
    assert ("Nobody is followed" in problem.message, problem.remedies) == (True, ())


@pytest.mark.parametrize("days", [30.5, 30, 30.4375])
def test_the_assessments_show_how_long_the_trials_month_is(seed, days):
    table, visits = scanned_trial(seed, 80, design="late and missed")
    months = table.drop(columns="clear").assign(**table[TIMES] / days)
    trial = read_trial(
        months, time_unit="months", assessments=visits.rename(columns={"day": "ADY"})
    )
    clear = np.concatenate([arm.last_clear_time for arm in trial.arms]) * days
    assert clear == pytest.approx(table["clear"], abs=1.01)


@pytest.mark.parametrize(
    ("wrong", "arm"),
    [("Drgu", "Drug"), ("Plcebo", "Placebo"), ("PBO", "Placebo"), ("Plac", "Placebo")],
)
def test_a_misspelt_arm_is_joined_to_its_own(seed, wrong, arm):
    truth = drawn(seed)[1]
    table = truth.copy()
    table.loc[table.index[table["arm"] == arm][:3], "arm"] = wrong
    arms = {"control": "Placebo", "treatment": "Drug"}
    assert len(question(table, f"left-out-arm:{wrong}", **arms).rows) == 3
    assert counts(by_first_offers(table, **arms)) == true_counts(truth)


@pytest.mark.parametrize(
    "labels",
    [
        ("Drug 10 mg", "Drug 20 mg"),
        ("Drug", "Drug + Other"),
        ("Arm B", "Arm C"),
        ("FOLFOX", "FOLFOXIRI"),
    ],
)
def test_a_true_third_arm_is_left_out_unasked(seed, labels):
    truth = drawn(seed)[1]
    table = truth.assign(arm=np.resize(["Placebo", *labels], len(truth)))
    assert read_trial(table, treatment=labels[0]).left_out[0].reason == f"In arm {labels[1]}"


def test_a_death_is_any_of_several_flags(seed):
    rng, truth = drawn(seed)
    names = (("cancer_death", "other_death"), ("DeathCV", "noncvdeath"))[seed]
    first = truth["death_event"] * (rng.random(len(truth)) < 0.6)
    flags = dict(zip(names, (first, truth["death_event"] - first), strict=True))
    table = exported(truth).drop(columns="os_event").assign(**flags)
    assert counts(read_trial(table)) == true_counts(truth)
    assert question(table, f"unused-column:{names[1]}", death_event=names[0])
    assert counts(by_first_offers(table, death_event=names[0])) == true_counts(truth)
    table["cens"] = 1 - table.pop(names[0])
    found = by_first_offers(table, death_event="cens", death_event_value=0)
    assert counts(found) == true_counts(truth)


@pytest.mark.parametrize("layout", ["dates", "times", "times and flags"])
def test_progression_is_the_earliest_of_several_columns(seed, layout):
    rng, truth = drawn(seed, least_gap=30)
    is_local, both = (pd.Series(rng.random(len(truth)) < 0.5) for _ in range(2))
    had, kind = truth["progression_event"] == 1, "date" if layout == "dates" else "time"
    table = dated(truth) if layout == "dates" else truth.drop(columns="progression_event")
    first = table.pop(f"progression_{kind}")
    later = first + (pd.Timedelta(days=20) if layout == "dates" else 20)
    for site, leads in (("local", is_local), ("distant", ~is_local)):
        seen = had & (leads | both)
        table[f"{site}_relapse_{kind}"] = first.where(leads, later).where(seen)
        if layout == "times and flags":
            table[f"{site}_relapse_time"] = table[f"{site}_relapse_time"].fillna(
                truth["death_time"]
            )
            table[f"{site}_relapse"] = seen.astype(int)
    local = {f"progression_{kind}": f"local_relapse_{kind}"}
    if layout != "dates":
        local["progression_event"] = "local_relapse" if "flags" in layout else "local_relapse_time"
    assert by_first_offers(table, **local).digest == read_trial(truth).digest
    if layout != "times":
        assert read_trial(table).digest == read_trial(truth).digest


def test_columns_of_two_assessors_are_not_merged_and_a_baseline_one_is_no_outcome(seed):
    rng, truth = drawn(seed)
    names = ("prior_relapse", "liver_mets", "brain_metastases", "prog_receptor")
    table = dated(truth).assign(**{name: rng.integers(2, size=len(truth)) for name in names})
    history = table["randomization_date"] - pd.Timedelta(days=40)
    table["metastasis_date"] = history.where(table["liver_mets"] == 1)
    assert counts(read_trial(table)) == true_counts(truth)
    own, _ = table.pop("progression_date"), table.pop("metastasis_date")
    table = table.assign(progression_date_central=own, progression_date_investigator=own)
    (problem,) = refusal(table).problems
    assert (problem.asks, len(problem.remedies)) == ("progression_date", 2)


def test_a_flag_beside_a_date_of_pfs_is_not_passed_over(seed):
    truth, name = drawn(seed)[1], ("censor", "status")[seed]
    table = dated(truth).rename(columns={"progression_date": "pfs_date"})
    table["pfs_date"] = table["pfs_date"].fillna(table["last_contact_date"])
    table[name] = 1 - (truth["progression_event"] | truth["death_event"])
    assert offered(question(table, "no-flag:progression"))[0] == f"--progression-event {name}"
    trial = read_trial(table, progression_event=name, progression_event_value=0)
    assert counts(trial) == true_counts(truth)


def test_time_to_progression_is_not_taken_for_pfs(seed):
    rng, truth = drawn(seed)
    died_first = truth.eval("death_event == 1 and progression_event == 0")
    last_scan = truth["death_time"] - rng.choice([0, 5, 20], len(truth))
    truth["progression_time"] = truth["progression_time"].mask(died_first, last_scan)
    events = hazard_ratios(read_trial(exported(truth, pfs=False))).iloc[1]
    right = (truth["progression_event"] | truth["death_event"]).groupby(truth["arm"]).sum()
    assert (events["events_control"], events["events_treatment"]) == (
        right["Placebo"],
        right["Drug"],
    )


@pytest.mark.usefixtures("without_worker")
@pytest.mark.parametrize("cell", ["#VALUE!", "#REF!", "=C2+1"])
def test_a_cell_that_failed_in_a_workbook_is_not_empty(seed, cell, tmp_path):
    truth, path = drawn(seed)[1], tmp_path / "simulated.xlsx"
    dated(truth).to_excel(path, index=False, sheet_name="Patients")
    book, rows = openpyxl.load_workbook(path), truth.index[truth["death_event"] == 1][:8] + 2
    for row in rows:
        book.active[f"E{row}"] = cell
    book.save(path)
    (problem,) = refusal(path).problems
    assert (problem.column, problem.rows) == ("death_date", tuple(rows))
    assert counts(by_first_offers(path)) == true_counts(truth)


def test_each_value_of_a_status_has_its_own_meaning(seed):
    rng, truth = drawn(seed)
    dead = rng.choice((["DOD", "DOOC"], ["DWD", "DOC", "DUC"])[seed], len(truth))
    alive = np.where(truth["progression_event"], "AWD", "NED")
    table = truth.assign(death_event=np.where(truth["death_event"], dead, alive))
    (problem,) = refusal(table).problems
    assert problem.meanings.proposed == dict.fromkeys(dead, "death") | dict.fromkeys(
        alive, "no death"
    )
    assert counts(by_first_offers(table)) == true_counts(truth)
    assert question(table, "other-values:death_event", death_event_value=dead[0])
    assert counts(by_first_offers(table, death_event_value=dead[0])) == true_counts(truth)


def test_patients_who_are_censored_on_day_zero_are_censored_at_once(seed):
    truth = drawn(seed)[1]
    rows = truth.index[truth.eval("arm == 'Placebo' and death_event == 1")][:6]
    truth.loc[rows, ["progression_time", "progression_event"]] = 0
    table = exported(truth)
    table.loc[rows, "pfs_event"] = 0
    trial = read_trial(table)
    assert counts(trial) == true_counts(truth)
    assert not [warning for warning in trial.warnings if "bias" in warning]
    events = hazard_ratios(trial)["events_control"][1]
    assert events == table.query("arm == 'Placebo'")["pfs_event"].sum()


def test_stale_rows_do_not_hide_that_pfs_is_a_day_short(seed):
    truth = drawn(seed, least_gap=10)[1]
    table = exported(truth).assign(pfs=lambda own: own["pfs"] - 1)
    stale = truth.index[truth.eval("progression_event == 1 and death_event == 0")][: 2 + seed]
    table.loc[stale, "os"] = table["pfs"] - 9
    assert offered(refusal(table).problems[0])[0] == "--mismatched-times align"
    assert counts(by_first_offers(table)) == true_counts(truth)


def test_a_stale_last_contact_is_extended_and_no_progression_moves(seed):
    truth = drawn(seed)[1]
    stale = truth.index[truth.eval("progression_event == 1 and death_event == 0")][:3]
    table = dated(truth)
    table.loc[stale, "last_contact_date"] = table["progression_date"] - pd.Timedelta(days=15)
    truth.loc[stale, "death_time"] = truth["progression_time"]
    assert by_first_offers(table).digest == read_trial(truth).digest


@pytest.mark.parametrize(
    ("cell", "meant"), [("None", 0), ("nil", 0), ("<1", 0.5), ("4+", 4), (999, 2), (-9, 2), (9, 2)]
)
def test_a_cell_that_stands_for_a_number_is_not_filled_in(seed, cell, meant):
    truth = drawn(seed)[1]
    lines = pd.Series(np.resize([1, 2, 3, 2, 0], len(truth)))
    table = truth.assign(lines=[line or cell for line in lines])
    assert refusal(table, covariates=["lines"]).problems[0].column == "lines"
    found = by_first_offers(table, covariates=["lines"])
    right = read_trial(
        truth.assign(lines=lines.astype(float).replace(0, meant)), covariates=["lines"]
    )
    assert found.digest == right.digest


def test_subgroups_of_a_number_are_never_one_group_and_codes_are_not_cut(seed):
    rng, truth = drawn(seed)
    score = np.resize([100] * 11 + [90, 80, 70, 60, 50, 90], len(truth))
    codes = rng.permutation(np.resize((range(1, 7), range(101, 110))[seed], len(truth)))
    table, name = truth.assign(kps=score, geo=codes, SITEID=codes), ("geo", "SITEID")[seed]
    kps, region = read_trial(table, subgroups=["kps", name]).subgroups
    assert np.bincount(kps.codes).tolist() == [(score < 100).sum(), (score == 100).sum()]
    assert region.levels == tuple(map(str, np.unique(codes)))


def test_months_are_read_in_the_files_own_language(seed):
    names = ["tam", "hel", "maa", "huh", "tou", "kes", "hei", "elo", "syy", "lok", "mar", "jou"]
    truth = drawn(seed)[1]
    table = dated(truth)
    for column in table.columns[2:]:
        table[column] = (
            table[column].dropna().map(lambda d: f"{d.day}-{names[d.month - 1]}-{d.year}")
        )
    assert read_trial(table).digest == read_trial(truth).digest


@pytest.mark.parametrize(
    "form", ["{day:02}. {month}", "{day}-{month}", "2024-{number:02}-{day:02}"]
)
def test_decimals_that_excel_made_into_dates_are_named(seed, form):
    def converted(days):
        day, number = divmod(round(days / 3.04), 10)
        month = ["Jan", "Feb", "Mrz", "Apr", "Mai", "Jun", "Jul", "Aug", "Sep"][number - 1]
        return (
            form.format(day=day, month=month, number=number)
            if number and 0 < day < 29
            else f"{day}.{number}"
        )

    table = exported(drawn(seed)[1], *[lambda days: days.map(converted)] * 2)
    assert "Excel has made numbers into dates" in refusal(table).problems[0].message


def test_a_plus_for_censoring_is_named(seed):
    table = exported(drawn(seed)[1])
    table["os"] = table["os"].astype(int).astype(str) + table["os_event"].map({0: "+", 1: ""})
    for source in (table, table.drop(columns=["pfs_event", "os_event"])):
        assert '+" marks a censored time' in refusal(source).problems[0].message


def test_sparse_strata_say_how_few_patients_count(seed):
    rng, truth = drawn(seed)
    table = truth.assign(
        centre=rng.integers(45, size=len(truth)), ecog=rng.integers(3, size=len(truth))
    )
    count = (table.groupby(["centre", "ecog"])["arm"].transform("nunique") == 2).sum()
    trial = read_trial(table, strata=["centre", "ecog"])
    assert said(trial.warnings, f"Only {count} of {len(truth)} patients") in hazard_note(trial)


@pytest.mark.long
def test_at_most_one_sound_trial_in_a_hundred_meets_a_question(seed):
    trials = map(sound_trial, range(10_000 + 300 * seed, 10_300 + 300 * seed))
    questioned = [kinds_asked(as_pfs(trial) if seed else trial) for trial in trials]
    assert binomtest(sum(map(bool, questioned)), 300, 0.01, "greater").pvalue > FALSE_ALARM
