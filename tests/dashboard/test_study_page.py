from dataclasses import replace

import pytest

from semicomp_core import fit
from semicomp_core.study.results import shipped_results
from tests.dashboard.conftest import PATIENCE, SHORT

ONE_TRIAL = ("study", "study", "Simulate one trial")


@pytest.fixture
def quick(dashboard, monkeypatch):
    """The page asks for default fits, and gets short ones."""

    def shortened(job, progress, cancel, show):
        return fit(job.trial, replace(job.settings, **SHORT), progress=progress, cancel=cancel)

    monkeypatch.setattr(dashboard.queue, "_fit", shortened)
    dashboard.open_tab(*ONE_TRIAL)
    dashboard.choose("number_input", "Patients", 100)
    return dashboard


def finish(dashboard):
    for run in dashboard.tab.drafts["experiment"].runs.values():
        assert run.finished.wait(PATIENCE)
    return dashboard.open_tab(*ONE_TRIAL)


def test_the_results_need_no_trial(dashboard):
    dashboard.use(None)
    dashboard.open("study")
    row = shipped_results().tau.query(
        "scenario == 2 and model == 'naive' and rho == 0.5 and grid == '1 to 4.5'"
    )
    assert dashboard.table()["Coverage, Naive"][1] == f"{row['coverage'].iloc[0]:.0%}"
    assert dashboard.says("simulated trials")
    assert len(dashboard.figures) == 1


def test_one_trial_is_fitted_by_every_model_and_leaves_the_users_own_alone(quick, trial):
    quick.choose("selectbox", "Scenario", 5)
    quick.press("Simulate and fit")
    finish(quick)
    assert len(quick.figures) == 2
    assert quick.says("Simulated: Scenario 5, 100 patients, seed 1")
    assert quick.says("predicts this trial's patients best")
    assert quick.tab.workspace.trial is trial


def test_its_fits_can_be_cancelled(quick):
    quick.gate.clear()
    quick.press("Simulate and fit")
    quick.press("Cancel")
    finish(quick)
    assert not quick.figures
    assert quick.says("The fit was cancelled")
