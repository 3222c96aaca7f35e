"""A limit on workers holds for the fit, and for all that is computed from it later."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from semicomp_core import Settings, fit, load_sample, save_analysis
from semicomp_core.analysis.record import Analysis
from semicomp_core.checks.predictive import check_fit
from semicomp_core.errors import FitCancelled
from semicomp_core.runtime import threads
from semicomp_core.saving.api import load_analysis

SETTINGS = Settings(model="bnp", chains=2, iterations=40)


@pytest.fixture
def pools(monkeypatch):
    """The sizes of the pools of threads that are made, on a machine with eight cores."""
    sizes = []
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(threads, "_most_cores", None)
    monkeypatch.setattr(
        threads, "ThreadPoolExecutor", lambda size: sizes.append(size) or ThreadPoolExecutor(size)
    )
    return sizes


@pytest.mark.parametrize(
    ("workers", "size"), [(1, 1), pytest.param(None, 8, marks=pytest.mark.long)]
)
def test_a_result_keeps_the_workers_of_its_fit(pools, workers, size):
    result = fit(load_sample("phase3"), SETTINGS, workers=workers)
    for compute in (
        lambda: result.tau(0.5, 123),
        lambda: result.survival(234),
        result.with_kappa(0.3).tau,
        result.with_delta(2).tau,
        result.lpml,
        lambda: check_fit(result.trial, result.curves.posterior),
        lambda: result.subgroup_tau({"BIOMARK": "High"}, 0.5, 123),
        result.stratum_covariates,
        result.cumulative_incidence,
        lambda: result.run_on(60),
    ):
        pools.clear()
        compute()
        assert set(pools) == {size}


def test_a_results_own_algebra_takes_one_thread(monkeypatch):
    result, seen = fit(load_sample("colon"), SETTINGS), []

    def watched(function):
        def call(*arguments):
            seen.extend(
                one["num_threads"] for one in threadpool_info() if one["user_api"] == "blas"
            )
            return function(*arguments)

        return call

    monkeypatch.setattr(np, "tensordot", watched(np.tensordot))
    monkeypatch.setattr(np.linalg, "eigvalsh", watched(np.linalg.eigvalsh))
    with threadpool_limits(2, "blas"):
        result.with_kappa(0.3).tau(0.5, 365), result.survival_contrasts()
    assert set(seen) == {1}


def test_a_commands_limit_holds_for_a_fit_that_was_saved(pools, tmp_path):
    save_analysis(Analysis(result=fit(load_sample("colon"), SETTINGS)), tmp_path / "fit.semicomp")
    result = load_analysis(tmp_path / "fit.semicomp").result
    pools.clear()
    threads.limit_cores(1)
    result.tau(0.5, 123)
    assert set(pools) == {1}


def test_under_a_limit_no_fit_runs_beside_the_compiling_of_other_kernels(pools, monkeypatch):
    monkeypatch.setitem(threads.UNDER_WAY, "others", Event())
    cancel = Event()
    cancel.set()
    threads.Work(cancel=cancel).await_kernels("mine")
    threads.limit_cores(1)
    with pytest.raises(FitCancelled):
        threads.Work(cancel=cancel).await_kernels("mine")


@pytest.mark.long
def test_a_command_starts_blas_with_one_thread():
    code = """
import semicomp_core.cli.main, scipy.linalg, threadpoolctl
print({library["num_threads"] for library in threadpoolctl.threadpool_info()} - {1})
"""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    output = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert output.strip() == "set()"
