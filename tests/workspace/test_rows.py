"""Variants and subgroups in a meeting: when they are fitted, and who still has them afterwards."""

from dataclasses import replace

import pytest

from semicomp_core import InputError, fit, run_plan, sensitivity_table, subgroup_table
from semicomp_core.analysis.planning import plan_of
from semicomp_core.analysis.result import own_settings
from semicomp_core.assumptions.kappa import Kappa
from semicomp_core.document.paragraph import declaration
from semicomp_core.jobs.fit_queue import MOST_JOBS
from semicomp_core.jobs.job import key_of
from semicomp_core.plans.variant import Variant
from semicomp_core.saving.api import analysis_from_bytes, analysis_to_bytes
from semicomp_core.workspace import rows
from semicomp_core.workspace.source import Source
from semicomp_core.workspace.workspace import Workspace
from tests.workspace.server import Server, table, upload

FIXED = {"model": "bnp", "until_converged": False}
ADJUSTED = Variant("Adjusted", {"covariates": ["x2"]})
PLAN = """\
[primary]
file = "cut/A.csv"
control = 0
treatment = 1
model = "bnp"
chains = 1
iterations = 20
times = [30]

[[variant]]
name = "Read again"
file = "review/B.csv"
"""


@pytest.fixture
def fixed(server, host):
    host.apply(Workspace.moving, FIXED)
    server.finish(host)
    return host


@pytest.fixture
def with_rows(server, fixed):
    fixed.add_row(ADJUSTED)
    fixed.apply(rows.grouping_by, ["x2"])
    server.finish(fixed)
    fixed.look(time=30.0)
    return fixed


def numbers(analysis):
    tables = (sensitivity_table(analysis), subgroup_table(analysis))
    return [one["median"].fillna(0).tolist() for one in tables]


def plan_files(text=PLAN):
    files = [(f"{name}.csv", upload(name).content) for name in "AB"]
    return [("plan.toml", text.encode()), *files]


def test_rows_arrive_one_by_one_and_are_given_up_for_a_new_primary_fit(server, fixed):
    (base,), usual = fixed.workspace.results, rows.usual(fixed.workspace)
    for _ in range(2):  # as at a double click
        fixed.apply(rows.adding, usual)
    assert list(fixed.runs) == [f"“{one.name}”" for one in usual]
    server.queue.step()
    fixed.catch_up()
    assert (list(fixed.workspace.refits), fixed.workspace.results) == ([usual[0].key], [base])
    fixed.apply(Workspace.moving, {"seed": 2})
    assert list(fixed.runs) == ["BNP"]
    server.finish(fixed)
    assert (fixed.workspace.refits, len(fixed.workspace.missing_rows)) == ({}, len(usual))


def test_cancelling_keeps_the_rows_that_have_come(server, fixed):
    fixed.apply(rows.adding, rows.usual(fixed.workspace))
    server.queue.step()
    fixed.apply(Workspace.cancelling, fixed.workspace.fitted_with)
    server.finish(fixed)
    assert (len(fixed.workspace.refits), fixed.runs, fixed.workspace.setbacks) == (1, {}, {})


@pytest.mark.long
def test_more_rows_than_the_queue_holds_are_all_fitted(server, fixed):
    seeds = [Variant(f"Seed {seed}", {"seed": seed}) for seed in range(2, MOST_JOBS + 4)]
    fixed.apply(rows.adding, seeds)
    server.finish(fixed)
    assert len(fixed.workspace.refits) == len(seeds)


def test_a_chosen_model_is_held_for_the_same_data_and_chosen_again_for_others(server, host):
    host.add_row(Variant("Seed 2", {"seed": 2}))
    host.add_row(ADJUSTED)
    host.apply(rows.grouping_by, ["x2"])
    same, *others = (run.job.settings.model for run in host.runs.values())
    assert (same, set(others)) == (host.workspace.results[0].settings.model, {"best"})


def test_rows_that_were_stored_with_the_primarys_model_open_with_no_new_fit(server, host):
    """Release 0.3.0 held a chosen model for other data too."""
    host.add_row(ADJUSTED)
    host.apply(rows.grouping_by, ["x2"])
    held = own_settings(host.workspace.results[0])
    refits = {key: fit(one.trial, held) for key, one in host.workspace.missing_rows.items()}
    saved, opened = replace(host.workspace.analysis, refits=refits, time=30.0), server.host()
    opened.open_saved(analysis_from_bytes(analysis_to_bytes(saved)))
    server.store.settle()
    for tab in (opened, server.restart().host(opened.desk.id)):
        assert (numbers(tab.workspace.analysis), tab.workspace.missing_rows) == (numbers(saved), {})


def test_an_earlier_fit_of_other_data_becomes_a_row_whether_it_was_chosen_or_named(server, host):
    host.reread(Source.choosing, "covariates", ["x2"])
    server.finish(host)
    (chosen,) = host.workspace.results
    host.apply(Workspace.moving, {"model": "naive"})
    server.finish(host)
    (named,) = host.workspace.results
    host.reread(Source.choosing, "covariates", [])
    host.apply(Workspace.moving, {"model": "best"})
    for name, earlier in {"Chosen": chosen, "Named": named}.items():
        host.apply(rows.adding_earlier, key_of(earlier), name)
    assert [one.changes.get("model") for one in host.workspace.minutes.variants] == [None, "naive"]
    assert (list(host.workspace.refits.values()), host.runs) == ([chosen, named], {})


def test_a_guest_a_restart_and_a_saved_analysis_have_the_rows(server, with_rows):
    expected, count = numbers(with_rows.workspace.analysis), len(with_rows.workspace.refits)
    assert count > 1
    with_rows.apply(
        Workspace.with_meeting, replace(with_rows.workspace.meeting, open_to_guests=True)
    )
    guest = server.guest(with_rows)
    assert numbers(guest.workspace.analysis)[0] == expected[0]
    again = server.restart()
    reopened, saved = again.host(with_rows.desk.id), again.host()
    saved.open_saved(analysis_from_bytes(analysis_to_bytes(with_rows.workspace.analysis)))
    for tab in (reopened, saved):
        # Moving the controls and back must not cost rows that there is no file to fit again.
        for seed in (2, 1):
            tab.apply(Workspace.moving, {"seed": seed})
            again.finish(tab)
        assert numbers(tab.workspace.analysis) == expected
        assert len(tab.workspace.refits) == count
    assert [job.settings.seed for job in again.queue.started] == [2]


def test_a_row_that_is_removed_leaves_the_disk_and_so_do_all_with_the_meeting(server, with_rows):
    before = len(server.files())
    with_rows.apply(rows.removing, ADJUSTED.name)
    assert len(server.files()) == before - 1
    with_rows.delete(with_rows.desk.id)
    assert server.files() == []


@pytest.mark.parametrize("has_file", [True, False])
def test_an_earlier_fit_becomes_a_row_with_no_new_fit(server, fixed, has_file):
    (earlier,) = fixed.workspace.results
    fixed.record(lambda minutes: minutes.with_title("So that this fit is kept"))
    fixed.reread(Source.choosing, "covariates", ["x2"])
    fixed.apply(Workspace.moving, {"model": "naive", "seed": 2})
    server.finish(fixed)
    if not has_file:
        server = server.restart()
        fixed = server.host(fixed.desk.id)
    fixed.apply(rows.adding_earlier, key_of(earlier), "As it was")
    (variant,) = fixed.workspace.minutes.variants
    assert variant.changes == {"model": "bnp", "seed": False, "covariates": False}
    assert not fixed.runs
    assert key_of(fixed.workspace.refits[variant.key]) == key_of(earlier)


def test_a_row_or_a_column_that_cannot_be_read_is_refused_and_nothing_changes(server, fixed):
    trial = fixed.workspace.trial
    with pytest.raises(InputError, match="no column"):
        fixed.add_row(Variant("Wrong", {"covariates": ["x9"]}))
    with pytest.raises(InputError, match="cannot share a table"):
        fixed.add_row(Variant("Weekly", {"time_unit": "weeks"}))
    with pytest.raises(InputError, match="cannot be a subgroup"):
        fixed.apply(rows.grouping_by, ["id"])
    with pytest.raises(InputError, match="not at hand"):
        server.host(fixed.desk.id, browser="another", has_pass=True).add_row(ADJUSTED)
    fixed.catch_up()
    assert (fixed.workspace.trial, fixed.workspace.minutes.variants) == (trial, ())


def test_the_plan_of_what_is_on_show_gives_it_again(with_rows, tmp_path):
    with_rows.look(assumptions=with_rows.workspace.assumptions.changing(Kappa(0.1, -0.2)))
    table("A").to_csv(tmp_path / "A.csv", index=False)
    (tmp_path / "plan.toml").write_text(plan_of(with_rows.workspace.analysis), "utf-8")
    analysis = run_plan(tmp_path / "plan.toml")
    for own, shown in zip(numbers(analysis), numbers(with_rows.workspace.analysis), strict=True):
        assert own == pytest.approx(shown, rel=1e-3)  # The nodes of the quadrature differ.
    assert "written after results had been seen" in declaration(analysis)


def test_a_plan_opens_with_its_files_and_is_cited_until_the_host_departs_from_it(server, host):
    first = host.desk.id
    host.open_plan(plan_files())
    host.keep_file(True)
    server.finish(host)
    assert host.desk.id != first
    (other,) = host.workspace.refits.values()
    assert other.trial.digest != host.workspace.trial.digest
    assert host.workspace.analysis.departs_in == []
    again = server.restart()
    host = again.host(host.desk.id)
    host.apply(Workspace.moving, {"seed": 2})
    again.finish(host)
    assert host.workspace.analysis.departs_in == ["settings"]
    assert [one.trial.digest for one in host.workspace.missing_rows.values()] == [
        other.trial.digest
    ]


def test_a_plan_from_a_browser_opens_no_path_on_the_server(tmp_path):
    table("A").to_csv(tmp_path / "own.csv", index=False)
    host = Server(tmp_path / "data").host()
    with pytest.raises(InputError, match=r"needs own\.csv"):
        host.open_plan(plan_files(PLAN.replace("cut/A.csv", (tmp_path / "own.csv").as_posix())))
    with pytest.raises(InputError, match=r"two files called A\.csv"):
        host.open_plan(plan_files(PLAN.replace("B.csv", "A.csv")))
    assert host.workspace.trial is None
