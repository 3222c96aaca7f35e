"""The plain answer, and times as a clinician says them."""

import re
from dataclasses import replace

import numpy as np
import pytest

from semicomp_core import RhoPrior, read_trial, simulate
from semicomp_core.sentences import answer
from semicomp_core.sentences.answer import plain_answer
from semicomp_core.sentences.conclusion import Effect
from semicomp_core.trial import rounded_time, time_in_words
from tests.support import colon, fit_table

PRIOR = RhoPrior.uniform(0.2, 0.8)


@pytest.fixture(scope="module")
def result():
    table = simulate(1, 300, seed=1).replace({"arm": {0: "placebo", 1: "drug"}})
    return fit_table(table, times=[0.01, 10, 30, 60], time_unit="days", progression_name="relapse")


def found(monkeypatch, side, times, everywhere=True):
    finding = Effect(side, [np.array(times, dtype=float)], (0.2, 0.8), everywhere)
    monkeypatch.setattr(answer, "effects", lambda *_: [finding])


def test_it_gives_the_risks_and_survival_of_the_tables_with_no_greek(result):
    words = plain_answer(result, PRIOR, 30)
    risks, alive = (
        [round(100 * share) for share in table["mean"][:2]]
        for table in (result.stratum_risks(PRIOR, [30]), result.survival([30]))
    )
    assert words.risks.startswith(
        f"Of 100 patients who would be alive at 30 days whichever treatment they received, about {risks[0]} would "
        f"have had relapse by then on placebo and {risks[1]} on drug"
    )
    assert f"{alive[0]} in 100 would be alive at 30 days on placebo and {alive[1]} on" in words[2]
    assert not re.search("[α-ωΑ-Ω]", " ".join(words))


def test_where_the_data_cannot_say_it_gives_no_risk_but_still_survival(result):
    words = plain_answer(result, PRIOR, 0.01)
    assert words.risks.startswith("The data cannot say")
    assert "would be alive" in words.survival


def test_a_time_outside_the_finding_is_not_passed_off_as_inside_it(result, monkeypatch):
    found(monkeypatch, "below", [30, 60])
    assert plain_answer(result, PRIOR, 30).robustness.startswith("The data show less relapse")
    outside = plain_answer(result, PRIOR, 10).robustness
    assert outside.startswith("At this time the data do not settle it")
    assert "By 60 days, inside that period" in outside


def test_a_finding_for_part_of_the_range_says_so(result, monkeypatch):
    found(monkeypatch, "below", [30], everywhere=False)
    assert "only for part of the range" in plain_answer(result, PRIOR, 30).robustness


@pytest.mark.parametrize(
    ("side", "kind", "words"),
    [
        ("below", "bad", "less relapse on drug, a benefit,"),
        ("above", "bad", "more relapse on drug, a harm,"),
        ("below", "good", "less relapse on drug, a harm,"),
        ("above", "good", "more relapse on drug, a benefit,"),
        ("above", None, "more relapse on drug at"),
    ],
)
def test_it_judges_only_an_event_that_is_known_to_be_good_or_bad(
    result, monkeypatch, side, kind, words
):
    found(monkeypatch, side, [30])
    judged = result.for_trial(replace(result.trial, progression_is=kind))
    assert words in plain_answer(judged, PRIOR, 30).robustness


def test_a_gap_in_survival_at_another_time_is_not_passed_over():
    table = simulate(1, 300, seed=1)
    table.loc[(table["arm"] == 1) & (table["death_time"] > 20), "death_time"] += 200
    words = plain_answer(fit_table(table, times=[2, 60]), PRIOR, 2).survival
    assert re.search(r"The gap is widest at time 60, .*: \d+ more alive", words)


@pytest.mark.parametrize(
    ("control", "treatment", "lower", "upper", "words"),
    [
        (0.191, 0.091, -0.152, -0.048, "10 fewer (95% interval 5 to 15 fewer)"),
        (0.186, 0.084, -0.14, -0.06, "10.2 fewer (95% interval 6 to 14 fewer)"),
        (0.2, 0.26, -0.003, 0.12, "6 more (95% interval 0.3 fewer to 12 more)"),
        (0.2, 0.203, -0.05, 0.05, "about as many (95% interval 5 fewer to 5 more)"),
        (0.2, 0.25, 0.0001, 0.1, "5 more (95% interval 0.1 to 10 more)"),
    ],
)
def test_a_gap_keeps_the_side_of_each_limit(control, treatment, lower, upper, words):
    rows = [{"mean": control}, {"mean": treatment}, {"mean": treatment - control}]
    rows[2] |= {"lower": lower, "upper": upper}
    assert answer._gap(rows, 100) == words


def test_long_follow_up_is_told_in_months_or_years_with_the_exact_time_at_hand():
    trial = colon()
    told = [rounded_time(trial, time) for time in (41, 183, 365, 500, 1826, 2000)]
    assert told == ["41 days", "6 months", "1 year", "16.4 months", "5 years", "5.5 years"]
    assert time_in_words(trial, 365) == "1 year (365 days)"
    assert rounded_time(read_trial(simulate(1, 60, seed=1)), 41) == "time 41"
