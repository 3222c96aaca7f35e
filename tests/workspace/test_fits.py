"""Which fits are asked for, shown and compared, as the controls move."""

import pytest

from semicomp_core import Prior, Settings
from semicomp_core.jobs.job import key_of
from semicomp_core.workspace import fits as module
from semicomp_core.workspace.source import Source
from semicomp_core.workspace.workspace import CANCELLED, Workspace
from tests.workspace.server import SHORT, Server, upload

FIXED = {"model": "bnp", "until_converged": False}


def slide(host, scale):
    host.apply(
        Workspace.moving, {"covariance_scale": scale}, host.workspace.results[0].settings.model
    )


def scales(results):
    return [result.settings.prior.covariance_scale for result in results]


def test_a_slider_holds_the_chosen_model_until_it_is_reset_even_across_a_restart(server, host):
    (chosen,) = host.workspace.results
    assert chosen.requested.model == "best"
    slide(host, 2.0)
    server.finish(host)
    asked = server.queue.started[-1].settings
    assert (asked.model, asked.until_converged) == (chosen.settings.model, True)
    for tab in (server.restart().host(host.desk.id), host):
        tab.apply(Workspace.moving, {"covariance_scale": 1.0})
        assert tab.workspace.controls["model"] == "best"
    assert host.workspace.results == [chosen]


def test_a_model_that_a_slider_held_is_chosen_again_for_other_data(server, host):
    slide(host, 2.0)
    server.finish(host)
    host.reread(Source.choosing, "covariates", ["x2"])
    asked = host.lead_run.job.settings
    assert (asked.model, asked.prior.covariance_scale) == ("best", 2)


def test_a_slider_does_not_hold_the_model_of_a_first_preview(server):
    host = server.host()
    host.choose(upload("A"))
    server.preview(host)
    host.apply(Workspace.moving, {"covariance_scale": 2.0}, "bnp")
    assert {run.job.settings.model for run in host.runs.values()} == {"best"}


def test_a_model_that_the_user_named_stays_named(server, host):
    host.apply(Workspace.moving, {"model": "naive"})
    server.finish(host)
    for scale in (2.0, 1.0):
        slide(host, scale)
    assert host.workspace.controls["model"] == "naive"


def test_naming_the_chosen_model_needs_no_fit(server, host):
    host.apply(Workspace.moving, {"model": host.workspace.results[0].settings.model})
    assert (host.runs, host.workspace.outdated_by) == ({}, [])


def test_the_controls_decide_each_models_fit(server, host):
    host.apply(Workspace.moving, FIXED | {"with_others": True, "components": 4, "nugget": 0.2})
    assert [run.job.settings for run in host.runs.values()] == [
        Settings(model="bnp", prior=Prior(components=4, nugget=0.2), **SHORT),
        Settings(model="naive", **SHORT),
        Settings(model="adaptive", **SHORT),
    ]
    server.finish(host)
    assert len(host.workspace.results) == 3


def test_a_newer_move_cancels_an_older_and_the_first_position_is_finished_last(server):
    host = server.host()
    host.choose(upload("A"))
    for scale in (2.0, 5.0):
        server.preview(host)
        host.apply(Workspace.moving, {"covariance_scale": scale}, "bnp")
    assert host.workspace.rough_reference
    server.finish(host)
    assert scales(server.queue.started) == [5, 1]
    (shown,) = host.workspace.results
    assert scales([shown, host.workspace.reference_for(shown)]) == [5, 1]


def test_a_workspace_holds_few_fits_but_keeps_its_reference(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "MOST_EARLIER", 2)
    host = (server := Server(tmp_path, cache_bytes=0)).host()
    host.choose(upload("A"))
    server.finish(host)
    host.apply(Workspace.comparing_with, key_of(host.workspace.results[0]))
    for scale in (2.0, 3.0, 5.0, 7.0):
        slide(host, scale)
        server.finish(host)
    assert scales(host.workspace.earlier.values()) == [7, 5, 1]
    assert scales([host.workspace.reference_for(host.workspace.results[0])]) == [1]


def test_other_data_show_no_result_and_bringing_back_restores_the_reading(server, host):
    (first,) = host.workspace.results
    host.reread(Source.choosing, "covariates", ["x2"])
    assert not host.workspace.results
    server.finish(host)
    host.apply(Workspace.bringing_back, key_of(first))
    assert (host.workspace.results, host.source.reading.mapping.covariates or ()) == ([first], ())
    assert len(server.queue.started) == 2


def test_new_names_need_no_fit(host):
    host.reread(Source.choosing, "progression_name", "relapse")
    assert (host.runs, host.workspace.results[0].trial.progression_name) == ({}, "relapse")


@pytest.mark.parametrize("too_late", [False, True])
def test_cancel_puts_the_controls_back_even_if_the_fit_has_just_ended(server, host, too_late):
    drawn = host.workspace
    slide(host, 2.0)
    if too_late:
        server.finish()
    host.apply(Workspace.cancelling, drawn.fitted_with)
    server.finish(host)
    assert (host.workspace.controls, host.workspace.results) == (drawn.controls, drawn.results)
    assert len(server.queue.started) == 1 + too_late


def test_a_cancelled_first_fit_waits_to_be_asked_for_again_even_after_a_refresh(server):
    host = server.host()
    host.choose(upload("A"))
    host.apply(Workspace.cancelling, None)
    server.finish(again := server.host(host.desk.id))
    assert (server.queue.started, [*again.workspace.setbacks.values()]) == ([], [CANCELLED])
    again.apply(Workspace.retrying)
    server.finish(again)
    assert again.workspace.results


def test_a_reading_that_gives_no_trial_has_no_cancelled_fit(server):
    host = server.host()
    host.choose(upload("A"))
    host.apply(Workspace.cancelling, None)
    host.reread(Source.choosing, "where", ["absent=1"])
    assert (host.workspace.trial, host.workspace.setbacks) == (None, {})


def test_running_on_continues_every_models_chains(server, host):
    host.apply(Workspace.moving, FIXED | {"with_others": True})
    server.finish(host)
    host.apply(Workspace.running_on, host.workspace.results[0].settings, 40)
    starts = [run.job.start for run in host.runs.values()]
    assert starts == [result.curves.posterior for result in host.workspace.results]
    server.finish(host)
    assert [result.settings.iterations for result in host.workspace.results] == [40] * 3


def test_a_trial_that_was_left_gives_way_and_is_fitted_on_return(server):
    host = server.host()
    for name in "AB":
        host.choose(upload(name))
    server.finish(host)
    assert [job.trial.name for job in server.queue.started] == ["B.csv"]
    host.open(host.other_files[0].id)
    server.finish(host)
    assert host.workspace.results[0].trial.name == "A.csv"
