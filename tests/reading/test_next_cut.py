"""A mapping keeps each answer, for about as many patients as it was given for."""

import json

import numpy as np
import pandas as pd
import pytest

from semicomp_core import InputError, read_trial
from semicomp_core.cli.main import main
from semicomp_core.reading.api import read_source
from semicomp_core.reading.dropout import dropouts
from semicomp_core.reading.kinds import KINDS
from semicomp_core.runtime.files import resource_root
from tests.reading.exports import cancer_trial, true_counts
from tests.reading.trials import by_first_offers, counts, question, refusal

TRUTH = cancer_trial(np.random.default_rng(5), 300)
CENSORED = TRUTH.index[TRUTH.eval("progression_event + death_event == 0")]


def saved(table, **choices):
    reading = read_source(table, choices)
    reading.checked_trial()
    return reading.mapping.to_json().encode()


def outside(count):
    return TRUTH.assign(ITTFL=np.where(TRUTH.index < count, "N", "Y"))


def with_reasons(*reasons):
    texts = pd.Series(np.resize(reasons, len(CENSORED)), CENSORED)
    return TRUTH.assign(censoring_reason=texts), texts.value_counts()


def dropped(trial):
    return np.concatenate(dropouts(trial)).sum()


def test_a_confirmation_holds_until_it_hits_many_more():
    mapping = saved(outside(10), confirm="population:ITTFL")
    assert json.loads(mapping)["choices"]["confirm"] == ["population:ITTFL"]
    assert len(read_trial(outside(14), mapping=mapping).confirmed) == 1
    again = saved(outside(14), confirm="population:ITTFL")
    assert read_trial(outside(20), mapping=again).confirmed
    grown = question(outside(20), "population:ITTFL", mapping=mapping)
    assert "settled for 10 patients" in grown.message
    assert read_trial(outside(20), mapping=mapping, confirm=grown.remedies[-1].value).confirmed


def test_the_first_count_stands_however_often_the_mapping_is_saved():
    first = saved(outside(10), confirm="population")
    second = read_source(outside(14), {}, saved=first).mapping.to_json().encode()
    assert question(outside(18), "population:ITTFL", mapping=second)


def test_a_confirmation_that_nothing_called_for_answers_nothing_later():
    assert question(outside(2), "population:ITTFL", mapping=saved(TRUTH, confirm="population"))


def test_a_new_confirmation_joins_those_of_the_mapping():
    mapping = saved(outside(10), confirm="population:ITTFL")
    table = outside(10).assign(age=np.where(TRUTH.index % 50, 50 + TRUTH.index % 20, 999))
    answer = question(table, "missing-code:age", mapping=mapping, covariates=["age"]).remedies[-1]
    trial = read_trial(table, mapping=mapping, covariates=["age"], confirm=answer.value)
    assert (answer.value, len(trial.confirmed)) == (("missing-code:age",), 2)


def test_a_remedy_that_grows_is_asked_about_though_it_hits_few():
    def lacking(count):
        return TRUTH.assign(arm=TRUTH["arm"].mask(TRUTH.index < count))

    mapping = saved(lacking(1), unusable_rows="drop")
    assert not read_trial(lacking(4), mapping=mapping).confirmed
    assert question(lacking(8), "remedy:unusable-rows", mapping=mapping)
    assert not read_trial(lacking(8), mapping=mapping, unusable_rows="drop").confirmed


@pytest.mark.parametrize("listed", [None, ["Withdrew consent"]])
@pytest.mark.parametrize("new", ["Lost to follow-up", "Transplant"])
def test_a_new_reason_is_asked_about(new, listed):
    mapping = saved(with_reasons("Ongoing", "Withdrew consent")[0], dropout=listed)
    assert b"Ongoing" not in mapping
    table, sizes = with_reasons("Ongoing", "Withdrew consent", new)
    assert new in question(table, "new-values:censoring_reason", mapping=mapping).message
    assert dropped(by_first_offers(table, mapping=mapping)) == sizes.sum() - sizes["Ongoing"]


def test_to_confirm_one_new_reason_is_not_to_confirm_the_next():
    mapping = saved(with_reasons("Ongoing")[0])
    second = read_source(
        with_reasons("Ongoing", "Moved")[0], {"confirm": "new-values"}, saved=mapping
    )
    later = with_reasons("Ongoing", "Moved", "Toxicity")[0]
    mapping = second.mapping.to_json().encode()
    assert (
        ': "Toxicity".' in question(later, "new-values:censoring_reason", mapping=mapping).message
    )


def test_a_mapping_of_an_earlier_release_asks_about_a_reason_that_it_does_not_list():
    choices = {"dropout": ["Withdrew consent"]}
    old = json.dumps({"format": "semicomp-mapping", "version": 8, "choices": choices}).encode()
    table, sizes = with_reasons("Ongoing", "Withdrew consent")
    assert dropped(read_trial(table, mapping=old)) == sizes["Withdrew consent"]
    later = with_reasons("Ongoing", "Withdrew consent", "Lost to follow-up")[0]
    assert question(later, "new-values:censoring_reason", mapping=old)


def test_a_reason_that_is_not_plainly_the_data_cut_is_asked_about():
    table, sizes = with_reasons("Ongoing", "Withdrew consent", "Transplant", "Laufend")
    table_of = question(table, "reasons").meanings
    assert table_of.counts == sizes.to_dict()
    meant = table_of.proposed | {"Transplant": "dropout", "Laufend": "no dropout"}
    trial = read_trial(table, **table_of.as_choices(meant))
    assert dropped(trial) == sizes["Withdrew consent"] + sizes["Transplant"]
    assert question(table, "reasons", reason_meanings="Transplant=dropout")


@pytest.mark.parametrize(
    "choices", [{"dropout": "Ongoing"}, {"reason_meanings": "Ongoing=dropout"}]
)
def test_those_whom_the_rule_counted_stay_when_a_reason_is_marked(choices):
    table, sizes = with_reasons("Ongoing", "Last tumour assessment")
    table.loc[CENSORED, "progression_time"] = 30
    assert dropped(read_trial(table, confirm="reversed-flag")) == sizes["Last tumour assessment"]
    assert dropped(read_trial(table, confirm="reversed-flag", **choices)) == sizes.sum()


def test_a_new_status_is_not_taken_for_no_death():
    table = TRUTH.assign(death_event=TRUTH["death_event"].map({0: "A", 1: "B"}))
    mapping = saved(table, death_event_value="B")
    table.loc[table.index[table["death_event"] == "B"][:4], "death_event"] = "C"
    assert question(table, "new-values:death_event", mapping=mapping).meanings.proposed["C"] is None
    assert counts(by_first_offers(table, mapping=mapping)) == true_counts(TRUTH)


def test_what_cannot_be_meant_is_refused():
    with pytest.raises(InputError, match="no kind of question"):
        read_trial(TRUTH, confirm="everything")
    assert "COLUMN:OLD=NEW" in str(refusal(TRUTH, recode="arm:Plcebo=Placebo"))
    assert "by time" in str(refusal(with_reasons("Ongoing")[0], reason_meanings="Ongoing=maybe"))
    damaged = json.loads(saved(TRUTH)) | {"data_cut": {"hits": {"copies": "many"}}}
    with pytest.raises(InputError, match="damaged"):
        read_trial(TRUTH, mapping=json.dumps(damaged).encode())


def test_check_prints_the_kind_and_then_lists_what_was_confirmed(tmp_path, capsys):
    file, mapping = str(tmp_path / "simulated.csv"), str(tmp_path / "mapping.json")
    outside(10).to_csv(file, index=False)
    assert main(["check", file]) != 0
    assert "It is right as it is: --confirm population:ITTFL" in capsys.readouterr().err
    assert main(["check", file, "--confirm", "population:ITTFL", "--save-mapping", mapping]) == 0
    text = capsys.readouterr().out
    assert text.index("In the file") < text.index("was confirmed") < text.index("How the file")
    assert main(["check", file, "--mapping", mapping, "--json"]) == 0
    (told,) = json.loads(capsys.readouterr().out)["data"]["confirmed"]
    assert "10 patients" in told


def test_the_manual_has_every_kind():
    page = (resource_root() / "docs" / "reference" / "reading.md").read_text("utf-8")
    assert [kind for kind in KINDS if f"`{kind}`" not in page] == []
