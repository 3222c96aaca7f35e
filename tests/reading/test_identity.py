"""A patient who is in the file twice, and sites that number their own patients."""

import numpy as np
import pandas as pd
import pytest

from semicomp_core.reading import read_trial
from semicomp_core.reading.api import read_source
from tests.reading.trials import (
    EXPORTS,
    SHAPES,
    as_adtte,
    as_dates,
    assert_reads_as,
    by_first_offers,
    counts,
    ended,
    question,
    refusal,
    sized_trial,
    true_counts,
)

ARMS = {"control": "Zeta"}


def with_copies(rng, table, count):
    copies = table.loc[rng.choice(table.index, count, replace=False)]
    return pd.concat([table, copies]).sort_index(kind="stable").reset_index(drop=True)


@pytest.mark.long
@pytest.mark.parametrize("shape", ["wide", "pfs", "dates"])
@pytest.mark.parametrize(("name", "copies"), [("barcode", 1), ("Pseudonym", 20), ("PatientID", 7)])
@pytest.mark.parametrize("row_number", ["sample", "ID"])
def test_a_repeated_patient_is_asked_about_under_any_name(shape, name, copies, row_number):
    rng, truth = sized_trial(shape, name, row_number)
    table = with_copies(rng, SHAPES[shape](truth), copies).rename(columns={"id": name})
    table[row_number] = table.index
    if name == "barcode":
        table[name] = "TC-" + table[name].astype(str)
    (problem,) = refusal(table, **ARMS).problems
    assert (problem.column, len(problem.rows)) == (name, 2 * copies)
    assert_reads_as(ended(table, "Merge", **ARMS), truth)


def test_a_mapping_saved_for_single_rows_asks_about_the_next_cuts_copies():
    rng, truth = sized_trial("cut")
    table = truth.assign(Pseudonym="P" + truth["id"].astype(str))
    saved = read_source(table, ARMS).mapping.to_json().encode()
    table = with_copies(rng, table, 10).assign(id=lambda rows: rows.index)
    assert_reads_as(ended(table, "Merge", mapping=saved), truth)


def test_copies_with_no_identifier_are_asked_about():
    rng, truth = sized_trial("none")
    table = with_copies(rng, truth.drop(columns="id"), len(truth) // 2)
    assert len(question(table, "copies", **ARMS).rows) == len(truth) // 2
    assert counts(by_first_offers(table, **ARMS)) == true_counts(truth)


@pytest.mark.parametrize("seed", range(5))
def test_patients_who_only_end_alike_are_not_taken_for_one(seed):
    truth = sized_trial(seed)[1]
    pair = truth.index[truth.eval("arm == 'Zeta' and progression_event + death_event == 0")][:2]
    truth.loc[pair, ["progression_time", "death_time"]] = 4000
    derived = {"weeks": truth["death_time"] // 7, "end": as_dates(truth)["LSTALVDT"], "study": 1}
    truth.loc[pair, "weight"] = 70.25
    assert_reads_as(read_trial(truth.assign(**derived), **ARMS), truth)


@pytest.mark.parametrize("layout", ["long", "adtte", "events", "intervals", "transitions"])
@pytest.mark.parametrize("sites", [2, 9])
def test_numbers_that_repeat_across_sites_are_named(layout, sites):
    rng, truth = sized_trial(layout, sites)
    truth["Klinik"] = rng.choice(list("ABCDEFGHI")[:sites], len(truth))
    truth["id"] = truth.groupby("Klinik").cumcount() + 1
    table = (SHAPES | EXPORTS)[layout](truth)
    choices = ARMS | {"long": {"progression_code": 2, "death_code": 1}}.get(layout, {})
    choices |= {"events": {"progression_code": 1, "death_code": 2}}.get(layout, {})
    (problem,) = refusal(table, **choices).problems
    assert 'repeat across "Klinik"' in problem.message
    assert_reads_as(ended(table, "apart by Klinik", **choices), truth)


def test_assessments_are_matched_within_the_site_too():
    truth = sized_trial("scans")[1].assign(site=lambda rows: rows.index % 3)
    truth["id"] = truth.index // 3
    visits = truth[["id", "site"]].assign(day=truth["progression_time"] / 2, response="SD")
    trial = read_trial(truth, **ARMS, site="site", assessments=visits)
    assert counts(trial) == true_counts(truth)
    np.testing.assert_allclose(trial.control.last_clear_time, trial.control.progression_time / 2)


def test_two_assessors_are_not_taken_for_two_sites():
    table = as_adtte(sized_trial("assessors")[1])
    later = table["AVAL"] + 30 * (table["CNSR"] > 0)
    both = pd.concat([table.assign(by="A"), table.assign(by="B", AVAL=later)])
    assert "--where by=A" in str(refusal(both, **ARMS))
