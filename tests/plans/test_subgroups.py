from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.random import default_rng
from scipy.stats import binom, norm

from semicomp_core import (
    Analysis,
    InputError,
    RhoPrior,
    Settings,
    fit,
    read_trial,
    simulate,
    subgroup_table,
)
from semicomp_core.estimands.disclosure import with_broad_subgroups
from semicomp_core.estimands.subgroups import subgroups_of
from semicomp_core.jobs.schedule import Schedule
from semicomp_core.report import report_html
from semicomp_core.simulation.illness_death import Hazards, IllnessDeath, Weibull
from tests.support import FALSE_ALARM, SHORT, z_limit


def with_subgroups(trial, settings=SHORT, time=30):
    primary = fit(trial, settings, times=time)
    wanted = Schedule(primary, (), None, ()).wanted
    refits = {key: fit(one.trial, one.settings, times=time) for key, one in wanted.items()}
    return Analysis(result=primary, time=time, refits=refits)


@pytest.fixture(scope="module")
def sites():
    table = simulate(1, 400, seed=1)
    names = ["north"] * 200 + ["south"] * 140 + ["east"] * 54 + ["<Rare>"] * 4 + [None] * 2
    return table.assign(site=names)


def test_a_number_is_split_near_its_median_and_a_covariate_need_not_be_one(sites):
    trial = read_trial(sites, covariates=["x2"], subgroups=["x1", "x2"])
    low, high, *by_x2 = subgroups_of(trial)
    cut = float(low.level.removeprefix("up to "))
    assert high.level == f"over {cut:g}"
    assert sum(low.patients) == (sites["x1"] <= cut).sum()
    assert abs(cut - sites["x1"].median()) < sites["x1"].std() / 2
    assert [group.trial.covariate_names for group in (low, *by_x2)] == [("x2",), (), ()]


@pytest.mark.parametrize(
    ("cut", "levels", "query"),
    [
        ("x1>=4", ["under 4", "from 4"], "x1 < 4"),
        ("x1 < 4", ["under 4", "from 4"], "x1 < 4"),
        ("x1>4", ["up to 4", "over 4"], "x1 <= 4"),
    ],
)
def test_a_number_may_have_a_cut_point_of_its_own(sites, cut, levels, query):
    table = sites.round({"x1": 0})
    groups = subgroups_of(read_trial(table, subgroups=[cut]))
    assert [group.level for group in groups] == levels
    assert sum(groups[0].patients) == len(table.query(query))


@pytest.mark.parametrize("cut", ["site>1", "x1>old", "x1=>4", "x3>4"])
def test_what_is_no_cut_point_is_refused(sites, cut):
    with pytest.raises(InputError, match="--subgroups"):
        read_trial(sites, subgroups=[cut])


@pytest.mark.long
def test_one_that_is_too_small_keeps_its_row_and_a_guest_does_not_see_it(sites):
    analysis = with_subgroups(read_trial(sites, subgroups=["site"]))
    table = subgroup_table(analysis).set_index("level")
    assert table["patients"].to_dict() == sites["site"].fillna("(missing)").value_counts().to_dict()
    assert "too small" in table["reason"]["<Rare>"]
    assert table["ratio"].notna().sum() >= 1
    assert set(table["reference"]) == {"north"}
    page = report_html(analysis).rpartition("<body>")[2]
    assert page.count("looking at many subgroups") == 1
    assert "<Rare>" not in page

    result = analysis.result
    shared = replace(analysis, result=result.for_trial(with_broad_subgroups(result.trial)))
    seen = subgroup_table(shared).set_index("level")
    # Were east shown, the rest would be known by subtraction.
    assert seen["median"].to_dict() == table["median"][["north", "south"]].to_dict()
    page = report_html(shared).rpartition("<body>")[2]
    assert "left out of a shared view" in page
    assert "Rare" not in page


def test_a_guest_gets_no_two_groups_that_differ_by_a_few_patients(sites):
    table = sites.assign(copy=sites["x2"].where(sites.index > 2, 1 - sites["x2"]))
    shared = with_broad_subgroups(read_trial(table, covariates=["x2"], subgroups=["copy"]))
    assert subgroups_of(shared) == []


def test_the_ratio_takes_two_fits_as_independent_though_they_share_a_seed():
    """Two copies of one trial have the very same draws, which in order would give 1 to 1."""
    table = simulate(1, 300, seed=1)
    twice = pd.concat([table.assign(copy="a"), table.assign(copy="b")], ignore_index=True)
    settings = Settings(model="naive", iterations=1000, thin=1)
    analysis = with_subgroups(read_trial(twice, subgroups=["copy"], confirm="copies"), settings)
    # At one ρ, since the doubt about ρ is shared and partly cancels in the ratio.
    row = subgroup_table(replace(analysis, agreed=RhoPrior.uniform(0.5, 0.5))).iloc[1]
    width, own = np.log([row["ratio_upper"] / row["ratio_lower"], row["upper"] / row["lower"]])
    # The relative error of a normal's 95% range, from so many draws, of which a tenth may count.
    z, draws = norm.ppf(0.975), settings.chains * settings.draws_a_chain / 10
    error = np.sqrt(2 * 0.025 * 0.975 / draws) / norm.pdf(z) / (2 * z)
    assert width / own == pytest.approx(np.sqrt(2), rel=z_limit(1) * np.sqrt(2) * error)


def true_tau(design, time, rho, rng):
    """From a large uncensored sample of each arm, with its deaths turned into normal scores."""
    arms = [hazards.draw(rng, 400_000) for hazards in design.arms]
    sums = []
    for (onset, death), (_, other) in zip(arms, arms[::-1], strict=True):
        scores = norm.ppf((death.argsort().argsort() + 0.5) / len(death))
        outlives = norm.cdf((rho * scores - norm.ppf((other < time).mean())) / np.sqrt(1 - rho**2))
        sums.append((outlives * (onset < time) * (death >= time)).mean())
    return sums[1] / sums[0]


@pytest.mark.long
def test_a_real_difference_is_found_whole_and_the_interval_covers_it():
    """Simulated patients are scanned every 8 weeks, and no model of ours contains them."""
    control, rng = Hazards(Weibull(36, 1.2), Weibull(220, 1), Weibull(55, 1.1)), default_rng(1)
    designs = {
        level: IllnessDeath((control, control._replace(progression=Weibull(scale, 1.2))))
        for level, scale in (("high", 80), ("low", 40))
    }
    high, low = (true_tau(design, 26, 0.5, rng) for design in designs.values())
    rows = []
    for _ in range(60):
        parts = [
            design.simulate(rng, patients).assign(marker=level)
            for (level, design), patients in zip(designs.items(), (240, 260), strict=True)
        ]
        table = pd.concat(parts, ignore_index=True)
        trial = read_trial(table, last_clear_time="last_clear_time", subgroups=["marker"])
        analysis = replace(with_subgroups(trial, time=26), agreed=RhoPrior.uniform(0.5, 0.5))
        rows.append(subgroup_table(analysis).iloc[0])
    found = pd.DataFrame(rows)
    errors = np.log(found["ratio"].astype(float) / (high / low))
    covered = (found["ratio_lower"] <= high / low) & (high / low <= found["ratio_upper"])
    assert abs(errors.mean(skipna=False)) < z_limit(2) * errors.sem()
    assert covered.sum() >= binom.ppf(FALSE_ALARM / 2, len(found), 0.95)
