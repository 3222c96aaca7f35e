"""Reasons for censoring, who counts as a dropout, and the warning."""

import json

import numpy as np
import pandas as pd
import pytest

from semicomp_core import censoring_reasons, load_sample, read_trial, simulate
from semicomp_core.cli.main import main
from semicomp_core.reading.dropout import dropout_rule, dropouts, longest_lag
from semicomp_core.reading.reasons import proposed_meaning
from semicomp_core.reading.samples import SAMPLES
from semicomp_core.simulation.illness_death import NEW_THERAPY, ONGOING
from tests.reading.trials import question, refusal

TABLE = simulate(9, 400, seed=1)
SCANNED = {"last_clear_time": "last_clear_time", "time_unit": "weeks"}
ADTTE = pd.read_csv(SAMPLES["phase3"].path)
ADSL = pd.read_csv(SAMPLES["phase3"].other_paths[0])


def tally(trial):
    rows = censoring_reasons(trial).query("patients > 0")
    return {(row.arm, row.reason, row.dropout): row.patients for row in rows.itertuples()}


def export(adtte=ADTTE, **choices):
    return read_trial(adtte, adsl=ADSL, control="Chemotherapy", **choices)


def test_an_export_gives_the_counts_of_its_own_report():
    pfs = ADTTE.query("PARAMCD == 'PFS'").merge(ADSL)
    own = pfs.query("CNSR == 1").value_counts(["TRT01P", "EVNTDESC"])
    trial = load_sample("phase3")
    assert tally(trial) == {(*key, key[1] != ONGOING): count for key, count in own.items()}
    patterns = trial.censoring_patterns().set_index(["pattern", "arm"])["patients"]
    deaths = pfs.query("EVNTDESC == 'Death'").value_counts("TRT01P")
    assert patterns["death without progression"].to_dict() == deaths.to_dict()
    assert patterns["death after follow-up for progression ended"].min() > 0
    assert patterns.sum() == len(ADSL)
    assert len(load_sample("colon").censoring_patterns()) == 8


def test_the_description_that_holds_the_reasons_is_the_one_proposed():
    vague = ADTTE["EVNTDESC"].mask(ADTTE["CNSR"] == 1, "Last tumour assessment")
    assert tally(export(ADTTE.assign(CNSDTDSC=ADTTE["EVNTDESC"], EVNTDESC=vague))) == tally(
        export()
    )
    assert tally(export(ADTTE.assign(CNSDTDSC=vague))) == tally(export())
    reasons = {key[1:] for key in tally(export(ADTTE.assign(EVNTDESC=vague)))}
    early = "Last tumour assessment, long before death or last contact"
    assert reasons == {("Last tumour assessment", False), (early, True)}


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("Started subsequent anti-cancer therapy", "dropout"),
        ("No progression before new treatment", "dropout"),
        ("No progression; new anticancer therapy started", "dropout"),
        ("No PD, subsequent therapy", "dropout"),
        ("Without progression and started other treatment", "dropout"),
        ("Death after 2 or more missed assessments", "dropout"),
        ("LOST_TO_FOLLOW_UP", "dropout"),
        ("Subject withdrew consent", "dropout"),
        ("Withdrawn by sponsor", "dropout"),
        ("Ongoing without event", "no dropout"),
        ("Alive at data cut-off with no new anticancer therapy", "no dropout"),
        ("Study discontinued by sponsor", "no dropout"),
        ("Death", "no dropout"),
        ("Last Tumor Assessment", "by time"),
        ("Alive without progression", "by time"),
        ("Transplant before the data cut-off", None),
        ("Site closed by sponsor", None),
        ("Investigator decision", "dropout"),
        ("No new lesions; subsequent therapy", "dropout"),
        ("No post-baseline assessment", "dropout"),
        ("Neue Therapie", None),
        ("2", None),
    ],
)
def test_a_reason_is_proposed_from_its_words(text, meaning):
    assert proposed_meaning(text) == meaning


def test_the_user_says_which_reasons_are_dropouts():
    chosen = {key[1] for key in tally(export(dropout=["withdrew CONSENT"])) if key[2]}
    assert chosen == {"Withdrew consent"}
    assert "This trial has no dropouts." in dropout_rule(export(dropout=[]))
    assert export(dropout=[]).digest == export(censoring_reason="").digest == export().digest
    typed = {"adsl": ADSL, "control": "Chemotherapy", "dropout": ["Moved", NEW_THERAPY]}
    assert 'has "Moved"' in question(ADTTE, "reasons:absent", **typed).message


@pytest.mark.parametrize(
    ("change", "choices", "words"),
    [
        ({}, {"dropout": ["Moved"]}, f'Their reasons are "{NEW_THERAPY}"'),
        ({}, {"censoring_reason": "why"}, 'no column "why"'),
        ({}, {"censoring_reason": "", "dropout": [NEW_THERAPY]}, "Which column holds them?"),
        (
            {"note": TABLE.index.map("Patient {} moved".format)},
            {"censoring_reason": "note"},
            "free",
        ),
    ],
)
def test_what_cannot_be_meant_is_refused(change, choices, words):
    assert words in str(refusal(TABLE.assign(**change), **SCANNED, **choices))


def test_with_no_reasons_the_rule_finds_those_who_lived_on_and_nobody_else():
    trial = read_trial(TABLE, censoring_reason="", **SCANNED)
    assert 15 < longest_lag(trial) < 17, "two gaps between scans"
    rows = TABLE[TABLE["arm"] == 1]
    lived_on = rows["death_time"] - rows["last_clear_time"] > longest_lag(trial)
    control, treatment = dropouts(trial)
    assert not control.any()
    assert np.array_equal(treatment, lived_on & (rows["censoring_reason"] == NEW_THERAPY))
    assert f"by more than {longest_lag(trial):g} weeks" in dropout_rule(trial)


@pytest.mark.parametrize("choices", [SCANNED, {"last_clear_time": ""}])
def test_follow_up_that_ends_at_the_last_scan_is_no_dropout(choices):
    trial = read_trial(simulate(8, 400, seed=1), censoring_reason="", **choices)
    assert not np.concatenate(dropouts(trial)).any()


def test_unequal_or_heavy_dropout_is_warned_of_with_its_reason():
    def warning(table):
        return next((w for w in read_trial(table, **SCANNED).warnings if "Dropout" in w), "")

    assert "Dropout is unequal: 0% of arm 0 and" in warning(TABLE)
    assert f'The reason is "{NEW_THERAPY}"' in warning(TABLE)
    treated = TABLE[TABLE["arm"] == 1]
    assert "Dropout is heavy" in warning(pd.concat([treated.assign(arm=0), treated]))
    assert warning(TABLE.drop(TABLE.index[TABLE["censoring_reason"] == NEW_THERAPY][4:])) == ""
    assert f'most unequal reason is "{NEW_THERAPY}"' in load_sample("phase3").warnings[0]


def test_check_shows_them_and_a_mapping_keeps_the_choice(tmp_path, capsys):
    file, mapping = str(tmp_path / "simulated.csv"), str(tmp_path / "mapping.json")
    TABLE.rename(columns={"censoring_reason": "why"}).to_csv(file, index=False)
    flags = ["--censoring-reason", "why", "--dropout", ONGOING, "--save-mapping", mapping]
    assert main(["check", file, *flags]) == 0
    assert f'count as dropping out are "{ONGOING}"' in capsys.readouterr().out
    assert main(["check", file, "--mapping", mapping, "--json"]) == 0
    count = int(((TABLE["arm"] == 1) & (TABLE["censoring_reason"] == NEW_THERAPY)).sum())
    row = {"role": "treatment", "reason": NEW_THERAPY, "patients": count, "dropout": False}
    assert row in json.loads(capsys.readouterr().out)["data"]["censoring"]
