import os
import stat
import zipfile
from dataclasses import replace

import pytest
from pandas.testing import assert_frame_equal

from semicomp_core import (
    Analysis,
    InputError,
    Prior,
    Settings,
    fit,
    load_analysis,
    read_trial,
    save_analysis,
    simulate,
)
from semicomp_core.models import gaussian_process
from semicomp_core.saving import members
from tests.saving.files import FIXTURES, VERSION_1

SHORT = Settings(model="bnp", chains=2, iterations=30, prior=Prior(components=4, nugget=0.17))


def fitted(covariates=(), model="bnp"):
    trial = read_trial(simulate(1, 70, seed=2), covariates=covariates)
    return fit(trial, replace(SHORT, model=model), times=[30, 0, 10, 30])


def answers(result):
    profile = {covariate.name: 1 for covariate in result.trial.covariates}
    return [
        result.tau(),
        result.tau(-0.33, [17.5]),
        result.tau_bounds(),
        result.survival([3, 44]),
        result.cumulative_incidence(),
        result.predict(profile).table,
        result.lpml(),
        result.traces(),
        result.diagnostics().table,
    ]


def assert_same(before, after):
    for first, second in zip(answers(before), answers(after), strict=True):
        assert_frame_equal(first, second, check_exact=True)
    assert before.warnings == after.warnings


@pytest.mark.parametrize(
    ("covariates", "model"),
    [
        ((), "bnp"),
        (("x1", "x2"), "bnp"),
        (("x1",), "naive"),
        (("x1", "x2"), "adaptive"),
        ((), "adaptive"),
    ],
)
def test_every_answer_is_the_same_to_the_last_digit(tmp_path, covariates, model):
    result = fitted(covariates, model)
    save_analysis(result, tmp_path / "a")
    assert_same(result, load_analysis(tmp_path / "a").result)


def test_the_stored_basis_is_used_where_a_new_one_would_differ(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        for limit in ("MOST_EXACT_PROFILES", "MOST_EXACT_RANK"):
            patch.setattr(gaussian_process, limit, 3)
        patch.setattr(gaussian_process, "BLOCK_PROFILES", 25)
        result = fitted(("x1", "x2"))
    assert any("within 3 blocks" in warning for warning in result.warnings)
    save_analysis(result, tmp_path / "a")
    assert_same(result, load_analysis(tmp_path / "a").result)


def test_an_opened_analysis_runs_on_as_the_original_does(tmp_path):
    result = fitted(("x2",))
    save_analysis(result, tmp_path / "a")
    assert_same(result.run_on(50), load_analysis(tmp_path / "a").result.run_on(50))


def test_saving_again_loses_nothing(tmp_path):
    save_analysis(load_analysis(VERSION_1), tmp_path / "a")
    first, second = load_analysis(VERSION_1), load_analysis(tmp_path / "a")
    assert vars(first) | {"result": None} == vars(second) | {"result": None}
    assert first.result.settings == second.result.settings
    assert_frame_equal(first.result.tau(times=7), second.result.tau(times=7), check_exact=True)


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes")
def test_only_its_owner_can_read_it(tmp_path):
    save_analysis(load_analysis(VERSION_1), tmp_path / "a")
    assert stat.S_IMODE((tmp_path / "a").stat().st_mode) == 0o600


def test_a_save_that_fails_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "a").write_bytes(VERSION_1.read_bytes())
    monkeypatch.setattr(members, "write_summaries", full_disk)
    with pytest.raises(InputError, match="No space left"):
        save_analysis(Analysis(result=load_analysis(path).result, notes="new"), path)
    assert path.read_bytes() == VERSION_1.read_bytes()
    assert list(tmp_path.iterdir()) == [path]


def test_what_would_not_open_is_not_saved(tmp_path):
    analysis = load_analysis(VERSION_1)
    analysis.result.curves.posterior.draws[0].coefficients[0] = float("nan")
    with pytest.raises(InputError, match="Nothing was saved"):
        save_analysis(analysis, tmp_path / "a")
    assert not list(tmp_path.iterdir())


def holds_curves(path):
    with zipfile.ZipFile(path) as archive:
        return "curves/progressed.npy" in archive.namelist()


def test_curves_are_stored_unless_the_draws_give_the_same_again_quickly(tmp_path):
    path, plain = tmp_path / "a", fitted()
    save_analysis(plain, path)
    opened = load_analysis(path).result
    save_analysis(opened, path)
    assert not holds_curves(path)
    assert not opened.curves.computed
    # One time alone would be integrated on other nodes.
    assert_frame_equal(opened.tau(times=30), plain.tau(times=30), check_exact=True)
    for result in (fitted(("x1",)), load_analysis(FIXTURES / "version_7.semicomp").result):
        save_analysis(result, path)
        assert holds_curves(path)
        assert_frame_equal(load_analysis(path).result.tau(), result.tau(), check_exact=True)
