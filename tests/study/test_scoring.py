"""Estimates whose errors are known, so that each figure can be worked out by hand."""

import numpy as np
import pytest

from semicomp_core.models.registry import on_offer
from semicomp_core.runtime.files import resource_root
from semicomp_core.simulation.scenarios import SCENARIOS
from semicomp_core.simulation.truth import truth_of
from semicomp_core.study.figures import study_survival_figure, study_tau_figure
from semicomp_core.study.folder import tables_markdown
from semicomp_core.study.paper_tables import Printed
from semicomp_core.study.plan import SURVIVAL_LOG_TIMES, TAU_LOG_TIMES, Plan, Task
from semicomp_core.study.replicate import Estimates
from semicomp_core.study.results import shipped_results
from semicomp_core.study.scoring import score_study


def off_by(error, half_width=0.15):
    """A fit of Scenario 6. Its median of τ is twice as far off as its mean."""
    survival = truth_of(6).survival(SURVIVAL_LOG_TIMES) + error
    tau = np.ones((3, len(TAU_LOG_TIMES))) + error
    return Estimates(
        np.array([survival, survival - half_width, survival + half_width]),
        np.array([tau, tau + error, tau - half_width, tau + half_width, np.ones_like(tau)]),
    )


def scored(**fits):
    tasks = {
        Task(6, model, number): fit
        for model, own in fits.items()
        for number, fit in enumerate(own, start=1)
    }
    return score_study(Plan(), tasks)


def test_errors_coverage_and_false_findings():
    results = scored(bnp=[off_by(0.1), off_by(-0.1), off_by(0.4)])
    expected = {"rmse": 0.2, "rmse_median": 0.1, "rmse_se": 0.1, "rmse_sd": 0.03**0.5}
    expected |= {"bias": 0.4 / 3, "coverage": 2 / 3, "coverage_se": 1 / 3, "width": 0.3}
    means = results.tau.query("estimate == 'mean'")
    for table in (results.survival, means):
        for name, value in expected.items():
            assert table[name].to_numpy() == pytest.approx(value, abs=1e-5)
    medians = results.tau.query("estimate == 'median'")
    assert medians["rmse"].to_numpy() == pytest.approx(0.4, abs=1e-5)
    assert results.false_findings["at_any_time"].to_numpy() == pytest.approx(1 / 3)


def test_the_narrow_grid_leaves_out_the_ends():
    fit = off_by(0)
    fit.tau[0][:, (TAU_LOG_TIMES < 1) | (TAU_LOG_TIMES > 4.5)] += 1
    rmse = (
        scored(bnp=[fit]).tau.query("estimate == 'mean' and rho == 0.5").set_index("grid")["rmse"]
    )
    assert rmse.to_dict() == pytest.approx({"0 to 6": (5 / 13) ** 0.5, "1 to 4.5": 0}, abs=1e-5)


def test_a_trial_that_cannot_be_fitted_counts_against_coverage():
    sound = off_by(0.1)
    refused = Estimates(np.nan * sound.survival, np.nan * sound.tau, "No deaths.")
    results = scored(bnp=[sound, refused])
    assert set(results.tau["coverage"]) == set(results.tau["undefined"]) == {0.5}
    assert "| 6 | bnp | No deaths. | 1 |" in tables_markdown(results)


def test_adaptive_is_set_against_the_better_rival():
    table = scored(bnp=[off_by(0.2)], naive=[off_by(0.1)], adaptive=[off_by(0.15)]).against_best
    assert set(table["best"]) == {"naive"}
    assert table["ratio"].to_numpy() == pytest.approx(1.5, abs=1e-4)


def test_scans_that_are_used_stand_beside_the_same_ignored():
    wrong = off_by(-0.2)._replace(claimed=True)
    fits = [
        off_by(0.1)._replace(claimed=False, ignoring_scans=other)
        for other in (wrong, off_by(0)._replace(claimed=False))
    ]
    tasks = {Task(7, "bnp", number): fit for number, fit in enumerate(fits, start=1)}
    table = score_study(Plan(), tasks).scans.set_index("used")
    figures = table[["tau", "coverage", "at_one_time", "concluded"]]
    assert figures.loc[True].tolist() == pytest.approx([1.2, 1, 0, 0])
    assert figures.loc[False].tolist() == pytest.approx([0.8, 0.5, 0.5, 0.5])


def test_an_export_is_scored_at_its_true_delta_beside_the_papers_and_no_model():
    def fit(free, passed):
        careless = off_by(-0.2)._replace(claimed=True)
        limits = np.tile([[free], [free - 0.1], [free + 0.1]], len(TAU_LOG_TIMES))
        own = {"claimed": False, "passed": passed, "model_free": limits}
        return off_by(0.1)._replace(ignoring_dropout=careless, **own)

    tasks = {Task(9, "bnp", 1): fit(1, True), Task(9, "bnp", 2): fit(0.64, False)}
    results = score_study(Plan(), tasks)
    table = results.exports.set_index("analysis")[
        ["bias", "coverage", "concluded", "failed_checks"]
    ]
    expected = [
        [np.log(1.2), 1, 0, 0.5],
        [np.log(0.6), 0, 1, np.nan],
        [np.log(0.8), 0.5, np.nan, np.nan],
    ]
    assert table.index.tolist() == ["as simulated", "dropout ignored", "no model"]
    assert table.to_numpy() == pytest.approx(np.array(expected), nan_ok=True)
    assert "| 9 | None | No model |" in tables_markdown(results)


def test_the_shipped_intervals_cover_in_the_layouts_of_real_exports():
    rows = shipped_results().exports.query("analysis == 'as simulated' and model != 'naive'")
    assert len(rows) == 6  # bnp, adaptive and best in Scenarios 8 and 9
    assert (rows["coverage"] >= 0.92).all()
    assert (rows["failed_checks"] <= 0.1).all()


def test_a_printed_figure_reproduces_within_its_noise_only():
    assert Printed(0.059, 0.035).reproduced_by(0.07, 100)
    assert not Printed(0.059, 0.035).reproduced_by(0.075, 100)


def test_the_docs_hold_the_results_that_the_dashboard_shows():
    results = shipped_results()
    assert results.plan == Plan()
    assert results.replicates >= 100
    assert (results.scenarios, results.models) == (list(SCENARIOS), list(on_offer()))
    page = resource_root() / "docs" / "evidence" / "study_results.md"
    assert page.read_text("utf-8") == tables_markdown(results)


def test_a_model_is_drawn_in_the_scenarios_that_it_was_fitted_in():
    results = score_study(Plan(), {Task(6, "bnp", 1): off_by(0), Task(7, "naive", 1): off_by(0)})
    for figure in (
        study_survival_figure(results, "naive"),
        study_tau_figure(results, "naive", "mean"),
    ):
        assert [note.text for note in figure.layout.annotations] == [
            f"<b>7. {SCENARIOS[7].title}</b>"
        ]
