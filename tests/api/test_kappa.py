"""`Result.with_kappa`, the tipping point and the bounds' intervals, on a short fit of colon."""

from dataclasses import replace

import numpy as np
import pytest

from semicomp_core import Expert, InputError, RhoPrior, Settings, fit
from semicomp_core.analysis.tipping import ABOVE, ACROSS, BELOW, find_tipping
from semicomp_core.estimands.assumptions import Assumptions
from semicomp_core.estimands.curves import Curves
from semicomp_core.estimands.grids import rhos_within
from semicomp_core.estimands.tau import stratum_at
from semicomp_core.sentences.answer import plain_answer
from semicomp_core.sentences.conclusion import conclusion
from semicomp_core.sentences.estimates import bounds_sentence, risks_sentence, tau_sentence
from semicomp_core.sentences.stratum import stratum_description
from semicomp_core.sentences.tipping import tipping_sentence
from tests.support import SHORT, colon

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


def sides(result, kappa, rhos, time):
    table = result.with_kappa(kappa).tau(rhos, time)
    return set(np.select([table["upper"] < 1, table["lower"] > 1], [BELOW, ABOVE], ACROSS))


def test_no_smaller_departure_of_any_kind_changes_the_conclusion(result):
    found, rhos = find_tipping(result.with_kappa(0.7), *SPAN, LATE), rhos_within(*SPAN)
    (size, other), less = found.opposite.pair, found.opposite.pair[0] - 0.05
    assert found.sides == {BELOW}
    assert size == -other > 0.05
    assert sides(result, (size, other), [found.opposite.rho], LATE) == {ACROSS}
    for kappa in [(less, -less), (-less, less), (less, less), (-less, -less), (less, 0)]:
        assert sides(result, kappa, rhos, LATE) == {BELOW}
    sentence = tipping_sentence(result, SPAN, LATE, (0, 0.8))
    assert f"κ = {size:g} on Obs and −{size:g} on Lev+5FU" in sentence
    assert "It does not hold throughout the experts' range" in sentence
    assert "It holds throughout" in tipping_sentence(result, SPAN, LATE, (-0.05, 0.05))


def test_the_sentence_says_when_nothing_changes_it_or_there_is_nothing_to_change(result):
    assert "No κ from −0.95 to 0.95 changes it" in tipping_sentence(result, (1, 1), 365)
    assert "no conclusion" in tipping_sentence(result, SPAN, 10)


def test_with_no_effect_it_says_what_would_make_one_appear():
    trial = colon()
    twins = fit(replace(trial, treatment=replace(trial.control, label="Twin")), SHORT, times=LATE)
    found = find_tipping(twins, *SPAN, LATE)
    assert (found.sides, found.rho_alone, found.same) == ({ACROSS}, None, None)
    assert found.opposite.side == (ABOVE if found.opposite.pair[0] > 0 else BELOW)
    assert "where it lies" in tipping_sentence(twins, SPAN, LATE)


def test_a_finding_that_rho_alone_changes_needs_no_kappa(result, monkeypatch):
    table = result.tau(rhos_within(*SPAN), LATE)
    straddling = table.assign(upper=table["upper"] / table["upper"].median())
    monkeypatch.setattr(result, "tau", lambda *_: straddling)
    assert "takes no κ at all" in tipping_sentence(result, SPAN, LATE)


def test_every_sentence_names_its_kappa(result):
    prior = RhoPrior.uniform(*SPAN)
    for one, expected in ((result, False), (result.with_kappa(0.3), True)):
        said = [
            tau_sentence(one, 0.5, LATE),
            risks_sentence(one, prior, LATE),
            conclusion(one, *SPAN),
        ]
        assert ["κ = 0.3" in sentence for sentence in said] == [expected] * 3
        assert ("(κ = 0.3)" in plain_answer(one, prior, LATE).basis) == expected


def test_the_bounds_intervals_hold_95_in_100_draws_and_every_kappa_lies_between(result):
    row, integrals = result.tau_bounds(365).iloc[0], result.curves.at(np.array([365.0]))
    least, most = integrals.least[..., 0].astype(float), integrals.most[..., 0].astype(float)
    bounds = {"lower": least[:, 1] / most[:, 0], "upper": most[:, 1] / least[:, 0]}
    for side, draws in bounds.items():
        assert row[f"{side}_from"] <= row[side] < row[f"{side}_to"]
        assert 0.95 <= ((row[f"{side}_from"] <= draws) & (draws <= row[f"{side}_to"])).mean() < 1
    for kappa in [(0.95, -0.95), (-0.95, 0.95)]:
        tau = stratum_at(
            result.curves.assuming(result.trial, np.array([365.0]), Assumptions(kappa=kappa)), 0
        ).tau[:, 0]
        assert ((bounds["lower"] <= tau * (1 + 1e-6)) & (tau <= bounds["upper"] * (1 + 1e-6))).all()
    assert "The upper bound has the 95% interval" in bounds_sentence(result, 365)
    assert not result.tau_bounds(2600).isna().any(axis=None)


def test_the_stratum_is_described_without_a_rare_value():
    trial = colon("sex", "perfor")
    few = [arm.covariates * (np.arange(arm.patients) < 100)[:, None] for arm in trial.arms]
    control, treatment = (replace(a, covariates=c) for a, c in zip(trial.arms, few, strict=True))
    short = Settings(model="naive", chains=1, iterations=30)
    result = fit(replace(trial, control=control, treatment=treatment), short, times=LATE)
    assert 0 < result.stratum_covariates(0.5, LATE)["patients"][1] < 10
    paragraph, table = stratum_description(result, 0.5, LATE)
    assert table["covariate"].tolist() == ["sex"]
    assert "Nobody can tell which" in paragraph
    assert "left out" in paragraph


def test_a_preview_has_the_integrals_of_its_own_draws(result):
    fewer = result.curves.thinned(result.times, 40)
    sliced, afresh = (
        one.assuming(result.trial, result.times, Assumptions(kappa=(0.5, 0)))
        for one in (fewer, Curves(fewer.posterior))
    )
    assert len(sliced.progressed) == 40
    # The nodes differ, and the quadrature is good to about four decimals.
    assert sliced.progressed[..., 30] == pytest.approx(afresh.progressed[..., 30], abs=1e-4)
