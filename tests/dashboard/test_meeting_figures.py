from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import kendalltau

from pages.parts.elicitation.question import _RHO, _scatters
from semicomp_core import Expert, InputError, Result, RhoPrior, figures
from semicomp_core.assumptions.kappa import Kappa
from semicomp_core.estimands.grids import MAP_RHOS
from semicomp_core.figures import conclusion_map
from semicomp_core.figures.beliefs import rho_prior_figure
from semicomp_core.figures.style import ARM_COLOURS


def values(sequence):
    return np.array(sequence, dtype=float)


def named(figure, name):
    (trace,) = [trace for trace in figure.data if trace.name == name]
    return trace


def test_each_cell_of_the_map_holds_its_own_probability_or_nothing(result):
    figure = figures.conclusion_map_figure(result, (0.1, 0.7))
    cells = figure.data[0]
    for rho in (-1, 0.35):
        curve = result.tau(rho)
        row = values(cells.z)[np.searchsorted(cells.y, rho) - 1]
        assert curve["supported"].any()
        assert not curve["supported"].all()
        assert_allclose(
            row[np.searchsorted(cells.x, curve["time"]) - 1],
            curve["prob_below_one"].where(curve["supported"]),
        )
    assert [shape.y0 for shape in figure.layout.shapes] == [0.1, 0.7]


def test_the_map_outlines_only_supported_cells_whose_band_excludes_one(result, monkeypatch):
    table = pd.DataFrame(
        [(rho, time) for rho in MAP_RHOS for time in (10, 20, 30, 40)], columns=["rho", "time"]
    )
    below, above = (table["rho"] >= 0.5) & (table["time"] >= 20), table["rho"] == -1
    centre = np.select([below, above], [0.5, 2], 1)
    supported = table["time"] < 40
    # Every pointwise interval excludes 1, and must not count.
    table = table.assign(median=centre, lower=0.4, upper=0.6, supported=supported, reason="Few")
    middle = np.where(supported, centre, np.nan)
    table = table.assign(band_lower=middle - 0.1, band_upper=middle + 0.1, prob_below_one=0.5)
    table["stratum"] = 0.5
    converged = replace(result.diagnostics(), converged=True)
    monkeypatch.setattr(Result, "diagnostics", lambda _: converged)
    monkeypatch.setattr(conclusion_map, "tau_at_every_rho", lambda *_: table)
    figure = figures.conclusion_map_figure(result)
    for name, across, upward in (
        ("Band below 1", [15, 35], [0.475, 1.025]),
        ("Band above 1", [5, 35], [-1.025, -0.975]),
    ):
        x, y = values(named(figure, name).x), values(named(figure, name).y)
        assert_allclose(np.unique(x[np.isfinite(x)]), across)
        assert_allclose(np.unique(y[np.isfinite(y)]), upward)
        assert np.isnan(x).sum() == 4


@pytest.mark.parametrize("rho", [-0.3, RhoPrior.beta(0, 0.9, 2, 3)])
def test_the_people_drawn_are_the_stratum_and_its_risks(result, rho, supported_time):
    risks = result.stratum_risks(rho, supported_time)
    crowds = figures.people_figure(result, rho, supported_time).data[:6]
    # A person is a head and shoulders, each closed by a gap.
    counts = [crowd.x.count(None) / 2 for crowd in crowds]
    assert_allclose(counts[::2], 100 * values([risks["stratum"][0], *risks["mean"][:2]]), atol=0.5)
    assert list(np.add(counts[::2], counts[1::2])) == [100] * 3
    assert [crowd.fillcolor for crowd in crowds[2::2]] == list(ARM_COLOURS.values())


def test_no_people_and_no_experts_tau_are_drawn_where_the_data_give_no_support(result):
    row = result.tau(0.5).query("~supported").iloc[0]
    people = figures.people_figure(result, 0.5, row["time"])
    assert not people.data
    assert row["reason"] in people.layout.annotations[0].text.replace("<br>", " ")
    experts = figures.experts_figure(result, [Expert("Surgeon", 0.5, 0.5)], row["time"])
    assert not experts.data[-2].x
    assert experts.layout.annotations[0].text == "Not supported"


def test_a_missing_bound_is_an_arrow_and_never_a_line(result):
    times = result.times[result.tau(0.5)["supported"]][:3]
    bounds = pd.DataFrame({"time": times, "lower": [0.4, 0.2, 0], "upper": [1.5, np.inf, np.inf]})
    for side in ("lower", "upper"):
        bounds[[f"{side}_from", f"{side}_to"]] = np.outer(bounds[side], [0.5, 1.5])
    given = {"times": times, "tau_bounds": lambda _: bounds, "kappa": result.kappa}
    stand_in = SimpleNamespace(
        **vars(result) | given, tau=result.tau, with_delta=lambda _: stand_in
    )
    figure = figures.tau_bounds_figure(stand_in)
    assert named(figure, "Upper bound").text[0] == "0.75 to 2.25"
    assert named(figure, "Upper bound").y == (1.5, None, None)
    assert named(figure, "Lower bound").y == (0.4, 0.2, None)
    assert named(figure, "No upper bound").x == tuple(times[1:])
    assert named(figure, "Could be 0").x == tuple(times[2:])


def test_each_expert_has_a_row_even_under_the_same_name(result, supported_time):
    experts = [Expert("<i>Surgeon", -0.9, -0.5), Expert("<i>Surgeon", 0.6, 1)]
    priors = [RhoPrior.uniform(-0.9, -0.5), RhoPrior.uniform(0.6, 1), RhoPrior.pool(experts)]
    expected = pd.concat([result.tau_under(prior, supported_time) for prior in priors])
    figure = figures.experts_figure(result, experts, supported_time)
    dots = figure.data[-2]
    assert dots.y == (0, 1, 2)
    assert_allclose(dots.x, expected["median"])
    assert_allclose(values(dots.x) + dots.error_x.array, expected["upper"])
    assert_allclose(values(dots.x) - dots.error_x.arrayminus, expected["lower"])
    assert [bar.x for bar in figure.data[:2]] == [(-0.9, -0.5), (0.6, 1)]
    assert figure.layout.yaxis.ticktext[0] == "&lt;i&gt;Surgeon"


def test_bad_ranges_are_refused(result):
    with pytest.raises(InputError, match="ranges"):
        figures.experts_figure(result, [], result.times[0])
    with pytest.raises(InputError, match="runs upwards"):
        figures.conclusion_map_figure(result, (0.8, 0.2))


def test_a_pools_bars_leave_the_gap_between_its_ranges_empty():
    pool = RhoPrior.pool([Expert("Surgeon", 0, 0.1), Expert("Oncologist", 0.5, 1)])
    assert_allclose(rho_prior_figure(pool).data[0].y, [0] * 20 + [0.25] * 2 + [0] * 8 + [0.05] * 10)


def test_each_scatter_shows_the_share_of_pairs_that_it_stands_for():
    scatters = _scatters(_RHO)
    shown = [50 + 50 * kendalltau(scatters["across"], f["upward"])[0] for f in scatters["frames"]]
    assert_allclose(shown, range(101), atol=2)


def test_each_cell_of_the_tipping_map_holds_its_own_tau(result, supported_time):
    figure = figures.tipping_map_figure(result, supported_time, (0.2, 0.8), (0, 0.6))
    same, opposite = (trace for trace in figure.data if trace.type == "heatmap")
    place = Kappa.scale.tolist().index(0.4), MAP_RHOS.tolist().index(0.25)
    for cells, kappa in ((same, 0.4), (opposite, (0.4, -0.4))):
        row = result.with_kappa(kappa).tau(0.25, supported_time).iloc[0]
        assert 2 ** values(cells.z)[place] == pytest.approx(row["median"], rel=1e-3)
        limits = row[["median", "lower", "upper"]].tolist()
        assert list(cells.customdata[place[0]][place[1]]) == pytest.approx(limits, rel=5e-3)
    assert {shape.y0 for shape in figure.layout.shapes if shape.yref == "y2"} == {0, 0.6}


def test_a_figure_at_another_kappa_says_so(result, supported_time):
    relaxed = result.with_kappa((0.3, -0.2))
    for draw in (
        figures.tau_figure,
        figures.tau_bounds_figure,
        lambda one: figures.people_figure(one, 0.5, supported_time),
    ):
        names = [" ".join(t.name or "" for t in draw(one).data) for one in (result, relaxed)]
        assert "κ" not in names[0]
        assert "κ = 0.3 on Placebo and −0.2 on Drug" in names[1]
    with pytest.raises(InputError, match="same κ"):
        figures.tau_figure(result, relaxed)
