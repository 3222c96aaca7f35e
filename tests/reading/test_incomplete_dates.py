"""Dates in other languages and forms, dates that lack their day, and events that lack a date."""

import numpy as np
import pandas as pd
import pytest

from semicomp_core.reading import read_trial
from semicomp_core.reading.values.dates import partial_dates
from semicomp_core.reading.values.months import month_numbers
from tests.reading.trials import (
    as_dates,
    as_redcap,
    as_two_ends,
    assert_reads_as,
    counts,
    ended,
    offered,
    question,
    refusal,
    said,
    sized_trial,
    true_counts,
)

ARMS = {"control": "Zeta"}
DATES = ["RANDDT", "PDDT", "DTHDT", "LSTALVDT"]
# Written out, so that they do not come from the library that reads them.
MONTHS = {
    "{d:02}-{m}-{y}": "Jan Feb Mrz Apr Mai Jun Jul Aug Sep Okt Nov Dez",
    "{d}. {m} {y}": "Januar Februar März April Mai Juni Juli August September Oktober November "
    "Dezember",
    "{d} {m} {y}": "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "{d} de {m} de {y}": "enero febrero marzo abril mayo junio julio agosto septiembre octubre "
    "noviembre diciembre",
    "{d:02}{m}{y}": "GEN FEB MAR APR MAG GIU LUG AGO SET OTT NOV DIC",
    "{d}/{m}/{y}": "jan fev mar abr mai jun jul ago set out nov dez",
    "{d}-{m}-{y}": "jan feb mrt apr mei jun jul aug sep okt nov dec",
    "{d} {m} {y} r.": "sty lut mar kwi maj cze lip sie wrz paź lis gru",
    "{d}.{m}.{y}": "sij velj ožu tra svi lip srp kol ruj lis stu pro",
    "{d} {m} {y} г.": "января февраля марта апреля мая июня июля августа сентября октября ноября "
    "декабря",
    "{y}. {m} {d}.": "jan. febr. márc. ápr. máj. jún. júl. aug. szept. okt. nov. dec.",
}


def written(table, spell, columns=DATES):
    return table.assign(**{c: table[c].map(spell, na_action="ignore") for c in columns})


def some(rng, among, share=0.3):
    return rng.choice(among.index[among], max(int(share * among.sum()), 6), replace=False)


@pytest.mark.parametrize("form", MONTHS)
def test_months_are_read_in_the_files_language(form):
    truth, names = sized_trial(form)[1], MONTHS[form].split()
    table = written(as_dates(truth), lambda t: form.format(d=t.day, m=names[t.month - 1], y=t.year))
    assert_reads_as(read_trial(table, **ARMS), truth)


def test_a_month_that_the_file_leaves_open_is_not_guessed():
    assert month_numbers({"lip", "jui"}) == {}
    assert month_numbers({"lip", "wrz"}) == {"lip": 7, "wrz": 9}


@pytest.mark.parametrize("kind", [int, float, "{}.00".format])
def test_the_seconds_of_spss_are_dates(kind):
    truth, origin = sized_trial(str(kind(1)))[1], pd.Timestamp("1582-10-14").date()
    table = written(as_dates(truth), lambda day: kind((day - origin).days * 86_400))
    assert_reads_as(read_trial(table, **ARMS), truth)


@pytest.mark.long
@pytest.mark.parametrize("word", ["Unknown", "UNK", "?", "#VALUE!", "unbekannt", "inconnue"])
@pytest.mark.parametrize("column", ["DTHDT", "PDDT"])
def test_a_date_that_is_not_known_is_not_taken_for_no_event(word, column):
    rng, truth = sized_trial(word, column)
    table = as_dates(truth)
    rows = some(rng, table[column].notna())
    table.loc[rows, column] = word
    (problem,) = refusal(table, **ARMS).problems
    event = "death" if column == "DTHDT" else "progression"
    assert problem.rows == tuple(sorted(rows + 2))
    assert f"{len(rows)} {event}s fewer" in problem.remedies[-1].label
    trial = ended(table, "happened", **ARMS)
    assert counts(trial) == true_counts(truth)
    assert f"{len(rows)} dates" in said(trial.notes, "has no date")
    denied = ended(table, "There was no", **ARMS)
    assert f"{len(rows)} rows" in said(denied.notes, "is read as empty")
    lost = question(table, f"unknown-as-none:{column}", missing=word, **ARMS)
    assert lost.rows == problem.rows


@pytest.mark.parametrize("word", ["NA", "-", "none", "#N/A", "[Not Applicable]"])
def test_a_word_for_none_still_means_no_event(word):
    truth = sized_trial(word)[1]
    assert_reads_as(read_trial(as_dates(truth).fillna(word), **ARMS), truth)


def test_a_flag_settles_what_an_unknown_date_means():
    rng, truth = sized_trial("flag")
    table = as_dates(truth).assign(death_event=truth["death_event"]).fillna({"DTHDT": "Unknown"})
    trial = read_trial(table, **ARMS)
    assert_reads_as(trial, truth)
    assert said(trial.notes, "is not known")
    table.loc[some(rng, truth["death_event"] == 1), "DTHDT"] = "Unknown"
    assert counts(ended(table, "happened", **ARMS)) == true_counts(truth)


def test_deaths_dated_by_the_rule_are_not_blamed_on_pfs():
    truth = sized_trial("next day")[1]
    table = as_dates(truth)
    both = (truth["death_event"] == 1) & (truth["progression_event"] == 1)
    table.loc[both, "DTHDT"] = "Unknown"
    table.loc[both, "LSTALVDT"] = table.loc[both, "PDDT"]
    trial = ended(table, "happened", **ARMS)
    assert (trial.control.death_time - trial.control.progression_time == 1).sum() > 4
    assert not [warning for warning in trial.warnings if "PFS" in warning]


def test_a_word_for_alive_is_never_dated_as_a_death():
    rng, truth = sized_trial("alive")
    table = as_dates(truth)
    table.loc[some(rng, truth["death_event"] == 0), "DTHDT"] = "alive"
    assert "--recode DTHDT:alive=" in offered(
        refusal(table, **ARMS, undated_events="impute").problems[0]
    )


def test_an_unknown_time_or_flag_is_not_taken_for_no_event():
    rng, truth = sized_trial("times")
    rows = some(rng, truth["death_event"] == 1)
    table = as_two_ends(truth).drop(columns="death_event").astype({"death_time": object})
    table.loc[rows, "death_time"] = "Unknown"
    problem = refusal(table, **ARMS, death_event="death_time").problems[0]
    assert f"up to {len(rows)} deaths fewer" in problem.remedies[-1].label
    table = truth.assign(death_event=truth["death_event"].map({1: "Y", 0: ""}))
    table.loc[rows, "death_event"] = "Unknown"
    (problem,) = refusal(table, **ARMS, empty_flags="censored").problems
    assert problem.rows == tuple(sorted(rows + 2))


PARTIAL = ["%Y-%m", "%m/%Y", "UN%b%Y", "%Y-%m-UK", "%B %Y", "%m/XX/%Y", "00.%m.%Y", "%Y"]


@pytest.mark.parametrize("form", PARTIAL)
def test_a_partial_date_spans_its_month_or_year(form):
    day = pd.Timestamp("2020-02-10")
    ((first, last),) = partial_dates([day.strftime(form)]).values()
    expected = ("2020-01-01", "2020-12-31") if form == "%Y" else ("2020-02-01", "2020-02-29")
    assert (first, last) == tuple(pd.Timestamp(end).toordinal() for end in expected)


@pytest.mark.long
@pytest.mark.parametrize(("column", "form"), list(zip(DATES * 2, PARTIAL, strict=True)))
@pytest.mark.parametrize("layout", [as_dates, as_redcap])
def test_a_partial_date_is_named_and_keeps_its_event(column, form, layout):
    rng, truth = sized_trial(column, form)
    table = layout(truth)
    rows = some(rng, table[column].notna())
    table.loc[rows, column] = [day.strftime(form) for day in table.loc[rows, column]]
    assert "partial dates" in refusal(table, **ARMS).problems[0].message
    trial = ended(table, "the middle", **ARMS)
    assert counts(trial) == true_counts(truth)
    for name in ("progression_time", "death_time"):
        error = getattr(trial.control, name) - truth.loc[truth["arm"] == "Zeta", name]
        assert np.abs(error).max() <= (365 if form == "%Y" else 30)


def test_deaths_that_all_lack_their_day_can_be_dated_but_not_dropped():
    truth = sized_trial("all")[1]
    table = written(as_dates(truth), "{:%Y-%m}".format, ["DTHDT"])
    assert offered(refusal(table, **ARMS).problems[0]) == ["--partial-dates impute"]
    trial = read_trial(table, **ARMS, partial_dates="impute")
    assert counts(trial) == true_counts(truth)
    assert not [warning for warning in trial.warnings if "bias" in warning]


def test_a_partial_date_that_ends_pfs_by_death_stays_a_death():
    truth = sized_trial("pfs")[1]
    table = as_dates(truth)
    table["PDDT"] = table["PDDT"].fillna(table["DTHDT"])
    tied = table["PDDT"] == table["DTHDT"]
    table.loc[tied] = written(table[tied], "{:%Y-%m}".format, ["PDDT", "DTHDT"])
    assert counts(ended(table, "the middle", **ARMS, pfs=True)) == true_counts(truth)
