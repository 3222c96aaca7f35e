"""`Result.with_kappa`, the tipping point and the bounds' intervals, on a short fit of colon."""

from dataclasses import replace

import numpy as np
import pytest

from semicomp_core import Analysis, Expert, InputError, RhoPrior, Settings, fit
from semicomp_core.analysis.estimates import at_rho, stratum_of
from semicomp_core.analysis.tipping import tipping_points
from semicomp_core.assumptions.kappa import Kappa
from semicomp_core.document.sections.answer import plain_answer, risks_sentence
from semicomp_core.document.sections.conclusion import conclusion
from semicomp_core.document.sections.stratum import stratum_blocks
from semicomp_core.document.sections.tau import bounds_sentence
from semicomp_core.document.sections.tipping import tipping_sentence
from semicomp_core.estimands.curves import Curves
from semicomp_core.sentences.verdicts import tau_sentence
from tests.support import SHORT, colon

pytestmark = pytest.mark.usefixtures("_as_if_converged")
TIMES, LATE, SPAN = [0, 10, 365, 1826, 2600], 1826, (0.2, 0.8)


@pytest.fixture(scope="module")
def result():
    return fit(colon("sex"), SHORT, times=TIMES)


def test_zero_is_the_paper_and_nothing_changes_the_fit(result):
    before, relaxed = result.tau(), result.with_kappa(0.5)
    assert (result.kappa, relaxed.kappa) == ((0, 0), (0.5, 0.5))
    assert not relaxed.tau().equals(before)
    assert relaxed.with_kappa(0).tau().equals(before)
    assert result.tau().equals(before)
    assert relaxed.survival().equals(result.survival())
    assert relaxed.tau()["stratum"].equals(before["stratum"])
    renamed = relaxed.for_trial(replace(result.trial, name="Another name"))
    assert renamed.tau().equals(relaxed.tau())


def test_each_arms_kappa_moves_its_own_risk_alone(result):
    paper, relaxed = (
        one.stratum_risks(0.5, LATE)["mean"] for one in (result, result.with_kappa((0.5, 0)))
    )
    assert relaxed[0] < paper[0]
    assert relaxed[1] == paper[1]


def test_it_reaches_the_band_a_prior_and_subgroups(result):
    relaxed, columns = result.with_kappa((-0.4, 0.4)), ["median", "band_lower", "band_upper"]
    for ask in (
        lambda one: one.tau(0.5),
        lambda one: one.tau_under(RhoPrior.uniform(*SPAN)),
        lambda one: one.subgroup_tau({"sex": 1}, 0.5, [365, LATE]),
    ):
        paper, moved = (ask(one).set_index("time").loc[LATE, columns] for one in (result, relaxed))
        assert (moved < paper).all()
    everyone = relaxed.subgroup_tau({"sex": [0, 1]}, 0.5)
    assert everyone.drop(columns=["patients", "converged"]).equals(relaxed.tau(0.5))


def test_a_value_does_not_depend_on_what_was_asked_before():
    one, other = (
        fit(
            colon("age", "nodes"), Settings(model="bnp", chains=1, iterations=30), times=TIMES
        ).with_kappa(0.6)
        for _ in range(2)
    )
    one.tau()
    assert one.tau(0.5, LATE).equals(other.tau(0.5, LATE))


@pytest.mark.parametrize("kappa", [0.96, -1, float("nan"), (0.1, 0.2, 0.3), (), "much"])
def test_a_kappa_that_is_none_is_refused(result, kappa):
    with pytest.raises(InputError, match="κ"):
        result.with_kappa(kappa)


@pytest.mark.parametrize("ends", [(0.5, 0.1), (0, 1), 0.3, (0.3,)])
def test_so_is_an_experts_range(ends):
    with pytest.raises(InputError, match="κ"):
        Expert("Surgeon", 0, 1, kappa=ends)


def side(result, kappa):
    return Analysis(result=result.with_kappa(kappa)).verdict(LATE).side


def test_no_smaller_departure_of_any_kind_changes_the_verdict(result):
    analysis = Analysis(result=result)
    opposite, _ = tipping_points(analysis.primary, Kappa(0, 0), LATE, None).values()
    (size, other), less = opposite.point.pair, opposite.point.control - 0.05
    assert size == -other > 0.05
    assert side(result, (size, other)) is None
    for kappa in [(less, -less), (-less, less), (less, less), (-less, -less), (less, 0)]:
        assert side(result, kappa) == "below"
    assert f"κ = {size:g} on Obs and −{size:g} on Lev+5FU" in tipping_sentence(analysis, LATE)
    for ends, words in (((0, 0.8), "changes at κ = 0.8 on Obs"), ((-0.05, 0.05), "stays the same")):
        asked = replace(analysis, experts=[Expert("Surgeon", *SPAN, kappa=ends)])
        assert f"on each arm, the verdict {words}" in tipping_sentence(asked, LATE)


def test_the_sentence_says_when_nothing_changes_it_or_there_is_nothing_to_change(result):
    analysis = Analysis(result=result, rhos=[1])
    assert tipping_sentence(analysis, 365).count("no κ at which the data support τ changes") == 2
    assert "no conclusion" in tipping_sentence(analysis, 10)


def test_with_no_effect_it_says_what_would_make_one_appear():
    trial = colon()
    twins = fit(replace(trial, treatment=replace(trial.control, label="Twin")), SHORT, times=LATE)
    analysis = Analysis(result=twins)
    opposite, same = tipping_points(analysis.primary, Kappa(0, 0), LATE, None).values()
    assert (analysis.verdict().side, same) == (None, None)
    assert opposite.verdict.side == ("above" if opposite.point.control > 0 else "below")
    assert f"it would lie {opposite.verdict.side} 1" in tipping_sentence(analysis, LATE)


def test_every_sentence_names_its_kappa(result):
    for one, expected in ((result, False), (result.with_kappa(0.3), True)):
        analysis = Analysis(result=one)
        said = [
            tau_sentence(one, LATE, None),
            risks_sentence(one, LATE, None),
            conclusion(analysis),
            plain_answer(analysis, LATE).basis,
        ]
        assert ["κ = 0.3" in sentence for sentence in said] == [expected] * 4


def test_the_bounds_intervals_hold_95_in_100_draws_and_every_kappa_lies_between(result):
    row, integrals = result.tau_bounds(365).iloc[0], result.curves.at(np.array([365.0]))
    least, most = integrals.least[..., 0].astype(float), integrals.most[..., 0].astype(float)
    bounds = {"lower": least[:, 1] / most[:, 0], "upper": most[:, 1] / least[:, 0]}
    for side, draws in bounds.items():
        assert row[f"{side}_from"] <= row[side] < row[f"{side}_to"]
        assert 0.95 <= ((row[f"{side}_from"] <= draws) & (draws <= row[f"{side}_to"])).mean() < 1
    for kappa in [(0.95, -0.95), (-0.95, 0.95)]:
        tau = stratum_of(at_rho(result.with_kappa(kappa), 0), np.array([365.0])).tau[:, 0]
        assert ((bounds["lower"] <= tau * (1 + 1e-6)) & (tau <= bounds["upper"] * (1 + 1e-6))).all()
    assert "The upper bound has the 95% interval" in bounds_sentence(Analysis(result=result), 365)
    assert not result.tau_bounds(2600).isna().any(axis=None)


def test_the_stratum_is_described_without_a_rare_value():
    trial = colon("sex", "perfor")
    few = [arm.covariates * (np.arange(arm.patients) < 100)[:, None] for arm in trial.arms]
    control, treatment = (replace(a, covariates=c) for a, c in zip(trial.arms, few, strict=True))
    short = Settings(model="naive", chains=1, iterations=30)
    result = fit(replace(trial, control=control, treatment=treatment), short, times=LATE)
    assert 0 < result.stratum_covariates(0.5, LATE)["patients"][1] < 10
    (paragraph, *_), table = stratum_blocks(result, LATE)
    assert table.data["covariate"].tolist() == ["sex"]
    assert "Nobody can tell which" in paragraph
    assert "left out" in paragraph


def test_a_preview_has_the_integrals_of_its_own_draws(result):
    fewer = result.curves.thinned(result.grid, 40)
    sliced, afresh = (
        one.under_kappa(result.grid, np.array([(0.5, 0)]), None)
        for one in (fewer, Curves(fewer.posterior))
    )
    assert len(sliced.progressed) == 40
    # The nodes differ, and the quadrature is good to about four decimals.
    assert sliced.progressed[..., 30] == pytest.approx(afresh.progressed[..., 30], abs=1e-4)
