"""The answer, read aloud for a table of simulated trials, and its rules one by one."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from semicomp_core import Analysis, RhoPrior, Settings, fit, read_trial, simulate
from semicomp_core.analysis.verdict import Period
from semicomp_core.document.sections import answer
from semicomp_core.document.sections.answer import plain_answer
from semicomp_core.document.sections.tipping import rho_stakes
from semicomp_core.estimands.round_times import round_times
from semicomp_core.sentences.counts import everyone, gap_in_words
from semicomp_core.simulation.illness_death import Hazards, Weibull
from tests.support import colon, fit_table

pytestmark = pytest.mark.usefixtures("_as_if_converged")
PRIOR = RhoPrior.uniform(0.2, 0.8)
# Progression on placebo and on the drug, in months. The effects are many standard errors.
PROGRESSION = {
    "none": (Weibull(12, 1), Weibull(12, 1)),
    "more": (Weibull(24, 1), Weibull(8, 1)),
    "crossing": (Weibull(8, 3), Weibull(20, 0.6)),
}
SURVIVORS = (
    r"About \d+ in 100 would be alive at {} whichever treatment they received\. Of 100 such, \d+ "
    r"would have had relapse on placebo and \d+ on drug"
)
PERIOD = r"from \d+( months?)? to \d+ (months|years?)"
ASSUMES = r"It assumes lifespans on the two treatments are linked \(ρ from 0\.2 to 0\.8\)\."
MORE = r": \d+ more \(95% interval \d+ to \d+\)\."
# The trial, whether its event is bad, the month, and the whole headline but for its cautions.
CASES = {
    "no effect": (
        ("none", "bad", 12),
        rf"{SURVIVORS.format('1 year')}: (as many|1 \w+) \(95% interval \d+ fewer to \d+ more\)\. "
        rf"No difference in relapse is clear at any time, though one may exist\. {ASSUMES}",
    ),
    "harm": (
        ("more", "bad", 6),
        rf"{SURVIVORS.format('6 months')}{MORE} This harm is clear {PERIOD}\. {ASSUMES}",
    ),
    "a good event": (
        ("more", "good", 18),
        rf"{SURVIVORS.format('18 months')}{MORE} This benefit is clear {PERIOD}\. {ASSUMES}",
    ),
    "an event that is not judged": (
        ("more", None, 6),
        rf"{SURVIVORS.format('6 months')}{MORE} This gap is clear {PERIOD}\. {ASSUMES}",
    ),
    "a crossing": (
        ("crossing", "bad", 18),
        rf"The effect changes direction: more relapse on drug \(a harm\) is clear {PERIOD}, and "
        rf"less {PERIOD}\. {SURVIVORS.format('18 months')}: .*?\)\. {ASSUMES}",
    ),
    "an unsupported time": (
        ("more", "bad", 60),
        r"The data cannot compare survivors at 5 years: fewer than 10 patients are at risk in arm "
        rf"placebo\. More relapse on drug \(a harm\) is clear {PERIOD}\. {ASSUMES}",
    ),
}


@cache
def fitted(design):
    """Both arms share their random numbers, so with no effect they are the same patients."""
    arms = []
    for label, progression in zip(("placebo", "drug"), PROGRESSION[design], strict=True):
        hazards = Hazards(progression, Weibull(60, 1), Weibull(30, 1), variance=0.2)
        onset, death = hazards.draw(np.random.default_rng(1), 400)
        last = np.minimum(death, 30)
        columns = {"progression_time": np.minimum(onset, last), "progression_event": onset < last}
        arms.append(
            pd.DataFrame({"arm": label, **columns, "death_time": last, "death_event": death < 30})
        )
    trial = read_trial(pd.concat(arms), time_unit="months", progression_name="relapse")
    return fit(trial, Settings(model="adaptive", chains=2, iterations=500))


def analysis_of(design, kind="bad"):
    result = fitted(design)
    return Analysis(result=result.for_trial(replace(result.trial, progression_is=kind)))


@pytest.mark.parametrize("case", CASES)
def test_the_headline_reads_as_it_should(case):
    (design, kind, month), expected = CASES[case]
    assert re.fullmatch(expected, str(plain_answer(analysis_of(design, kind), month)))


def test_a_failed_check_is_told_last():
    result = fit(colon(), Settings(model="naive", chains=2, iterations=50))
    words = str(plain_answer(Analysis(result=result), 1826))
    assert re.search(r"Take care: the model fails a check, .* estimate (dis)?agrees\.$", words)


@pytest.mark.parametrize("design", PROGRESSION)
def test_at_every_time_its_whole_numbers_add_up(design):
    analysis = analysis_of(design)
    result = analysis.result
    for time in round_times(result.trial):
        words, patients = str(plain_answer(analysis, time)), everyone(result, time)
        assert not re.search(r"\d\.\d|either arm|τ", re.sub(r"ρ from \S+ to \S+", "", words))
        assert [sum(arm) for arm in patients.counts + patients.model_free] == [100] * 4
        alive = [100 - arm[-1] for arm in patients.counts]
        assert alive == [round(100 * share) for share in result.survival([time])["mean"][:2]]
        risks = result.stratum_risks(PRIOR, [time])
        if found := re.search(r"About (\d+) .* such, (\d+) .*? and (\d+) on drug(.*)", words):
            stratum, first, second = map(int, found.groups()[:3])
            assert stratum <= min(alive)
            assert [first, second] == [round(100 * risk) for risk in risks["mean"][:2]]
            gap = re.match(r": (\d+)", found[4])
            assert not gap or int(gap[1]) == abs(second - first)
        assert bool(found) == risks["supported"][0]


def test_the_states_are_those_that_the_simulated_patients_are_in():
    result = fitted("more")
    table = result.states([12]).set_index(["role", "state"]).sort_index()
    for role, arm in zip(("control", "treatment"), result.trial.arms, strict=True):
        dead, progressed = arm.death_time <= 12, arm.progressed & (arm.progression_time <= 12)
        counted = [np.mean(flags) for flags in (~dead & progressed, ~dead & ~progressed, dead)]
        rows = table.loc[role]
        assert list(rows["model_free"]) == pytest.approx(counted)
        assert ((rows["lower"] < counted) & (counted < rows["upper"])).all()
    assert re.fullmatch(
        r"Of 100 patients on placebo, at 1 year \d+ are alive without relapse, \d+ alive after it "
        r"and \d+ dead\. On drug it is \d+, \d+ and \d+\.",
        str(everyone(result, 12)),
    )


def test_where_progression_is_no_longer_followed_the_living_are_not_told_apart():
    table = simulate(1, 300, seed=1)
    table.loc[table["progression_time"] > 20, ["progression_time", "progression_event"]] = 20, 0
    patients = everyone(fit_table(table, times=[40]), 40)
    assert patients.states == ["Alive", "Dead"]
    assert [len(arm) for arm in patients.counts + patients.model_free] == [2] * 4


def test_after_follow_up_there_is_no_model_free_count_and_it_says_so():
    patients = everyone(fitted("none"), 60)
    assert patients.model_free == [[], []]
    assert patients.deaths.endswith("Few patients are still followed.")


@pytest.mark.parametrize(
    ("periods", "time", "words"),
    [
        ([[1.66, 3, 4.01]], 3, "from 2 to 4 months."),
        ([[1.66, 3, 4.01]], 1.8, "from 1.8 to 4 months."),
        ([[2.2, 2.8]], 12, "is not clear, but less relapse on drug (a benefit) is clear from "
         "2.2 to 2.8 months."),
        ([[3, 6], [9, 24]], 6, "from 3 to 6 months and from 9 months to 2 years."),
        ([[2], [4, 6], [9, 10, 11]], 2, "at 2 months and from 9 to 11 months, among other"),
    ],
)  # fmt: skip
def test_a_period_claims_no_time_that_is_not_clear(monkeypatch, periods, time, words):
    monkeypatch.setattr(answer, "clear_periods", lambda *_: [Period("below", t) for t in periods])
    assert words in plain_answer(analysis_of("none"), time).basis


def test_it_says_if_an_end_of_the_range_has_no_support():
    result, wide = fitted("more"), RhoPrior.uniform(-1, 1)
    table = result.tau_under(wide)
    only_on_average = (table["band_lower"] > 1) & ~result.tau(-1)["supported"]
    answer = plain_answer(Analysis(result=result, agreed=wide), result.times[only_on_average][0])
    assert "the data cannot support τ at ρ = −1" in answer.caution


def test_a_gap_in_survival_at_another_time_is_not_passed_over():
    table = simulate(1, 300, seed=1)
    table.loc[(table["arm"] == 1) & (table["death_time"] > 20), "death_time"] += 200
    deaths = everyone(fit_table(table, times=[2]), 2).deaths
    assert re.search(r"Later, up to \d+ fewer\.$", deaths)


@pytest.mark.parametrize(
    ("apart", "lower", "upper", "words"),
    [
        (-10, -15.2, -4.8, "10 fewer (95% interval 5 to 15)"),
        (6, -0.3, 12, "6 more (95% interval 1 fewer to 12 more)"),
        (0, -5, 5, "as many (95% interval 5 fewer to 5 more)"),
        (5, 0.01, 10, "5 more (95% interval 0 to 10)"),
        (0, -0.4, -0.1, "as many (95% interval 0 to 1 fewer)"),
        (2, 0.6, 1.4, "2 more (95% interval 1 to 2)"),
    ],
)
def test_a_gap_keeps_the_side_of_each_limit_and_lies_between_them(apart, lower, upper, words):
    assert gap_in_words(apart, lower, upper) == words


@pytest.mark.parametrize(
    ("first", "last", "supported", "words"),
    [
        (0.48, 0.46, True, "from 0.48 to 0.46, and its 95% interval lies below 1 throughout. So ρ "
         "hardly matters"),
        (0.6, 0.4, True, "So ρ changes the size of the answer, though not its side."),
        (0.9, 0.6, True, "decides whether its 95% interval includes 1. So ρ matters"),
        (0.5, 0.5, np.arange(21) > 3, "ρ from 0.2 to 1 moves τ from 0.50 to 0.50, and for other"),
        (0.5, 0.5, False, "cannot support τ at 1 year for any ρ from 0 to 1."),
    ],
)  # fmt: skip
def test_the_host_is_told_whether_rho_is_worth_a_meeting(
    monkeypatch, first, last, supported, words
):
    medians, result = np.linspace(first, last, 21), analysis_of("none").result
    table = pd.DataFrame({"rho": np.linspace(0, 1, 21), "median": medians, "supported": supported})
    table = table.assign(time=12, prob_below_one=0.9, stratum=0.5, reason="")
    table = table.assign(lower=medians / 1.4, upper=medians * 1.4)
    monkeypatch.setattr(type(result), "tau", lambda *_: table)
    assert words in rho_stakes(result, 12, 12)
